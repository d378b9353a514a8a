using Hmm.Core;
using Hmm.Training;

namespace Hmm.Inference;

/// <summary>Makes the checkpoints of one long sequence right, in one direction, where the guard has failed.</summary>
/// <remarks>
/// Only the stretch that needs it runs in extended range: from the last checkpoint that had lost nothing to the segment that
/// failed. The segments after it run in scaled arithmetic again, until they meet the checkpoints that are already there.
/// </remarks>
internal readonly unsafe ref struct SweepRepair<T>
    where T : unmanaged
{
    private readonly ref readonly InferenceContext<T> _context;
    private readonly SegmentTable _table;
    private readonly int _first;
    private readonly int _last;
    private readonly bool _backward;
    private readonly Checkpoint _checkpoints;

    /// <param name="context">The call.</param>
    /// <param name="table">The segments, whose checkpoints a scaled sweep has filled.</param>
    /// <param name="first">The sequence's first segment.</param>
    /// <param name="last">Its last segment.</param>
    /// <param name="backward">The direction.</param>
    public SweepRepair(in InferenceContext<T> context, in SegmentTable table, int first, int last, bool backward)
    {
        _context = ref context;
        _table = table;
        (_first, _last, _backward) = (first, last, backward);
        _checkpoints = backward ? table.Backward : table.Forward;
    }

    private int Count => _last - _first + 1;

    /// <summary>Repairs the checkpoints, and tells whether the sequence is possible as far as its last step.</summary>
    /// <param name="forBeta">Whether beta is the result, so that states which cannot be reached matter too.</param>
    public bool Repair(bool forBeta = false)
    {
        int failed = NextFailure(0);
        if (failed == Count)
        {
            return true;
        }

        using Scratch flags = Scratch.Of<bool>(_context.States);
        var needed = new Span<bool>(flags.Pointer, _context.States);
        if (forBeta)
        {
            needed.Fill(true);
        }
        else
        {
            _context.Transitions.FindReachable(needed);
        }

        while (failed < Count)
        {
            int from = _context.Plan.ForcesExtendedRange ? 0 : failed;
            while (from > 0 && !_checkpoints[SegmentAt(from - 1)].HasLostNothing(needed))
            {
                from--;
            }

            if (!RunExtended(from, failed, forBeta))
            {
                return false;
            }

            int reached = RunScaled(failed + 1);
            failed = NextFailure(reached);
        }

        return true;
    }

    /// <summary>The index of the segment that the sweep reaches at this position.</summary>
    private int SegmentAt(int position) => _backward ? _last - position : _first + position;

    /// <summary>The first position from this one on whose segment must run in extended range, or <see cref="Count"/>.</summary>
    private int NextFailure(int position)
    {
        if (position == Count)
        {
            return Count;
        }

        // A failure in the last segment makes the stretch reach the end of the sequence.
        if (_context.Plan.ForcesExtendedRange)
        {
            return Count - 1;
        }

        for (; position < Count; position++)
        {
            if (double.IsNaN(_checkpoints[SegmentAt(position)].LogScale))
            {
                return position;
            }
        }

        return LossIsNegligible() ? Count : Count - 1;
    }

    /// <summary>Whether all that the sweep has lost is negligible beside the sequence's probability.</summary>
    private bool LossIsNegligible()
    {
        double margin = _table.Backward.IsNone ? Guard.Margin : _context.PosteriorMargin;
        if (!_backward)
        {
            Checkpoint end = _checkpoints[_last];
            return end.DotLast(_context.Transitions.Exit).ToDouble() > margin * (end.LastBound + Guard.Underflow);
        }

        if (Count == 1)
        {
            return true;
        }

        // Going backward, the loss is weighed where the first segment ends, against the forward row there.
        Checkpoint beta = _checkpoints[_first + 1];
        double bound = Distribution.Total(beta.Bounds) + Guard.Underflow;
        return _table.Forward[_first].DotLast(beta.Carry).ToDouble() > margin * bound;
    }

    private bool RunExtended(int from, int to, bool forBeta)
    {
        using var pass = new ExtendedPass<T>(_context, _table.SegmentSteps);
        for (int position = from; position <= to; position++)
        {
            int k = SegmentAt(position);
            _table.Segments[k].IsExtended = true;

            // Checkpoints within the stretch stay in extended range, so that nothing is lost between its segments. Its last is
            // scaled, for a scaled pass to go on from, unless the sweep ends there.
            bool extended = position < to || position == Count - 1;
            if (_backward)
            {
                pass.SweepBackward(_table.Segments[k], _checkpoints[k], extended, forBeta);
                continue;
            }

            pass.SweepForward(_table.Segments[k], _checkpoints[k], extended);
            if (pass.ImpossibleStep >= 0)
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>Runs segments from this position on, in order, until one fails or agrees with its old checkpoint.</summary>
    /// <returns>The position of the last segment that it ran.</returns>
    private int RunScaled(int position)
    {
        using Scratch memory = Scratch.Of<double>(Checkpoint.Length(_context.States));
        using var pass = new ScaledPass<T, Lanes1>(_context, _table.SegmentSteps);
        var fresh = new Checkpoint((double*)memory.Pointer, _context.States);
        for (; position < Count; position++)
        {
            int k = SegmentAt(position);
            Segment segment = _table.Segments[k];
            if (_backward)
            {
                pass.SweepBackward(&segment);
            }
            else
            {
                pass.SweepForward(&segment);
            }

            pass.Result.Save(&segment, fresh);
            bool agrees = fresh.AgreesWith(_checkpoints[k]);
            fresh.CopyTo(_checkpoints[k]);
            if (agrees || double.IsNaN(fresh.LogScale) || position == Count - 1)
            {
                break;
            }
        }

        return position;
    }
}
