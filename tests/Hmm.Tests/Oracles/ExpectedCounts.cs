namespace Hmm.Tests.Oracles;

/// <summary>The expectation step of Baum-Welch. Each row of counts, divided by its sum, is the next iteration's.</summary>
/// <param name="LogLikelihood">The weighted sum over the sequences.</param>
/// <param name="Initial">How often each state comes first.</param>
/// <param name="Departures">Laid out as <see cref="Parameters{T}.Departures"/>.</param>
/// <param name="Emissions">What <see cref="Parameters{T}.Reestimate"/> gives.</param>
internal sealed record ExpectedCounts(double LogLikelihood, double[] Initial, double[][] Departures, double[] Emissions)
{
    public static ExpectedCounts Of<T>(Parameters<T> model, IReadOnlyList<Trellis<T>> trellises, double[]? weights = null)
        where T : unmanaged
    {
        int n = model.States;
        double logLikelihood = 0;
        var initial = new double[n];
        double[][] departures = [.. Enumerable.Range(0, n).Select(i => new double[model.Departures(i).Length])];
        List<WeightedStep<T>> steps = [];
        foreach (var (s, trellis) in trellises.Index())
        {
            double weight = weights?[s] ?? 1;
            double[][] shares = [.. trellis.Smoothed.Select(p => weight * p).Chunk(n)];
            logLikelihood += weight * trellis.LogLikelihood;
            trellis.CountTransitions(departures, weight);
            steps.AddRange(
                trellis.Sequence.Chunk(model.Dimensions).Zip(shares, (values, row) => new WeightedStep<T>(values, row)));
            for (int i = 0; i < n; i++)
            {
                initial[i] += shares[0][i];
                if (model.Final is not null)
                {
                    departures[i][n] += shares[^1][i];
                }
            }
        }

        return new ExpectedCounts(logLikelihood, initial, departures, model.Reestimate(steps));
    }
}
