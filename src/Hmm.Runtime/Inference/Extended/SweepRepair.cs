using Hmm.Memory;
using Hmm.Vectors;

namespace Hmm.Inference;

/// <summary>Makes the checkpoints of one long sequence right, in one direction, where the guard has failed.</summary>
/// <remarks>
/// Only the stretch that needs it runs in extended range: from the last checkpoint that had lost nothing to the piece that
/// failed. The pieces after it run in scaled arithmetic again, until they meet the checkpoints that are already there.
/// </remarks>
internal readonly unsafe ref struct SweepRepair<T>
    where T : unmanaged
{
    private readonly ref readonly Job<T> _job;
    private readonly ref readonly Band<T> _band;
    private readonly int _first;
    private readonly int _last;
    private readonly bool _backward;
    private readonly Checkpoint _table;

    /// <param name="job">The call.</param>
    /// <param name="band">The pieces, whose checkpoints a scaled sweep has filled.</param>
    /// <param name="first">The sequence's first piece.</param>
    /// <param name="last">Its last piece.</param>
    /// <param name="backward">The direction.</param>
    public SweepRepair(in Job<T> job, in Band<T> band, int first, int last, bool backward)
    {
        _job = ref job;
        _band = ref band;
        (_first, _last, _backward) = (first, last, backward);
        _table = backward ? band.Backward : band.Forward;
    }

    private int Count => _last - _first + 1;

    /// <summary>Repairs the checkpoints, and tells whether the sequence is possible as far as its last step.</summary>
    /// <param name="forBeta">Whether beta is the result, so that states which cannot be reached matter too.</param>
    public bool Run(bool forBeta = false)
    {
        int failed = NextFailure(0);
        if (failed == Count)
        {
            return true;
        }

        using Scratch flags = Scratch.Of<bool>(_job.States);
        var needed = new Span<bool>(flags.Pointer, _job.States);
        if (forBeta)
        {
            needed.Fill(true);
        }
        else
        {
            _job.Chain.FindReachable(needed);
        }

        for (; failed < Count; failed = NextFailure(RunScaled(failed + 1)))
        {
            int from = _job.Plan.ForcesExtendedRange ? 0 : failed;
            while (from > 0 && !_table[PieceAt(from - 1)].HasLostNothing(needed))
            {
                from--;
            }

            if (!RunExtended(from, failed, forBeta))
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>The index of the piece that the sweep reaches at this position.</summary>
    private int PieceAt(int position) => _backward ? _last - position : _first + position;

    /// <summary>The first position from this one on whose piece must run in extended range, or <see cref="Count"/>.</summary>
    private int NextFailure(int position)
    {
        if (position == Count || _job.Plan.ForcesExtendedRange)
        {
            return Math.Max(position, Count - 1);
        }

        for (; position < Count; position++)
        {
            if (double.IsNaN(_table[PieceAt(position)].LogScale))
            {
                return position;
            }
        }

        return LossIsNegligible() ? Count : Count - 1;
    }

    /// <summary>Whether all that the sweep has lost is negligible beside the sequence's probability.</summary>
    private bool LossIsNegligible()
    {
        double margin = _band.Backward.IsNone ? Guard.Margin : _job.PosteriorMargin;
        if (!_backward)
        {
            Checkpoint end = _table[_last];
            return end.DotLast(_job.Chain.Exit).ToDouble() > margin * (end.LastDoubt + Guard.Underflow);
        }

        if (Count == 1)
        {
            return true;
        }

        // Going backward, the loss is weighed where the first piece ends, against the forward row there.
        Checkpoint beta = _table[_first + 1];
        double doubt = Training.Distribution.Total(beta.Doubt) + Guard.Underflow;
        return _band.Forward[_first].DotLast(beta.Carry).ToDouble() > margin * doubt;
    }

    private bool RunExtended(int from, int to, bool forBeta)
    {
        using var pass = new ExtendedPass<T>(_job, _band.PieceSteps);
        for (int position = from; position <= to; position++)
        {
            int k = PieceAt(position);
            bool extended = position < to || position == Count - 1;
            _band.Pieces[k].IsExtended = true;
            if (_backward)
            {
                pass.SweepBackward(_band.Pieces[k], _table[k], extended, forBeta);
                continue;
            }

            pass.SweepForward(_band.Pieces[k], _table[k], extended);
            if (pass.ImpossibleStep >= 0)
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>Runs pieces from this position on, in order, until one fails or agrees with its old checkpoint.</summary>
    /// <returns>The position of the last piece that it ran.</returns>
    private int RunScaled(int position)
    {
        using Scratch memory = Scratch.Of<double>(Checkpoint.Length(_job.States));
        using var pass = new ScaledPass<T, Lanes1>(_job, _band.PieceSteps, _backward);
        var fresh = new Checkpoint((double*)memory.Pointer, _job.States);
        for (; position < Count; position++)
        {
            int k = PieceAt(position);
            pass.Run(_band.Pieces + k);
            pass.Save(0, fresh);
            bool agrees = ScaledPass<T, Lanes1>.Agree(fresh, _table[k]);
            fresh.CopyTo(_table[k]);
            if (agrees || double.IsNaN(fresh.LogScale) || position == Count - 1)
            {
                break;
            }
        }

        return position;
    }
}
