using Hmm.Rules;

namespace Hmm.Emissions;

/// <summary>Finds Gaussians whose points no longer fill the space, so that only the floor keeps their density finite.</summary>
internal static class Collapse
{
    /// <summary>A variance below this share of its column's whole variance may be at the floor.</summary>
    private const double Narrow = 1e-9;

    /// <summary>Points with less than this share of their Gaussian's variance have none to speak of.</summary>
    private const double Vanished = 1e-3;

    /// <summary>They must also have less than this share of the whole variance, or the Gaussian is only far too wide.</summary>
    private const double Small = 1e-6;

    /// <summary>Whether one Gaussian has collapsed in a direction in which the data as a whole does vary.</summary>
    public static bool Affects(GaussianBlocks blocks, Span<double> statistics, int gaussian)
    {
        int size = blocks.Size, perGaussian = blocks.Dimensions / size;
        for (int block = gaussian * perGaussian; block < (gaussian + 1) * perGaussian; block++)
        {
            int first = block - (block % blocks.PerCovariance);
            double[] own = Within(blocks, statistics, first);
            double[]? whole = null;
            for (int i = 0; i < own.Length; i++)
            {
                double held = Math.Pow(blocks.FactorOf(block)[i * (size + 1)], 2);
                if (!(own[i] < 0.9 * held))
                {
                    continue;
                }

                // Gaps are filled in with the Gaussian's own variance, so with them an estimate falls only slowly.
                whole ??= Overall(blocks, statistics, block % perGaussian);
                if ((own[i] < Vanished * held && own[i] < Small * whole[i]) || held < Narrow * whole[i])
                {
                    return true;
                }
            }
        }

        return false;
    }

    /// <summary>
    /// The conditional variances of the blocks that share a covariance, about their own means, which may be frozen away from
    /// their points. There are none if the blocks have no data.
    /// </summary>
    private static double[] Within(GaussianBlocks blocks, Span<double> statistics, int first)
    {
        int size = blocks.Size;
        double[] scatter = new double[size * size];
        double weight = 0;
        for (int block = first; block < first + blocks.PerCovariance; block++)
        {
            weight += AddScatter(Moments.At(statistics, size, block), blocks.Means.AsSpan(block * size, size), scatter);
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
        double[] variances = ConditionalVariances(scatter, size, AddScatter(all, all.Shift, scatter));
        for (int i = 0; i < size; i++)
        {
            // A column that is constant, or a sum of others but for the floor, gives no Gaussian any spread.
            bool varies = variances[i] > 1e-7 * scatter[i * (size + 1)] / all.Weight;
            variances[i] = varies && !ColumnScale.IsRounding(variances[i], all.Shift[i]) ? variances[i] : 0;
        }

        return variances;
    }

    private static double AddScatter(Moments moments, ReadOnlySpan<double> mean, double[] scatter)
    {
        if (!(moments.Weight > Density.NoWeight))
        {
            return 0;
        }

        for (int i = 0; i < mean.Length; i++)
        {
            double shifted = moments.Weight * moments.MeanFrom(i, mean[i]);
            for (int j = 0; j <= i; j++)
            {
                scatter[(i * mean.Length) + j] += moments.Scatter(i, j) + (shifted * moments.MeanFrom(j, mean[j]));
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
