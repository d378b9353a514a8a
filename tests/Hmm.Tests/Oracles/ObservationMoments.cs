namespace Hmm.Tests.Oracles;

/// <summary>The moments of an observation, by the textbook formulas. A symbol stands for its indicator vector.</summary>
internal static class ObservationMoments
{
    /// <summary>The mean and flat covariance, given the probability of each state.</summary>
    public static (double[] Mean, double[] Covariance) Of<T>(Parameters<T> model, double[] states)
        where T : unmanaged
    {
        var parts = states.SelectMany((share, j) => Parts(model, j).Select(part => part with { Weight = share * part.Weight }));
        int size = parts.First().Mean.Length;
        double[] mean = [.. Enumerable.Range(0, size).Select(a => parts.Sum(part => part.Weight * part.Mean[a]))];
        var covariance =
            from a in Enumerable.Range(0, size)
            from b in Enumerable.Range(0, size)
            select parts.Sum(part => part.Weight * (part.Covariance(a, b) + (part.Mean[a] * part.Mean[b]))) - (mean[a] * mean[b]);
        return (mean, [.. covariance]);
    }

    private static IEnumerable<Part> Parts(object model, int j) => model switch
    {
        Parameters p => p.Emissions[j].Select((weight, x) =>
            new Part(weight, [.. Enumerable.Range(0, p.Symbols).Select(y => x == y ? 1.0 : 0)], (_, _) => 0)),
        PoissonParameters p => [new(1, p.Means[j], (a, b) => a == b ? p.Means[j][a] : 0)],
        BernoulliParameters p => [new(1, p.Means[j], (a, b) => a == b ? p.Means[j][a] * (1 - p.Means[j][a]) : 0)],
        GaussianParameters p =>
            from k in Enumerable.Range(0, p.Components)
            let normal = p.Gaussian((j * p.Components) + k)
            select new Part(p.Weights?[j][k] ?? 1, normal.Mean, (a, b) => normal.Covariance[a][b]),
        _ => throw new ArgumentException("The family is unknown.", nameof(model)),
    };

    private sealed record Part(double Weight, double[] Mean, Func<int, int, double> Covariance);
}
