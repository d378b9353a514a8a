using System.Runtime.CompilerServices;
using Hmm.Core;

namespace Hmm.Inference;

/// <summary>Runs over a segment in each lane, and copies each step's probabilities out of the lanes into a table.</summary>
/// <param name="context">The call.</param>
/// <param name="groups">Segments of one sequence.</param>
/// <param name="kind">Which probabilities.</param>
/// <param name="rows">Where the row of the sequence's step 0 is, or would be.</param>
/// <param name="logScales">Unless <see langword="null"/>, receives the logarithm of each row's scale.</param>
/// <param name="result">For a whole sequence, receives its log-likelihood; otherwise <see langword="null"/>.</param>
internal readonly unsafe ref struct RowWriter<T>(
    ref readonly InferenceContext<T> context, LaneGroups groups, RowKind kind, double* rows, double* logScales, double* result)
    : IVectorWork
    where T : unmanaged
{
    private readonly ref readonly InferenceContext<T> _context = ref context;

    [MethodImpl(Lanes.Hot), SkipLocalsInit]
    public void RunAtWidth<TLanes>()
        where TLanes : unmanaged, ILanes<TLanes>
    {
        Segment* lanes = stackalloc Segment[TLanes.Count];
        using var pass = new ScaledPass<T, TLanes>(_context, groups.MostSteps, keepRows: true);
        for (int first = 0; first < groups.Segments.Count; first += TLanes.Count)
        {
            SegmentList group = groups.Segments.Slice(first, TLanes.Count);
            group.LoadGroup(lanes, TLanes.Count);
            if (kind == RowKind.Beta)
            {
                pass.SweepBackward(lanes);
            }
            else
            {
                pass.SweepForward(lanes);
            }

            for (int index = pass.KeptCount - 1; index >= 0; index--)
            {
                double* source = kind == RowKind.Smoothed ? pass.SmoothBlock(lanes, index) : pass.Kept[index].Rows;
                WriteBlock(lanes, pass.Kept + index, source, pass.Stride);
            }

            // A lane in which the guard failed has written wrong rows, which are now replaced.
            bool usesLastBeta = kind == RowKind.Smoothed || (kind == RowKind.Filtered && result is not null);
            for (int lane = 0; lane < group.Count; lane++)
            {
                if (!(usesLastBeta ? pass.HasPosteriors(lane, group[lane], result) : pass.Result.GuardHeld(lane)))
                {
                    WriteInExtendedRange(group[lane]);
                }
            }
        }
    }

    /// <summary>The logarithm of beta's scale at the end of a segment.</summary>
    private static double ScaleAfter(in Segment segment) => segment.After.IsNone ? 0 : segment.After.LogScale;

    /// <summary>Writes the rows of a block, each scaled to sum to 1.</summary>
    [MethodImpl(Lanes.Hot)]
    private void WriteBlock<TLanes>(Segment* lanes, KeptBlock<TLanes>* block, double* source, int stride)
        where TLanes : unmanaged, ILanes<TLanes>
    {
        int states = _context.States;
        using Scratch scratch = Scratch.Of<TLanes>(2 * block->Steps);
        TLanes* factors = (TLanes*)scratch.Pointer, totals = factors + block->Steps;
        for (int t = 0; t < block->Steps; t++)
        {
            totals[t] = Lanes.Total((TLanes*)(source + (t * stride)), states);
            factors[t] = TLanes.Broadcast(1) / totals[t];
        }

        for (int lane = 0; lane < TLanes.Count; lane++)
        {
            int steps = Math.Min(block->Steps, lanes[lane].Steps - block->Start);
            double* target = rows + (((long)lanes[lane].Start + block->Start) * states), row = source + lane;
            for (int t = 0; t < steps; t++, target += states, row += stride)
            {
                double factor = Lanes.At(factors + t, lane);
                for (nint j = 0; j < states; j++)
                {
                    target[j] = row[j * TLanes.Count] * factor;
                }
            }
        }

        if (logScales is not null)
        {
            WriteLogScales(lanes, block, totals, rowBefore: (TLanes*)(source - stride));
        }
    }

    /// <summary>Turns the totals of a block's rows into the logarithms of their scales, and writes those.</summary>
    [MethodImpl(Lanes.Hot)]
    private void WriteLogScales<TLanes>(Segment* lanes, KeptBlock<TLanes>* block, TLanes* totals, TLanes* rowBefore)
        where TLanes : unmanaged, ILanes<TLanes>
    {
        if (kind == RowKind.Filtered)
        {
            // A filtered row's scale is relative to the row before it, which is all zeros at the start of a sequence.
            TLanes before = Lanes.Total(rowBefore, _context.States);
            before = TLanes.IfLess(default, before, before, TLanes.Broadcast(1));
            for (int t = 0; t < block->Steps; t++)
            {
                TLanes total = totals[t];
                totals[t] = TLanes.Log(total / before) + (block->Offsets is null ? default : block->Offsets[t]);
                before = total;
            }
        }
        else
        {
            // Beta's scale has the emission offsets of the steps after its own.
            TLanes later = default, ln2 = TLanes.Broadcast(KeptBlock<TLanes>.Ln2);
            for (int t = block->Steps - 1; t >= 0; t--)
            {
                totals[t] = TLanes.MultiplyAdd(block->Exponent, ln2, TLanes.Log(totals[t])) + later;
                later += block->Offsets is null ? default : block->Offsets[t];
            }
        }

        for (int lane = 0; lane < TLanes.Count; lane++)
        {
            double* target = logScales + lanes[lane].Start + block->Start;
            for (int t = 0, steps = Math.Min(block->Steps, lanes[lane].Steps - block->Start); t < steps; t++)
            {
                target[t] = Lanes.At(totals + t, lane) + ScaleAfter(lanes[lane]);
            }
        }
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private void WriteInExtendedRange(Segment segment)
    {
        int states = _context.States;
        double* first = rows + ((long)segment.Start * states);
        using var pass = new ExtendedPass<T>(_context, segment.Steps);
        if (kind == RowKind.Beta)
        {
            pass.Backward(segment, first);
        }
        else if (!pass.ForwardPossible(segment, result))
        {
            throw Likelihood<T>.Impossible(_context, segment.Sequence);
        }

        if (kind == RowKind.Smoothed)
        {
            pass.Smooth(segment, weight: 1, first, states);
            return;
        }

        double scale = ScaleAfter(segment);
        for (int t = segment.Steps - 1; t >= 0; t--)
        {
            if (kind == RowKind.Filtered)
            {
                pass.Alpha(t).Normalized(new Span<double>(first + ((long)t * states), states));
            }

            scale = pass.LogScales[t] + (kind == RowKind.Beta ? scale : 0);
            if (logScales is not null)
            {
                logScales[segment.Start + t] = scale;
            }
        }
    }
}
