using System.Runtime.CompilerServices;
using Hmm.Core;
using Hmm.Data;
using Hmm.Kernels;

namespace Hmm.Inference;

/// <summary>
/// Viterbi's recurrence in extended range, for a sequence on which even the best path pays so much for an outlier that scores
/// which are logarithms would lose their digits.
/// </summary>
internal static unsafe class ExtendedViterbi<T>
    where T : unmanaged
{
    /// <summary>Finds the best path of a sequence that is not empty, and tells whether it has one.</summary>
    public static bool TryDecode(in InferenceContext<T> context, int sequence, int* path, out double logProbability)
    {
        var whole = new Segment(sequence, 0, context.Data.Steps(sequence));
        int states = context.States, stepBytes = BackPointers.StepBytes(states, lanes: 1);
        int blockSteps = Math.Min(whole.Steps, context.Plan.SegmentSteps), stride = context.Stride(lanes: 1);
        context.Plan.CountExtendedSteps(whole.Steps);
        var layout = new BufferLayout(null);
        context.ReserveStage(ref layout, lanes: 1, blockSteps);
        using var stageMemory = new Scratch(layout.Bytes);
        layout = new BufferLayout(stageMemory.Pointer);
        Stage stage = context.ReserveStage(ref layout, lanes: 1, blockSteps);
        using Scratch pointers = Scratch.Of<byte>((long)whole.Steps * stepBytes), rows = Scratch.Of<ExtendedDouble>(2 * states);
        using Scratch emissions = Scratch.Of<double>(context.RowsLength(lanes: 1, blockSteps));
        using Scratch room = Scratch.Of<double>(context.Transitions.StepWeightsLength);
        Span<ExtendedDouble> delta = new(rows.Pointer, states), next = new((ExtendedDouble*)rows.Pointer + states, states);
        ExtendedRows.Load(context.Transitions.Initial, next);
        RunningSum total = default;
        for (int t = 0; t < whole.Steps; t++)
        {
            if (t % blockSteps == 0)
            {
                var block = new Segment(sequence, t, Math.Min(blockSteps, whole.Steps - t));
                context.FillStage(ref stage, &block);
                context.Emission.EvaluateRaw(stage, 0, block.Steps, (double*)emissions.Pointer, stride);
            }

            next.CopyTo(delta);
            total += ExtendedRows.EmitScores(delta, (double*)emissions.Pointer + (t % blockSteps * stride), context.Emission);
            ReadOnlySpan<double> weights = context.StepWeights(sequence, t + 1, (double*)room.Pointer);
            ChooseSources(context.Transitions.Sources, weights, delta, next, pointers.Pointer + ((long)t * stepBytes));
        }

        int end = 0;
        for (int j = 0; j < states; j++)
        {
            delta[j] *= context.Transitions.Exit[j];
            end = delta[j] > delta[end] ? j : end;
        }

        path[whole.Steps - 1] = end;
        Traceback.Follow<Lanes1>(pointers.Pointer, states, &whole, &path);
        logProbability = total.Value + delta[end].Log();
        return !delta[end].IsZero;
    }

    [MethodImpl(Lanes.Hot)]
    private static void ChooseSources(
        Adjacency sources, ReadOnlySpan<double> weights, ReadOnlySpan<ExtendedDouble> delta, Span<ExtendedDouble> next,
        byte* pointers)
    {
        int highPlane = BackPointers.HighPlane(next.Length, lanes: 1);
        for (int j = 0; j < next.Length; j++)
        {
            ExtendedDouble best = default;
            int winner = 0;
            foreach (int i in sources[j])
            {
                ExtendedDouble score = delta[i] * weights[sources.Cell(j, i)];
                if (score > best)
                {
                    (best, winner) = (score, i);
                }
            }

            next[j] = best;
            BackPointers.Store(BackPointers.Index<Lanes1>(winner), pointers + j, highPlane);
        }
    }
}
