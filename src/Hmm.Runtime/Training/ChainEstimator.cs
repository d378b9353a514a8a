using Hmm.Models;

namespace Hmm.Training;

/// <summary>Starting values and updates of a <see cref="HiddenChain"/>. Structural zeros stay 0.</summary>
internal static class ChainEstimator
{
    /// <summary>Sets the chain to the frequencies in <paramref name="counts"/>: those of starts, stops and transitions.</summary>
    public static void Maximize(HiddenChain chain, ReadOnlySpan<double> counts, FitOptions options)
    {
        int states = chain.States;
        if (options.Updates(ParameterGroups.Initial))
        {
            Distribution.FromCounts(counts[..states], chain.Initial);
        }

        for (int i = 0; i < states && options.Updates(ParameterGroups.Transitions); i++)
        {
            double stops = chain.Final is null ? 0 : counts[states + i];
            double total = Distribution.FromCounts(
                counts.Slice((2 + i) * states, states), chain.Transitions.AsSpan(i * states, states), stops);
            if (chain.Final is not null && total > 0)
            {
                chain.Final[i] = stops / total;
            }
        }

        chain.Refresh();
    }

    /// <summary>Whether counts give nothing to a structural zero, as those of a model with other zeros might.</summary>
    public static bool Respects(ChainStructure structure, ReadOnlySpan<double> counts) =>
        Respects(structure.Initial, counts) && Respects(structure.Final, counts[structure.States..])
        && Respects(structure.Transitions, counts[(2 * structure.States)..]);

    /// <summary>Chooses random parameters.</summary>
    /// <param name="chain">The chain to set.</param>
    /// <param name="stickiness">How many times more likely a state is to stay than to leave, on top of its fair share.</param>
    /// <param name="meanSteps">The mean length of a sequence, which sets the chance of stopping.</param>
    /// <param name="random">The source of randomness.</param>
    /// <param name="options">Says which groups are frozen.</param>
    public static void Initialize(HiddenChain chain, double stickiness, double meanSteps, Random random, FitOptions options)
    {
        (int states, ChainStructure structure) = (chain.States, chain.Structure);
        double[] counts = new double[states * (states + 2)];
        for (int i = 0; i < states; i++)
        {
            Span<double> row = counts.AsSpan((2 + i) * states, states);
            for (int j = 0; j < states; j++)
            {
                row[j] = structure.Transitions[(i * states) + j] ? Distribution.RandomFactor(random) : 0;
            }

            row[i] += row[i] > 0 ? stickiness * (Distribution.Total(row) - row[i]) : 0;
            counts[i] = structure.Initial[i] ? 1 : 0;
            counts[states + i] = structure.Final?[i] == true ? Math.Max(Distribution.Total(row), 1) / Math.Max(meanSteps, 1) : 0;
        }

        Maximize(chain, counts, options);
    }

    private static bool Respects(bool[]? allowed, ReadOnlySpan<double> counts)
    {
        for (int k = 0; k < allowed?.Length; k++)
        {
            if (!allowed[k] && counts[k] != 0)
            {
                return false;
            }
        }

        return true;
    }
}
