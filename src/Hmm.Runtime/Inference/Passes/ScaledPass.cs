using System.Diagnostics;
using System.Runtime.CompilerServices;
using Hmm.CompilerServices;
using Hmm.Core;
using Hmm.Data;
using Hmm.Training;

namespace Hmm.Inference;

/// <summary>
/// The forward or backward recurrence over a segment in each lane, in scaled arithmetic under the <see cref="Guard"/>. It runs
/// in blocks, and a block ends wherever a segment does, so a kernel never needs a mask.
/// </summary>
/// <remarks>This file has what the directions share: the buffers, and the check of each block.</remarks>
internal unsafe ref partial struct ScaledPass<T, TLanes>
    where T : unmanaged
    where TLanes : unmanaged, ILanes<TLanes>
{
    /// <summary>Steps for each kernel call when rows are kept in long blocks: few, so its emissions stay in the cache.</summary>
    private const int KeptCallSteps = 6;

    /// <summary>What each lane reached in the last sweep.</summary>
    public FinalRow<TLanes> Result;

    private readonly ref readonly InferenceContext<T> _context;
    private readonly Scratch _scratch;
    private readonly HmmKernels _kernels;
    private readonly bool _keepsRows;
    private readonly bool _restoresBounds;
    private readonly int _states;

    // The usual steps of a block, and the most steps of one call to a kernel, whose rows should stay in the cache.
    private readonly int _blockSteps;
    private readonly int _callSteps;

    private KernelBlock _block;
    private Stage _stage;
    private ScaledRow<TLanes> _row;

    // The most steps of the next block. It is below the usual while the rows fall steeply.
    private int _limit;

    // Rows for one call; or if they are kept, the emissions of the whole stage and the rows of all its blocks.
    private double* _emissions, _callRows, _keptRows;
    private double* _weights;

    // Where the next kept block goes. It starts with the row of the step before it.
    private double* _nextKept;

    // The row of the last step that has run.
    private TLanes* _last;

    // The sum of that row.
    private TLanes _total;

    // The factor that rescaled the carry after the last block.
    private TLanes _factor;

    // The underflow bound of the last block's rows, before that rescaling.
    private TLanes _bound;

    // The logarithms of the factors that the emission took out of the last block's rows, if any, and their sum.
    private TLanes* _offsets;
    private TLanes _totalOffset;

    /// <param name="context">The call.</param>
    /// <param name="mostSteps">The steps of the longest segment.</param>
    /// <param name="keepRows">Whether to keep every block in <see cref="Kept"/>.</param>
    /// <param name="isSwept">Whether a sweep has shown that the underflow bounds of the checkpoints are negligible.</param>
    [MethodImpl(Lanes.Hot)]
    public ScaledPass(in InferenceContext<T> context, int mostSteps, bool keepRows = false, bool isSwept = false)
    {
        _restoresBounds = !isSwept;
        _context = ref context;
        _kernels = context.Transitions.Kernels(TLanes.Count);
        (_keepsRows, _states) = (keepRows, context.States);
        _blockSteps = _callSteps = context.Plan.BlockSteps;
        if (!keepRows)
        {
            _blockSteps = Math.Max(_blockSteps, context.Plan.LongBlockSteps);
        }
        else if (context.IsTraining && _kernels.ExpectsInPlace)
        {
            (_blockSteps, _callSteps) = (context.Plan.LongBlockSteps, KeptCallSteps);
        }

        _row.States = Result.States = _states;
        (_block.Lanes, _block.Stride) = (TLanes.Count, context.Stride(TLanes.Count));
        _scratch = new Scratch(LayOut(null, mostSteps));
        LayOut(_scratch.Pointer, mostSteps);
    }

    /// <summary>The blocks of the last sweep, in the order that they ran.</summary>
    public KeptBlock<TLanes>* Kept { get; private set; }

    public int KeptCount { get; private set; }

    /// <summary>The observations of the last sweep.</summary>
    public readonly Stage Stage => _stage;

    /// <summary>The values from one row to the next.</summary>
    public readonly int Stride => _block.Stride;

    public readonly void Dispose() => _scratch.Dispose();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private nuint LayOut(byte* memory, int mostSteps)
    {
        var layout = new BufferLayout(memory);
        int row = Lanes.Pad(_states), callSteps = Math.Min(mostSteps, _keepsRows ? _blockSteps : _callSteps);
        _row.Carry = layout.Take<TLanes>(row);
        _row.Bounds = layout.Take<TLanes>(row);
        _row.Saved = layout.Take<TLanes>(2 * row);
        Result.Carry = layout.Take<TLanes>(row);
        Result.Bounds = layout.Take<TLanes>(row);
        Result.Last = layout.Take<TLanes>(row);
        _block.SpareRow = (double*)layout.Take<TLanes>(row);
        _stage = _context.ReserveStage(ref layout, TLanes.Count, mostSteps);
        _weights = layout.Take<double>(_context.WeightsLength(TLanes.Count, callSteps));
        _callRows = layout.Take<double>(_context.RowsLength(TLanes.Count, callSteps));
        _emissions = layout.Take<double>(_context.RowsLength(TLanes.Count, _keepsRows ? mostSteps : callSteps));
        if (_keepsRows)
        {
            // At worst every block is one step long, and each has a row before it. What is not used is never touched.
            Kept = layout.Take<KeptBlock<TLanes>>(mostSteps);
            _keptRows = layout.Take<double>(_context.RowsLength(TLanes.Count, (2L * mostSteps) + 1));
        }

        return layout.Bytes;
    }

    /// <summary>Stages the segments, and clears what the last sweep left. No lane is live yet.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void BeginSweep(Segment* segments)
    {
        _context.FillStage(ref _stage, segments);
        _row.Live = _row.Exponent = _row.TotalBound = Result.Total = default;
        Lanes.Fill(_row.Bounds, default, _states);
        (_limit, KeptCount) = (_blockSteps, 0);
        _nextKept = _keptRows;
        if (_keepsRows)
        {
            Lanes.Fill((TLanes*)_keptRows, default, _states);
        }
    }

    /// <summary>Starts a lane from a checkpoint.</summary>
    [MethodImpl(Lanes.Hot)]
    private void Resume(int lane, Checkpoint checkpoint)
    {
        Debug.Assert(!checkpoint.IsExtended, "Only an extended pass can start from this checkpoint.");
        Lanes.SetLane(_row.Carry, lane, checkpoint.Carry);
        if (_keepsRows)
        {
            Lanes.SetLane((TLanes*)_keptRows, lane, checkpoint.Last);
        }

        if (_restoresBounds)
        {
            Lanes.SetLane(_row.Bounds, lane, checkpoint.Bounds);
            Lanes.At(ref _row.TotalBound, lane) += Distribution.Total(checkpoint.Bounds);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void BeginBlock()
    {
        _context.Cancellation.ThrowIfCancellationRequested();
        _totalOffset = default;
        _row.BeginBlock();
    }

    /// <summary>Where the emission rows of a staged step go: their own place if rows are kept, and else the one buffer.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private readonly double* EmissionsAt(int step) => _keepsRows ? _emissions + ((nint)step * _block.Stride) : _emissions;

    /// <summary>Fills the emission rows of one call, in the block that starts at <paramref name="blockStart"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double* Evaluate(int blockStart, int first, int steps)
    {
        double* emissions = EmissionsAt(first);
        var offsets = (TLanes*)_context.Emission.Evaluate(_stage, first, steps, emissions, _block.Stride);
        _context.ApplyLabels(_stage, first, steps, emissions, impossible: 0);
        if (offsets is not null)
        {
            _offsets = offsets - (first - blockStart);
            _totalOffset += Lanes.Total(offsets, steps);
        }

        return emissions;
    }

    /// <summary>Sets the arguments of the next kernel call.</summary>
    /// <param name="carry">The row that enters the steps, and leaves them.</param>
    /// <param name="emissions">Their emission rows.</param>
    /// <param name="output">Where their own rows go.</param>
    /// <param name="firstTransition">The staged step that the first of the transitions leads into.</param>
    /// <param name="steps">How many steps there are.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void PrepareCall(TLanes* carry, double* emissions, double* output, int firstTransition, int steps)
    {
        _block.Weights = ref _context.Transitions.BlockWeights(_stage, firstTransition, steps, inLogs: false, _weights);
        _block.CarryRow = (double*)carry;
        _block.EmissionRows = emissions;
        _block.OutputRows = output;
        _block.Steps = steps;
        _block.AssertValid(_states, inLogs: false);
    }

    /// <summary>
    /// Applies the guard to the block that has just run, and tells whether it stands. If not, it is undone, and must run again.
    /// A block also stands if the guard has failed in some lanes: those go idle, and the others go on.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool CheckBlock(int steps)
    {
        if (_row.Mode == BoundMode.Merged && !_row.TrySplitBounds())
        {
            _row.UndoBlock();
            _row.MayMerge = false;
            return false;
        }

        // An idle lane gets a total of 1, so that it passes.
        TLanes one = TLanes.Broadcast(1), bound = _row.BlockBound, needed = bound * TLanes.Broadcast(Guard.Margin);
        TLanes total = Lanes.Total(_last, _states) + (one - _row.Live);
        Debug.Assert(double.IsFinite(TLanes.Sum(total + bound)), "A row or its bound is not finite.");
        if (TLanes.AnyLess(total, TLanes.Max(needed, TLanes.Broadcast(Guard.DeepestFall))))
        {
            if (steps > 1)
            {
                _row.UndoBlock();
                _limit = steps / 2;
                return false;
            }

            total = IdleFailedLanes(total, needed);
        }
        else if (_limit < _blockSteps && !TLanes.AnyLess(total, TLanes.Broadcast(Guard.ShallowFall)))
        {
            _limit = Math.Min(2 * _limit, _blockSteps);
        }

        _total = total;
        _bound = bound;
        return true;
    }

    /// <summary>Makes idle each lane in which even a single step has left less than the total that is needed.</summary>
    /// <returns>The totals, with 1 in those lanes.</returns>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private TLanes IdleFailedLanes(TLanes total, TLanes needed)
    {
        _row.Live = TLanes.IfLess(total, needed, default, _row.Live);
        return TLanes.IfLess(total, needed, TLanes.Broadcast(1), total);
    }

    /// <summary>Rescales after a block that stands, and keeps its rows if the pass does.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void EndBlock(int start, int steps)
    {
        if (_keepsRows)
        {
            Debug.Assert(KeptCount < _stage.Steps, "There are more blocks than steps.");
            double* rows = _nextKept + _block.Stride;
            Kept[KeptCount++] = new KeptBlock<TLanes>(_row.Exponent, EmissionsAt(start), _offsets, rows, start, steps);
            _nextKept = rows + (steps * _block.Stride);
        }

        if (_offsets is not null)
        {
            _row.Exponent += _row.Live * _totalOffset / TLanes.Broadcast(KeptBlock<TLanes>.Ln2);
        }

        _factor = _row.Rescale(_total);
        if (_keepsRows)
        {
            Lanes.Scale(_last, _factor, (TLanes*)_nextKept, _states);
        }
    }
}
