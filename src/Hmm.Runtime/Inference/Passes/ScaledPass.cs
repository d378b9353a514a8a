using System.Diagnostics;
using System.Runtime.CompilerServices;
using Hmm.CompilerServices;
using Hmm.Emissions;
using Hmm.Memory;
using Hmm.Training;
using Hmm.Vectors;

namespace Hmm.Inference;

/// <summary>
/// The forward or backward recurrence over a piece in each lane, in scaled arithmetic under the <see cref="Guard"/>. A block ends
/// wherever a piece does, so a kernel never needs a mask.
/// </summary>
internal unsafe ref struct ScaledPass<T, TLanes> : ISweep
    where T : unmanaged
    where TLanes : unmanaged, ILanes<TLanes>
{
    /// <summary>The steps of a call in a long block that is kept: few, so that its emissions are still in the cache.</summary>
    private const int KeptCallSteps = 6;

    /// <summary>The kernel's buffers. Between runs, its output is one block of rows for the caller to use.</summary>
    public KernelBlock Block;
    public Stage Stage;

    /// <summary>What each lane reached in the last run.</summary>
    public ScaledEnd<TLanes> End;

    private readonly ref readonly Job<T> _job;
    private readonly Scratch _scratch;
    private readonly HmmKernels _kernels;
    private readonly bool _backward;
    private readonly bool _keepsRows;
    private readonly bool _propagates;
    private readonly int _states;
    private readonly int _blockSteps;
    private readonly int _callSteps;
    private ScaledRow<TLanes> _row;
    private byte* _stageMemory;
    private double* _emissions, _rows, _blockRows;

    // The logarithms of the factors that the emission took out of the last block's rows, if any, and their sum.
    private TLanes* _offsets;
    private TLanes _totalOffset;

    /// <param name="job">The call.</param>
    /// <param name="mostSteps">The steps of the longest piece.</param>
    /// <param name="backward">Whether to run from the last step to the first.</param>
    /// <param name="keepRows">Whether to keep every block in <see cref="Kept"/>.</param>
    [MethodImpl(Lanes.Hot)]
    public ScaledPass(in Job<T> job, int mostSteps, bool backward = false, bool keepRows = false)
    {
        _job = ref job;
        _kernels = job.Chain.Kernels(TLanes.Count);
        (_backward, _keepsRows, _states) = (backward, keepRows, job.States);
        (_blockSteps, _callSteps) = !keepRows ? (Math.Max(job.Plan.BlockSteps, job.Plan.LongBlockSteps), job.Plan.BlockSteps)
            : job.IsTraining && _kernels.ExpectsInPlace ? (job.Plan.LongBlockSteps, KeptCallSteps)
            : (job.Plan.BlockSteps, job.Plan.BlockSteps);
        _propagates = !backward && !keepRows && _kernels.CanPropagate;
        _row.States = End.States = _states;
        Block.Weights = ref job.Chain.Transitions[0];
        (Block.Lanes, Block.Stride) = (TLanes.Count, job.Stride(TLanes.Count));
        _scratch = new Scratch(LayOut(null, mostSteps));
        LayOut(_scratch.Pointer, mostSteps);
    }

    /// <summary>The blocks of the last run, in the order that they ran.</summary>
    public KeptBlock<TLanes>* Kept { get; private set; }

    public int KeptCount { get; private set; }

    public readonly HmmKernels Kernels => _kernels;

    public readonly double* BlockRows => _blockRows;

    public readonly void Dispose() => _scratch.Dispose();

    [MethodImpl(Lanes.Hot)]
    public void Run(Piece* pieces)
    {
        Stage = _job.Stage(_stageMemory, pieces, TLanes.Count);
        Begin(pieces);
        int limit = _blockSteps, edge = _backward ? Stage.Steps : 0, cut = edge;
        double* rows = _rows;
        bool mayRide = !_backward && !_keepsRows && _job.Chain.Structure.NeverGoesBack;
        while (edge != (_backward ? 0 : Stage.Steps))
        {
            if (edge == cut)
            {
                cut = _backward ? Join(pieces, edge) : Piece.NextEnd(pieces, TLanes.Count, edge);
            }

            int steps = Math.Min(limit, Math.Abs(cut - edge)), start = _backward ? edge - steps : edge;
            bool doubtful = _row.TracksDoubt;
            _row.Remember(doubtful);
            bool rides = doubtful && mayRide && _row.Board();
            double* emissions = _keepsRows ? _emissions + ((nint)start * Block.Stride) : _emissions;
            double* output = _keepsRows ? rows + Block.Stride : _backward ? _blockRows : emissions;
            TLanes* last = RunBlock(pieces, start, steps, emissions, output, withDoubt: doubtful && !rides);
            if (rides && !_row.Alight())
            {
                _row.Recall(doubtful);
                mayRide = false;
                continue;
            }

            TLanes one = TLanes.Broadcast(1), bound = _row.Bound, needed = bound * TLanes.Broadcast(Guard.Margin);
            TLanes total = Lanes.Total(last, _states) + (one - _row.Live);
            Debug.Assert(double.IsFinite(TLanes.Sum(total + bound)), "A row or its bound is not finite.");
            if (TLanes.AnyLess(total, TLanes.Max(needed, TLanes.Broadcast(Guard.DeepestFall))))
            {
                if (steps > 1)
                {
                    _row.Recall(doubtful);
                    limit = steps / 2;
                    continue;
                }

                _row.Live = TLanes.IfLess(total, needed, default, _row.Live);
                total = TLanes.IfLess(total, needed, one, total);
            }
            else if (limit < _blockSteps && !TLanes.AnyLess(total, TLanes.Broadcast(Guard.ShallowFall)))
            {
                limit = Math.Min(2 * limit, _blockSteps);
            }

            if (_keepsRows)
            {
                Debug.Assert(KeptCount < Stage.Steps, "There are more blocks than steps.");
                Kept[KeptCount++] = new KeptBlock<TLanes>(_row.Exponent, emissions, _offsets, output, start, steps);
                rows = output + (steps * Block.Stride);
            }

            if (_offsets is not null)
            {
                _row.Exponent += _row.Live * _totalOffset / TLanes.Broadcast(KeptBlock<TLanes>.Ln2);
            }

            TLanes factor = _row.Settle(total, doubtful);
            if (_keepsRows)
            {
                Lanes.Scale(last, factor, (TLanes*)rows, _states);
            }

            edge += _backward ? -steps : steps;
            if (edge == (_backward ? 0 : cut))
            {
                Leave(pieces, edge, last, factor, total, rides ? DropDoubtful(last, bound) : bound);
            }
        }
    }

    public void Save(int lane, Checkpoint checkpoint) => End.Save(lane, checkpoint);

    public static void Guess(Checkpoint checkpoint) => checkpoint.SetUniform();

    [MethodImpl(Lanes.Hot)]
    public static bool Agree(Checkpoint truth, Checkpoint used)
    {
        for (int j = 0; j < truth.Carry.Length; j++)
        {
            if (Math.Abs(truth.Carry[j] - used.Carry[j]) > Guard.Agreement * used.Carry[j] || truth.Doubt[j] > used.Doubt[j])
            {
                return false;
            }
        }

        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private nuint LayOut(byte* memory, int mostSteps)
    {
        var carver = new Carver(memory);
        int row = Lanes.Pad(_states), blockSteps = Math.Min(mostSteps, _keepsRows ? _blockSteps : _callSteps);
        _row.Carry = carver.Take<TLanes>(row);
        _row.Doubt = carver.Take<TLanes>(row);
        _row.Saved = carver.Take<TLanes>(2 * row);
        End.Carry = carver.Take<TLanes>(row);
        End.Doubt = carver.Take<TLanes>(row);
        End.Last = carver.Take<TLanes>(row);
        Block.SpareRow = (double*)carver.Take<TLanes>(row);
        _stageMemory = carver.Take<byte>(_job.Emission.StageBytes(TLanes.Count, mostSteps));
        _blockRows = carver.Take<double>(_job.RowsLength(TLanes.Count, blockSteps));
        _emissions = carver.Take<double>(_job.RowsLength(TLanes.Count, _keepsRows ? mostSteps : blockSteps));
        if (_keepsRows)
        {
            // At worst every block is one step long, and each has a row before it. What is not used is never touched.
            Kept = carver.Take<KeptBlock<TLanes>>(mostSteps);
            _rows = carver.Take<double>(_job.RowsLength(TLanes.Count, (2L * mostSteps) + 1));
        }

        return carver.Bytes;
    }

    /// <summary>Runs a block, in as many calls as keep its rows in the cache, and returns its last row.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private TLanes* RunBlock(Piece* pieces, int start, int steps, double* emissions, double* output, bool withDoubt)
    {
        _job.Cancellation.ThrowIfCancellationRequested();
        _totalOffset = default;
        for (int left = steps; ;)
        {
            int count = Math.Min(left, _callSteps), first = _backward ? start + left - count : start + steps - left;
            left -= count;
            var offsets = (TLanes*)_job.Emission.Evaluate(Stage, first, count, emissions, Block.Stride);
            _job.ApplyLabels(pieces, TLanes.Count, first, count, emissions, impossible: 0);
            if (offsets is not null)
            {
                _offsets = offsets - (first - start);
                _totalOffset += Lanes.Total(offsets, count);
            }

            if (withDoubt)
            {
                Advance(_row.Doubt, emissions, _blockRows, count, needsLast: false);
            }

            Advance(_row.Carry, emissions, output, count, needsLast: left == 0 || _keepsRows);
            if (left == 0)
            {
                return _backward ? _row.Carry : (TLanes*)(output + ((count - 1) * Block.Stride));
            }

            if (_keepsRows)
            {
                emissions += count * Block.Stride;
                output += count * Block.Stride;
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Advance(TLanes* carry, double* emissions, double* output, int steps, bool needsLast)
    {
        Block.CarryRow = (double*)carry;
        Block.EmissionRows = emissions;
        Block.OutputRows = output;
        Block.Steps = steps;
        Block.AssertValid(_states, inLogs: false);
        if (_backward)
        {
            _kernels.Backward(Block);
            return;
        }

        if (!needsLast)
        {
            _kernels.Propagate(Block);
            return;
        }

        // Only the last row is read, so the others need not be stored.
        if (_propagates && steps > 1)
        {
            Block.Steps = steps - 1;
            _kernels.Propagate(Block);
            Block.EmissionRows += Block.Steps * Block.Stride;
            Block.OutputRows += Block.Steps * Block.Stride;
            Block.Steps = 1;
        }

        _kernels.Forward(Block);
    }

    [MethodImpl(Lanes.Hot)]
    private void Begin(Piece* pieces)
    {
        _row.Live = _row.Exponent = _row.TotalDoubt = End.Total = default;
        KeptCount = 0;
        double[] initial = _job.Chain.Initial;
        for (int j = 0; j < initial.Length; j++)
        {
            _row.Carry[j] = _backward ? default : TLanes.Broadcast(initial[j]);
            _row.Doubt[j] = default;
        }

        if (_keepsRows)
        {
            Lanes.Fill((TLanes*)_rows, default, _states);
        }

        if (_backward)
        {
            return;
        }

        // An idle lane runs too, on missing values, until the first rescaling zeroes it.
        _row.Live = TLanes.Broadcast(1);
        for (int lane = 0; lane < TLanes.Count; lane++)
        {
            if (pieces[lane].Steps == 0)
            {
                Lanes.At(ref _row.Live, lane) = 0;
            }
            else if (!pieces[lane].Before.IsNone)
            {
                Enter(lane, pieces[lane].Before);
            }
        }
    }

    /// <summary>
    /// Going backward, starts the lanes whose pieces end at <paramref name="edge"/>, and returns the next such edge.
    /// </summary>
    [MethodImpl(Lanes.Hot)]
    private int Join(Piece* pieces, int edge)
    {
        for (int lane = 0; lane < TLanes.Count; lane++)
        {
            if (pieces[lane].Steps != edge)
            {
                continue;
            }

            Lanes.At(ref _row.Live, lane) = 1;
            if (!pieces[lane].After.IsNone)
            {
                Enter(lane, pieces[lane].After);
                continue;
            }

            Lanes.SetLane(_row.Carry, lane, _job.Chain.Exit);
        }

        return Piece.PreviousEnd(pieces, TLanes.Count, edge);
    }

    [MethodImpl(Lanes.Hot)]
    private void Enter(int lane, Checkpoint checkpoint)
    {
        Debug.Assert(!checkpoint.IsExtended, "Only an extended pass can start from this checkpoint.");
        Lanes.SetLane(_row.Carry, lane, checkpoint.Carry);

        // Rows are kept only after a sweep has shown that the doubt in its checkpoints does not matter.
        if (_keepsRows)
        {
            Lanes.SetLane((TLanes*)_rows, lane, checkpoint.Last);
        }
        else
        {
            Lanes.SetLane(_row.Doubt, lane, checkpoint.Doubt);
            Lanes.At(ref _row.TotalDoubt, lane) += Distribution.Total(checkpoint.Doubt);
        }
    }

    /// <summary>Zeroes what may be nothing but doubt in a row that it rode in, and returns the row's new bound.</summary>
    [MethodImpl(Lanes.Hot)]
    private readonly TLanes DropDoubtful(TLanes* row, TLanes bound)
    {
        for (nint j = 0; j < _states; j++)
        {
            row[j] = TLanes.IfLess(row[j], bound + bound, default, row[j]);
        }

        return bound * TLanes.Broadcast(1 + (2 * _states));
    }

    /// <summary>Sets aside the results of the lanes that end at <paramref name="edge"/>, and makes those lanes idle.</summary>
    [MethodImpl(Lanes.Hot)]
    private void Leave(Piece* pieces, int edge, TLanes* last, TLanes factor, TLanes total, TLanes bound)
    {
        End.Take(_row, last, factor, bound);
        total *= factor;
        for (int lane = 0; lane < TLanes.Count; lane++)
        {
            if (_backward || pieces[lane].Steps == edge)
            {
                Lanes.At(ref End.Total, lane) = Lanes.At(&total, lane);
                Lanes.At(ref _row.Live, lane) = 0;
            }
        }
    }
}
