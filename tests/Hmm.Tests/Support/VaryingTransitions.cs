using System.Runtime.CompilerServices;
using Hmm.CompilerServices;
using Hmm.Data;
using Hmm.Kernels;
using Hmm.Transitions;

namespace Hmm.Tests.Support;

/// <summary>
/// Transitions with a matrix of their own for each sequence and step, and plain kernels for them. The engine's seam must carry
/// all that this needs.
/// </summary>
internal sealed unsafe class VaryingTransitions : TransitionModel
{
    private readonly Func<int, int, double[]> _matrixInto;

    /// <param name="initial">The start.</param>
    /// <param name="matrixInto">For a sequence and a step, the N×N probabilities of the transitions into it.</param>
    public VaryingTransitions(double[] initial, Func<int, int, double[]> matrixInto)
        : base(
            new ChainStructure([.. initial.Select(_ => true)], [.. matrixInto(0, 0).Select(_ => true)], Final: null),
            new Adjacency(initial.Length, exists: null, incoming: true),
            new Adjacency(initial.Length, exists: null, incoming: false))
    {
        _matrixInto = matrixInto;
        initial.CopyTo(Initial, 0);
        WeightsPerStep = States * States;
    }

    public override (double[] Initial, double[] Exit) EndLogs => ([.. Initial.Select(p => Math.Log(p))], new double[States]);

    public override HmmKernels Kernels(int lanes) => new PlainKernels(States);

    public override ref double BlockWeights(scoped in Stage stage, int first, int steps, bool inLogs, double* room)
    {
        double* next = room;
        for (int t = first; t < first + steps; t++)
        {
            for (int lane = 0; lane < stage.Lanes; lane++)
            {
                foreach (double weight in _matrixInto(stage.Ranges[lane].Sequence, stage.Ranges[lane].Start + t))
                {
                    *next++ = inLogs ? Math.Log(weight) : weight;
                }
            }
        }

        return ref *room;
    }

    public override ReadOnlySpan<double> StepWeights(int sequence, int step, double* room) => _matrixInto(sequence, step);

    /// <summary>These kernels have multiplied by the weights already.</summary>
    public override void AddSums(ReadOnlySpan<double> sums, Span<double> counts)
    {
        for (int cell = 0; cell < sums.Length; cell++)
        {
            counts[cell] += sums[cell];
        }
    }

    private sealed class PlainKernels(int states) : HmmKernels
    {
        public override bool Supports(int lanes) => true;

        public override void Forward(in KernelBlock block) => RunForward(block, isViterbi: false);

        public override void Viterbi(in KernelBlock block) => RunForward(block, isViterbi: true);

        public override void Backward(in KernelBlock block) => RunBackward(block, counts: false);

        public override void Expect(in KernelBlock block) => RunBackward(block, counts: true);

        private void RunForward(in KernelBlock block, bool isViterbi)
        {
            for (int t = 0; t < block.Steps; t++)
            {
                for (int lane = 0; lane < block.Lanes; lane++)
                {
                    double[] row = new double[states];
                    for (int j = 0, at = lane; j < states; j++, at += block.Lanes)
                    {
                        (double carry, double emission) = (block.CarryRow[at], block.EmissionRows[(t * block.Stride) + at]);
                        row[j] = block.OutputRows[(t * block.Stride) + at] = isViterbi ? carry + emission : carry * emission;
                    }

                    for (int j = 0, at = lane; j < states; j++, at += block.Lanes)
                    {
                        double[] terms = new double[states];
                        for (int i = 0; i < states; i++)
                        {
                            terms[i] = isViterbi ? row[i] + Weight(block, t, lane, i, j) : row[i] * Weight(block, t, lane, i, j);
                        }

                        block.CarryRow[at] = isViterbi ? terms.Max() : terms.Sum();
                        if (isViterbi)
                        {
                            block.WinnerRows[(t * states * block.Lanes) + at] = (byte)Array.IndexOf(terms, terms.Max());
                        }
                    }
                }
            }
        }

        private void RunBackward(in KernelBlock block, bool counts)
        {
            for (int t = block.Steps - 1; t >= 0; t--)
            {
                for (int lane = 0; lane < block.Lanes; lane++)
                {
                    double[] weighted = new double[states];
                    for (int j = 0, at = lane; j < states; j++, at += block.Lanes)
                    {
                        double beta = block.CarryRow[at], alpha = counts ? block.AlphaRows[((t + 1) * block.Stride) + at] : 1;
                        weighted[j] = beta * block.EmissionRows[(t * block.Stride) + at];
                        block.OutputRows[(t * block.Stride) + at] = alpha * beta;
                    }

                    for (int i = 0, at = lane; i < states; i++, at += block.Lanes)
                    {
                        block.CarryRow[at] = 0;
                        for (int j = 0; j < states; j++)
                        {
                            double term = Weight(block, t, lane, i, j) * weighted[j];
                            block.CarryRow[at] += term;
                            if (counts)
                            {
                                block.CountMatrix[(i * states) + j] += block.AlphaRows[(t * block.Stride) + at] * term;
                            }
                        }
                    }
                }
            }
        }

        private double Weight(in KernelBlock block, int step, int lane, int from, int to) =>
            Unsafe.Add(ref block.Transitions, (((((step * block.Lanes) + lane) * states) + from) * states) + to);
    }
}
