using System.Runtime.CompilerServices;
using Hmm.CompilerServices;
using Hmm.Core;
using Hmm.Kernels;
using Hmm.Transitions;

namespace Hmm.Tabular;

/// <summary>The recurrences of any graph whose weights differ in every step and lane.</summary>
/// <remarks>
/// The weight of i → j is at ((t × N + i) × N + j) × lanes + l, where i and j are the model's states, which substates share.
/// <see cref="Expect"/> overwrites each weight with its expected transition, and leaves the counts alone.
/// </remarks>
internal sealed unsafe class VaryingKernels<TLanes>(TransitionModel chain, Adjacency moves) : HmmKernels
    where TLanes : unmanaged, ILanes<TLanes>
{
    private readonly int _states = chain.States;
    private readonly int _cells = chain.ModelStates * chain.ModelStates;
    private readonly Edges _incoming = new(chain, chain.Sources), _outgoing = new(chain, chain.Targets);

    public override bool CanAdvance => true;

    public override bool Supports(int lanes) => lanes == TLanes.Count;

    /// <summary>A single step has a full matrix of the engine's states.</summary>
    [MethodImpl(Lanes.Hot)]
    public override (double Total, double Least) Advance(
        ref double transitions, ref double carry, ref double emission, ref double output, ref double following)
    {
        double total = 0, least = 1;
        for (int j = 0; j < _states; j++)
        {
            total += Unsafe.Add(ref output, j) = Unsafe.Add(ref carry, j) * Unsafe.Add(ref emission, j);
        }

        for (int j = 0; j < _states; j++)
        {
            double sum = 0;
            foreach (int i in chain.Sources[j])
            {
                sum += Unsafe.Add(ref output, i) * Unsafe.Add(ref transitions, (i * _states) + j);
            }

            Unsafe.Add(ref following, j) = sum;
            least = double.MinNative(least, sum);
        }

        return (total, least);
    }

    [MethodImpl(Lanes.Hot)]
    public override void Forward(in KernelBlock block)
    {
        TLanes* carry = (TLanes*)block.CarryRow, weights = WeightsOf(block);
        for (nint at = 0; at < (nint)block.Steps * block.Stride; at += block.Stride, weights += _cells)
        {
            var alpha = (TLanes*)(block.OutputRows + at);
            Lanes.Multiply(carry, (TLanes*)(block.EmissionRows + at), alpha, _states);
            Sum(_incoming, weights, alpha, carry);
        }
    }

    [MethodImpl(Lanes.Hot)]
    public override void Backward(in KernelBlock block)
    {
        TLanes* beta = (TLanes*)block.CarryRow, weighted = (TLanes*)block.SpareRow;
        for (nint t = block.Steps - 1; t >= 0; t--)
        {
            Lanes.Multiply(beta, (TLanes*)(block.EmissionRows + (t * block.Stride)), weighted, _states);
            Lanes.Copy(beta, (TLanes*)(block.OutputRows + (t * block.Stride)), _states);
            Sum(_outgoing, WeightsOf(block) + (t * _cells), weighted, beta);
        }
    }

    [MethodImpl(Lanes.Hot)]
    public override void Expect(in KernelBlock block)
    {
        TLanes* beta = (TLanes*)block.CarryRow, weighted = (TLanes*)block.SpareRow;
        (int states, int substates) = (chain.ModelStates, chain.Substates);
        for (nint t = block.Steps - 1; t >= 0; t--)
        {
            TLanes* weights = WeightsOf(block) + (t * _cells), before = (TLanes*)(block.AlphaRows + (t * block.Stride));
            Lanes.Multiply(beta, (TLanes*)(block.EmissionRows + (t * block.Stride)), weighted, _states);
            Lanes.Multiply(
                beta, (TLanes*)((double*)before + block.Stride), (TLanes*)(block.OutputRows + (t * block.Stride)), _states);
            Sum(_outgoing, weights, weighted, beta);
            for (int i = 0; i < states; i++, weights += states)
            {
                foreach (int j in moves[i])
                {
                    TLanes sum = substates == 1 ? before[i] * weighted[j] : default;
                    for (int from = i * substates; substates > 1 && from < (i + 1) * substates; from++)
                    {
                        sum = TLanes.MultiplyAdd(before[from], weighted[chain.Successor(from, j)], sum);
                    }

                    weights[j] *= sum;
                }
            }
        }
    }

    [MethodImpl(Lanes.Hot)]
    public override void Viterbi(in KernelBlock block)
    {
        TLanes* carry = (TLanes*)block.CarryRow, weights = WeightsOf(block);
        (int[] starts, int[] others, int[] cells) = (_incoming.Starts, _incoming.Others, _incoming.Cells);
        int stepBytes = BackPointers.StepBytes(_states, TLanes.Count), highPlane = BackPointers.HighPlane(_states, TLanes.Count);
        for (nint t = 0; t < block.Steps; t++, weights += _cells)
        {
            var delta = (TLanes*)(block.OutputRows + (t * block.Stride));
            var emission = (TLanes*)(block.EmissionRows + (t * block.Stride));
            for (nint j = 0; j < _states; j++)
            {
                delta[j] = carry[j] + emission[j];
            }

            for (int j = 0, k = 0; j < _states; j++)
            {
                ArgMax<TLanes> argMax = new();
                for (int end = starts[j + 1]; k < end; k++)
                {
                    argMax.Enter(delta[others[k]] + weights[cells[k]], BackPointers.Index<TLanes>(others[k]));
                }

                carry[j] = argMax.Best;
                BackPointers.Store(argMax.Winner, block.WinnerRows + (t * stepBytes) + (j * TLanes.Count), highPlane);
            }
        }
    }

    /// <summary>The weights are always in native memory.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static TLanes* WeightsOf(in KernelBlock block) => (TLanes*)Unsafe.AsPointer(ref block.Transitions);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Sum(Edges edges, TLanes* weights, TLanes* row, TLanes* result)
    {
        (int[] starts, int[] others, int[] cells) = (edges.Starts, edges.Others, edges.Cells);
        for (int j = 1, k = 0; j < starts.Length; j++)
        {
            TLanes sum = default;
            for (int end = starts[j]; k < end; k++)
            {
                sum = TLanes.MultiplyAdd(row[others[k]], weights + cells[k], sum);
            }

            result[j - 1] = sum;
        }
    }

    /// <summary>The lists of an adjacency, with the cell of the model's matrix that each edge takes its weight from.</summary>
    private sealed class Edges(TransitionModel chain, Adjacency adjacency)
    {
        public int[] Starts { get; } = adjacency.Starts!;

        public int[] Others { get; } = adjacency.Others;

        public int[] Cells { get; } =
        [
            .. from state in Enumerable.Range(0, chain.States)
               from other in adjacency[state].ToArray()
               select chain.ModelCell(adjacency.Cell(state, other)),
        ];
    }
}
