using Hmm.Training;

namespace Hmm.Emissions;

/// <summary>Compares two Gaussians by their Kullback-Leibler divergence, which for near ones is twice ∫(√p − √q)².</summary>
internal static class GaussianLikeness
{
    public static bool Holds(GaussianBlocks blocks, int first, int second)
    {
        (int size, int dimensions) = (blocks.Size, blocks.Dimensions);
        ReadOnlySpan<double> a = blocks.Means.AsSpan(first * dimensions, dimensions);
        ReadOnlySpan<double> b = blocks.Means.AsSpan(second * dimensions, dimensions);

        // Nearly all pairs already differ in a single column.
        for (int d = 0; d < dimensions; d++)
        {
            double own = blocks.Variance((first * dimensions) + d);
            if ((a[d] - b[d]) * (a[d] - b[d]) > 4 * Findings.Alike * own
                || Math.Abs(own - blocks.Variance((second * dimensions) + d)) > 0.1 * own)
            {
                return false;
            }
        }

        double divergence = 0;
        double[] scatter = new double[size * size];
        for (int d = 0; d < dimensions; d += size)
        {
            (int own, int other) = (((first * dimensions) + d) / size, ((second * dimensions) + d) / size);
            blocks.CovarianceOf(other).CopyTo(scatter);
            double least = CovarianceFloor.Cost(blocks.FactorOf(other), scatter, size);
            for (int cell = 0; cell < scatter.Length; cell++)
            {
                (int i, int j) = (d + (cell / size), d + (cell % size));
                scatter[cell] += (a[i] - b[i]) * (a[j] - b[j]);
            }

            divergence += (CovarianceFloor.Cost(blocks.FactorOf(own), scatter, size) - least) / 2;
        }

        return divergence <= 2 * Findings.Alike;
    }
}
