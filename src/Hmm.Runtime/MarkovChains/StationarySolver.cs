using Hmm.Core;
using Hmm.Training;

namespace Hmm.MarkovChains;

/// <summary>The stationary distribution of a chain that has one closed class.</summary>
internal static class StationarySolver
{
    /// <summary>Elimination takes n³/3 operations. Above this size, iteration is tried first.</summary>
    private const int QuickToEliminate = 1024;
    private const int MostToEliminate = 8192;

    /// <summary>A product below this may have lost digits, or be about to.</summary>
    private const double Tiny = 1e-290;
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

        double[] ratios = Eliminate(Dense(chain, members, chain.Transitions), n)
            ?? EliminateInLogs(Dense(chain, members, chain.LogTransitions, double.NegativeInfinity), n);
        double[] logs = Substitute(ratios, n);
        var stationary = new double[chain.Contexts];
        for (int i = 0; i < n; i++)
        {
            stationary[members[i]] = Math.Exp(logs[i]);
        }

        return stationary;
    }

    private static double[] Dense(ChainTables chain, int[] members, ReadOnlySpan<double> words, double zero = 0)
    {
        int n = members.Length;
        int[] place = new int[chain.Contexts];
        for (int i = 0; i < n; i++)
        {
            place[members[i]] = i;
        }

        double[] matrix = new double[n * n];
        Array.Fill(matrix, zero);
        for (int i = 0; i < n; i++)
        {
            for (int word = members[i] * chain.States; word < (members[i] + 1) * chain.States; word++)
            {
                if (words[word] != zero)
                {
                    matrix[(i * n) + place[word % chain.Contexts]] = words[word];
                }
            }
        }

        return matrix;
    }

    /// <summary>
    /// The state reduction of Grassmann, Taksar and Heyman: the last state is cut out, and the paths through it are added to the
    /// others. The chance of leaving a state is summed from its row and never taken as 1 − P(stay), so nothing cancels, however
    /// weakly the parts of the chain are coupled.
    /// </summary>
    /// <returns>Above the diagonal, ln(P(i → k) / P(k → below k)) as of k's removal; or nothing, on underflow.</returns>
    private static double[]? Eliminate(double[] p, int n)
    {
        for (int k = n - 1; k > 0; k--)
        {
            Span<double> exits = p.AsSpan(k * n, k);
            double leave = Distribution.FromCounts(exits, exits), least = 1;
            foreach (double exit in exits)
            {
                least = exit > 0 ? Math.Min(least, exit) : least;
            }

            for (int i = 0; i < k; i++)
            {
                double enter = p[(i * n) + k];
                if (enter > 0)
                {
                    if (enter * least < Tiny)
                    {
                        return null;
                    }

                    Propagation.AddScaled(exits, enter, p.AsSpan(i * n, k));
                }

                p[(i * n) + k] = Math.Log(enter) - Math.Log(leave);
            }
        }

        return p;
    }

    /// <summary><see cref="Eliminate"/> on logarithms, for paths too unlikely for a double.</summary>
    private static double[] EliminateInLogs(double[] p, int n)
    {
        for (int k = n - 1; k > 0; k--)
        {
            double leave = LogRows.Normalize(p.AsSpan(k * n, k));
            for (int i = 0; i < k; i++)
            {
                double enter = p[(i * n) + k];
                if (double.IsFinite(enter))
                {
                    for (int j = 0; j < k; j++)
                    {
                        p[(i * n) + j] = LogRows.Sum(p[(i * n) + j], enter + p[(k * n) + j]);
                    }
                }

                p[(i * n) + k] = enter - leave;
            }
        }

        return p;
    }

    /// <summary>
    /// Back substitution, by π(k) P(k → below k) = Σ π(i) P(i → k). It is in logarithms, since the ratio of two states'
    /// probabilities can be beyond the range of a double.
    /// </summary>
    private static double[] Substitute(double[] ratios, int n)
    {
        double[] logs = new double[n];
        for (int k = 1; k < n; k++)
        {
            logs[k] = double.NegativeInfinity;
            for (int i = 0; i < k; i++)
            {
                logs[k] = LogRows.Sum(logs[k], logs[i] + ratios[(i * n) + k]);
            }
        }

        LogRows.Normalize(logs);
        return logs;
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
            Propagation.AddScaled(next, 1, belief);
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
