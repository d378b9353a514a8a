using System.Runtime.CompilerServices;
using Hmm.Memory;
using Hmm.Vectors;

namespace Hmm.Inference;

/// <summary>Which state probabilities <see cref="StateRows{T}"/> writes.</summary>
internal enum RowKind
{
    Filtered,
    Beta,
    Smoothed,
}

/// <summary>
/// A row of state probabilities for each step of one sequence, into a table, or window by window; or each row's mode.
/// </summary>
internal unsafe ref struct StateRows<T>(RowKind kind, double* rows, double* logScales, PosteriorWindow? window, int* path = null)
    : IBatchTask<T>, IPieceTask<T>
    where T : unmanaged
{
    // Where the row of step 0 is, or would be.
    private double* _rows = rows;

    // Where a whole piece puts its log-likelihood; null while the pieces are those of a band.
    private double* _result;

    public readonly bool BothWays => kind != RowKind.Filtered;

    public readonly bool KeepsRows => true;

    /// <summary>Returns the log-likelihood.</summary>
    public double Run(in Job<T> job)
    {
        double result = Likelihood<T>.OfNothing(job);
        _result = &result;
        Traversal<T>.Run(job, ref this);
        return Likelihood<T>.Possible(job, 0, result);
    }

    public void Short(in Job<T> job, Piece* pieces, int count)
    {
        if (kind == RowKind.Beta && count > 0)
        {
            new Likelihood<T>(_result).Short(job, pieces, count);
            Likelihood<T>.Possible(job, 0, *_result);
        }

        Write(job, pieces, count);
    }

    public void Long(in Job<T> job, in Band<T> band)
    {
        band.Sweep(_result, forBeta: kind == RowKind.Beta);
        Likelihood<T>.Possible(job, 0, *_result);
        _result = null;

        // Beta's scale at a step is that of all the pieces after it.
        for (int k = band.Count - 2; k > 0 && kind == RowKind.Beta; k--)
        {
            band.Backward[k].LogScale += band.Backward[k + 1].LogScale;
        }

        Write(job, band.Pieces, band.Count);
    }

    [MethodImpl(Lanes.Hot)]
    public readonly void Run<TLanes>(in Job<T> job, Piece* pieces, int count, int mostSteps)
        where TLanes : unmanaged, ILanes<TLanes>
    {
        Piece* group = stackalloc Piece[TLanes.Count];
        var pass = new ScaledPass<T, TLanes>(job, mostSteps, backward: kind == RowKind.Beta, keepRows: true);
        try
        {
            for (; count > 0; count -= TLanes.Count, pieces += TLanes.Count)
            {
                Piece.Load(group, TLanes.Count, pieces, count);
                pass.Run(group);
                for (int index = pass.KeptCount - 1; index >= 0; index--)
                {
                    double* source = kind == RowKind.Smoothed
                        ? PosteriorPass<T, TLanes>.Step(job, ref pass, group, index, TLanes.Broadcast(1), counts: null)
                        : pass.Kept[index].Rows;
                    WriteBlock(job.States, group, pass.Kept + index, source, pass.Block.Stride);
                }

                // A lane that failed has written wrong rows, which the run in extended range replaces.
                for (int lane = 0; lane < Math.Min(count, TLanes.Count); lane++)
                {
                    bool held = kind == RowKind.Beta || (kind == RowKind.Filtered && _result is null)
                        ? pass.End.Held(lane)
                        : PosteriorPass<T, TLanes>.Close(job, ref pass, lane, pieces[lane], _result);
                    if (!held)
                    {
                        InExtendedRange(job, pieces[lane]);
                    }
                }
            }
        }
        finally
        {
            pass.Dispose();
        }
    }

    private static double ScaleAfter(in Piece piece) => piece.After.IsNone ? 0 : piece.After.LogScale;

    private void Write(in Job<T> job, Piece* pieces, int count)
    {
        if (window is null && path is null)
        {
            Traversal<T>.RunPieces(job, ref this, pieces, count);
            return;
        }

        for (int lanes = job.Plan.Lanes; count > 0; count -= lanes, pieces += lanes)
        {
            int taken = Math.Min(count, lanes);
            int values = (pieces[taken - 1].Start + pieces[taken - 1].Steps - pieces->Start) * job.States;
            using Scratch scratch = Scratch.Of<double>(values);
            _rows = (double*)scratch.Pointer - ((long)pieces->Start * job.States);
            Traversal<T>.RunPieces(job, ref this, pieces, taken);
            window?.Invoke(pieces->Start, new ReadOnlySpan<double>(scratch.Pointer, values));
            for (int t = 0; path is not null && t < values / job.States; t++)
            {
                path[pieces->Start + t] =
                    Training.Distribution.Mode(new((double*)scratch.Pointer + (t * job.States), job.States));
            }
        }
    }

    [MethodImpl(Lanes.Hot)]
    private readonly void WriteBlock<TLanes>(int states, Piece* group, KeptBlock<TLanes>* block, double* source, int stride)
        where TLanes : unmanaged, ILanes<TLanes>
    {
        using Scratch scratch = Scratch.Of<TLanes>(2 * block->Steps);
        TLanes* factors = (TLanes*)scratch.Pointer, logs = factors + block->Steps;
        TLanes one = TLanes.Broadcast(1), before = kind == RowKind.Filtered
            ? Lanes.Total((TLanes*)(source - stride), states)
            : one;
        before = TLanes.IfLess(default, before, before, one);
        for (int t = 0; t < block->Steps; t++)
        {
            TLanes total = Lanes.Total((TLanes*)(source + (t * stride)), states);
            factors[t] = one / total;
            if (logScales is not null)
            {
                logs[t] = kind == RowKind.Filtered
                    ? TLanes.Log(total / before)
                    : TLanes.MultiplyAdd(block->Exponent, TLanes.Broadcast(KeptBlock<TLanes>.Ln2), TLanes.Log(total));
                before = total;
            }
        }

        // A filtered row's scale has the offset of its own step, and beta's those of the steps after it.
        TLanes later = default;
        for (int t = block->Steps - 1; t >= 0 && logScales is not null && block->Offsets is not null; t--)
        {
            logs[t] += kind == RowKind.Filtered ? block->Offsets[t] : later;
            later += block->Offsets[t];
        }

        for (int lane = 0; lane < TLanes.Count; lane++)
        {
            long first = (long)group[lane].Start + block->Start;
            int steps = Math.Min(block->Steps, group[lane].Steps - block->Start);
            double* target = _rows + (first * states), row = source + lane;
            for (int t = 0; t < steps; t++, target += states, row += stride)
            {
                double factor = Lanes.At(factors + t, lane);
                for (nint j = 0; j < states; j++)
                {
                    target[j] = row[j * TLanes.Count] * factor;
                }
            }

            for (int t = 0; t < steps && logScales is not null; t++)
            {
                logScales[first + t] = Lanes.At(logs + t, lane) + ScaleAfter(group[lane]);
            }
        }
    }

    private readonly void InExtendedRange(in Job<T> job, Piece piece)
    {
        using var pass = new ExtendedPass<T>(job, piece.Steps);
        double* first = _rows + ((long)piece.Start * job.States);
        if (kind == RowKind.Beta)
        {
            pass.Backward(piece, first);
        }
        else if (!pass.ForwardPossible(piece, _result))
        {
            Likelihood<T>.Possible(job, 0, double.NegativeInfinity);
        }

        if (kind == RowKind.Smoothed)
        {
            pass.Smooth(piece, weight: 1, first, job.States);
            return;
        }

        double scale = ScaleAfter(piece);
        for (int t = piece.Steps - 1; t >= 0; t--)
        {
            if (kind == RowKind.Filtered)
            {
                pass.Alpha(t).Normalized(new Span<double>(first + ((long)t * job.States), job.States));
            }

            scale = pass.LogScales[t] + (kind == RowKind.Beta ? scale : 0);
            if (logScales is not null)
            {
                logScales[piece.Start + t] = scale;
            }
        }
    }
}
