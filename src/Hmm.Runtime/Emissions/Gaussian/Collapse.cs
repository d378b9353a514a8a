using Hmm.Shared;

namespace Hmm.Emissions;

/// <summary>Finds Gaussians whose points no longer fill the space, so that only the floor keeps their density finite.</summary>
internal static class Collapse
{
    /// <summary>A variance below this share of its column's whole variance may be at the floor.</summary>
    private const double Narrow = 1e-9;

    /// <summary>Points with less than this share of their Gaussian's variance have none to speak of.</summary>
    private const double Vanished = 1e-3;

    /// <summary>Whether one Gaussian has collapsed in a direction in which the data as a whole does vary.</summary>
    public static bool Affects(GaussianBlocks blocks, Span<double> statistics, int gaussian)
    {
        int size = blocks.Size, perGaussian = blocks.Dimensions / size;
        for (int block = gaussian * perGaussian; block < (gaussian + 1) * perGaussian; block++)
        {
            int first = block - (block % blocks.PerCovariance);
            double[] own = Within(statistics, size, first, blocks.PerCovariance);
            if (own is [])
            {
                continue;
            }

            double[] whole = Overall(blocks, statistics, block % perGaussian);
            for (int i = 0; i < size; i++)
            {
                // Gaps are filled in with the Gaussian's own variance, so with them an estimate falls only slowly.
                double held = Math.Pow(blocks.FactorOf(block)[i * (size + 1)], 2);
                bool isHeldUp = own[i] < Vanished * held || (own[i] < 0.9 * held && held < Narrow * whole[i]);
                if (isHeldUp && whole[i] > 0)
                {
                    return true;
                }
            }
        }

        return false;
    }

    /// <summary>The conditional variances within the blocks that share a covariance; none if they have no data.</summary>
    private static double[] Within(Span<double> statistics, int size, int first, int count)
    {
        double[] scatter = new double[size * size];
        double weight = 0;
        for (int block = first; block < first + count; block++)
        {
            weight += AddScatter(Moments.At(statistics, size, block), size, scatter);
        }

        return weight > 0 ? ConditionalVariances(scatter, size, weight) : [];
    }

    /// <summary>The conditional variances of all the data, in the columns of each Gaussian's block at some position.</summary>
    private static double[] Overall(GaussianBlocks blocks, Span<double> statistics, int position)
    {
        int size = blocks.Size;
        var all = new Moments(new double[Moments.Length(size)], size);
        for (int block = position; block < blocks.Count; block += blocks.Dimensions / size)
        {
            all.Add(Moments.At(statistics, size, block));
        }

        double[] scatter = new double[size * size];
        double[] variances = ConditionalVariances(scatter, size, AddScatter(all, size, scatter));
        for (int i = 0; i < size; i++)
        {
            // A column that is constant, or a sum of others but for the floor, gives no Gaussian any spread.
            bool varies = variances[i] > 1e-7 * scatter[i * (size + 1)] / all.Weight;
            variances[i] = varies && !ColumnScale.IsRounding(variances[i], all.Shift[i]) ? variances[i] : 0;
        }

        return variances;
    }

    private static double AddScatter(Moments moments, int size, double[] scatter)
    {
        if (!(moments.Weight > Density.NoWeight))
        {
            return 0;
        }

        for (int i = 0; i < size; i++)
        {
            for (int j = 0; j <= i; j++)
            {
                scatter[(i * size) + j] += moments.Scatter(i, j);
            }
        }

        return moments.Weight;
    }

    /// <summary>The variance of each column given those before it, or 0 if they leave it none.</summary>
    private static double[] ConditionalVariances(double[] scatter, int size, double weight)
    {
        double[] factor = new double[size * size], variances = new double[size];
        for (int i = 0; i < size; i++)
        {
            double pivot = Cholesky.Row(scatter, factor, size, i);
            bool isLeft = pivot > Cholesky.Singular * scatter[i * (size + 1)];
            variances[i] = isLeft ? pivot / weight : 0;
            factor[i * (size + 1)] = isLeft ? Math.Sqrt(pivot) : double.PositiveInfinity;
        }

        return variances;
    }
}
