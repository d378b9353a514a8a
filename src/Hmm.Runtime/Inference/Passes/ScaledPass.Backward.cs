using System.Runtime.CompilerServices;
using Hmm.Core;

namespace Hmm.Inference;

// The backward recurrence. Each lane starts where its segment ends, and all stop together.
internal unsafe ref partial struct ScaledPass<T, TLanes>
{
    /// <summary>Runs over a segment in each lane, from the last step to the first.</summary>
    [MethodImpl(Lanes.Hot)]
    public void SweepBackward(Segment* segments)
    {
        BeginSweep(segments);
        Lanes.Fill(_row.Carry, default, _states);
        _row.MayMerge = false;
        _last = _row.Carry;
        for (int end = _stage.Steps; end > 0;)
        {
            StartLanesThatEndAt(segments, end);
            int start = Segment.PreviousEnd(segments, TLanes.Count, end);
            while (end > start)
            {
                int steps = Math.Min(_limit, end - start);
                BeginBlock();
                RunBackwardBlock(end - steps, steps);
                if (CheckBlock(steps))
                {
                    end -= steps;
                    EndBlock(end, steps);
                }
            }
        }

        if (_stage.Steps > 0)
        {
            Result.Record(_row, _last, _factor, _bound);
            Result.Total = _total * _factor;
        }
    }

    [MethodImpl(Lanes.Hot)]
    private void StartLanesThatEndAt(Segment* segments, int end)
    {
        for (int lane = 0; lane < TLanes.Count; lane++)
        {
            if (segments[lane].Steps != end)
            {
                continue;
            }

            Lanes.At(ref _row.Live, lane) = 1;
            if (segments[lane].After.IsNone)
            {
                Lanes.SetLane(_row.Carry, lane, _context.Transitions.Exit);
            }
            else
            {
                Resume(lane, segments[lane].After);
            }
        }
    }

    /// <summary>Runs the kernel over a block, in as many calls as keep its rows in the cache.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void RunBackwardBlock(int start, int steps)
    {
        if (TryRunFused(start, steps, isForward: false))
        {
            return;
        }

        for (int end = start + steps; end > start; end -= _callSteps)
        {
            int count = Math.Min(end - start, _callSteps), first = end - count;
            double* emissions = Evaluate(start, first, count);
            if (_row.Mode == BoundMode.Separate)
            {
                PrepareCall(_row.Bounds, emissions, _callRows, first, count);
                _kernels.Backward(_block);
            }

            double* output = _keepsRows ? _nextKept + ((nint)(1 + first - start) * _block.Stride) : _callRows;
            PrepareCall(_row.Carry, emissions, output, first, count);
            _kernels.Backward(_block);
        }
    }
}
