using Hmm.Core;
using Hmm.Inference;
using Hmm.Training;

namespace Hmm.Emissions;

/// <summary>
/// Finds the scale of one column of the data in the statistics of Gaussians, and from it the floor of its variances.
/// </summary>
internal static unsafe class ColumnScale
{
    /// <summary>The widest Gaussians may be holding outliers, until together they have this share of the weight.</summary>
    private const double Outliers = 0.05;

    /// <summary>
    /// A floor below this only guards against collapse, and so is slower to take a narrow Gaussian for a collapsed one.
    /// </summary>
    private const double Guard = 1e-6;

    /// <summary>A Gaussian with less than this share of the weight has lost its points to others, and shows no scale.</summary>
    private const double Unused = 1e-9;

    /// <summary>In one batch, a Gaussian with less weight than this may lack a spread only because it has one point.</summary>
    private const double LeastBatchWeight = 1.5;

    /// <summary>
    /// Whether a variance is so far below the last bit of its mean that it is what summing equal values left behind.
    /// </summary>
    public static bool IsRounding(double variance, double mean) => variance <= 1e-20 * mean * (1e-20 * mean);

    /// <summary>
    /// A share of the column's typical variance within a Gaussian. If no Gaussian has any, it is of the column's whole variance;
    /// and if the column is constant, of 1.
    /// </summary>
    public static double Floor(GaussianBlocks blocks, Span<double> statistics, int column, FitOptions options)
    {
        int gaussians = blocks.Means.Length / blocks.Dimensions;
        using Scratch scratch = Scratch.Of<Spread>(2 * gaussians);
        var spreads = new Span<Spread>(scratch.Pointer, gaussians);
        Spread whole = Read(blocks, statistics, column, spreads);
        double share = Math.Max(options.CovarianceFloor, 1e-30);
        if (!whole.Varies)
        {
            return share;
        }

        // A running average keeps the leaks of early batches, so online training judges by the newest one.
        Span<Spread> evidence = spreads;
        double leastWeight = Math.Max(Unused * whole.Weight, Density.NoWeight);
        if (options.LatestBatch is { } latest)
        {
            evidence = new Span<Spread>((Spread*)scratch.Pointer + gaussians, gaussians);
            leastWeight = LeastBatchWeight;
            Read(blocks, latest.Values[^statistics.Length..], column, evidence);
        }

        double collapsed = options.CovarianceFloor * Math.Min(1, options.CovarianceFloor / Guard);
        double floor = share * Typical(spreads, collapsed, whole.Variance);
        if (LeaveOutCollapsing(spreads, evidence, leastWeight) is double widest)
        {
            floor = Math.Max(floor, Math.Min(widest, share * Typical(spreads, collapsed, whole.Variance)));
        }

        return Math.Max(floor, 1e-300);
    }

    /// <summary>Fills in the column's spread in each Gaussian, and returns that in all of them together.</summary>
    private static Spread Read(GaussianBlocks blocks, Span<double> statistics, int column, Span<Spread> spreads)
    {
        int size = blocks.Size, i = column % size;
        Span<double> part = stackalloc double[Moments.Length(1)];
        var all = new Moments(stackalloc double[Moments.Length(1)], 1);
        spreads.Clear();
        for (int k = 0, cell = column; k < spreads.Length; k++, cell += blocks.Dimensions)
        {
            if (Moments.At(statistics, size, cell / size) is { Weight: > Density.NoWeight } own)
            {
                (part[0], part[1], part[2], part[3]) = (own.Weight, own.Shift[i], own.Sums[i], own.Squares[i * (size + 1)]);
                all.Add(new Moments(part, 1));
                spreads[k] = new Spread(own.Weight, own.Shift[i], own.Scatter(i, i) / own.Weight, blocks.Variance(cell));
            }
        }

        return new Spread(all.Weight, all.Shift[0], all.Scatter(0, 0) / all.Weight, OldVariance: 0);
    }

    /// <summary>Leaves out each Gaussian that has not shown a spread of its own.</summary>
    /// <param name="spreads">The Gaussians.</param>
    /// <param name="evidence">The same Gaussians in the data that they are judged by. It may be the same memory.</param>
    /// <param name="leastWeight">The weight that a Gaussian needs in the evidence to be judged.</param>
    /// <returns>The widest that collapsing Gaussians may be held; <see langword="null"/> if there are none.</returns>
    private static double? LeaveOutCollapsing(Span<Spread> spreads, ReadOnlySpan<Spread> evidence, double leastWeight)
    {
        double? widest = null;
        for (int k = 0; k < spreads.Length; k++)
        {
            Spread own = evidence[k];
            if (own.Weight < leastWeight)
            {
                spreads[k].IsLeftOut = true;
            }
            else if (CollapseLimit(own, evidence) is double limit)
            {
                spreads[k].IsLeftOut = true;
                widest = Math.Min(widest ?? limit, limit);
            }
        }

        return widest;
    }

    /// <summary>The widest that a Gaussian may be held, if it may be collapsing; otherwise <see langword="null"/>.</summary>
    private static double? CollapseLimit(Spread own, ReadOnlySpan<Spread> all)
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
        foreach (Spread other in all)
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
    /// of outliers, and those below <paramref name="collapsed"/> times the widest of the rest, which would sink their own floor.
    /// </summary>
    private static double Typical(ReadOnlySpan<Spread> spreads, double collapsed, double whole)
    {
        using Scratch scratch = Scratch.Of<double>(2 * spreads.Length);
        var memory = new Span<double>(scratch.Pointer, 2 * spreads.Length);
        int count = 0;
        foreach (Spread spread in spreads)
        {
            if (spread.Varies && !spread.IsLeftOut)
            {
                (memory[count], memory[spreads.Length + count]) = (spread.Variance, spread.Weight);
                count++;
            }
        }

        Span<double> variances = memory[..count], weights = memory.Slice(spreads.Length, count);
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
    private record struct Spread(double Weight, double Mean, double Variance, double OldVariance)
    {
        /// <summary>Whether it is no guide to the column's typical variance.</summary>
        public bool IsLeftOut { get; set; }

        public readonly bool Varies => Weight > 0 && !IsRounding(Variance, Mean);
    }
}
