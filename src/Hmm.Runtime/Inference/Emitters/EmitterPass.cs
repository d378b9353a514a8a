using System.Runtime.CompilerServices;
using Hmm.Core;
using Hmm.Emissions;
using Hmm.Training;
using Hmm.Transitions;

namespace Hmm.Inference;

/// <summary>
/// The strategy for symbols that few states can emit: it runs a call on <see cref="EmitterLattice"/>s. Each output that is not
/// <see langword="null"/> is written for all sequences, end to end.
/// </summary>
/// <param name="results">Receives each sequence's log-likelihood, or the score of its best path.</param>
internal readonly unsafe struct EmitterPass<T>(double* results)
    where T : unmanaged
{
    /// <summary>The work of a call is judged from up to this many windows of its data, each of this many steps.</summary>
    private const int SampleWindows = 64, WindowSteps = 64;

    /// <summary>What a pair of states costs beside its transitions, in the units of <see cref="Plan.EmitterWork"/>.</summary>
    private const int WorkOfPair = 3;

    /// <summary>The memory for the sums of all units.</summary>
    private const int SumsBytes = 16 << 20;

    /// <summary>Receives the best paths.</summary>
    public int* Paths { get; init; }

    /// <summary>Receives the rows of state probabilities.</summary>
    public double* Rows { get; init; }

    /// <summary>Receives the logarithm of each filtered row's scale.</summary>
    public double* LogScales { get; init; }

    /// <summary>Receives the most probable state of each row.</summary>
    public int* Modes { get; init; }

    /// <summary>Whether filtered or smoothed probabilities are wanted, if any are.</summary>
    public RowKind? Kind { get; init; }

    /// <summary>The <see cref="ExpectedSums"/> of each unit, with two emission sums for each pair of the lists.</summary>
    private double* Sums { get; init; }

    private double LargestWeight { get; init; }

    /// <summary>Whether the lists are less work on this call's data than the passes over all states.</summary>
    /// <param name="context">The call.</param>
    /// <param name="inLogs">Whether the call needs the lists of logarithms. The answer is the same.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool Suits(in InferenceContext<T> context, bool inLogs = false) =>
        typeof(T) != typeof(double) && context.Plan.EmitterWork > 0 && context.Emission.Family is CategoricalFamily family
        && (inLogs ? family.LogEmitters : family.Emitters) is { } lists && IsLessWork(context, lists);

    /// <summary>The expectation step. If it fails or throws, the statistics stay as they are.</summary>
    /// <param name="statistics">The statistics to add to.</param>
    /// <param name="context">The call.</param>
    /// <param name="cells">The emissions that the statistics count, unless they count all.</param>
    public static bool TryExpect(SufficientStatistics statistics, in InferenceContext<T> context, EmitterCells? cells = null)
    {
        if (!Suits(context))
        {
            return false;
        }

        // A unit has enough steps to repay clearing and adding its sums.
        int length = SumsLength(context);
        int units = Units(context, Math.Max(context.Plan.UnitSteps, 2 * length), SumsBytes / sizeof(double) / length);
        using Scratch scores = Scratch.Of<double>(context.Data.Count), memory = Scratch.Of<double>((long)units * length);
        var total = new ExpectedSums((double*)memory.Pointer, context.States);
        double weight = context.Data.LargestWeight();
        var pass = new EmitterPass<T>((double*)scores.Pointer) { Sums = total.Initial, LargestWeight = weight };
        if (!pass.TryUnits(context, units))
        {
            return false;
        }

        for (int unit = 1; unit < units; unit++)
        {
            Lanes.Add(total.Initial, total.Initial + (unit * length), length);
        }

        int chain = ChainEstimator.Length(context.States);
        statistics.LogLikelihood += Likelihood<T>.Total(context, (double*)scores.Pointer);
        statistics.Observations += context.Data.WeightedSteps();
        Distribution.AddScaled(new ReadOnlySpan<double>(total.Initial, chain), weight, statistics.Values);
        EmitterLists lists = FamilyOf(context).Emitters!;
        if (cells is null)
        {
            lists.Commit(total.Emissions, weight, statistics.Values[chain..]);
        }
        else
        {
            cells.Commit(lists, total.Emissions, weight, statistics.Values[chain..]);
        }

        return true;
    }

    /// <summary>
    /// Runs a call if it suits the lists. It also fails, and then leaves anything in the outputs, if a result may not be exact, a
    /// lattice has no room, or rows are wanted of an impossible sequence.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool TryRun(in InferenceContext<T> context) =>
        Suits(context, inLogs: Paths is not null)
        && TryUnits(context, context.Threads > 1 ? Units(context, context.Plan.UnitSteps, int.MaxValue) : 1);

    private static CategoricalFamily FamilyOf(in InferenceContext<T> context) => (CategoricalFamily)context.Emission.Family;

    private static int SumsLength(in InferenceContext<T> context) =>
        Lanes.Pad(ExpectedSums.EmissionsOffset(context.States) + (2 * FamilyOf(context).Emitters!.Length));

    private static int Units(in InferenceContext<T> context, int unitSteps, int most) =>
        (int)Math.Max(1, Math.Min(context.Data.TotalSteps / unitSteps, Math.Min(context.Data.Count, most)));

    [MethodImpl(Lanes.Hot)]
    private static bool IsLessWork(in InferenceContext<T> context, EmitterLists lists)
    {
        if (context.Transitions is not HiddenChain || context.Labels is not null || context.Plan.ForcesExtendedRange)
        {
            return false;
        }

        EmitterPair* pairs = lists.Pairs;
        (int symbols, int count, long steps, long work) = (lists.Symbols, context.Data.Count, 0, 0);
        int windows = (int)Math.Min(SampleWindows, (context.Data.TotalSteps + WindowSteps - 1) / WindowSteps);
        for (int window = 0; window < windows; window++)
        {
            ReadOnlySpan<T> sample = context.Data.Window(window, WindowSteps);
            int before = 1;
            foreach (T symbol in sample)
            {
                int width = (pairs[SymbolRow.Of(symbol, symbols)].Count + 1) >> 1;
                work += width * (before + WorkOfPair);
                before = width;
            }

            steps += sample.Length;
        }

        // One sequence at a time, the passes use their vectors less well.
        bool fillsLanes = count >= context.Plan.Lanes || context.Data.Longest > context.Plan.LongestWhole(count);
        return work < steps * context.Plan.EmitterWork * (fillsLanes ? 1 : 1 + (context.Plan.Lanes / 6.0));
    }

    /// <summary>
    /// Returns the steps of the next segment. A long sequence is cut after a symbol that only one state can emit, where nothing
    /// before has any bearing on what follows.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int SegmentSteps(ReadOnlySpan<T> rest, EmitterLists lists, int usual)
    {
        for (int t = usual; t < rest.Length && t <= EmitterLattice.MostNodes; t++)
        {
            if (lists.Pairs[SymbolRow.Of(rest[t - 1], lists.Symbols)].Count <= 1)
            {
                return t;
            }
        }

        return rest.Length;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool TryUnits(in InferenceContext<T> context, int units)
    {
        bool isDone = units == 1 ? TryUnit(context, 0, 0, context.Data.Count) : TryOnThreads(context, units);
        context.Plan.EmitterCalls?.Value += isDone ? 1 : 0;
        return isDone;
    }

    private bool TryOnThreads(in InferenceContext<T> context, int units)
    {
        bool hasFailed = false;
        var work = new UnitWork(this, context, units, &hasFailed);
        Scheduler.For(units, context.Threads, ref work);
        return !hasFailed;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool TryUnit(in InferenceContext<T> context, int unit, int first, int end)
    {
        if (Sums is null)
        {
            return Paths is null
                ? TrySequences<SumProduct<Lanes1>>(context, first, end, sums: null)
                : TrySequences<MaxPlus<Lanes1>>(context, first, end, sums: null);
        }

        double* sums = Sums + (unit * SumsLength(context));
        new Span<double>(sums, SumsLength(context)).Clear();
        return TrySequences<SumProduct<Lanes1>>(context, first, end, sums);
    }

    [MethodImpl(Lanes.Hot)]
    private bool TrySequences<TSemiring>(in InferenceContext<T> context, int first, int end, double* sums)
        where TSemiring : struct, ISemiring<Lanes1>
    {
        var chain = (HiddenChain)context.Transitions;
        EmitterLists lists = (TSemiring.IsInLogs ? FamilyOf(context).LogEmitters : FamilyOf(context).Emitters)!;
        int states = context.States;
        fixed (double* initial = TSemiring.IsInLogs ? chain.Logs.Initial : chain.Initial)
        fixed (double* transitions = TSemiring.IsInLogs ? chain.Logs.Transitions : chain.Transitions)
        fixed (double* exit = TSemiring.IsInLogs ? chain.Logs.Exit : chain.Exit)
        {
            using var lattice = new EmitterLattice(lists, transitions, states, context.Data.Longest);
            for (int sequence = first; sequence < end; sequence++)
            {
                ReadOnlySpan<T> rest = context.Data.Slice(sequence, 0, context.StepsOf(sequence));
                RunningSum total = new(rest.IsEmpty ? context.EmptyLogLikelihood : 0, 0);
                (long offset, int cutState) = (context.Data.Offset(sequence), -1);
                while (!rest.IsEmpty)
                {
                    context.Cancellation.ThrowIfCancellationRequested();
                    int steps = SegmentSteps(rest, lists, context.Plan.SegmentSteps);
                    double* entry = cutState < 0 ? initial : transitions + (cutState * states);
                    total += lattice.Forward<T, TSemiring>(
                        rest[..steps], entry, steps == rest.Length ? exit : null, context.PosteriorMargin);
                    if (!double.IsFinite(total.Rounded))
                    {
                        break;
                    }

                    if (sums is null)
                    {
                        Write(lattice, offset, states);
                    }
                    else
                    {
                        var counts = new ExpectedSums(sums, states);
                        lattice.Smooth(context.Data.Weight(sequence) / LargestWeight, counts.Transitions);
                        lattice.CountEmissions(counts.Emissions);
                        lattice.CountStates(0, cutState < 0 ? counts.Initial : counts.Transitions + (cutState * states));
                        if (steps == rest.Length && chain.Final is not null)
                        {
                            lattice.CountStates(steps - 1, counts.Final);
                        }
                    }

                    (offset, cutState) = (offset + steps, lattice.LastState);
                    rest = rest[steps..];
                }

                results[sequence] = total.Value;
                bool isSettled = TSemiring.IsInLogs
                    ? !double.IsNaN(total.Rounded)
                    : double.IsFinite(total.Rounded) || TryAsImpossible(context, sequence);
                if (!isSettled)
                {
                    return false;
                }
            }
        }

        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Write(in EmitterLattice lattice, long offset, int states)
    {
        if (Paths is not null)
        {
            lattice.Trace(Paths + offset);
        }

        if (Kind == RowKind.Smoothed)
        {
            lattice.Smooth(weight: 1, xi: null);
        }

        if (Rows is not null)
        {
            lattice.WriteRows(Rows + (offset * states));
        }

        if (LogScales is not null)
        {
            lattice.WriteLogScales(LogScales + offset);
        }

        if (Modes is not null)
        {
            lattice.WriteModes(Modes + offset);
        }
    }

    /// <summary>Where only the likelihood is wanted, logarithms tell an impossible sequence from one that underflows.</summary>
    private bool TryAsImpossible(in InferenceContext<T> context, int sequence) =>
        Kind is null && Sums is null && TrySequences<MaxPlus<Lanes1>>(context, sequence, sequence + 1, sums: null)
        && double.IsNegativeInfinity(results[sequence]);

    /// <summary>The sequences in equal runs, which a thread takes one at a time.</summary>
    private readonly struct UnitWork(EmitterPass<T> pass, InferenceContext<T> context, int units, bool* hasFailed) : IParallelWork
    {
        public void RunItem(int index)
        {
            if (!*hasFailed && !pass.TryUnit(context, index, FirstOf(index), FirstOf(index + 1)))
            {
                *hasFailed = true;
            }
        }

        private int FirstOf(long unit) => (int)(unit * context.Data.Count / units);
    }
}
