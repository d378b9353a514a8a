using Hmm.Tests.Oracles;

namespace Hmm.Tests.Support;

/// <summary>Seeded emissions, on the chains of <see cref="RandomModels"/>.</summary>
internal static class RandomFamilies
{
    /// <summary>
    /// Gaussians with variances near 1, whose means are scattered with a deviation of <paramref name="spread"/>.
    /// </summary>
    public static GaussianParameters Gaussians(
        this Random random, Parameters chain, int dimensions, CovarianceType type, int components = 1, double spread = 2)
    {
        int count = chain.States * components;
        return new GaussianParameters(
            chain.Initial,
            chain.Transitions,
            Table(count, dimensions, () => spread * random.Normal()),
            type,
            type switch
            {
                CovarianceType.Diagonal => Table(count, dimensions, () => 0.3 + random.NextDouble()),
                CovarianceType.Spherical => Table(count, 1, () => 0.3 + random.NextDouble()),
                _ => [.. Enumerable.Range(0, type == CovarianceType.Tied ? 1 : count).Select(_ => Covariance())],
            },
            chain.Final,
            components == 1 ? null : random.Model(ModelKind.Dense, chain.States, components).Emissions);

        double[] Covariance()
        {
            double[][] root = Table(dimensions, dimensions + 2, () => random.Normal() / Math.Sqrt(dimensions + 2));
            return [.. from a in root from b in root select a.Zip(b, (x, y) => x * y).Sum() + (a == b ? 0.1 : 0)];
        }
    }

    public static double[][] Table(int rows, int columns, Func<double> entry) =>
        [.. Enumerable.Range(0, rows).Select(_ => Enumerable.Range(0, columns).Select(_ => entry()).ToArray())];
}
