using System.Runtime.CompilerServices;
using Hmm.CompilerServices;
using Hmm.Emissions;
using Hmm.Kernels;
using Hmm.Memory;
using Hmm.Models;
using Hmm.Vectors;

namespace Hmm.Inference;

/// <summary>
/// Viterbi's recurrence over a piece in each lane, on logarithms. A score of NaN means that they lost their digits.
/// </summary>
internal unsafe ref struct ViterbiPass<T, TLanes> : ISweep
    where T : unmanaged
    where TLanes : unmanaged, ILanes<TLanes>
{
    private readonly ref readonly Job<T> _job;
    private readonly Scratch _scratch;
    private readonly HmmKernels _kernels;
    private readonly ChainLogs _logs;
    private readonly nint _advance;
    private KernelBlock _block;
    private byte* _winners, _stageMemory;
    private Piece* _pieces;
    private TLanes* _endCarry, _endLast, _endScore;

    /// <param name="job">The call.</param>
    /// <param name="mostSteps">The steps of the longest piece.</param>
    /// <param name="winners">Where the first run puts its back-pointers.</param>
    /// <param name="advance">How much further on each run puts them than the one before.</param>
    [MethodImpl(Lanes.Hot)]
    public ViterbiPass(in Job<T> job, int mostSteps, byte* winners, nint advance)
    {
        _job = ref job;
        _kernels = job.Chain.ViterbiKernels(TLanes.Count);
        _logs = job.Chain.Logs;
        _winners = winners;
        _advance = advance;
        _block.Weights = ref _logs.Transitions[0];
        (_block.Lanes, _block.Stride) = (TLanes.Count, job.Stride(TLanes.Count));
        _scratch = new Scratch(LayOut(null, mostSteps));
        LayOut(_scratch.Pointer, mostSteps);
    }

    public readonly void Dispose() => _scratch.Dispose();

    [MethodImpl(Lanes.Hot)]
    public void Run(Piece* pieces)
    {
        Stage stage = _job.Stage(_stageMemory, _pieces = pieces, TLanes.Count);
        int states = _job.States, stepBytes = WinnerLayout.StepBytes(states, TLanes.Count);
        var carry = (TLanes*)_block.CarryRow;
        for (int j = 0; j < states; j++)
        {
            carry[j] = TLanes.Broadcast(_logs.Initial[j]);
        }

        TLanes score = default, lengths = default;
        for (int lane = 0; lane < TLanes.Count; lane++)
        {
            Lanes.At(&lengths, lane) = pieces[lane].Steps;
            if (!pieces[lane].Before.IsNone)
            {
                Lanes.SetLane(carry, lane, pieces[lane].Before.Carry);
            }
        }

        for (int start = 0, cut = 0; start < stage.Steps; start += _block.Steps)
        {
            cut = start == cut ? Piece.NextEnd(pieces, TLanes.Count, start) : cut;
            _block.Steps = Math.Min(_job.Plan.BlockSteps, cut - start);
            _block.WinnerRows = _winners + ((nint)start * stepBytes);
            var offsets = (TLanes*)_job.Emission.EvaluateLogs(stage, start, _block.Steps, _block.EmissionRows, _block.Stride);
            _block.AssertValid(states, inLogs: true);
            _kernels.Viterbi(_block);

            // Scores are kept relative to the best, so that rounding does not grow with the length.
            var last = (TLanes*)(_block.OutputRows + ((_block.Steps - 1) * _block.Stride));
            TLanes best = last[0], begun = TLanes.Broadcast(start);
            for (nint j = 1; j < states; j++)
            {
                best = TLanes.Max(best, last[j]);
            }

            best = TLanes.IfLess(TLanes.Broadcast(double.NegativeInfinity), best, best, default);
            score += TLanes.IfLess(best, TLanes.Broadcast(Guard.DeepestScore), TLanes.Broadcast(double.NaN), best);
            if (offsets is not null)
            {
                score += Lanes.Total(offsets, _block.Steps);
            }

            *_endScore = TLanes.IfLess(begun, lengths, score, *_endScore);
            for (nint j = 0; j < states; j++)
            {
                carry[j] -= best;
                _endCarry[j] = TLanes.IfLess(begun, lengths, carry[j], _endCarry[j]);
                _endLast[j] = TLanes.IfLess(begun, lengths, last[j] - best, _endLast[j]);
            }
        }

        _winners += _advance;
    }

    /// <summary>Returns the score of the best path through a whole sequence, and the state that it ends in.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly double Close(int lane, out int state) =>
        Lanes.At(_endScore, lane) + Traceback.BestEnd(ref Lanes.At(_endLast, lane), TLanes.Count, _logs.Exit, out state);

    [MethodImpl(Lanes.Hot)]
    public readonly void Save(int lane, Checkpoint checkpoint)
    {
        for (int j = 0; j < _job.States; j++)
        {
            checkpoint.Carry[j] = Lanes.At(_endCarry + j, lane);
            checkpoint.Last[j] = Lanes.At(_endLast + j, lane);
        }

        checkpoint.LogScale = Lanes.At(_endScore, lane);
        (_pieces[lane].Before.IsNone ? _logs.Initial : _pieces[lane].Before.Carry).CopyTo(checkpoint.Entered);
    }

    public static void Guess(Checkpoint checkpoint) => checkpoint.Clear();

    /// <summary>
    /// A state that nothing leads back to falls further behind for ever, so no two runs agree on it. A score that is too high
    /// will do there: all that follows is then an upper bound, which is exact if the best path does not use that score.
    /// </summary>
    [MethodImpl(Lanes.Hot)]
    public static bool Agree(Checkpoint truth, Checkpoint used)
    {
        for (int j = 0; j < truth.Carry.Length; j++)
        {
            // Two scores of −∞ differ by NaN, which is not greater than anything.
            double excess = used.Carry[j] - truth.Carry[j];
            if (excess < -Guard.ScoreAgreement || (excess > Guard.ScoreAgreement && used.Carry[j] > Guard.FarBehind))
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
        int row = Lanes.Pad(_job.States);
        _endCarry = carver.Take<TLanes>(row);
        _endLast = carver.Take<TLanes>(row);
        _endScore = carver.Take<TLanes>(1);
        _block.CarryRow = (double*)carver.Take<TLanes>(row);
        _stageMemory = carver.Take<byte>(_job.Emission.StageBytes(TLanes.Count, mostSteps));
        _block.EmissionRows = carver.Take<double>(_job.RowsLength(TLanes.Count, Math.Min(mostSteps, _job.Plan.BlockSteps)));
        _block.OutputRows = _block.EmissionRows;
        return carver.Bytes;
    }
}
