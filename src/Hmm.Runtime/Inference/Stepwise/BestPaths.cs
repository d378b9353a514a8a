using Hmm.Core;
using Hmm.Emissions;
using Hmm.Transitions;

namespace Hmm.Inference;

/// <summary>Viterbi's recurrence with a list of the best few paths into each state, rather than one.</summary>
internal sealed unsafe class BestPaths<T>(TransitionModel chain, Emission<T> emission, int count)
    where T : unmanaged
{
    /// <summary>The most back-pointers: steps × states × paths.</summary>
    public const long MostPointers = 1 << 28;

    /// <summary>The best score first, and among equal ones the lowest slot.</summary>
    private static readonly Comparer<(ExtendedDouble Score, int Slot)> Order = Comparer<(ExtendedDouble Score, int Slot)>.Create(
        (left, right) => (right.Score, left.Slot).CompareTo((left.Score, right.Slot)));

    private readonly PriorityQueue<int, (ExtendedDouble Score, int Slot)> _heads = new(Order);

    // A slot is state × count + rank. Each state's scores are in descending order, and end in 0 if it has too few paths.
    private ExtendedDouble[] _scores = new ExtendedDouble[chain.States * count];

    /// <summary>Returns up to <c>count</c> paths through a possible sequence that is not empty, the best first.</summary>
    public (int[] Path, double LogProbability)[] Find(ReadOnlySpan<T> sequence)
    {
        int states = chain.States, dimensions = emission.Dimensions, steps = sequence.Length / dimensions, slots = _scores.Length;
        var next = new ExtendedDouble[slots];
        double[] weights = new double[slots];
        using Scratch row = Scratch.Of<double>(Lanes.Pad(states)), memory = Scratch.Of<int>((long)steps * slots);
        using Scratch room = Scratch.Of<double>(chain.StepWeightsLength);
        var back = new Span<int>(memory.Pointer, steps * slots);
        RunningSum logScale = default;
        for (int t = 0; t < steps; t++)
        {
            ReadOnlySpan<double> transitions = chain.StepWeights(Coordinates.IfReal(sequence), t, (double*)room.Pointer);
            double* emitted = emission.EvaluateRaw(sequence, t, (double*)row.Pointer);
            for (int j = 0; j < states; j++)
            {
                Span<ExtendedDouble> list = next.AsSpan(j * count, count);
                if (t == 0)
                {
                    list[0] = ExtendedDouble.Of(chain.Initial[j]);
                }
                else
                {
                    Merge(chain.Sources[j], transitions[j..], states, list, back[((t * slots) + (j * count))..]);
                }

                weights.AsSpan(j * count, count).Fill(emitted[j]);
            }

            fixed (double* weight = weights)
            {
                logScale += ExtendedRows.EmitScores(next, weight, emission);
            }

            (_scores, next) = (next, _scores);
        }

        (ExtendedDouble[] totals, int[] ends) = (new ExtendedDouble[count], new int[count]);
        Merge(chain.AllStates[0], chain.Exit, 1, totals, ends);
        var paths = new (int[] Path, double LogProbability)[totals.Count(total => !total.IsZero)];
        for (int rank = 0; rank < paths.Length; rank++)
        {
            paths[rank] = (new int[steps], logScale.Value + totals[rank].Log());
            for (int t = steps - 1, slot = ends[rank]; t >= 0; t--)
            {
                paths[rank].Path[t] = slot / count;
                slot = back[(t * slots) + slot];
            }

            chain.Fold(paths[rank].Path);
        }

        return paths;
    }

    /// <summary>
    /// Merges the lists of some states, each times <c>weights[state × stride]</c>, and records each entry's slot.
    /// </summary>
    private void Merge(
        ReadOnlySpan<int> sources, ReadOnlySpan<double> weights, int stride, Span<ExtendedDouble> list, Span<int> slots)
    {
        _heads.Clear();
        list.Clear();
        foreach (int source in sources)
        {
            Offer(source * count, weights[source * stride]);
        }

        for (int rank = 0; rank < count && _heads.TryDequeue(out int slot, out (ExtendedDouble Score, int) head); rank++)
        {
            (list[rank], slots[rank]) = (head.Score, slot);
            if ((slot + 1) % count != 0)
            {
                Offer(slot + 1, weights[slot / count * stride]);
            }
        }
    }

    private void Offer(int slot, double weight)
    {
        ExtendedDouble score = _scores[slot] * weight;
        if (!score.IsZero)
        {
            _heads.Enqueue(slot, (score, slot));
        }
    }
}
