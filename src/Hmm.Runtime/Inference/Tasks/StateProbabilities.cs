using System.Diagnostics;
using System.Runtime.CompilerServices;
using Hmm.Core;

namespace Hmm.Inference;

/// <summary>Which state probabilities are wanted.</summary>
internal enum RowKind
{
    Filtered,
    Beta,
    Smoothed,
}

/// <summary>A row of state probabilities for each step of a batch, and where the rows go.</summary>
/// <remarks>The outputs hold the steps of all sequences, end to end.</remarks>
/// <param name="kind">Which probabilities.</param>
internal readonly unsafe struct StateProbabilities<T>(RowKind kind) : IPosteriorTask<T>
    where T : unmanaged
{
    public RowKind Kind => kind;

    /// <summary>Receives all rows, unless they go to <see cref="Window"/> or <see cref="Modes"/>.</summary>
    public double* Rows { get; init; }

    /// <summary>Unless <see langword="null"/>, receives the logarithm of each row's scale.</summary>
    public double* LogScales { get; init; }

    /// <summary>Receives the rows of a lone sequence, a few segments at a time.</summary>
    public PosteriorWindow? Window { get; init; }

    /// <summary>Receives the most probable state of each row.</summary>
    public int* Modes { get; init; }

    /// <summary>Whether the rows are to have a value for each substate, rather than for each of the model's states.</summary>
    public bool KeepsSubstates { get; init; }

    /// <summary>Writes the rows of a batch's only sequence, and returns its log-likelihood.</summary>
    /// <exception cref="ImpossibleSequenceException">The sequence is impossible.</exception>
    public double Compute(in InferenceContext<T> context)
    {
        double result = 0;
        if (context.Transitions.Substates > 1 && !KeepsSubstates)
        {
            FoldedRows<T>.Compute(this, context, &result);
            return result;
        }

        if (!BatchSchedule<T>.IsSingle(context, out Segment whole))
        {
            ComputeEach(context, &result);
            return result;
        }

        if (TryOnEmitters(context, &result))
        {
            return result;
        }

        // Only a forward sweep finds the likelihood on the way.
        if (kind == RowKind.Beta)
        {
            result = Likelihood<T>.RequirePossible(context, 0, Likelihood<T>.OfOne(context));
        }

        if (Window is null)
        {
            WriteGroups(context, new SegmentList(&whole, 1), &result);
        }
        else
        {
            WriteWindows(context, new SegmentList(&whole, 1), &result);
        }

        return Likelihood<T>.RequirePossible(context, 0, result);
    }

    /// <summary>Writes the rows of every sequence, and gives each one's log-likelihood.</summary>
    /// <exception cref="ImpossibleSequenceException">A sequence is impossible. The first such is named.</exception>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public void ComputeEach(InferenceContext<T> context, double* results)
    {
        Debug.Assert(context.Data.Count == 1 || (kind != RowKind.Beta && Window is null), "These take one sequence.");
        if (context.Transitions.Substates > 1 && !KeepsSubstates)
        {
            FoldedRows<T>.Compute(this, context, results);
            return;
        }

        if (TryOnEmitters(context, results))
        {
            return;
        }

        new Span<double>(results, context.Data.Count).Fill(context.EmptyLogLikelihood);
        using Scratch phrases = context.Data.Longest > context.Plan.LongestWhole(context.Data.Count)
            ? PhraseTable.Attach(ref context, bothWays: kind != RowKind.Filtered, forSweepsOnly: true)
            : default;
        using var schedule = new BatchSchedule<T>(context, bothWays: kind != RowKind.Filtered, keepsRows: true);
        while (schedule.MoveNext())
        {
            if (!schedule.IsCut)
            {
                Write(context, schedule.Whole, results);
                continue;
            }

            // Rows that are handed over cannot be corrected, so windows always wait for sweeps.
            SegmentTable table = schedule.Table;
            if (kind == RowKind.Smoothed && Window is null && !context.TakesRuns)
            {
                table = ForgettingProbe<T>.Measure(context, table);
                if (context.Plan.TakesTwoPasses(table) && new TwoPassSweep<T>(context.Plan, table).TryRun(context, this, results))
                {
                    continue;
                }
            }

            if (!LongSequences<T>.FillCheckpoints(context, table, results, forBeta: kind == RowKind.Beta))
            {
                continue;
            }

            if (kind == RowKind.Beta)
            {
                // Beta's scale at a step is that of all the segments after it.
                for (int k = table.Count - 2; k > 0; k--)
                {
                    table.Backward[k].LogScale += table.Backward[k + 1].LogScale;
                }
            }

            Write(context, table.Segments, results: null);
        }

        for (int sequence = 0; sequence < context.Data.Count; sequence++)
        {
            Likelihood<T>.RequirePossible(context, sequence, results[sequence]);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool TryOnEmitters(in InferenceContext<T> context, double* results) =>
        kind != RowKind.Beta && Window is null
        && new EmitterPass<T>(results) { Kind = kind, Rows = Rows, LogScales = LogScales, Modes = Modes }.TryRun(context);

    public void RunUnit(in InferenceContext<T> context, int unit, LaneGroups groups, TwoPassSweep<T>* sweep)
    {
        var writer = new RowWriter<T>(in context, groups, this, results: null) { Sweep = sweep, Unit = unit };
        Lanes.Dispatch(groups.Lanes, ref writer);
    }

    private void Write(in InferenceContext<T> context, SegmentList segments, double* results)
    {
        if (Window is not null)
        {
            WriteWindows(context, segments, results);
            return;
        }

        int size = context.Plan.UnitSegments(segments);
        var units = new WritingUnits(context, this, segments, size, results);
        Scheduler.For((segments.Count + size - 1) / size, context.Threads, ref units);
    }

    private void WriteWindows(in InferenceContext<T> context, SegmentList segments, double* result)
    {
        int states = context.States;
        for (int first = 0; first < segments.Count; first += context.Plan.Lanes)
        {
            SegmentList group = segments.Slice(first, context.Plan.Lanes);
            int start = group[0].Start, steps = group[group.Count - 1].Start + group[group.Count - 1].Steps - start;
            using Scratch scratch = Scratch.Of<double>((long)steps * states);
            (this with { Rows = (double*)scratch.Pointer - ((long)start * states) }).WriteGroups(context, group, result);
            if (result is not null)
            {
                Likelihood<T>.RequirePossible(context, 0, *result);
            }

            Window!(start, new ReadOnlySpan<double>(scratch.Pointer, steps * states));
        }
    }

    private void WriteGroups(in InferenceContext<T> context, SegmentList segments, double* results)
    {
        while (segments.Count > 0)
        {
            LaneGroups groups = LaneGroups.Take(ref segments, context.Plan);
            var writer = new RowWriter<T>(in context, groups, this, results);
            Lanes.Dispatch(groups.Lanes, ref writer);
        }
    }

    /// <summary>Segments in the units that a thread takes at a time.</summary>
    private readonly struct WritingUnits(
        InferenceContext<T> context, StateProbabilities<T> output, SegmentList segments, int size, double* results)
        : IParallelWork
    {
        public void RunItem(int index) => output.WriteGroups(context, segments.Slice(index * size, size), results);
    }
}
