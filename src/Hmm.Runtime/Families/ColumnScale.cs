using Hmm.Memory;
using Hmm.Training;

namespace Hmm.Families;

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

    /// <summary>
    /// Whether a variance is so far below the last bit of its mean that it is what summing equal values left behind.
    /// </summary>
    public static bool IsRounding(double variance, double mean) => variance <= 1e-20 * mean * (1e-20 * mean);

    /// <summary>
    /// A share of the column's typical variance within a Gaussian. If no Gaussian has any, it is of the column's whole variance;
    /// and if the column is constant, of 1.
    /// </summary>
    public static double Floor(GaussianBlocks blocks, Span<double> statistics, int column, double share)
    {
        int size = blocks.Size, i = column % size, step = blocks.Dimensions / size, gaussians = blocks.Count / step, count = 0;
        using Scratch scratch = Scratch.Of<double>(2 * gaussians);
        Span<double> variances = new(scratch.Pointer, gaussians), weights = new((double*)scratch.Pointer + gaussians, gaussians);
        Span<double> part = stackalloc double[Moments.Length(1)];
        var all = new Moments(stackalloc double[Moments.Length(1)], 1);
        for (int block = column / size; block < blocks.Count; block += step)
        {
            if (Moments.At(statistics, size, block) is { Weight: > Density.NoWeight } own)
            {
                (part[0], part[1], part[2], part[3]) = (own.Weight, own.Shift[i], own.Sums[i], own.Squares[i * (size + 1)]);
                all.Add(new Moments(part, 1));
                (variances[count], weights[count]) = (own.Scatter(i, i) / own.Weight, own.Weight);
                count += IsRounding(variances[count], own.Shift[i]) ? 0 : 1;
            }
        }

        double whole = all.Scatter(0, 0) / all.Weight;
        double scale = all.Weight == 0 || IsRounding(whole, all.Shift[0]) ? 1
            : Typical(variances[..count], weights[..count], share * Math.Min(1, share / Guard), whole);
        return Math.Max(Math.Max(share, 1e-30) * scale, 1e-300);
    }

    /// <summary>
    /// The weighted geometric mean of the variances, which the distance between Gaussians does not inflate. Left out are those
    /// of outliers, and those below <paramref name="collapsed"/> times the widest of the rest, which would sink their own floor.
    /// </summary>
    private static double Typical(Span<double> variances, Span<double> weights, double collapsed, double whole)
    {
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
}
