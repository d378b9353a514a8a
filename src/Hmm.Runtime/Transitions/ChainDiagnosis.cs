using Hmm.Training;

namespace Hmm.Transitions;

/// <summary>What a fitted chain and its counts show about its states.</summary>
internal static class ChainDiagnosis
{
    /// <summary>The most steps to look ahead for a difference between states that emit alike.</summary>
    private const int MostSteps = 8;

    /// <summary>The expected steps in each state: its starts, and the transitions into it.</summary>
    public static double[] Visits(int states, ReadOnlySpan<double> counts)
    {
        double[] visits = counts[..states].ToArray();
        for (int from = 0; from < states; from++)
        {
            ReadOnlySpan<double> row = counts.Slice((2 + from) * states, states);
            for (int to = 0; to < states; to++)
            {
                visits[to] += row[to];
            }
        }

        return visits;
    }

    /// <summary>The most visited state whose start is possible, but under a hundredth of its share of steps; or none.</summary>
    public static int? RuledOutStart(HiddenChain chain, double[] visits, double unit)
    {
        double total = Distribution.Total(visits);
        return Enumerable.Range(0, chain.States)
            .Where(i => chain.Structure.Initial[i] && !Findings.IsUnused(visits[i], unit))
            .Where(i => chain.Initial[i] < 0.01 * visits[i] / total)
            .Select(i => (int?)i)
            .MaxBy(i => visits[i!.Value]);
    }

    /// <summary>
    /// Finds states that could be merged: they emit alike, have the same place in the structure, and are equally likely to stop
    /// and to move to each group of such states. How they move within their own group cannot be seen in the data.
    /// </summary>
    /// <param name="chain">The chain.</param>
    /// <param name="groups">For each state, the first that emits like it.</param>
    public static IEnumerable<(int State, int Earlier)> Twins(HiddenChain chain, int[] groups)
    {
        for (int step = 0; step < MostSteps; step++)
        {
            int[] split = SplitByNextStep(chain, groups);
            if (split.AsSpan().SequenceEqual(groups))
            {
                return Enumerable.Range(0, chain.States)
                    .Where(state => split[state] != state && HaveSamePlace(chain.Structure, state, split[state]))
                    .Select(state => (state, split[state]));
            }

            groups = split;
        }

        return [];
    }

    private static int[] SplitByNextStep(HiddenChain chain, int[] groups)
    {
        int states = chain.States;
        if (Enumerable.Range(0, states).All(state => groups[state] == state))
        {
            return groups;
        }

        double[]?[] rows = new double[states][];
        return Likeness.Group(states, (a, b) => groups[a] == groups[b] && Likeness.OfRows(Row(a), Row(b)));

        // The probability of moving to each group, and then that of stopping.
        double[] Row(int state)
        {
            if (rows[state] is not { } row)
            {
                rows[state] = row = new double[states + 1];
                for (int to = 0; to < states; to++)
                {
                    row[groups[to]] += chain.Transitions[(state * states) + to];
                }

                row[states] = chain.Final?[state] ?? 0;
            }

            return row;
        }
    }

    /// <summary>Whether exchanging two states leaves the same transitions.</summary>
    private static bool HaveSamePlace(ChainStructure structure, int a, int b)
    {
        return Exists(a, a) == Exists(b, b) && Exists(a, b) == Exists(b, a) && Enumerable.Range(0, structure.States)
            .All(k => k == a || k == b || (Exists(a, k) == Exists(b, k) && Exists(k, a) == Exists(k, b)));

        bool Exists(int from, int to) => structure.Transitions[(from * structure.States) + to];
    }
}
