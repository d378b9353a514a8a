using System.Numerics;
using System.Runtime.CompilerServices;
using Hmm.Core;
using Hmm.Training;

namespace Hmm.Inference;

/// <summary>Runs over a segment in each lane, and copies each step's probabilities, or their mode, out of the lanes.</summary>
/// <param name="context">The call.</param>
/// <param name="groups">The segments.</param>
/// <param name="output">Which probabilities, and where they go.</param>
/// <param name="results">For whole sequences, receives their log-likelihoods; otherwise <see langword="null"/>.</param>
internal readonly unsafe ref struct RowWriter<T>(
    ref readonly InferenceContext<T> context, LaneGroups groups, StateProbabilities<T> output, double* results) : IVectorWork
    where T : unmanaged
{
    private readonly ref readonly InferenceContext<T> _context = ref context;

    /// <summary>If the checkpoints are guesses, the sweep that checks them.</summary>
    public TwoPassSweep<T>* Sweep { get; init; }

    /// <summary>The unit of that sweep.</summary>
    public int Unit { get; init; }

    [MethodImpl(Lanes.Hot), SkipLocalsInit]
    public void RunAtWidth<TLanes>()
        where TLanes : unmanaged, ILanes<TLanes>
    {
        RowKind kind = output.Kind;
        Segment* lanes = stackalloc Segment[TLanes.Count];
        using var pass = new ScaledPass<T, TLanes>(_context, groups.MostSteps, keepRows: true, isSwept: Sweep is null);
        using Scratch totals = Scratch.Of<TLanes>(_context.Plan.BlockSteps);
        for (int first = 0; first < groups.Segments.Count && (Sweep is null || !Sweep->HasFailed); first += TLanes.Count)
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
                KeptBlock<TLanes>* block = pass.Kept + index;
                double* rows = kind == RowKind.Smoothed ? pass.BetaOfBlock(lanes, index) : block->Rows;
                WriteBlock(lanes, block, rows, pass.Stride, (TLanes*)totals.Pointer);
            }

            if (Sweep is not null)
            {
                Sweep->Record(pass, lanes, Unit, first / TLanes.Count);
                continue;
            }

            // A lane in which the guard failed has written wrong rows, which are now replaced.
            bool usesLastBeta = kind == RowKind.Smoothed || (kind == RowKind.Filtered && results is not null);
            for (int lane = 0; lane < group.Count; lane++)
            {
                if (!(usesLastBeta ? pass.HasPosteriors(lane, group[lane], results) : pass.Result.GuardHeld(lane)))
                {
                    WriteInExtendedRange(group[lane]);
                }
            }
        }
    }

    /// <summary>The logarithm of beta's scale at the end of a segment.</summary>
    private static double ScaleAfter(in Segment segment) => segment.After.IsNone ? 0 : segment.After.LogScale;

    /// <summary>Scales each row, or its product with alpha, to sum to 1, and leaves no gaps between the results.</summary>
    /// <remarks>The results may overwrite the rows.</remarks>
    [MethodImpl(Lanes.Hot)]
    private static void Normalize<TLanes>(
        double* row, double* alpha, nint stride, int steps, nint states, TLanes* result, TLanes* totals)
        where TLanes : unmanaged, ILanes<TLanes>
    {
        for (TLanes* end = totals + steps; totals < end; totals++, row += stride, result += states)
        {
            TLanes total = default;
            if (alpha is null)
            {
                for (nint j = 0; j < states; j++)
                {
                    total += result[j] = ((TLanes*)row)[j];
                }
            }
            else
            {
                for (nint j = 0; j < states; j++)
                {
                    total += result[j] = ((TLanes*)row)[j] * ((TLanes*)alpha)[j];
                }

                alpha += stride;
            }

            *totals = total;
            Lanes.Scale(result, TLanes.Broadcast(1) / total, result, (int)states);
        }
    }

    /// <summary>The same for a single lane whose rows are long enough for vectors of their own.</summary>
    [MethodImpl(Lanes.Hot)]
    private static void NormalizeLongRows(
        double* row, double* alpha, nint stride, int steps, nint states, double* result, double* totals)
    {
        nint width = Vector<double>.Count, inVectors = states & -width;
        for (nint t = 0; t < steps; t++, row += stride, result += states)
        {
            Vector<double> sums = default;
            for (nint j = 0; j < inVectors; j += width)
            {
                Vector<double> value = Vector.Load(row + j);
                value = alpha is null ? value : value * Vector.Load(alpha + (t * stride) + j);
                value.Store(row + j);
                sums += value;
            }

            double total = Vector.Sum(sums);
            for (nint j = inVectors; j < states; j++)
            {
                total += row[j] *= alpha is null ? 1 : alpha[(t * stride) + j];
            }

            totals[t] = total;
            double factor = 1 / total;
            for (nint j = 0; j < inVectors; j += width)
            {
                (Vector.Load(row + j) * factor).Store(result + j);
            }

            for (nint j = inVectors; j < states; j++)
            {
                result[j] = row[j] * factor;
            }
        }
    }

    /// <summary>The place of a segment's first step among all steps of the batch.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private long FirstStep(in Segment segment) => _context.Data.Offset(segment.Sequence) + segment.Start;

    /// <summary>Writes all that is wanted of a block, and spoils its <paramref name="rows"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void WriteBlock<TLanes>(Segment* lanes, KeptBlock<TLanes>* block, double* rows, int stride, TLanes* totals)
        where TLanes : unmanaged, ILanes<TLanes>
    {
        int states = _context.States;
        bool isDirect = TLanes.Count == 1 && output.Modes is null;
        var normalized = (TLanes*)(isDirect ? output.Rows + ((FirstStep(*lanes) + block->Start) * states) : rows);
        double* alpha = output.Kind == RowKind.Smoothed ? block->Rows : null;
        if (TLanes.Count == 1 && Vector.IsHardwareAccelerated && states >= 2 * Vector<double>.Count)
        {
            NormalizeLongRows(rows, alpha, stride, block->Steps, states, (double*)normalized, (double*)totals);
        }
        else
        {
            Normalize(rows, alpha, stride, block->Steps, states, normalized, totals);
        }

        if (output.LogScales is not null)
        {
            WriteLogScales(lanes, block, totals, rowBefore: (TLanes*)(rows - stride));
        }

        if (output.Modes is not null)
        {
            WriteModes(lanes, block, normalized, modes: totals);
        }
        else if (!isDirect)
        {
            WriteRows(lanes, block, normalized);
        }
    }

    /// <summary>Transposes the values of a block, which follow each other as they do in each lane's output.</summary>
    [MethodImpl(Lanes.Hot), SkipLocalsInit]
    private void WriteRows<TLanes>(Segment* lanes, KeptBlock<TLanes>* block, TLanes* values)
        where TLanes : unmanaged, ILanes<TLanes>
    {
        // A lane has all steps of a block or none. One that has none writes over values that have already been read.
        double** targets = stackalloc double*[TLanes.Count];
        nint count = (nint)block->Steps * _context.States;
        for (int lane = 0; lane < TLanes.Count; lane++)
        {
            long step = FirstStep(lanes[lane]) + block->Start;
            targets[lane] = lanes[lane].Steps > block->Start ? output.Rows + (step * _context.States) : (double*)values;
        }

        nint k = 0;
        for (; k + TLanes.Count <= count; k += TLanes.Count)
        {
            TLanes.Transpose(new StridedRows<TLanes>((double*)(values + k), TLanes.Count), new ScatteredRows<TLanes>(targets, k));
        }

        for (; k < count; k++)
        {
            for (int lane = 0; lane < TLanes.Count; lane++)
            {
                targets[lane][k] = Lanes.At(values + k, lane);
            }
        }
    }

    /// <summary>Writes the first of the most probable states of each row.</summary>
    [MethodImpl(Lanes.Hot)]
    private void WriteModes<TLanes>(Segment* lanes, KeptBlock<TLanes>* block, TLanes* row, TLanes* modes)
        where TLanes : unmanaged, ILanes<TLanes>
    {
        int states = _context.States, steps = block->Steps;
        for (int t = 0; t < steps; t++, row += states)
        {
            TLanes best = row[0], mode = default, state = default;
            for (nint j = 1; j < states; j++)
            {
                state += TLanes.Broadcast(1);
                mode = TLanes.IfLess(best, row[j], state, mode);
                best = TLanes.Max(best, row[j]);
            }

            modes[t] = mode;
        }

        for (int lane = 0; lane < TLanes.Count; lane++)
        {
            if (lanes[lane].Steps > block->Start)
            {
                int* target = output.Modes + FirstStep(lanes[lane]) + block->Start;
                for (nint t = 0; t < steps; t++)
                {
                    target[t] = double.ConvertToIntegerNative<int>(Lanes.At(modes + t, lane));
                }
            }
        }
    }

    /// <summary>Turns the totals of a block's rows into the logarithms of their scales, and writes those.</summary>
    [MethodImpl(Lanes.Hot)]
    private void WriteLogScales<TLanes>(Segment* lanes, KeptBlock<TLanes>* block, TLanes* totals, TLanes* rowBefore)
        where TLanes : unmanaged, ILanes<TLanes>
    {
        if (output.Kind == RowKind.Filtered)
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
            double* target = output.LogScales + FirstStep(lanes[lane]) + block->Start;
            for (int t = 0, steps = Math.Min(block->Steps, lanes[lane].Steps - block->Start); t < steps; t++)
            {
                target[t] = Lanes.At(totals + t, lane) + ScaleAfter(lanes[lane]);
            }
        }
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private void WriteInExtendedRange(Segment segment)
    {
        (RowKind kind, int states, long step) = (output.Kind, _context.States, FirstStep(segment));
        using Scratch rowsForModes = Scratch.Of<double>(output.Modes is null ? 0 : (long)segment.Steps * states);
        double* first = output.Modes is null ? output.Rows + (step * states) : (double*)rowsForModes.Pointer;
        using var pass = new ExtendedPass<T>(_context, segment.Steps);
        if (kind == RowKind.Beta)
        {
            pass.Backward(segment, first);
        }
        else if (!pass.ForwardPossible(segment, results))
        {
            // Only data that another thread has changed can make a segment of a possible sequence impossible.
            if (results is null)
            {
                throw Likelihood<T>.Impossible(_context, segment.Sequence);
            }

            return;
        }

        if (kind == RowKind.Smoothed)
        {
            pass.Smooth(segment, weight: 1, first, states);
        }

        double scale = ScaleAfter(segment);
        for (int t = segment.Steps - 1; t >= 0; t--)
        {
            var row = new Span<double>(first + ((long)t * states), states);
            if (kind == RowKind.Filtered)
            {
                pass.Alpha(t).Normalized(row);
            }

            if (output.Modes is not null)
            {
                output.Modes[step + t] = Distribution.Mode(row);
            }

            if (output.LogScales is not null)
            {
                scale = pass.LogScales[t] + (kind == RowKind.Beta ? scale : 0);
                output.LogScales[step + t] = scale;
            }
        }
    }
}
