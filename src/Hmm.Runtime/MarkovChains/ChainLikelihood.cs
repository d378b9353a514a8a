using Hmm.Core;

namespace Hmm.MarkovChains;

/// <summary>Scores and counts a sequence whose states have been checked.</summary>
internal static class ChainLikelihood
{
    /// <summary>The most steps between two looks at the cancellation token.</summary>
    private const int Block = 1 << 14;

    /// <summary>Whether some of what a sequence says about the parameters is hidden, so that counting is not enough.</summary>
    public static bool HasGaps(ChainTables chain, ReadOnlySpan<int> sequence)
    {
        sequence = sequence.TrimEnd(Observation.Missing);
        return chain.Order > 0 && !sequence.IsEmpty && (sequence.Length < chain.Order || sequence.Contains(Observation.Missing));
    }

    /// <summary>Returns ln p(sequence), and adds its expected counts if there is room for them.</summary>
    /// <param name="chain">The parameters.</param>
    /// <param name="sequence">The states.</param>
    /// <param name="counts">Laid out as the parameters are, or empty.</param>
    /// <param name="weight">What each event adds to its count.</param>
    /// <param name="skipGaps">Whether to leave out every word that is not wholly known.</param>
    /// <param name="cancellation">Looked at between blocks.</param>
    public static double Score(
        ChainTables chain,
        ReadOnlySpan<int> sequence,
        Span<double> counts = default,
        double weight = 1,
        bool skipGaps = false,
        CancellationToken cancellation = default)
    {
        // Missing states at the end sum out to 1.
        sequence = sequence.TrimEnd(Observation.Missing);
        if (sequence.IsEmpty)
        {
            return 0;
        }

        int t = chain.Order;
        RunningSum total = default;
        if (sequence.Length < t || sequence[..t].Contains(Observation.Missing))
        {
            using var gap = new Gap(chain, sequence, t);
            total += skipGaps ? 0 : gap.Score(isFirst: true, counts, weight);
            t = gap.End;
        }
        else
        {
            total += ScoreCell(chain.Logs, chain.ContextOf(sequence[..t]), counts, weight);
        }

        while (t < sequence.Length)
        {
            cancellation.ThrowIfCancellationRequested();
            ReadOnlySpan<int> ahead = sequence.Slice(t, Math.Min(Block, sequence.Length - t));
            int known = ahead.IndexOf(Observation.Missing) is >= 0 and int missing ? missing : ahead.Length;
            if (known > 0)
            {
                total += ScoreKnown(chain, sequence[(t - chain.Order)..(t + known)], counts, weight);
                t += known;
            }
            else if (chain.Order == 0)
            {
                t++;
            }
            else
            {
                using var gap = new Gap(chain, sequence, t);
                total += skipGaps ? 0 : gap.Score(isFirst: false, counts, weight);
                t = gap.End;
            }
        }

        return total.Value;
    }

    /// <summary>The error for a sequence of probability 0, with the first step whose prefix is impossible.</summary>
    public static ImpossibleSequenceException Impossible(
        ReadOnlySpan<int> sequence, int index, Predicate<ReadOnlySpan<int>> isPossible)
    {
        int possible = 0, impossible = sequence.Length;
        while (impossible - possible > 1)
        {
            int middle = possible + ((impossible - possible) / 2);
            if (isPossible(sequence[..middle]))
            {
                possible = middle;
            }
            else
            {
                impossible = middle;
            }
        }

        return new ImpossibleSequenceException(index, possible, sequence.Length);
    }

    /// <summary>Scores and counts every word of some states, none of which is missing.</summary>
    private static double ScoreKnown(ChainTables chain, ReadOnlySpan<int> states, Span<double> counts, double weight)
    {
        (int size, int order, int contexts, double[] logs) = (chain.States, chain.Order, chain.Contexts, chain.Logs);
        int context = chain.ContextOf(states[..order]);
        RunningSum total = default;
        for (int t = order; t < states.Length; t++)
        {
            int word = (context * size) + states[t];
            total += ScoreCell(logs, contexts + word, counts, weight);
            context = word - (states[t - order] * contexts);
        }

        return total.Value;
    }

    /// <summary>Counts one use of a parameter, and returns its logarithm.</summary>
    private static double ScoreCell(double[] logs, int cell, Span<double> counts, double weight)
    {
        if (!counts.IsEmpty)
        {
            counts[cell] += weight;
        }

        return logs[cell];
    }
}
