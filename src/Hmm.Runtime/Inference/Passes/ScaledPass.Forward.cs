using System.Runtime.CompilerServices;
using Hmm.Core;

namespace Hmm.Inference;

// The forward recurrence. All lanes start together, and each stops where its segment ends.
internal unsafe ref partial struct ScaledPass<T, TLanes>
{
    /// <summary>
    /// The steps of a segment's last block while the bounds are large, since the last row's bound grows as the block falls.
    /// </summary>
    private const int LastBlockSteps = 8;

    /// <summary>Runs over a segment in each lane, from the first step to the last.</summary>
    [MethodImpl(Lanes.Hot)]
    public void SweepForward(Segment* segments)
    {
        BeginSweep(segments);
        StartLanes(segments);
        for (int start = 0; start < _stage.Steps;)
        {
            int end = Segment.NextEnd(segments, TLanes.Count, start);
            while (start < end)
            {
                int steps = Math.Min(_limit, end - start);
                BeginBlock();
                if (_row.Mode == BoundMode.Separate && start + steps == end && steps > 2 * LastBlockSteps)
                {
                    steps -= LastBlockSteps;
                }

                RunForwardBlock(start, steps);
                if (CheckBlock(steps))
                {
                    EndBlock(start, steps);
                    start += steps;
                }
            }

            StopLanes(segments, end);
        }
    }

    [MethodImpl(Lanes.Hot)]
    private void StartLanes(Segment* segments)
    {
        double[] initial = _context.Transitions.Initial;
        for (int j = 0; j < initial.Length; j++)
        {
            _row.Carry[j] = TLanes.Broadcast(initial[j]);
        }

        // An idle lane runs too, on missing values, until the first rescaling zeroes it.
        _row.Live = TLanes.Broadcast(1);
        _row.MayMerge = !_keepsRows && _context.Transitions.Structure.NeverGoesBack;
        for (int lane = 0; lane < TLanes.Count; lane++)
        {
            if (segments[lane].Steps == 0)
            {
                Lanes.At(ref _row.Live, lane) = 0;
            }
            else if (!segments[lane].Before.IsNone)
            {
                Resume(lane, segments[lane].Before);
            }
        }
    }

    /// <summary>Runs the kernel over a block, in as many calls as keep its rows in the cache.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void RunForwardBlock(int start, int steps)
    {
        if (TryRunFused(start, steps, isForward: true))
        {
            _last = (TLanes*)_callRows;
            return;
        }

        nint stride = _block.Stride;
        for (int first = start, end = start + steps; first < end; first += _callSteps)
        {
            int count = Math.Min(end - first, _callSteps);
            double* emissions = Evaluate(start, first, count);
            if (_row.Mode == BoundMode.Separate)
            {
                PrepareCall(_row.Bounds, emissions, _callRows, first + 1, count);
                _kernels.Propagate(_block);
            }

            double* output = _keepsRows ? _nextKept + ((1 + first - start) * stride) : emissions;
            int unread = StepsWithUnreadRows(count, endsBlock: first + count == end);
            if (unread > 0)
            {
                PrepareCall(_row.Carry, emissions, output, first + 1, unread);
                _kernels.Propagate(_block);
            }

            if (unread < count)
            {
                nint skipped = unread * stride;
                PrepareCall(_row.Carry, emissions + skipped, output + skipped, first + unread + 1, count - unread);
                _kernels.Forward(_block);
            }

            _last = (TLanes*)(output + ((count - 1) * stride));
        }
    }

    /// <summary>
    /// How many of a call's first steps need not store their rows. Unless all are kept, only a block's last is read.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private readonly int StepsWithUnreadRows(int steps, bool endsBlock)
    {
        if (_keepsRows)
        {
            return 0;
        }

        if (!endsBlock)
        {
            return steps;
        }

        return _kernels.CanPropagate ? steps - 1 : 0;
    }

    /// <summary>Records the results of the lanes whose segments have this many steps, and makes those lanes idle.</summary>
    [MethodImpl(Lanes.Hot)]
    private void StopLanes(Segment* segments, int steps)
    {
        Result.Record(_row, _last, _factor, _row.Mode == BoundMode.Merged ? ClearMergedBounds() : _bound);
        TLanes total = _total * _factor;
        for (int lane = 0; lane < TLanes.Count; lane++)
        {
            if (segments[lane].Steps == steps)
            {
                Lanes.At(ref Result.Total, lane) = Lanes.At(&total, lane);
                Lanes.At(ref _row.Live, lane) = 0;
            }
        }
    }

    /// <summary>Sets to 0 each state of the last row whose value is within the bound, and returns the row's new bound.</summary>
    [MethodImpl(Lanes.Hot)]
    private readonly TLanes ClearMergedBounds()
    {
        for (nint j = 0; j < _states; j++)
        {
            _last[j] = TLanes.IfLess(_last[j], _bound + _bound, default, _last[j]);
        }

        // The row had lost at most the bound B. Each of the N states may now have lost less than 2B more: B + 2BN in all.
        return _bound * TLanes.Broadcast(1 + (2 * _states));
    }
}
