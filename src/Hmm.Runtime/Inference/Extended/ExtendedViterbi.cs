using System.Runtime.CompilerServices;
using Hmm.Kernels;
using Hmm.Memory;
using Hmm.Vectors;

namespace Hmm.Inference;

/// <summary>
/// Viterbi's recurrence in extended range, for a sequence on which even the best path pays so much for an outlier that scores
/// which are logarithms would lose their digits.
/// </summary>
internal static unsafe class ExtendedViterbi<T>
    where T : unmanaged
{
    /// <summary>Finds the best path of a sequence that is not empty, and tells whether it has one.</summary>
    public static bool TryDecode(in Job<T> job, int sequence, int* path, out double logProbability)
    {
        var whole = new Piece(sequence, 0, job.Data.Steps(sequence));
        int states = job.States, stepBytes = WinnerLayout.StepBytes(states, lanes: 1);
        int blockSteps = Math.Min(whole.Steps, job.Plan.PieceSteps), stride = job.Stride(lanes: 1);
        job.Chain.CountExtendedSteps(whole.Steps);
        using Scratch winners = Scratch.Of<byte>((long)whole.Steps * stepBytes), rows = Scratch.Of<ExtendedDouble>(2 * states);
        using Scratch stageMemory = Scratch.Of<byte>(job.Emission.StageBytes(lanes: 1, blockSteps));
        using Scratch emissions = Scratch.Of<double>(job.RowsLength(lanes: 1, blockSteps));
        Span<ExtendedDouble> delta = new(rows.Pointer, states), next = new((ExtendedDouble*)rows.Pointer + states, states);
        ExtendedRows.Load(job.Chain.Initial, next);
        RunningSum total = default;
        for (int t = 0; t < whole.Steps; t++)
        {
            if (t % blockSteps == 0)
            {
                var block = new Piece(sequence, t, Math.Min(blockSteps, whole.Steps - t));
                job.Emission.EvaluateRaw(
                    job.Stage(stageMemory.Pointer, &block, lanes: 1), 0, block.Steps, (double*)emissions.Pointer, stride);
            }

            next.CopyTo(delta);
            total += ExtendedRows.EmitScores(delta, (double*)emissions.Pointer + (t % blockSteps * stride), job.Emission);
            ChooseSources(job.Chain.Sources, job.Chain.Transitions, delta, next, winners.Pointer + ((long)t * stepBytes));
        }

        int end = 0;
        for (int j = 0; j < states; j++)
        {
            delta[j] *= job.Chain.Exit[j];
            end = delta[j] > delta[end] ? j : end;
        }

        path[whole.Steps - 1] = end;
        Traceback.Run<Lanes1>(winners.Pointer, states, &whole, &path);
        logProbability = total.Value + delta[end].Log();
        return !delta[end].IsZero;
    }

    [MethodImpl(Lanes.Hot)]
    private static void ChooseSources(
        Adjacency sources, double[] transitions, ReadOnlySpan<ExtendedDouble> delta, Span<ExtendedDouble> next, byte* winners)
    {
        int highPlane = WinnerLayout.HighPlane(next.Length, lanes: 1);
        for (int j = 0; j < next.Length; j++)
        {
            ExtendedDouble best = default;
            int winner = 0;
            foreach (int i in sources[j])
            {
                ExtendedDouble score = delta[i] * transitions[sources.Cell(j, i)];
                if (score > best)
                {
                    (best, winner) = (score, i);
                }
            }

            next[j] = best;
            WinnerLayout.Store(WinnerLayout.Index<Lanes1>(winner), winners + j, highPlane);
        }
    }
}
