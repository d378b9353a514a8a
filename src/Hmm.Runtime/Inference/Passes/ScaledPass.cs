using System.Runtime.CompilerServices;
using Hmm.CompilerServices;
using Hmm.Emissions;
using Hmm.Memory;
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
    /// <summary>The kernel's buffers. Between runs, its output is one block of rows for the caller to use.</summary>
    public KernelBlock Block;
    public Stage Stage;

    private readonly ref readonly Job<T> _job;
    private readonly Scratch _scratch;
    private readonly HmmKernels _kernels;
    private readonly bool _backward;
    private readonly bool _keepsRows;
    private readonly bool _propagates;
    private readonly int _states;
    private readonly int _blockSteps;
    private ScaledRow<TLanes> _row;

    // For each lane, as they were at the end of its piece. A lane that failed has a total of 0.
    private TLanes _endTotal, _endBound, _endExponent;
    private TLanes* _endCarry, _endDoubt, _endLast;
    private TLanes* _saved;
    private byte* _stageMemory;
    private double* _emissions, _rows, _blockRows;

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
        _blockSteps = keepRows && job.IsTraining && _kernels.ExpectsInPlace ? job.Plan.StripSteps : job.Plan.BlockSteps;
        _propagates = !backward && !keepRows && _kernels.CanPropagate;
        _row.States = _states;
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
        while (edge != (_backward ? 0 : Stage.Steps))
        {
            if (edge == cut)
            {
                cut = _backward ? Join(pieces, edge) : Piece.NextEnd(pieces, TLanes.Count, edge);
            }

            int steps = Math.Min(limit, Math.Abs(cut - edge)), start = _backward ? edge - steps : edge;
            bool tracked = _row.TracksDoubt;
            double* emissions = _keepsRows ? _emissions + ((nint)start * Block.Stride) : _emissions;
            double* output = _keepsRows ? rows + Block.Stride : _backward || tracked ? _blockRows : emissions;
            Lanes.Copy(_row.Carry, _saved, _states);
            _job.Cancellation.ThrowIfCancellationRequested();
            var offsets = (TLanes*)_job.Emission.Evaluate(Stage, start, steps, emissions, Block.Stride);
            _job.ApplyLabels(pieces, TLanes.Count, start, steps, emissions, impossible: 0);
            Advance(_row.Carry, emissions, output, steps);

            TLanes* last = _backward ? _row.Carry : (TLanes*)(output + ((steps - 1) * Block.Stride));
            TLanes one = TLanes.Broadcast(1), bound = _row.Bound, needed = bound * TLanes.Broadcast(Guard.Margin);
            TLanes total = Lanes.Total(last, _states) + (one - _row.Live);
            if (TLanes.AnyLess(total, TLanes.Max(needed, TLanes.Broadcast(Guard.DeepestFall))))
            {
                if (steps > 1)
                {
                    Lanes.Copy(_saved, _row.Carry, _states);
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
                Kept[KeptCount++] = new KeptBlock<TLanes>(_row.Exponent, emissions, offsets, output, start, steps);
                rows = output + (steps * Block.Stride);
            }

            if (offsets is not null)
            {
                _row.Exponent += _row.Live * Lanes.Total(offsets, steps) / TLanes.Broadcast(KeptBlock<TLanes>.Ln2);
            }

            if (tracked)
            {
                Lanes.Copy(last, _saved, _states);
                last = _saved;
                Advance(_row.Doubt, emissions, _blockRows, steps);
            }

            TLanes factor = _row.Settle(total, tracked);
            if (_keepsRows)
            {
                Lanes.Scale(last, factor, (TLanes*)rows, _states);
            }

            edge += _backward ? -steps : steps;
            if (edge == (_backward ? 0 : cut))
            {
                Leave(pieces, edge, last, factor, total, bound);
            }
        }
    }

    /// <summary>Whether the guard held to the end of a lane's piece.</summary>
    public bool Held(int lane) => Lane(ref _endTotal, lane) > 0;

    /// <summary>Returns the last forward row times <paramref name="exit"/>, or 0 if underflow could have changed that.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Close(int lane, ReadOnlySpan<double> exit)
    {
        double total = 0;
        for (int j = 0; j < exit.Length; j++)
        {
            total += Lanes.At(_endLast + j, lane) * exit[j];
        }

        return Held(lane) && total > _job.PosteriorMargin * (Lane(ref _endBound, lane) + Guard.Underflow) ? total : 0;
    }

    /// <summary>For lanes that ran whole sequences, their log-likelihoods; NaN where <see cref="Close"/> would give 0.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly TLanes LogLikelihoods()
    {
        TLanes total = default, one = TLanes.Broadcast(1),
            needed = TLanes.Broadcast(Guard.Margin) * (_endBound + TLanes.Broadcast(Guard.Underflow));
        double[] exit = _job.Chain.Exit;
        for (int j = 0; j < exit.Length; j++)
        {
            total = TLanes.MultiplyAdd(_endLast[j], TLanes.Broadcast(exit[j]), total);
        }

        needed = TLanes.IfLess(default, _endTotal, needed, TLanes.Broadcast(double.PositiveInfinity));
        TLanes logs = TLanes.MultiplyAdd(
            _endExponent, TLanes.Broadcast(KeptBlock<TLanes>.Ln2), TLanes.Log(TLanes.IfLess(needed, total, total, one)));
        return TLanes.IfLess(needed, total, logs, TLanes.Broadcast(double.NaN));
    }

    /// <summary>The logarithm of a value in the scale of a lane's last row.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Log(int lane, double value) => Math.Log(value) + (Lane(ref _endExponent, lane) * KeptBlock<TLanes>.Ln2);

    [MethodImpl(Lanes.Hot)]
    public void Save(int lane, Checkpoint checkpoint)
    {
        if (!Held(lane))
        {
            Guess(checkpoint);
            checkpoint.LogScale = double.NaN;
            return;
        }

        double total = Lane(ref _endTotal, lane), factor = 1 / total;
        for (int j = 0; j < _states; j++)
        {
            double doubt = Lanes.At(_endDoubt + j, lane) * factor;
            checkpoint.Carry[j] = Lanes.At(_endCarry + j, lane) * factor;
            checkpoint.Doubt[j] = doubt > 0 ? Math.Max(doubt, Guard.CheckpointDoubt) : 0;
            checkpoint.Last[j] = Lanes.At(_endLast + j, lane) * factor;
        }

        checkpoint.LastDoubt = Lane(ref _endBound, lane) * factor;
        checkpoint.LogScale = Log(lane, total);
    }

    public static void Guess(Checkpoint checkpoint)
    {
        checkpoint.Clear();
        checkpoint.Carry.Fill(1.0 / checkpoint.Carry.Length);
    }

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
    private static ref double Lane(ref TLanes vector, int lane) =>
        ref Unsafe.Add(ref Unsafe.As<TLanes, double>(ref vector), lane);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private nuint LayOut(byte* memory, int mostSteps)
    {
        var carver = new Carver(memory);
        int row = Lanes.Pad(_states), blockSteps = Math.Min(mostSteps, _blockSteps);
        _row.Carry = carver.Take<TLanes>(7 * row);
        _row.Doubt = _row.Carry + row;
        _saved = _row.Doubt + row;
        _endCarry = _saved + row;
        _endDoubt = _endCarry + row;
        _endLast = _endDoubt + row;
        Block.SpareRow = (double*)(_endLast + row);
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

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Advance(TLanes* carry, double* emissions, double* output, int steps)
    {
        Block.CarryRow = (double*)carry;
        Block.EmissionRows = emissions;
        Block.OutputRows = output;
        Block.Steps = steps;
        if (_backward)
        {
            _kernels.Backward(Block);
        }
        else
        {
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
    }

    [MethodImpl(Lanes.Hot)]
    private void Begin(Piece* pieces)
    {
        _row.Live = _row.Exponent = _row.TotalDoubt = _endTotal = default;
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
                Lane(ref _row.Live, lane) = 0;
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

            Lane(ref _row.Live, lane) = 1;
            if (!pieces[lane].After.IsNone)
            {
                Enter(lane, pieces[lane].After);
                continue;
            }

            for (int j = 0; j < _states; j++)
            {
                Lanes.At(_row.Carry + j, lane) = _job.Chain.Exit[j];
            }
        }

        return Piece.PreviousEnd(pieces, TLanes.Count, edge);
    }

    [MethodImpl(Lanes.Hot)]
    private void Enter(int lane, Checkpoint checkpoint)
    {
        for (int j = 0; j < _states; j++)
        {
            Lanes.At(_row.Carry + j, lane) = checkpoint.Carry[j];

            // Rows are kept only after a sweep has shown that the doubt in its checkpoints does not matter.
            if (_keepsRows)
            {
                Lanes.At((TLanes*)_rows + j, lane) = checkpoint.Last[j];
            }
            else
            {
                Lanes.At(_row.Doubt + j, lane) = checkpoint.Doubt[j];
                Lane(ref _row.TotalDoubt, lane) += checkpoint.Doubt[j];
            }
        }
    }

    /// <summary>Sets aside the results of the lanes that end at <paramref name="edge"/>, and makes those lanes idle.</summary>
    [MethodImpl(Lanes.Hot)]
    private void Leave(Piece* pieces, int edge, TLanes* last, TLanes factor, TLanes total, TLanes bound)
    {
        // Lanes that go on are copied too, and overwritten when their turn comes.
        TLanes live = _row.Live;
        for (nint j = 0; j < _states; j++)
        {
            _endCarry[j] = TLanes.IfLess(default, live, _row.Carry[j], _endCarry[j]);
            _endDoubt[j] = TLanes.IfLess(default, live, _row.Doubt[j], _endDoubt[j]);
            _endLast[j] = TLanes.IfLess(default, live, last[j] * factor, _endLast[j]);
        }

        _endExponent = TLanes.IfLess(default, live, _row.Exponent, _endExponent);
        _endBound = TLanes.IfLess(default, live, bound * factor, _endBound);
        total *= factor;
        for (int lane = 0; lane < TLanes.Count; lane++)
        {
            if (_backward || pieces[lane].Steps == edge)
            {
                Lane(ref _endTotal, lane) = Lanes.At(&total, lane);
                Lane(ref _row.Live, lane) = 0;
            }
        }
    }
}
