using System.Runtime.CompilerServices;
using Hmm.Core;
using Hmm.Kernels;

namespace Hmm.Inference;

/// <summary>The best path of each sequence, and its score.</summary>
internal static unsafe class Decoding<T>
    where T : unmanaged
{
    /// <param name="context">The call.</param>
    /// <param name="paths">Receives the paths, end to end.</param>
    /// <param name="results">Receives their log-probabilities.</param>
    /// <param name="skipImpossible">
    /// Whether an impossible sequence gets −∞ and missing states, rather than an exception.
    /// </param>
    /// <param name="isChecked">If not, the data is a lone sequence of symbols, which forming its grams can check.</param>
    [MethodImpl(Lanes.Hot)]
    public static void Decode(
        in InferenceContext<T> context, int* paths, double* results, bool skipImpossible = false, bool isChecked = true)
    {
        bool tookGrams = GramDecoding<T>.TryDecode(context, paths, results, isChecked);
        if (!tookGrams && !isChecked)
        {
            context.Emission.Validate(context.Data[0], sequence: 0);
        }

        if (!tookGrams
            && !new EmitterPass<T>(results) { Paths = paths }.TryRun(context)
            && !RunDecoding<T>.TryDecode(context, paths, results))
        {
            DecodeByStep(context, paths, results);
        }

        // Only the sequences that are impossible, or need extended range, are left.
        for (int sequence = 0; sequence < context.Data.Count; sequence++)
        {
            bool isSettled = double.IsFinite(results[sequence]) && !context.Plan.ForcesExtendedRange;
            if (!isSettled && !TryInExtendedRange(context, sequence, paths, ref results[sequence]) && !skipImpossible)
            {
                throw Likelihood<T>.Impossible(context, sequence);
            }
        }

        if (context.Transitions.Substates > 1)
        {
            context.Transitions.Fold(new Span<int>(paths, checked((int)context.Data.TotalSteps)));
        }
    }

    /// <summary>Returns the context with each sequence's best path for its labels.</summary>
    public static InferenceContext<T> LabelWithBestPaths(in InferenceContext<T> context, int* paths)
    {
        using Scratch scores = Scratch.Of<double>(context.Data.Count);
        Decode(context, paths, (double*)scores.Pointer);
        return context with { Labels = paths, FollowsBestPaths = false };
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void DecodeByStep(in InferenceContext<T> context, int* paths, double* results)
    {
        if (BatchSchedule<T>.IsSingle(context, out Segment whole))
        {
            new GroupDecoding(in context, LaneGroups.OfFirst(new SegmentList(&whole, 1)), paths, results).RunAtWidth<Lanes1>();
        }
        else
        {
            DecodeBatch(context, paths, results);
        }
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static void DecodeBatch(in InferenceContext<T> context, int* paths, double* results)
    {
        new Span<double>(results, context.Data.Count).Fill(context.EmptyLogLikelihood);
        using var schedule = new BatchSchedule<T>(context);
        while (schedule.MoveNext())
        {
            if (schedule.IsCut)
            {
                LongDecoding<T>.Decode(context, schedule.Table, paths, results);
                continue;
            }

            for (SegmentList rest = schedule.Whole; rest.Count > 0;)
            {
                LaneGroups groups = LaneGroups.Take(ref rest, context.Plan);
                var decoding = new GroupDecoding(in context, groups, paths, results);
                Lanes.Dispatch(groups.Lanes, ref decoding);
            }
        }
    }

    /// <summary>
    /// Takes a sequence whose score is −∞, or NaN because it lost its digits, and tells whether it has a path. If it has none,
    /// its states are missing.
    /// </summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    private static bool TryInExtendedRange(in InferenceContext<T> context, int sequence, int* paths, ref double score)
    {
        int* path = paths + context.Data.Offset(sequence);
        int steps = context.StepsOf(sequence);
        bool mayHavePath = steps > 0 && (context.Emission.IsNeverZero || !double.IsNegativeInfinity(score));
        bool found = mayHavePath ? ExtendedViterbi<T>.TryDecode(context, sequence, path, out score) : double.IsFinite(score);
        if (!found)
        {
            new Span<int>(path, steps).Fill(Observation.Missing);
        }

        return found;
    }

    /// <summary>Decodes whole sequences, one to a lane.</summary>
    private readonly ref struct GroupDecoding(
        ref readonly InferenceContext<T> context, LaneGroups groups, int* paths, double* results) : IVectorWork
    {
        private readonly ref readonly InferenceContext<T> _context = ref context;

        [MethodImpl(Lanes.Hot), SkipLocalsInit]
        public void RunAtWidth<TLanes>()
            where TLanes : unmanaged, ILanes<TLanes>
        {
            Segment* lanes = stackalloc Segment[TLanes.Count];
            int** lanePaths = stackalloc int*[TLanes.Count];
            long stepBytes = BackPointers.StepBytes(_context.States, TLanes.Count);
            using Scratch backPointers = Scratch.Of<byte>((groups.MostSteps * stepBytes) + BackPointers.Slack);
            using var pass = new ViterbiPass<T, TLanes>(_context, groups.MostSteps);
            for (int first = 0; first < groups.Segments.Count; first += TLanes.Count)
            {
                SegmentList group = groups.Segments.Slice(first, TLanes.Count);
                group.LoadGroup(lanes, TLanes.Count, withExtended: true);
                pass.Sweep(lanes, backPointers.Pointer);
                for (int lane = 0; lane < group.Count; lane++)
                {
                    lanePaths[lane] = paths + _context.Data.Offset(lanes[lane].Sequence);
                    results[lanes[lane].Sequence] = pass.BestScore(lane, out lanePaths[lane][lanes[lane].Steps - 1]);
                }

                Traceback.Follow<TLanes>(backPointers.Pointer, _context.States, lanes, lanePaths);
            }
        }
    }
}
