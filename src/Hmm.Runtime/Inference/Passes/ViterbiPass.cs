using System.Runtime.CompilerServices;
using Hmm.CompilerServices;
using Hmm.Core;
using Hmm.Data;
using Hmm.Kernels;

namespace Hmm.Inference;

/// <summary>
/// Viterbi's recurrence over a segment in each lane, on logarithms. A score of NaN means that they have lost their digits.
/// </summary>
internal unsafe ref struct ViterbiPass<T, TLanes>
    where T : unmanaged
    where TLanes : unmanaged, ILanes<TLanes>
{
    /// <summary>Log-densities are added as they are until the best score falls below this in a block.</summary>
    private const double DeepestRawScore = -1e4;

    private readonly ref readonly InferenceContext<T> _context;
    private readonly Scratch _scratch;
    private readonly HmmKernels _kernels;
    private readonly FixedPointViterbi? _fixedPoint;
    private readonly double[] _logInitial, _logExit;
    private KernelBlock _block;
    private Stage _stage;
    private double* _weights;
    private TLanes* _savedCarry;

    // As they were in each lane at the end of its segment: the row that leaves it, that of its last step, and the best score.
    // The rows are relative to that score.
    private TLanes* _endCarry, _endLast, _endScore;

    /// <param name="context">The call.</param>
    /// <param name="mostSteps">The steps of the longest segment.</param>
    [MethodImpl(Lanes.Hot)]
    public ViterbiPass(in InferenceContext<T> context, int mostSteps)
    {
        _context = ref context;
        _kernels = context.Transitions.ViterbiKernels(TLanes.Count);
        (_logInitial, _logExit) = context.Transitions.EndLogs;
        _fixedPoint = context.Plan.AllowsFixedPoint ? context.Transitions.Packed?.FixedPoint : null;
        (_block.Lanes, _block.Stride) = (TLanes.Count, context.Stride(TLanes.Count));
        _scratch = new Scratch(LayOut(null, mostSteps));
        LayOut(_scratch.Pointer, mostSteps);
    }

    private readonly TLanes* LastRow => (TLanes*)(_block.OutputRows + ((_block.Steps - 1) * _block.Stride));

    public readonly void Dispose() => _scratch.Dispose();

    /// <summary>Runs over a segment in each lane, and writes the back-pointers of every step.</summary>
    [MethodImpl(Lanes.Hot)]
    public void Sweep(Segment* segments, byte* backPointers)
    {
        _context.FillStage(ref _stage, segments);
        TLanes lengths = StartLanes(segments), score = default;
        nint stepBytes = BackPointers.StepBytes(_context.States, TLanes.Count);
        bool takeOutLargest = _context.Emission.MayBeHuge;
        for (int start = 0; start < _stage.Steps;)
        {
            int end = Segment.NextEnd(segments, TLanes.Count, start);
            while (start < end)
            {
                _block.Steps = Math.Min(_context.Plan.BlockSteps, end - start);
                _block.WinnerRows = backPointers + (start * stepBytes);

                // Taking each step's largest log-density out costs a pass over the rows, so it waits for a block that needs it.
                bool mayUndo = _context.Emission.IsInLogs && !takeOutLargest;
                Lanes.Copy((TLanes*)_block.CarryRow, _savedCarry, mayUndo ? _context.States : 0);
                TLanes offset = RunBlock(start, takeOutLargest), best = Exponential<TLanes>.Largest(LastRow, _context.States);
                if (mayUndo && TLanes.AnyLess(best, TLanes.Broadcast(DeepestRawScore)))
                {
                    Lanes.Copy(_savedCarry, (TLanes*)_block.CarryRow, _context.States);
                    takeOutLargest = true;
                    continue;
                }

                TLanes deepest = TLanes.Broadcast(Traceback.DeepestScore);
                score += offset + TLanes.IfLess(best, deepest, TLanes.Broadcast(double.NaN), best);
                EndBlock(best, score, stepsLeft: lengths - TLanes.Broadcast(start));
                start += _block.Steps;
            }
        }
    }

    /// <summary>Returns the score of the best path through a whole sequence, and the state that it ends in.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly double BestScore(int lane, out int state) =>
        Lanes.At(_endScore, lane) + Traceback.BestEnd(ref Lanes.At(_endLast, lane), TLanes.Count, _logExit, out state);

    /// <summary>Writes a checkpoint for each lane up to the first idle one, from <paramref name="checkpoints"/> on.</summary>
    [MethodImpl(Lanes.Hot)]
    public readonly void Save(Segment* segments, Checkpoint checkpoints)
    {
        for (int lane = 0; lane < TLanes.Count; lane++)
        {
            if (segments[lane].Steps == 0)
            {
                break;
            }

            Checkpoint checkpoint = checkpoints[lane], before = segments[lane].Before;
            for (int j = 0; j < _context.States; j++)
            {
                checkpoint.Carry[j] = Lanes.At(_endCarry + j, lane);
                checkpoint.Last[j] = Lanes.At(_endLast + j, lane);
            }

            checkpoint.LogScale = Lanes.At(_endScore, lane);
            (before.IsNone ? _logInitial : before.Carry).CopyTo(checkpoint.Entered);
        }
    }

    /// <summary>Sets each lane's first row, and returns the steps of each.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private readonly TLanes StartLanes(Segment* segments)
    {
        var carry = (TLanes*)_block.CarryRow;
        for (int j = 0; j < _logInitial.Length; j++)
        {
            carry[j] = TLanes.Broadcast(_logInitial[j]);
        }

        TLanes lengths = default;
        for (int lane = 0; lane < TLanes.Count; lane++)
        {
            Lanes.At(&lengths, lane) = segments[lane].Steps;
            if (!segments[lane].Before.IsNone)
            {
                Lanes.SetLane(carry, lane, segments[lane].Before.Carry);
            }
        }

        return lengths;
    }

    /// <summary>Runs the kernel over a block, and returns the sum of what was taken out of its emission rows.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private TLanes RunBlock(int start, bool takeOutLargest)
    {
        var offsets = (TLanes*)_context.Emission.EvaluateLogs(
            _stage, start, _block.Steps, _block.EmissionRows, _block.Stride, takeOutLargest);
        _block.Weights = ref _context.Transitions.BlockWeights(_stage, start + 1, _block.Steps, inLogs: true, _weights);
        _block.AssertValid(_context.States, inLogs: true);
        if (_fixedPoint is null)
        {
            _kernels.Viterbi(_block);
        }
        else
        {
            _fixedPoint.Run(_block);
        }

        return offsets is null ? default : Lanes.Total(offsets, _block.Steps);
    }

    /// <summary>
    /// Makes the rows relative to their best, so that rounding does not grow with the length, and records them and the score in
    /// the lanes that had steps left before the block.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private readonly void EndBlock(TLanes best, TLanes score, TLanes stepsLeft)
    {
        int states = _logInitial.Length;
        TLanes* carry = (TLanes*)_block.CarryRow, last = LastRow;
        *_endScore = TLanes.IfLess(default, stepsLeft, score, *_endScore);
        for (nint j = 0; j < states; j++)
        {
            carry[j] -= best;
            _endCarry[j] = TLanes.IfLess(default, stepsLeft, carry[j], _endCarry[j]);
            _endLast[j] = TLanes.IfLess(default, stepsLeft, last[j] - best, _endLast[j]);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private nuint LayOut(byte* memory, int mostSteps)
    {
        var layout = new BufferLayout(memory);
        int row = Lanes.Pad(_context.States), blockSteps = Math.Min(mostSteps, _context.Plan.BlockSteps);
        _endCarry = layout.Take<TLanes>(row);
        _endLast = layout.Take<TLanes>(row);
        _savedCarry = layout.Take<TLanes>(row);
        _endScore = layout.Take<TLanes>(1);
        _block.CarryRow = (double*)layout.Take<TLanes>(row);
        _block.SpareRow = (double*)layout.Take<TLanes>(row);
        _stage = _context.ReserveStage(ref layout, TLanes.Count, mostSteps);
        _weights = layout.Take<double>(_context.WeightsLength(TLanes.Count, blockSteps));
        _block.EmissionRows = _block.OutputRows = layout.Take<double>(_context.RowsLength(TLanes.Count, blockSteps));
        return layout.Bytes;
    }
}
