using Hmm.Emissions;
using Hmm.Memory;
using Hmm.Models;
using Hmm.Vectors;

namespace Hmm.Inference;

/// <summary>Viterbi's recurrence with a list of the best few paths into each state, rather than one.</summary>
internal sealed unsafe class BestPaths<T>(HiddenChain chain, Emission<T> emission, int count)
    where T : unmanaged
{
    /// <summary>The most back-pointers: steps × states × paths.</summary>
    public const long MostPointers = 1 << 28;

    private readonly PriorityQueue<int, (double Cost, int Slot)> _heads = new();

    // A slot is state × count + rank. Each state's scores are in descending order, and end in −∞ if it has too few paths.
    private double[] _scores = new double[chain.States * count];

    /// <summary>Returns up to <c>count</c> paths through a possible sequence that is not empty, the best first.</summary>
    public (int[] Path, double LogProbability)[] Find(ReadOnlySpan<T> sequence)
    {
        int states = chain.States, dimensions = emission.Dimensions, steps = sequence.Length / dimensions, slots = _scores.Length;
        ChainLogs logs = chain.Logs;
        double[] next = new double[slots];
        using Scratch row = Scratch.Of<double>(Lanes.Pad(states)), memory = Scratch.Of<int>((long)steps * slots);
        var back = new Span<int>(memory.Pointer, steps * slots);
        for (int t = 0; t < steps; t++, (_scores, next) = (next, _scores))
        {
            emission.EvaluateOne(sequence.Slice(t * dimensions, dimensions), (double*)row.Pointer, logs: true);
            for (int j = 0; j < states; j++)
            {
                Span<double> list = next.AsSpan(j * count, count);
                Span<int> origins = back[((t * slots) + (j * count))..];
                Merge(t == 0 ? [] : chain.Sources[j], logs.Transitions.AsSpan(j), states, list, origins);
                list[0] = t == 0 ? logs.Initial[j] : list[0];
                foreach (ref double score in list)
                {
                    score += ((double*)row.Pointer)[j];
                }
            }
        }

        (double[] totals, int[] ends) = (new double[count], new int[count]);
        Merge(chain.AllSources[0], logs.Exit, 1, totals, ends);
        var paths = new (int[] Path, double LogProbability)[totals.Count(double.IsFinite)];
        for (int rank = 0; rank < paths.Length; rank++)
        {
            paths[rank] = (new int[steps], totals[rank]);
            for (int t = steps - 1, slot = ends[rank]; t >= 0; slot = back[(t-- * slots) + slot])
            {
                paths[rank].Path[t] = slot / count;
            }
        }

        return paths;
    }

    /// <summary>
    /// Merges the lists of some states, each with <c>weights[state × stride]</c> added, and records each entry's slot.
    /// </summary>
    private void Merge(ReadOnlySpan<int> sources, ReadOnlySpan<double> weights, int stride, Span<double> list, Span<int> slots)
    {
        _heads.Clear();
        list.Fill(double.NegativeInfinity);
        foreach (int source in sources)
        {
            Offer(source * count, weights[source * stride]);
        }

        for (int rank = 0; rank < count && _heads.TryDequeue(out int slot, out (double Cost, int) head); rank++)
        {
            (list[rank], slots[rank]) = (-head.Cost, slot);
            if ((slot + 1) % count != 0)
            {
                Offer(slot + 1, weights[slot / count * stride]);
            }
        }
    }

    private void Offer(int slot, double weight)
    {
        if (double.IsFinite(_scores[slot] + weight))
        {
            _heads.Enqueue(slot, (-(_scores[slot] + weight), slot));
        }
    }
}
