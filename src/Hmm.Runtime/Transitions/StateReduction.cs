using Hmm.Core;
using Hmm.Training;

namespace Hmm.Transitions;

/// <summary>Solves for the stationary distribution of a chain in which every state leads to every other.</summary>
internal static class StateReduction
{
    /// <summary>A product below this may have lost digits, or be about to.</summary>
    private const double Tiny = 1e-290;

    /// <summary>Returns the probability of each state, given a way to make a new copy of the n×n transitions.</summary>
    public static double[] Stationary(Func<double[]> transitions, int n)
    {
        double[] ratios = Eliminate(transitions(), n) ?? EliminateInLogs(Array.ConvertAll(transitions(), Math.Log), n);
        return Array.ConvertAll(Substitute(ratios, n), Math.Exp);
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

                    Distribution.AddScaled(exits, enter, p.AsSpan(i * n, k));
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
}
