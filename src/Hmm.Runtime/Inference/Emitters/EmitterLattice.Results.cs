using System.Runtime.CompilerServices;
using Hmm.Core;
using Hmm.Emissions;

namespace Hmm.Inference;

// What is read from a lattice once the forward recurrence has filled it.
internal unsafe ref partial struct EmitterLattice
{
    /// <summary>Writes the best path, given Viterbi's scores. Among equal choices it takes the lowest state.</summary>
    [MethodImpl(Lanes.Hot)]
    public readonly void Trace(int* path)
    {
        // The chosen state is member 0 or 1 of the chosen pair.
        double none = 0;
        EmitterPair* pair = Best(_rows + _steps - 1, _exit is null ? &none : _exit, _exit is null ? 0 : 1, out int member);
        for (Row* row = _rows + _steps - 1; ; row--)
        {
            int state = (&pair->State0)[member];
            path[row - _rows] = state;
            if (row == _rows)
            {
                return;
            }

            Node* node = row[-1].First;
            if (node + 1 < row->First)
            {
                pair = Best(row - 1, _transitions + state, _states, out member);
                continue;
            }

            // Finding the winner for both members keeps the loads and sums off the chain from step to step.
            double* from0 = From(node->Pair->State0), from1 = From(node->Pair->State1);
            int winner0 = node->Value1 + from1[pair->State0] > node->Value0 + from0[pair->State0] ? 1 : 0;
            int winner1 = node->Value1 + from1[pair->State1] > node->Value0 + from0[pair->State1] ? 1 : 0;
            member = winner0 ^ (member & (winner0 ^ winner1));
            pair = node->Pair;
        }
    }

    /// <summary>Turns alpha into gamma times a weight, by the backward recurrence.</summary>
    /// <param name="weight">At most 1.</param>
    /// <param name="xi">Unless <see langword="null"/>, N×N counts to which the expected transitions are added.</param>
    [MethodImpl(Lanes.Hot)]
    public readonly void Smooth(double weight, double* xi)
    {
        // Beta is scaled so that its product with alpha is gamma.
        Row* row = _rows + _steps - 1;
        double scale = weight / _total;
        for (Node* node = row->First; node < row[1].First; node++)
        {
            double exit0 = Exit<SumProduct<Lanes1>>(node->Pair->State0), exit1 = Exit<SumProduct<Lanes1>>(node->Pair->State1);
            SetBeta(node, scale * exit0, scale * exit1, row);
        }

        for (row--; row >= _rows; row--)
        {
            Node* node = row->First;
            do
            {
                nint from0 = node->Pair->State0 * _states, from1 = node->Pair->State1 * _states;
                double beta0 = 0, beta1 = 0;
                Node* target = row[1].First;
                do
                {
                    nint to0 = target->Pair->State0, to1 = target->Pair->State1;
                    double via00 = _transitions[from0 + to0] * target->Carry0, via01 = _transitions[from0 + to1] * target->Carry1;
                    double via10 = _transitions[from1 + to0] * target->Carry0, via11 = _transitions[from1 + to1] * target->Carry1;
                    beta0 += via00 + via01;
                    beta1 += via10 + via11;
                    if (xi is not null)
                    {
                        xi[from0 + to0] += node->Value0 * via00;
                        xi[from0 + to1] += node->Value0 * via01;
                        xi[from1 + to0] += node->Value1 * via10;
                        xi[from1 + to1] += node->Value1 * via11;
                    }
                }
                while (++target < row[2].First);
                SetBeta(node, beta0, beta1, row);
            }
            while (++node < row[1].First);
        }
    }

    /// <summary>Adds gamma to two sums for each pair of the lists.</summary>
    [MethodImpl(Lanes.Hot)]
    public readonly void CountEmissions(double* sums)
    {
        for (Node* node = _nodes, end = _rows[_steps].First; node < end; node++)
        {
            ((Lanes2*)sums)[node->Pair - _pairs] += *(Lanes2*)&node->Value0;
        }
    }

    /// <summary>Adds the gamma of one step to a count for each state.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly void CountStates(int step, double* counts)
    {
        for (Node* node = _rows[step].First; node < _rows[step + 1].First; node++)
        {
            counts[node->Pair->State0] += node->Value0;
            counts[node->Pair->State1] += node->Value1;
        }
    }

    /// <summary>Writes a row of all states for each step, scaled to sum to 1.</summary>
    [MethodImpl(Lanes.Hot)]
    public readonly void WriteRows(double* target)
    {
        new Span<double>(target, _steps * (int)_states).Clear();
        for (Row* row = _rows, end = row + _steps; row < end; row++, target += _states)
        {
            double total = Total(row);
            Node* node = row->First;
            do
            {
                target[node->Pair->State0] = node->Value0 / total;
                target[node->Pair->State1] = node->Value1 / total;
            }
            while (++node < row[1].First);
        }
    }

    /// <summary>Writes the logarithm of each step's probability given those before, from alpha.</summary>
    [MethodImpl(Lanes.Hot)]
    public readonly void WriteLogScales(double* target)
    {
        double before = 1;
        for (int t = 0; t < _steps; t++)
        {
            double total = Total(_rows + t);
            target[t] = Math.Log(total / (before * _rows[t].Factor));
            before = total;
        }
    }

    /// <summary>Writes the lowest of each step's most probable states.</summary>
    [MethodImpl(Lanes.Hot)]
    public readonly void WriteModes(int* target)
    {
        double none = 0;
        for (int t = 0; t < _steps; t++)
        {
            EmitterPair* pair = Best(_rows + t, &none, stride: 0, out int member);
            target[t] = (&pair->State0)[member];
        }
    }

    /// <summary>Finds the lowest state i of a row with the largest <c>value[i] + addends[i × stride]</c>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static EmitterPair* Best(Row* row, double* addends, nint stride, out int member)
    {
        EmitterPair* best = row->First->Pair;
        double largest = double.NegativeInfinity;
        member = 0;
        for (Node* node = row->First; node < row[1].First; node++)
        {
            double score0 = node->Value0 + addends[node->Pair->State0 * stride];
            double score1 = node->Value1 + addends[node->Pair->State1 * stride];
            if (double.MaxNative(score0, score1) > largest)
            {
                largest = double.MaxNative(score0, score1);
                best = node->Pair;
                member = score1 > score0 ? 1 : 0;
            }
        }

        return best;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void SetBeta(Node* node, double beta0, double beta1, Row* row)
    {
        node->Value0 *= beta0;
        node->Value1 *= beta1;
        node->Carry0 = beta0 * (node->Pair->Emission0 * row->Factor);
        node->Carry1 = beta1 * (node->Pair->Emission1 * row->Factor);
    }
}
