using Hmm.Training;
using Hmm.Transitions;

namespace Hmm.MarkovChains;

/// <summary>The stationary distribution of a chain that has one closed class.</summary>
internal static class StationarySolver
{
    /// <summary>Elimination takes n³/3 operations. Above this size, iteration is tried first.</summary>
    private const int QuickToEliminate = 1024;
    private const int MostToEliminate = 8192;
    private const double Tolerance = 1e-12;

    /// <summary>Returns the probability of each context.</summary>
    public static double[] Solve(ChainTables chain, int[] members)
    {
        int n = members.Length;
        if (n > QuickToEliminate && Iterate(chain, members) is { } iterated)
        {
            return iterated;
        }

        if (n > MostToEliminate)
        {
            throw new InvalidOperationException(
                $"The stationary distribution cannot be found: the chain mixes too slowly to iterate, and {n} contexts recur, "
                + $"where at most {MostToEliminate} can be solved for directly. Use a lower order, or larger pseudo-counts.");
        }

        double[] shares = StateReduction.Stationary(() => Dense(chain, members), n);
        var stationary = new double[chain.Contexts];
        for (int i = 0; i < n; i++)
        {
            stationary[members[i]] = shares[i];
        }

        return stationary;
    }

    private static double[] Dense(ChainTables chain, int[] members)
    {
        ReadOnlySpan<double> words = chain.Transitions;
        int n = members.Length;
        int[] place = new int[chain.Contexts];
        for (int i = 0; i < n; i++)
        {
            place[members[i]] = i;
        }

        double[] matrix = new double[n * n];
        for (int i = 0; i < n; i++)
        {
            for (int word = members[i] * chain.States; word < (members[i] + 1) * chain.States; word++)
            {
                if (words[word] != 0)
                {
                    matrix[(i * n) + place[word % chain.Contexts]] = words[word];
                }
            }
        }

        return matrix;
    }

    /// <summary>
    /// Power iteration from two starts, one context and the uniform distribution, until they agree and stop changing. Either
    /// alone could seem to have converged inside a nearly closed set. It iterates (I + P) / 2, which has the same π and no
    /// period.
    /// </summary>
    private static double[]? Iterate(ChainTables chain, int[] members)
    {
        double[] point = new double[chain.Contexts], spread = new double[chain.Contexts], next = new double[chain.Contexts];
        point[members[0]] = 1;
        Array.ForEach(members, member => spread[member] = 1.0 / members.Length);

        // Where elimination can take over, give up after a fraction of what it would cost.
        double budget = members.Length > MostToEliminate ? 1e10 : Math.Pow(members.Length, 3) / 30;
        for (double step = 0; step < Math.Max(128, budget / chain.Transitions.Length); step++)
        {
            if (Move(point) + Move(spread) < Tolerance && Distance(point, spread) < Tolerance)
            {
                return spread;
            }
        }

        return null;

        double Move(double[] belief)
        {
            Propagation.Step(chain, belief, next);
            double moved = Distance(belief, next);
            Distribution.AddScaled(next, 1, belief);
            Distribution.FromCounts(belief, belief);
            return moved;
        }
    }

    /// <summary>Σ |a − b|, of two distributions.</summary>
    private static double Distance(double[] a, double[] b)
    {
        double distance = 0;
        for (int i = 0; i < a.Length; i++)
        {
            distance += Math.Abs(a[i] - b[i]);
        }

        return distance;
    }
}
