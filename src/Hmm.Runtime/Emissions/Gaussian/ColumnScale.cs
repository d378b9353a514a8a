using Hmm.Core;
using Hmm.Training;

namespace Hmm.Emissions;

/// <summary>
/// Finds the scale of one column of the data in the statistics of Gaussians, and from it the floor of its variances.
/// </summary>
internal static unsafe class ColumnScale
{
    /// <summary>The widest Gaussians, up to this share of the weight, are ignored, since they may hold only outliers.</summary>
    private const double Outliers = 0.05;

    /// <summary>
    /// A <see cref="FitOptions.CovarianceFloor"/> below this is meant only to prevent collapse, so a Gaussian must then be
    /// narrower still before it counts as collapsed.
    /// </summary>
    private const double SmallFloor = 1e-6;

    /// <summary>A Gaussian with less than this share of the weight has lost its points to others, and shows no scale.</summary>
    private const double Unused = 1e-9;

    /// <summary>In one batch, a Gaussian with less weight than this may lack a variance only because it has one point.</summary>
    private const double LeastBatchWeight = 1.5;

    /// <summary>
    /// Whether a variance is so far below the last bit of its mean that it is what summing equal values left behind.
    /// </summary>
    public static bool IsRounding(double variance, double mean) => variance <= 1e-20 * mean * (1e-20 * mean);

    /// <summary>
    /// The least variance that the column may have: <see cref="FitOptions.CovarianceFloor"/> times its typical variance within a
    /// Gaussian. If no Gaussian varies, the column's whole variance takes the place of that; if the column is constant, 1 does.
    /// </summary>
    /// <remarks>
    /// It is lower while a Gaussian is collapsing: see <see cref="Leakage.SealedVariance"/>. It holds for this update only, and
    /// a higher floor later does not raise a variance again, as that would lower the likelihood.
    /// </remarks>
    public static double Floor(GaussianBlocks blocks, Span<double> statistics, int column, FitOptions options)
    {
        int count = blocks.Means.Length / blocks.Dimensions;
        using Scratch scratch = Scratch.Of<ColumnMoments>(2 * count);
        var gaussians = new Span<ColumnMoments>(scratch.Pointer, count);
        ColumnMoments whole = Read(blocks, statistics, column, gaussians);
        double share = Math.Max(options.CovarianceFloor, 1e-30);
        if (!whole.Varies)
        {
            return share;
        }

        // Running statistics still hold the Leakage of early batches, so online training looks for collapse in the latest.
        Span<ColumnMoments> evidence = gaussians;
        double leastWeight = Math.Max(Unused * whole.Weight, Density.NoWeight);
        if (options.LatestBatch is { } latest)
        {
            evidence = new Span<ColumnMoments>((ColumnMoments*)scratch.Pointer + count, count);
            leastWeight = LeastBatchWeight;
            Read(blocks, latest.Values[^statistics.Length..], column, evidence);
        }

        double collapsed = options.CovarianceFloor * Math.Min(1, options.CovarianceFloor / SmallFloor);
        double floor = share * Typical(gaussians, collapsed, whole.Variance);
        if (LeaveOutCollapsing(gaussians, evidence, leastWeight) is double widest)
        {
            floor = Math.Max(floor, Math.Min(widest, share * Typical(gaussians, collapsed, whole.Variance)));
        }

        return Math.Max(floor, 1e-300);
    }

    /// <summary>Fills in the column's moments in each Gaussian, and returns those of all of them together.</summary>
    private static ColumnMoments Read(
        GaussianBlocks blocks, Span<double> statistics, int column, Span<ColumnMoments> gaussians)
    {
        int size = blocks.Size, i = column % size;
        Span<double> part = stackalloc double[Moments.Length(1)];
        var all = new Moments(stackalloc double[Moments.Length(1)], 1);
        gaussians.Clear();
        for (int k = 0, cell = column; k < gaussians.Length; k++, cell += blocks.Dimensions)
        {
            if (Moments.At(statistics, size, cell / size) is { Weight: > Density.NoWeight } own)
            {
                (part[0], part[1], part[2], part[3]) = (own.Weight, own.Shift[i], own.Sums[i], own.Squares[i * (size + 1)]);
                all.Add(new Moments(part, 1));
                gaussians[k] = new(own.Weight, own.Shift[i], own.Scatter(i, i) / own.Weight, blocks.Variance(cell));
            }
        }

        return new ColumnMoments(all.Weight, all.Shift[0], all.Scatter(0, 0) / all.Weight, OldVariance: 0);
    }

    /// <summary>Leaves out each Gaussian that has not shown a variance of its own.</summary>
    /// <param name="gaussians">The Gaussians.</param>
    /// <param name="evidence">The same Gaussians in the data that they are judged by. It may be the same memory.</param>
    /// <param name="leastWeight">The weight that a Gaussian needs in the evidence to be judged.</param>
    /// <returns>The highest floor that collapsing Gaussians allow; <see langword="null"/> if there are none.</returns>
    private static double? LeaveOutCollapsing(
        Span<ColumnMoments> gaussians, ReadOnlySpan<ColumnMoments> evidence, double leastWeight)
    {
        double? widest = null;
        for (int k = 0; k < gaussians.Length; k++)
        {
            ColumnMoments own = evidence[k];
            if (own.Weight < leastWeight)
            {
                gaussians[k].IsLeftOut = true;
            }
            else if (CollapseLimit(own, evidence) is double limit)
            {
                gaussians[k].IsLeftOut = true;
                widest = Math.Min(widest ?? limit, limit);
            }
        }

        return widest;
    }

    /// <summary>The highest floor that a Gaussian allows, if it may be collapsing; otherwise <see langword="null"/>.</summary>
    private static double? CollapseLimit(ColumnMoments own, ReadOnlySpan<ColumnMoments> all)
    {
        if (!own.Varies)
        {
            return double.PositiveInfinity;
        }

        if (!Leakage.IsFalling(own.Variance, own.OldVariance))
        {
            return null;
        }

        double farthest = 0;
        foreach (ColumnMoments other in all)
        {
            double squaredGap = (other.Mean - own.Mean) * (other.Mean - own.Mean);
            if (other.Weight > 0 && squaredGap > farthest && Leakage.Explains(own.Variance, own.OldVariance, squaredGap))
            {
                farthest = squaredGap;
            }
        }

        return farthest > 0 ? Leakage.SealedVariance(farthest) : null;
    }

    /// <summary>
    /// The weighted geometric mean of the variances, which the distance between Gaussians does not inflate. Left out are those
    /// of outliers, and those below <paramref name="collapsed"/> times the widest of the rest, which would drag the floor down.
    /// </summary>
    private static double Typical(ReadOnlySpan<ColumnMoments> gaussians, double collapsed, double whole)
    {
        using Scratch scratch = Scratch.Of<double>(2 * gaussians.Length);
        var memory = new Span<double>(scratch.Pointer, 2 * gaussians.Length);
        int count = 0;
        foreach (ColumnMoments own in gaussians)
        {
            if (own.Varies && !own.IsLeftOut)
            {
                (memory[count], memory[gaussians.Length + count]) = (own.Variance, own.Weight);
                count++;
            }
        }

        Span<double> variances = memory[..count], weights = memory.Slice(gaussians.Length, count);
        variances.Sort(weights);

        // Far below any scale that the data has, a variance is on its way to 0 however much weight it has.
        int first = 0, widest = variances.Length - 1;
        while (first <= widest && variances[first] < 1e-100 * whole)
        {
            first++;
        }

        double outliers = Outliers * Distribution.Total(weights[first..]);
        while (widest > first && (outliers -= weights[widest]) > 0)
        {
            widest--;
        }

        double logs = 0, weight = 0;
        for (int k = widest; k >= first && variances[k] >= collapsed * variances[widest]; k--)
        {
            logs += weights[k] * Math.Log(variances[k]);
            weight += weights[k];
        }

        return weight > 0 ? Math.Exp(logs / weight) : whole;
    }

    /// <summary>One column of one Gaussian: its moments in the statistics, and the variance that it has now.</summary>
    private record struct ColumnMoments(double Weight, double Mean, double Variance, double OldVariance)
    {
        /// <summary>Whether it is no guide to the column's typical variance.</summary>
        public bool IsLeftOut { get; set; }

        public readonly bool Varies => Weight > 0 && !IsRounding(Variance, Mean);
    }
}
