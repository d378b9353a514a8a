using System.Runtime.CompilerServices;
using Hmm.Core;
using Hmm.Transitions;

namespace Hmm.Inference;

/// <summary>
/// The expectation step of Baum-Welch. Units of work are summed apart and added in order, whichever thread ran them.
/// </summary>
internal static unsafe class Expectation<T>
    where T : unmanaged
{
    /// <summary>The memory for the sums of units that wait to be added.</summary>
    private const int WaitingBytes = 8 << 20;

    /// <summary>With room for fewer units than this, a two-pass sweep would leave threads idle.</summary>
    private const int FewestWaitingUnits = 8;

    /// <summary>Adds to the statistics, which stay as they are if this throws.</summary>
    public static void AddTo(SufficientStatistics statistics, InferenceContext<T> context)
    {
        if (context.FollowsBestPaths)
        {
            using Scratch paths = Scratch.Of<int>(context.Data.TotalSteps);
            AddTo(statistics, Decoding<T>.LabelWithBestPaths(context, (int*)paths.Pointer));
            return;
        }

        if (EmitterPass<T>.TryExpect(statistics, context))
        {
            return;
        }

        using Scratch phrases = PhraseTable.Attach(ref context, bothWays: true);
        int length = SumsLength(context);
        using Scratch resultMemory = Scratch.Of<double>(context.Data.Count), sumMemory = Scratch.Of<double>(length);
        var results = (double*)resultMemory.Pointer;
        new Span<double>(results, context.Data.Count).Clear();
        new Span<double>(sumMemory.Pointer, length).Clear();
        var total = new ExpectedSums((double*)sumMemory.Pointer, context.States);

        // Weights are taken relative to the largest, since a kernel's posteriors may not exceed 1.
        double largestWeight = context.Data.LargestWeight();
        using (var schedule = new BatchSchedule<T>(context, bothWays: true, keepsRows: true))
        {
            while (schedule.MoveNext())
            {
                if (!schedule.IsCut)
                {
                    SumUnits(context, schedule.Whole, results, largestWeight, total);
                    continue;
                }

                SegmentTable table = context.TakesRuns ? schedule.Table : ForgettingProbe<T>.Measure(context, schedule.Table);
                if (!TrySumInTwoPasses(context, table, results, largestWeight, total)
                    && LongSequences<T>.FillCheckpoints(context, table, results))
                {
                    SumUnits(context, table.Segments, results: null, largestWeight, total);
                }
            }
        }

        statistics.LogLikelihood += Likelihood<T>.Total(context, results);
        statistics.Observations += context.Data.WeightedSteps();
        Span<double> chain = statistics.Values[..ChainEstimator.Length(context.Transitions.ModelStates)];
        CommitChain(context.Transitions, total, largestWeight, chain);
        context.Emission.Commit(total.Emissions, largestWeight, statistics.Values[chain.Length..]);
    }

    /// <summary>Adds the counts of starts, stops and transitions, which are kept by the model's states.</summary>
    private static void CommitChain(TransitionModel transitions, ExpectedSums total, double weight, Span<double> counts)
    {
        int states = transitions.States, length = counts.Length;
        if (transitions.Substates > 1)
        {
            length = 2 * transitions.ModelStates;
            transitions.Fold(new Span<double>(total.Initial, 2 * states), new Span<double>(total.Initial, length));
            transitions.AddFolded(new Span<double>(total.Transitions, states * states), weight, counts[length..]);
        }

        for (int k = 0; k < length; k++)
        {
            counts[k] += weight * total.Initial[k];
        }
    }

    private static int SumsLength(in InferenceContext<T> context) =>
        Lanes.Pad(ExpectedSums.EmissionsOffset(context.States) + context.Emission.SumsLength);

    /// <summary>
    /// Adds the sums of some segments to the total. Whole sequences also give their <paramref name="results"/>.
    /// </summary>
    private static void SumUnits(
        in InferenceContext<T> context, SegmentList segments, double* results, double largestWeight, ExpectedSums total)
    {
        int size = context.UnitSegments(segments), count = (segments.Count + size - 1) / size, length = SumsLength(context);
        int atOnce = context.Threads > 1 ? Math.Min(count, Math.Max(context.Threads, WaitingBytes / sizeof(double) / length)) : 1;
        using Scratch memory = Scratch.Of<double>((long)atOnce * length);
        var unitSums = new UnitSums((double*)memory.Pointer, largestWeight);
        for (int first = 0; first < count; first += atOnce)
        {
            var units = new CountingUnits(context, segments.Slice(first * size), size, results, unitSums);
            int running = Math.Min(atOnce, count - first);
            Scheduler.For(running, context.Threads, ref units);
            unitSums.AddTo(total, context, running);
        }
    }

    /// <summary>Adds the sums of a table to the total, if a <see cref="TwoPassSweep{T}"/> can find them.</summary>
    private static bool TrySumInTwoPasses(
        in InferenceContext<T> context, in SegmentTable table, double* results, double largestWeight, ExpectedSums total)
    {
        // Any unit may have to run again, so all wait until the end.
        int length = SumsLength(context), mostUnits = WaitingBytes / sizeof(double) / length;
        if (!context.Plan.TakesTwoPasses(table) || mostUnits < FewestWaitingUnits)
        {
            return false;
        }

        var sweep = new TwoPassSweep<T>(context.Plan, table, mostUnits, context.UnitFactor);
        using Scratch memory = Scratch.Of<double>((long)sweep.Units * length);
        var unitSums = new UnitSums((double*)memory.Pointer, largestWeight);
        if (!sweep.TryRun(context, unitSums, results))
        {
            return false;
        }

        unitSums.AddTo(total, context, sweep.Units);
        return true;
    }

    /// <summary>The sums of some units, side by side, with weights relative to the largest.</summary>
    private readonly struct UnitSums(double* memory, double largestWeight) : IPosteriorTask<T>
    {
        public double LargestWeight => largestWeight;

        public ExpectedSums Clear(in InferenceContext<T> context, int unit)
        {
            ExpectedSums sums = Of(context, unit);
            new Span<double>(sums.Initial, SumsLength(context)).Clear();
            return sums;
        }

        public void RunUnit(in InferenceContext<T> context, int unit, LaneGroups groups, TwoPassSweep<T>* sweep)
        {
            if (context.Phrases is not null && TryByPhrases(context, unit, groups, sweep))
            {
                return;
            }

            ExpectedSums sums = Clear(context, unit);
            var counting = new GroupCounting(in context, groups, null, largestWeight, sums) { Sweep = sweep, Unit = unit };
            Lanes.Dispatch(groups.Lanes, ref counting);
        }

        public void AddTo(ExpectedSums total, in InferenceContext<T> context, int units)
        {
            for (int unit = 0; unit < units; unit++)
            {
                ExpectedSums sums = Of(context, unit);
                Lanes.Add(total.Initial, sums.Initial, ExpectedSums.EmissionsOffset(context.States));
                context.Emission.Merge(total.Emissions, sums.Emissions);
            }
        }

        private bool TryByPhrases(in InferenceContext<T> context, int unit, LaneGroups groups, TwoPassSweep<T>* sweep)
        {
            ExpectedSums sums = Clear(context, unit);
            var pass = new PhrasePass<T>(context, groups.MostSteps);
            try
            {
                for (int first = 0; first < groups.Segments.Count; first += groups.Lanes)
                {
                    SegmentList group = groups.Segments.Slice(first, groups.Lanes).UpToIdle();
                    if (group.Count > 0 && !sweep->TryCount(ref pass, group, unit, first / groups.Lanes, largestWeight, sums))
                    {
                        return false;
                    }
                }

                pass.Finish(sums);
                return true;
            }
            finally
            {
                pass.Dispose();
            }
        }

        private ExpectedSums Of(in InferenceContext<T> context, int unit) =>
            new(memory + ((long)unit * SumsLength(context)), context.States);
    }

    /// <summary>Segments in the units that a thread takes at a time, each with sums of its own.</summary>
    private readonly struct CountingUnits(
        InferenceContext<T> context, SegmentList segments, int size, double* results, UnitSums unitSums) : IParallelWork
    {
        public void RunItem(int index)
        {
            ExpectedSums sums = unitSums.Clear(context, index);
            SegmentList unit = segments.Slice(index * size, size);
            if (context.Phrases is null)
            {
                CountByStep(unit, sums);
                return;
            }

            using var pass = new PhrasePass<T>(context, unit.MostSteps());
            for (SegmentList group; unit.Count > 0; unit = unit.Slice(group.Count))
            {
                group = unit.Slice(0, pass.MostLanes);
                if (!pass.TryCount(group, unitSums.LargestWeight, sums, results))
                {
                    group = pass.LeaveToScaledPass(unit);
                    CountByStep(group, sums);
                }
            }

            pass.Finish(sums);
        }

        private void CountByStep(SegmentList rest, ExpectedSums sums)
        {
            while (rest.Count > 0)
            {
                LaneGroups groups = LaneGroups.Take(ref rest, context.Plan);
                var counting = new GroupCounting(in context, groups, results, unitSums.LargestWeight, sums);
                Lanes.Dispatch(groups.Lanes, ref counting);
            }
        }
    }

    /// <summary>Runs forward over a segment in each lane, and counts on the way back.</summary>
    private readonly ref struct GroupCounting(
        ref readonly InferenceContext<T> context, LaneGroups groups, double* results, double largestWeight, ExpectedSums sums)
        : IVectorWork
    {
        private readonly ref readonly InferenceContext<T> _context = ref context;

        /// <inheritdoc cref="RowWriter{T}.Sweep"/>
        public TwoPassSweep<T>* Sweep { get; init; }

        /// <inheritdoc cref="RowWriter{T}.Unit"/>
        public int Unit { get; init; }

        [MethodImpl(Lanes.Hot)]
        public void RunAtWidth<TLanes>()
            where TLanes : unmanaged, ILanes<TLanes>
        {
            int cells = _context.States * _context.States;
            Segment* lanes = stackalloc Segment[TLanes.Count];
            using Scratch kernelSums = Scratch.Of<double>(cells);
            new Span<double>(kernelSums.Pointer, cells).Clear();
            using var pass = new ScaledPass<T, TLanes>(_context, groups.MostSteps, keepRows: true, isSwept: Sweep is null);
            for (int first = 0; first < groups.Segments.Count && (Sweep is null || !Sweep->HasFailed); first += TLanes.Count)
            {
                SegmentList group = groups.Segments.Slice(first, TLanes.Count);
                group.LoadGroup(lanes, TLanes.Count);
                pass.SweepForward(lanes);

                // A lane in which the guard failed keeps a weight of 0.
                TLanes weights = default;
                for (int lane = 0; lane < group.Count; lane++)
                {
                    double weight = _context.Data.Weight(group[lane].Sequence) / largestWeight;
                    if (pass.HasPosteriors(lane, group[lane], results))
                    {
                        Lanes.At(&weights, lane) = weight;
                    }
                    else if (Sweep is null)
                    {
                        CountInExtendedRange(group[lane], weight);
                    }
                }

                for (int index = pass.KeptCount - 1; index >= 0; index--)
                {
                    double* gamma = pass.ExpectBlock(lanes, index, weights, (double*)kernelSums.Pointer);
                    (int start, int steps) = (pass.Kept[index].Start, pass.Kept[index].Steps);
                    _context.Emission.Accumulate(pass.Stage, start, steps, gamma, pass.Stride, sums.Emissions);
                    _context.Transitions.AccumulateBlock(
                        pass.Stage, start, steps, pass.Weights, sums.Transitions, sums.Emissions);
                    for (int lane = 0; lane < TLanes.Count; lane++)
                    {
                        sums.AddEnds(lanes[lane], start, steps, gamma + lane, pass.Stride, TLanes.Count);
                    }
                }

                if (Sweep is not null)
                {
                    Sweep->Record(pass, lanes, Unit, first / TLanes.Count);
                }
            }

            _context.Transitions.AddSums(new Span<double>(kernelSums.Pointer, cells), new Span<double>(sums.Transitions, cells));
        }

        [MethodImpl(MethodImplOptions.NoInlining)]
        private void CountInExtendedRange(Segment segment, double weight)
        {
            using var pass = new ExtendedPass<T>(_context, segment.Steps);
            if (pass.ForwardPossible(segment, results))
            {
                pass.Expect(segment, weight, sums);
            }
        }
    }
}
