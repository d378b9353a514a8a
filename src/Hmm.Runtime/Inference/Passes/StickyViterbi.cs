using System.Runtime.CompilerServices;
using Hmm.Core;
using Hmm.Data;
using Hmm.Kernels;
using Hmm.Transitions;

namespace Hmm.Inference;

/// <summary>Viterbi for a large chain that has no zeros and mostly stays where it is, at a cost linear in its states.</summary>
/// <remarks>
/// The best way into a state is nearly always from itself or from the <i>leader</i>, a state with a high score. Another state can
/// be a better source only if it is behind the leader by less than its <i>margin</i>: the most by which one of its transitions
/// to other states beats the leader's. Only such <i>rivals</i> are tried. Each sequence runs in order, with its states side by
/// side in vectors, so the chain need not forget.
/// </remarks>
internal unsafe ref struct StickyViterbi<T> : IVectorWork
    where T : unmanaged
{
    /// <summary>The steps that are staged at a time. Their scores are then made relative to the leader's.</summary>
    private const int StageSteps = 128;

    /// <summary>A call with fewer steps than this cannot afford a failed attempt.</summary>
    private const int FewestSteps = 8192;

    /// <summary>A chain that remembers this many steps makes a speculative sweep run several times over.</summary>
    private const int LongMemory = 2048;

    // Costs, in rivals tried: of finding those of a step, of a step's densities, and of a margin.
    private const int SearchCost = 32, DensityCost = 8, MarginCost = 8;

    /// <summary>In a chain that stays with a lower probability, the leader changes too often.</summary>
    private const double LeastStay = 0.98;

    private readonly ref readonly InferenceContext<T> _context;
    private readonly ChainLogs _logs;
    private readonly int* _paths;
    private readonly double* _results;
    private readonly nint _states, _pitch;

    // Padded rows. The first two have one for each state, and a row of margins starts with NaN until its state has led.
    private double* _matrix, _margins, _stays, _indices, _carry, _rows;
    private int* _rivals;
    private byte* _pointers;
    private Stage _stage;
    private nint _leader;

    // How many more rivals may be tried before one sweep of the passes would have been faster.
    private double _budget;
    private bool _hasGivenUp;

    private StickyViterbi(in InferenceContext<T> context, ChainLogs logs, int* paths, double* results)
    {
        _context = ref context;
        _logs = logs;
        _paths = paths;
        _results = results;
        (_states, _pitch) = (context.States, Lanes.Pad(context.States));
    }

    /// <summary>Writes each sequence's best path and score, or returns <see langword="false"/> to leave that to others.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool TryDecode(in InferenceContext<T> context, int* paths, double* results) =>
        context.Plan.MostRivals > 0 && context.Data.TotalSteps >= FewestSteps && TryRun(context, paths, results);

    [MethodImpl(Lanes.Hot)]
    public void RunAtWidth<TLanes>()
        where TLanes : unmanaged, ILanes<TLanes>
    {
        for (int sequence = 0; sequence < _context.Data.Count && !_hasGivenUp; sequence++)
        {
            _results[sequence] = _context.StepsOf(sequence) > 0 ? Decode<TLanes>(sequence) : _context.EmptyLogLikelihood;
        }
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static bool TryRun(in InferenceContext<T> context, int* paths, double* results)
    {
        if (context.Transitions is not HiddenChain chain || context.Plan.ForcesExtendedRange || !IsSticky(chain))
        {
            return false;
        }

        var viterbi = new StickyViterbi<T>(context, chain.Logs, paths, results);
        using var memory = new Scratch(viterbi.LayOut(null));
        viterbi.LayOut(memory.Pointer);
        viterbi.FillTables();
        Lanes.Dispatch(context.Plan.Lanes, ref viterbi);
        return !viterbi._hasGivenUp;
    }

    private static bool IsSticky(HiddenChain chain)
    {
        for (int j = 0; j < chain.States; j++)
        {
            if (chain.Transitions[j * (chain.States + 1)] < LeastStay)
            {
                return false;
            }
        }

        // With no zeros, no score that matters is far behind the best, so none drifts.
        return !chain.Transitions.AsSpan().Contains(0);
    }

    private nuint LayOut(byte* memory)
    {
        var layout = new BufferLayout(memory);
        _matrix = layout.Take<double>(_states * _pitch);
        _margins = layout.Take<double>(_states * _pitch);
        _stays = layout.Take<double>(_pitch);
        _indices = layout.Take<double>(_pitch);
        _carry = layout.Take<double>(_pitch);
        _rows = layout.Take<double>(_context.RowsLength(lanes: 1, _context.Plan.BlockSteps));
        _rivals = layout.Take<int>(_states + 1);
        _stage = _context.ReserveStage(ref layout, lanes: 1, StageSteps);
        _pointers = layout.Take<byte>(((long)_context.Data.Longest * _states) + BackPointers.Slack);
        return layout.Bytes;
    }

    private void FillTables()
    {
        int states = _context.States;
        new Span<double>(_matrix, states * (int)_pitch).Fill(double.NegativeInfinity);
        new Span<double>(_stays, (int)_pitch).Clear();
        new Span<double>(_carry, (int)_pitch).Clear();
        for (int i = 0; i < states; i++)
        {
            _logs.Transitions.AsSpan(i * states, states).CopyTo(new Span<double>(_matrix + (i * _pitch), states));
            _stays[i] = _matrix[(i * _pitch) + i];
            _indices[i] = BitConverter.Int64BitsToDouble(i);
            _margins[i * _pitch] = double.NaN;
        }

        // Rivals come in bursts, so a share of the budget is there from the start.
        _budget = _context.Plan.MostRivals * _context.Data.TotalSteps / 32;
        MarginsOver(0);
    }

    /// <summary>Writes the path of a sequence that has steps, and returns its score: NaN if that has lost its digits.</summary>
    [MethodImpl(Lanes.Hot)]
    private double Decode<TLanes>(int sequence)
        where TLanes : unmanaged, ILanes<TLanes>
    {
        var whole = new Segment(sequence, 0, _context.Data.Steps(sequence));
        _logs.Initial.CopyTo(new Span<double>(_carry, (int)_states));
        RunningSum score = default;
        double* last = null;
        int* path = _paths + _context.Data.Offset(sequence);
        for (int done = 0; done < whole.Steps; done += _stage.Steps)
        {
            if (_budget < 0 && (whole.Steps < FewestSteps || HasForgotten(path, done)))
            {
                _hasGivenUp = true;
                return double.NaN;
            }

            var staged = new Segment(sequence, done, Math.Min(StageSteps, whole.Steps - done));
            _context.FillStage(ref _stage, &staged);
            _budget += (_context.Plan.MostRivals - (_context.Emission.IsInLogs ? DensityCost : 0)) * staged.Steps;
            for (int start = 0, steps; start < staged.Steps; start += steps)
            {
                steps = Math.Min(_context.Plan.BlockSteps, staged.Steps - start);
                double* offsets = _context.Emission.EvaluateLogs(_stage, start, steps, _rows, (int)_pitch, takeOutLargest: true);
                RunBlock<TLanes>(steps, _pointers + ((done + start) * _states));
                last = _rows + ((steps - 1) * _pitch);
                double best = last[_leader];
                if (!(best > Traceback.DeepestScore))
                {
                    return double.NaN;
                }

                score += best + (offsets is null ? 0 : Lanes.Total((Lanes1*)offsets, steps).Value);
                for (nint j = 0; j < _states; j += TLanes.Count)
                {
                    *(TLanes*)(_carry + j) -= TLanes.Broadcast(best);
                    *(TLanes*)(last + j) -= TLanes.Broadcast(best);
                }
            }
        }

        score += Traceback.BestEnd(ref *last, stride: 1, _logs.Exit, out path[whole.Steps - 1]);
        Traceback.Follow<Lanes1>(_pointers, (int)_states, &whole, &path);
        return score.Value;
    }

    /// <summary>
    /// Tells whether the best paths to all states have met within the last steps, of those that are done. If they have not for
    /// long, the passes would be slower however many rivals there are, so the budget is lifted.
    /// </summary>
    [MethodImpl(Lanes.Hot)]
    private bool HasForgotten(int* path, int done)
    {
        int states = _context.States, first = Math.Max(0, done - LongMemory);
        for (int t = done - 1, state = 0; t >= first; t--)
        {
            path[t] = state = Traceback.Before(_pointers, states, lanes: 1, lane: 0, t, state);
        }

        for (int j = 1; j < states; j++)
        {
            int t = done - 1;
            for (int state = j; t >= first; t--)
            {
                state = Traceback.Before(_pointers, states, lanes: 1, lane: 0, t, state);
                if (state == path[t])
                {
                    break;
                }
            }

            if (t < first)
            {
                _budget = done >= LongMemory ? double.PositiveInfinity : _budget;
                return false;
            }
        }

        return true;
    }

    /// <summary>Turns rows of emissions into rows of scores, and writes their back-pointers.</summary>
    [MethodImpl(Lanes.Hot)]
    private void RunBlock<TLanes>(int steps, byte* pointers)
        where TLanes : unmanaged, ILanes<TLanes>
    {
        nint states = _states;
        double* carry = _carry, stays = _stays, indices = _indices;
        for (double* row = _rows, end = row + (steps * _pitch); row < end; row += _pitch, pointers += states)
        {
            double* moves = _matrix + (_leader * _pitch), margins = _margins + (_leader * _pitch);
            TLanes lead = TLanes.Broadcast(carry[_leader] + row[_leader]), leader = TLanes.Broadcast(indices[_leader]);
            TLanes threat = lead;
            for (nint j = 0; j < states; j += TLanes.Count)
            {
                TLanes score = *(TLanes*)(carry + j) + *(TLanes*)(row + j), reach = score + *(TLanes*)(margins + j);
                TLanes stay = score + *(TLanes*)(stays + j), move = lead + *(TLanes*)(moves + j);
                *(TLanes*)(row + j) = score;
                *(TLanes*)(carry + j) = TLanes.Max(stay, move);
                TLanes.StoreBytes(TLanes.IfLess(stay, move, leader, *(TLanes*)(indices + j)), pointers + j);

                // The padding may hold NaN, which a maximum could pass on.
                threat = TLanes.IfLess(lead, reach, reach, threat);
            }

            if (TLanes.AnyLess(lead, threat))
            {
                TryRivals<TLanes>(row, pointers);
            }
        }
    }

    /// <summary>Makes the best state the leader, and runs a step again with its rivals.</summary>
    [MethodImpl(Lanes.Hot)]
    private void TryRivals<TLanes>(double* scores, byte* pointers)
        where TLanes : unmanaged, ILanes<TLanes>
    {
        nint states = _states, count = 1;
        int* rivals = _rivals;
        double best = scores[_leader];
        for (nint i = 0; i < states; i++)
        {
            if (scores[i] > best)
            {
                (best, _leader) = (scores[i], i);
            }
        }

        double* margins = MarginsOver(_leader);
        rivals[0] = (int)_leader;
        for (nint i = 0; i < states; i++)
        {
            rivals[count] = (int)i;
            count += scores[i] + margins[i] > best ? 1 : 0;
        }

        _budget -= count + SearchCost;
        for (nint j = 0; j < states; j += TLanes.Count)
        {
            ArgMax<TLanes> argMax = default;
            (argMax.Best, argMax.Winner) = (*(TLanes*)(scores + j) + *(TLanes*)(_stays + j), *(TLanes*)(_indices + j));
            for (nint k = 0; k < count; k++)
            {
                nint i = rivals[k];
                argMax.Enter(TLanes.Broadcast(scores[i]) + *(TLanes*)(_matrix + (i * _pitch) + j), TLanes.Broadcast(_indices[i]));
            }

            *(TLanes*)(_carry + j) = argMax.Best;
            TLanes.StoreBytes(argMax.Winner, pointers + j);
        }
    }

    /// <summary>Returns each state's margin over a leader, which it computes on first use.</summary>
    [MethodImpl(Lanes.Hot)]
    private double* MarginsOver(nint leader)
    {
        double* margins = _margins + (leader * _pitch);
        if (!double.IsNaN(*margins))
        {
            return margins;
        }

        _budget -= MarginCost * _states;
        for (nint i = 0; i < _pitch; i++)
        {
            double margin = double.NegativeInfinity;
            for (nint j = 0; j < _states && i < _states; j++)
            {
                margin = j == i ? margin : double.MaxNative(margin, _matrix[(i * _pitch) + j] - _matrix[(leader * _pitch) + j]);
            }

            margins[i] = margin;
        }

        return margins;
    }
}
