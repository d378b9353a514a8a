using System.Numerics.Tensors;
using Hmm.Emissions;

namespace Hmm.Latent.Subspaces;

/// <summary>The least noise variance that a subspace may be given.</summary>
internal static class NoiseFloor
{
    /// <summary>The floor, given the mean variance and the mean squared mean of the columns.</summary>
    public static double Of(double variance, double square, double share)
    {
        double fallback = square > 0 ? square : 1, scale = IsRounding(variance, square) ? fallback : variance;

        // Whatever the options say, less than these is rounding: in the sums, in the data, or on the way to underflow.
        return Math.Max(Math.Max(share, 1e-14) * scale, Math.Max(1e-28 * square, 1e-280));
    }

    /// <summary>
    /// Takes the scale from the spread within components, so that their distance apart does not count. If all of them are
    /// collapsing, that distance is the only scale there is.
    /// </summary>
    public static double Of(SubspaceSet set, SufficientStatistics statistics, double share)
    {
        (double weight, double scatter, double square) = (0, 0, 0);
        for (int k = 0; k < set.Count; k++)
        {
            Moments moments = statistics.GetMoments(k);
            weight += moments.Weight;
            scatter += TensorPrimitives.Sum<double>(moments.Diagonal);
            square += moments.Weight * TensorPrimitives.SumOfSquares<double>(moments.Shift[..set.Dimensions]);
            if (!double.IsFinite(weight + scatter + square) || !TensorPrimitives.IsFiniteAll<double>(moments.Squares))
            {
                throw new ArgumentException(
                    "The statistics have overflowed. Scale down the data or its weights.", nameof(statistics));
            }
        }

        double cells = weight * set.Dimensions;
        double floor = Of(scatter / cells, square / cells, share);
        if (CollapseLimit(set, statistics) is not double widest)
        {
            return floor;
        }

        double whole = Of((scatter + ScatterOfMeans(set, statistics, weight)) / cells, square / cells, share);
        return IsRounding(scatter, square) ? whole : Math.Max(floor, Math.Min(widest, whole));
    }

    /// <summary>Whether a variance is within the last bits of a mean with this square.</summary>
    private static bool IsRounding(double variance, double square) => !(variance > 1e-30 * square);

    /// <summary>
    /// If every component may be collapsing onto a point, the largest floor that keeps them apart; otherwise
    /// <see langword="null"/>.
    /// </summary>
    private static double? CollapseLimit(SubspaceSet set, SufficientStatistics statistics)
    {
        double widest = double.PositiveInfinity;
        for (int k = 0; k < set.Count; k++)
        {
            Moments own = statistics.GetMoments(k);
            ReadOnlySpan<double> mean = own.Shift[..set.Dimensions];
            double variance = TensorPrimitives.Sum<double>(own.Diagonal) / own.Weight;
            if (IsRounding(variance, TensorPrimitives.SumOfSquares(mean)))
            {
                continue;
            }

            // No direction has more variance than this.
            double oldVariance = set.NoiseVariances[k] + TensorPrimitives.SumOfSquares<double>(set[k].Axes.Values);
            if (!Leakage.IsFalling(variance / set.Dimensions, oldVariance))
            {
                return null;
            }

            double farthest = 0;
            for (int j = 0; j < set.Count; j++)
            {
                Moments other = statistics.GetMoments(j);
                double squaredGap = Math.Pow(TensorPrimitives.Distance(mean, other.Shift[..set.Dimensions]), 2);
                if (other.Weight > 0 && Leakage.Explains(variance, oldVariance, squaredGap))
                {
                    farthest = Math.Max(farthest, squaredGap);
                }
            }

            if (farthest == 0)
            {
                return null;
            }

            widest = Math.Min(widest, Leakage.SealedVariance(farthest));
        }

        return widest;
    }

    /// <summary>Σ wₖ |μₖ − μ|², where μ is the mean of all rows.</summary>
    private static double ScatterOfMeans(SubspaceSet set, SufficientStatistics statistics, double weight)
    {
        double scatter = 0;
        for (int d = 0; d < set.Dimensions; d++)
        {
            double mean = 0;
            for (int k = 0; k < set.Count; k++)
            {
                Moments moments = statistics.GetMoments(k);
                mean += moments.Weight / weight * moments.Shift[d];
            }

            for (int k = 0; k < set.Count; k++)
            {
                Moments moments = statistics.GetMoments(k);
                scatter += moments.Weight * (moments.Shift[d] - mean) * (moments.Shift[d] - mean);
            }
        }

        return scatter;
    }
}
