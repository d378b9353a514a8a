using System.Runtime.CompilerServices;
using Hmm.Core;

namespace Hmm.Inference;

/// <summary>The log-likelihood of each sequence.</summary>
internal static unsafe class Likelihood<T>
    where T : unmanaged
{
    /// <summary>Returns the log-likelihood of a batch's only sequence, which is −∞ if it is impossible.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double OfOne(in InferenceContext<T> context)
    {
        double result;
        if (!BatchSchedule<T>.IsSingle(context, out Segment whole))
        {
            OfEach(context, &result);
        }
        else if (!new EmitterPass<T>(&result).TryRun(context))
        {
            new GroupScoring(in context, LaneGroups.OfFirst(new SegmentList(&whole, 1)), &result).RunAtWidth<Lanes1>();
        }

        return result;
    }

    /// <summary>Gives each sequence's log-likelihood, which is −∞ for an impossible one.</summary>
    [MethodImpl(Lanes.Hot)]
    public static void OfEach(InferenceContext<T> context, double* results)
    {
        if (new EmitterPass<T>(results).TryRun(context))
        {
            return;
        }

        using Scratch phrases = PhraseTable.Attach(ref context, bothWays: false);
        ScoreEach(context, results);
    }

    /// <summary>
    /// Scores a lone sequence whose values have not been checked, if phrases suit it. Forming k-grams checks them, which saves
    /// reading the sequence twice.
    /// </summary>
    /// <exception cref="ArgumentException">A value is not valid.</exception>
    public static bool TryUnchecked(InferenceContext<T> context, out double result)
    {
        using Scratch phrases = EmitterPass<T>.Suits(context) ? default : PhraseTable.Attach(ref context, bothWays: false);
        double score = result = 0;
        if (context.Phrases is null)
        {
            return false;
        }

        ScoreEach(context, &score);
        if (!context.Phrases->HasCheckedSymbols)
        {
            context.Emission.Validate(context.Data[0], sequence: 0);
        }

        result = score;
        return true;
    }

    /// <summary>The sum over the batch, with its weights.</summary>
    /// <exception cref="ImpossibleSequenceException">A sequence is impossible.</exception>
    public static double Total(in InferenceContext<T> context)
    {
        if (context.FollowsBestPaths)
        {
            using Scratch paths = Scratch.Of<int>(context.Data.TotalSteps);
            return Total(Decoding<T>.LabelWithBestPaths(context, (int*)paths.Pointer));
        }

        using Scratch scratch = Scratch.Of<double>(context.Data.Count);
        OfEach(context, (double*)scratch.Pointer);
        return Total(context, (double*)scratch.Pointer);
    }

    /// <summary>Sums the results of a batch, with its weights.</summary>
    /// <exception cref="ImpossibleSequenceException">A result is −∞.</exception>
    [MethodImpl(Lanes.Hot)]
    public static double Total(in InferenceContext<T> context, double* results)
    {
        double total = 0;
        for (int sequence = 0; sequence < context.Data.Count; sequence++)
        {
            total += context.Data.Weight(sequence) * RequirePossible(context, sequence, results[sequence]);
        }

        return total;
    }

    /// <summary>Returns <paramref name="result"/>, unless it says that the sequence is impossible.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double RequirePossible(in InferenceContext<T> context, int sequence, double result) =>
        double.IsNegativeInfinity(result) ? throw Impossible(context, sequence) : result;

    /// <summary>Finds the first impossible step of a sequence, and returns the exception that names it.</summary>
    public static ImpossibleSequenceException Impossible(in InferenceContext<T> context, int sequence)
    {
        int steps = context.Data.Steps(sequence), segmentSteps = context.Plan.SegmentSteps;
        using Scratch memory = Scratch.Of<double>(Checkpoint.Length(context.States));
        using var pass = new ExtendedPass<T>(context, segmentSteps);
        var checkpoint = new Checkpoint((double*)memory.Pointer, context.States);
        for (int start = 0; start < steps; start += Math.Min(segmentSteps, steps - start))
        {
            var segment = new Segment(sequence, start, Math.Min(segmentSteps, steps - start))
            {
                Before = start > 0 ? checkpoint : default,
            };
            pass.SweepForward(segment, checkpoint, extended: true);
            if (pass.ImpossibleStep >= 0)
            {
                return new ImpossibleSequenceException(sequence, start + pass.ImpossibleStep, steps);
            }
        }

        return new ImpossibleSequenceException(sequence, steps, steps);
    }

    [MethodImpl(Lanes.Hot)]
    private static void ScoreEach(in InferenceContext<T> context, double* results)
    {
        new Span<double>(results, context.Data.Count).Fill(context.EmptyLogLikelihood);
        using var schedule = new BatchSchedule<T>(context);
        while (schedule.MoveNext())
        {
            if (schedule.IsCut)
            {
                LongSequences<T>.FillCheckpoints(context, schedule.Table, results);
            }
            else if (context.IsTraining)
            {
                // It is cut into the same units on one thread as on many, because a lane's rounding depends on its group.
                int size = context.UnitSegments(schedule.Whole);
                var units = new ScoringUnits(context, schedule.Whole, size, results);
                Scheduler.For((schedule.Whole.Count + size - 1) / size, context.Threads, ref units);
            }
            else
            {
                ScoreWhole(context, schedule.Whole, results);
            }
        }
    }

    [MethodImpl(Lanes.Hot)]
    private static void ScoreWhole(in InferenceContext<T> context, SegmentList sequences, double* results)
    {
        if (context.Phrases is null)
        {
            ScoreByStep(context, sequences, results);
            return;
        }

        using var pass = new PhrasePass<T>(context);
        for (SegmentList group; sequences.Count > 0; sequences = sequences.Slice(group.Count))
        {
            group = sequences.Slice(0, pass.MostLanes);
            if (!pass.TryScore(group, results))
            {
                group = pass.LeaveToScaledPass(sequences);
                ScoreByStep(context, group, results);
            }
        }
    }

    [MethodImpl(Lanes.Hot)]
    private static void ScoreByStep(in InferenceContext<T> context, SegmentList sequences, double* results)
    {
        while (sequences.Count > 0)
        {
            LaneGroups groups = LaneGroups.Take(ref sequences, context.Plan);
            var scoring = new GroupScoring(in context, groups, results);
            Lanes.Dispatch(groups.Lanes, ref scoring);
        }
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static double InExtendedRange(in InferenceContext<T> context, Segment whole)
    {
        using var pass = new ExtendedPass<T>(context, whole.Steps);
        return pass.Whole(whole);
    }

    /// <summary>Short sequences, in the units that a thread takes at a time.</summary>
    private readonly struct ScoringUnits(InferenceContext<T> context, SegmentList sequences, int size, double* results)
        : IParallelWork
    {
        public void RunItem(int index) => ScoreWhole(context, sequences.Slice(index * size, size), results);
    }

    /// <summary>Scores whole sequences, one to a lane.</summary>
    private readonly ref struct GroupScoring(ref readonly InferenceContext<T> context, LaneGroups groups, double* results)
        : IVectorWork
    {
        private readonly ref readonly InferenceContext<T> _context = ref context;

        [MethodImpl(Lanes.Hot), SkipLocalsInit]
        public void RunAtWidth<TLanes>()
            where TLanes : unmanaged, ILanes<TLanes>
        {
            Segment* lanes = stackalloc Segment[TLanes.Count];
            using var pass = new ScaledPass<T, TLanes>(_context, groups.MostSteps);
            for (int first = 0; first < groups.Segments.Count; first += TLanes.Count)
            {
                SegmentList group = groups.Segments.Slice(first, TLanes.Count);
                group.LoadGroup(lanes, TLanes.Count);
                pass.SweepForward(lanes);
                TLanes logs = pass.Result.LogLikelihoods(_context.Transitions.Exit);
                for (int lane = 0; lane < group.Count; lane++)
                {
                    double result = Lanes.At(&logs, lane);
                    results[group[lane].Sequence] = double.IsNaN(result) ? InExtendedRange(_context, group[lane]) : result;
                }
            }
        }
    }
}
