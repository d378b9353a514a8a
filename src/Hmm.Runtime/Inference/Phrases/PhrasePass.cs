using System.Diagnostics;
using System.Runtime.CompilerServices;
using Hmm.Core;

namespace Hmm.Inference;

/// <summary>The forward or backward recurrence over a few segments, a <see cref="Phrase"/> at a time.</summary>
/// <remarks>
/// It knows only the <see cref="Guard"/>'s usual case, in which no state is small enough to be dropped. In any other a method
/// returns <see langword="false"/> and has changed nothing, and the caller gives the same segments to a scaled pass.
/// </remarks>
internal unsafe ref partial struct PhrasePass<T>
    where T : unmanaged
{
    private readonly ref readonly InferenceContext<T> _context;
    private readonly ref readonly PhraseTable _table;
    private readonly PhraseKernels _kernels;
    private readonly Scratch _scratch;
    private readonly bool _counts;
    private readonly int _blockSteps;

    private PhraseBlock _block;
    private SegmentList _segments;
    private int _blocks;
    private int _refusalsInARow;

    // The first of all rows, those of the last phrase that has run, and room for two more sets.
    private double* _firstRows, _rows, _spare;

    // For each lane: a sum over its row, and the power of two that has been taken out of that.
    private double* _totals, _exponents;

    // When counting: every block, and for each matrix the derivative of the log-likelihood by its cells.
    private KeptPhrases* _kept;
    private double* _gradients;

    /// <param name="context">The call, which has a table.</param>
    /// <param name="mostSteps">When counting, the steps of the longest segment; otherwise 0.</param>
    [MethodImpl(Lanes.Hot)]
    public PhrasePass(in InferenceContext<T> context, int mostSteps = 0)
    {
        _context = ref context;
        _table = ref *context.Phrases;
        (_kernels, _counts) = (_table.Kernels, mostSteps > 0);
        _blockSteps = context.Plan.PhraseBlockSteps;

        // A sequence's first step is a phrase of its own, so a block has one more than its steps alone would need.
        _block.LanePitch = (int)Scratch.Align((nuint)(((_blockSteps / _table.Phrasing.FewestPhraseSteps) + 2) * sizeof(Phrase)))
            / sizeof(Phrase);
        _scratch = new Scratch(LayOut(null, mostSteps));
        LayOut(_scratch.Pointer, mostSteps);
        if (_counts)
        {
            new Span<double>(_gradients, _table.Phrasing.Matrices * _table.MatrixLength).Clear();
        }
    }

    /// <summary>The most segments that run together. A product for a run is long enough to need no others.</summary>
    public readonly int MostLanes => _table.Phrasing.IsOfRuns ? 1 : Lanes.Most;

    private readonly int RowsLength => _segments.Count * _table.Pitch;

    public readonly void Dispose() => _scratch.Dispose();

    /// <summary>Gives the log-likelihoods of whole sequences.</summary>
    [MethodImpl(Lanes.Hot)]
    public bool TryScore(SegmentList sequences, double* results)
    {
        if (!TryForward(sequences))
        {
            return Refuse();
        }

        _kernels.Dot(_table, _rows, _table.Exit, stride: 0, sequences.Count, _totals);
        if (!TotalsAreExact())
        {
            return Refuse();
        }

        WriteLogLikelihoods(results);
        _refusalsInARow = 0;
        return true;
    }

    /// <summary>
    /// After a refusal, returns the segments that a scaled pass should take from the start of the rest. They fill its lanes, and
    /// double while refusals go on, so a model that phrases do not suit wastes few attempts.
    /// </summary>
    public SegmentList LeaveToScaledPass(SegmentList rest) => rest.Slice(0, Lanes.Most << _refusalsInARow++);

    /// <summary>Runs over segments in one direction, and writes the checkpoint that each reaches.</summary>
    /// <param name="segments">The segments.</param>
    /// <param name="backward">The direction.</param>
    /// <param name="checkpoints">That of the first segment.</param>
    /// <param name="spacing">The places from one segment's checkpoint to the next one's.</param>
    [MethodImpl(Lanes.Hot)]
    public bool TrySweep(SegmentList segments, bool backward, Checkpoint checkpoints, int spacing = 1)
    {
        if (segments.Count == 0)
        {
            return true;
        }

        if (!(backward ? TryBackward(segments) : TryForward(segments) && LosesNothingAhead()))
        {
            return Refuse();
        }

        SumRows();
        double* carries = backward ? _rows : _spare;
        for (int lane = 0; lane < segments.Count; lane++)
        {
            Checkpoint checkpoint = checkpoints[lane * spacing];
            double factor = 1 / _totals[lane];
            for (int j = 0, at = lane * _table.Pitch; j < _table.States; j++, at++)
            {
                (checkpoint.Carry[j], checkpoint.Bounds[j], checkpoint.Last[j]) = (carries[at] * factor, 0, _rows[at] * factor);
            }

            checkpoint.LastBound = Guard.Underflow * factor;
        }

        TakeLogs();
        for (int lane = 0; lane < segments.Count; lane++)
        {
            checkpoints[lane * spacing].LogScale = _totals[lane];
        }

        return true;
    }

    private nuint LayOut(byte* memory, int mostSteps)
    {
        var layout = new BufferLayout(memory);
        int blocks = _counts ? ((mostSteps - 1) / _blockSteps) + 1 : 1, rowsLength = MostLanes * _table.Pitch;
        long rows = _counts ? (mostSteps / _table.Phrasing.FewestPhraseSteps) + (3L * blocks) : 2;
        _totals = layout.Take<double>(Lanes.Most);
        _exponents = layout.Take<double>(Lanes.Most);
        _spare = layout.Take<double>(2 * rowsLength);
        _firstRows = layout.Take<double>(rows * rowsLength);
        _block.Phrases = layout.Take<Phrase>((long)blocks * MostLanes * _block.LanePitch);
        if (_counts)
        {
            _kept = layout.Take<KeptPhrases>(blocks);
            _gradients = layout.Take<double>((long)_table.Phrasing.Matrices * _table.MatrixLength);
        }

        return layout.Bytes;
    }

    private readonly bool Refuse()
    {
        _context.Phrases->HasCheckedSymbols = false;
        Interlocked.Increment(ref _context.Plan.RefusedByPhrases.Value);
        return false;
    }

    /// <summary>
    /// Takes up segments, and returns the steps of the longest; or 0 if one starts from a row that has lost states.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int Begin(SegmentList segments, bool backward)
    {
        Debug.Assert(segments.Count <= MostLanes, "The segments do not fit the pass.");
        (_segments, _block.Lanes) = (segments, segments.Count);
        _rows = _firstRows;
        int longest = 0;
        for (int lane = 0; lane < segments.Count; lane++)
        {
            Checkpoint entry = backward ? segments[lane].After : segments[lane].Before;
            if (segments[lane].IsExtended || (!entry.IsNone && entry.Bounds.ContainsAnyExcept(0.0)))
            {
                return 0;
            }

            _exponents[lane] = 0;
            longest = Math.Max(longest, segments[lane].Steps);
        }

        return longest;
    }

    /// <summary>Leaves alpha at each segment's last step in the current rows. That has not been checked yet.</summary>
    [MethodImpl(Lanes.Hot)]
    private bool TryForward(SegmentList segments)
    {
        int longest = Begin(segments, backward: false);
        _blocks = 0;
        _kernels.Repeat(_table, _table.Initial, _rows, segments.Count);
        for (int lane = 0; lane < segments.Count && longest > 0; lane++)
        {
            // The transitions into a segment are counted with it, so that starts a step earlier.
            if (segments[lane].Before is { IsNone: false } before)
            {
                (_counts ? before.Last : before.Carry).CopyTo(new Span<double>(_rows + (lane * _table.Pitch), _table.States));
            }
        }

        PhraseBlock block = _block;
        for (int start = 0; start < longest; start += _blockSteps, _blocks++)
        {
            if (start > 0)
            {
                if (!LosesNothingAhead())
                {
                    return false;
                }

                Rescale(_counts ? _rows + RowsLength : _rows, _counts ? _kept[_blocks].Factors : _totals);
            }

            Parse(ref block, start, backward: false);
            double* next = _counts || _rows == _firstRows ? _rows + RowsLength : _firstRows;
            Canaries.AssertInOneBuffer(_rows, (_counts ? block.Count + 1L : 1) * RowsLength);
            if (_counts)
            {
                _kept[_blocks].Block = block;
                _kept[_blocks].Rows = _rows;
            }

            _rows = _kernels.Forward(_table, block, _rows, next, keepRows: _counts);
            block.Phrases += _counts ? block.Lanes * block.LanePitch : 0;
        }

        return longest > 0;
    }

    /// <summary>Leaves beta at the step before each segment in the current rows.</summary>
    [MethodImpl(Lanes.Hot)]
    private bool TryBackward(SegmentList segments)
    {
        int longest = Begin(segments, backward: true);
        if (longest == 0)
        {
            return false;
        }

        LoadLastBeta(_rows);
        for (int start = (longest - 1) / _blockSteps * _blockSteps; start >= 0; start -= _blockSteps)
        {
            Parse(ref _block, start, backward: true);
            _kernels.Backward(_table, _block, _rows);
            if (!_kernels.AllAtLeast(_table, _rows, segments.Count, Guard.Underflow * _context.PosteriorMargin))
            {
                return false;
            }

            Rescale(_rows, _totals);
        }

        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private readonly void LoadLastBeta(double* rows)
    {
        _kernels.Repeat(_table, _table.Exit, rows, _segments.Count);
        for (int lane = 0; lane < _segments.Count; lane++)
        {
            if (!_segments[lane].After.IsNone)
            {
                _segments[lane].After.Carry.CopyTo(new Span<double>(rows + (lane * _table.Pitch), _table.States));
            }
        }
    }

    /// <summary>
    /// Puts the rows that enter the next step in the spare rows, and tells whether underflow is below their rounding.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private readonly bool LosesNothingAhead()
    {
        _kernels.Advance(_table, _rows, _segments.Count, _spare);
        return _kernels.AllAtLeast(_table, _spare, _segments.Count, Guard.Underflow * _context.PosteriorMargin);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private readonly bool TotalsAreExact()
    {
        double least = 1;
        for (int lane = 0; lane < _segments.Count; lane++)
        {
            least = double.MinNative(least, _totals[lane]);
        }

        return least > Guard.Underflow * _context.PosteriorMargin;
    }

    /// <summary>The row of missing values has a 1 for each state.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private readonly void SumRows() =>
        _kernels.Dot(_table, _rows, _table.Emissions + (_table.Symbols * Lanes.Pad(_table.States)), 0, _segments.Count, _totals);

    /// <summary>
    /// Moves the current rows, each scaled by the power of two that brings its sum near 1, and gives those factors.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Rescale(double* target, double* factors)
    {
        const long Bias = 1023;
        SumRows();
        for (int lane = 0; lane < _segments.Count; lane++)
        {
            long exponent = (BitConverter.DoubleToInt64Bits(_totals[lane]) >> 52) - Bias;
            factors[lane] = BitConverter.Int64BitsToDouble((Bias - exponent) << 52);
            _exponents[lane] += exponent;
        }

        _kernels.Scale(_table, _rows, factors, _segments.Count, target);
        _rows = target;
    }

    /// <summary>Replaces each total with its logarithm in the true scale.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private readonly void TakeLogs()
    {
        for (int lane = _segments.Count; lane < Lanes.Most; lane++)
        {
            (_totals[lane], _exponents[lane]) = (1, 0);
        }

        var logs = new Logarithms(_totals, _exponents, _segments.Count);
        Lanes.Dispatch(Lanes.Widest, ref logs);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private readonly void WriteLogLikelihoods(double* results)
    {
        TakeLogs();
        for (int lane = 0; lane < _segments.Count; lane++)
        {
            results[_segments[lane].Sequence] = _totals[lane];
        }
    }

    private readonly struct Logarithms(double* totals, double* exponents, int count) : IVectorWork
    {
        [MethodImpl(Lanes.Hot)]
        public void RunAtWidth<TLanes>()
            where TLanes : unmanaged, ILanes<TLanes>
        {
            for (int lane = 0; lane < count; lane += TLanes.Count)
            {
                var total = (TLanes*)(totals + lane);
                *total = TLanes.MultiplyAdd(
                    TLanes.Broadcast(KeptBlock<TLanes>.Ln2), (TLanes*)(exponents + lane), Logarithm<TLanes>.Of(*total));
            }
        }
    }
}
