namespace Hmm.Tests.Oracles;

/// <summary>The expectation step of Baum-Welch. Each row, divided by its sum, is the next iteration's.</summary>
internal sealed class ExpectedCounts
{
    public ExpectedCounts(Parameters model, IReadOnlyList<Trellis> trellises, double[]? weights = null)
    {
        int n = model.States;
        Initial = new double[n];
        Departures = [.. Enumerable.Range(0, n).Select(i => new double[model.Departures(i).Length])];
        Emissions = [.. Enumerable.Range(0, n).Select(_ => new double[model.Symbols])];
        foreach (var (s, trellis) in trellises.Index())
        {
            double weight = weights?[s] ?? 1;
            LogLikelihood += weight * trellis.LogLikelihood;
            trellis.CountTransitions(Departures, weight);
            foreach (var (t, symbol) in trellis.Sequence.Index())
            {
                for (int i = 0; i < n; i++)
                {
                    double share = weight * trellis.Smoothed[(t * n) + i];
                    Initial[i] += t == 0 ? share : 0;
                    if (symbol != Observation.Missing)
                    {
                        Emissions[i][symbol] += share;
                    }

                    if (model.Final is not null && t == trellis.Sequence.Length - 1)
                    {
                        Departures[i][n] += share;
                    }
                }
            }
        }
    }

    public double LogLikelihood { get; }

    public double[] Initial { get; }

    /// <summary>Laid out as <see cref="Parameters.Departures"/>.</summary>
    public double[][] Departures { get; }

    public double[][] Emissions { get; }
}
