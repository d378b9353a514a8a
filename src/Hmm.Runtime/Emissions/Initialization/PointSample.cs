namespace Hmm.Emissions;

/// <summary>Some of the data's points, for choosing a start. NaN is a missing value.</summary>
internal sealed class PointSample
{
    private const int MostPoints = 10_000;
    private const int MostValues = 1 << 20;

    public PointSample(double[] values, int dimensions)
    {
        (Values, Dimensions, Count) = (values, dimensions, values.Length / dimensions);
        (Means, Variances) = (new double[dimensions], new double[dimensions]);
        int[] together = new int[Count];
        for (int d = 0; d < dimensions; d++)
        {
            (double[] mean, double[] variance) = WithinClasses(d, together, classes: 1);
            (Means[d], Variances[d]) = (mean[0], double.IsNormal(variance[0]) ? variance[0] : 1);
        }
    }

    public double[] Values { get; }

    public int Dimensions { get; }

    public int Count { get; }

    public double[] Means { get; }

    /// <summary>The variance of each column, or 1 if it has none.</summary>
    public double[] Variances { get; }

    /// <summary>
    /// Picks points in ascending order, one at random from each of some equal stretches; or all, if they are few.
    /// </summary>
    public static long[] Pick(long points, Family family, Random random)
    {
        int distributions = family.Count * family.Recipe.Shape.Components;
        int count = (int)Math.Min(points, Math.Max(Math.Min(MostPoints, MostValues / family.Dimensions), 4 * distributions));
        return [.. Enumerable.Range(0, count).Select(i => Edge(i) + random.NextInt64(Edge(i + 1) - Edge(i)))];

        long Edge(int i) => (long)((Int128)points * i / count);
    }

    /// <summary>
    /// The mean and the variance of one column among the points of each class. Without any, they are 0 and NaN.
    /// </summary>
    public (double[] Means, double[] Variances) WithinClasses(int column, int[] labels, int classes)
    {
        double[] counts = new double[classes], means = new double[classes], squares = new double[classes];
        for (int point = 0; point < Count; point++)
        {
            (int k, double value) = (labels[point], Values[(point * Dimensions) + column]);
            if (double.IsFinite(value))
            {
                double gap = value - means[k];
                means[k] += gap / ++counts[k];
                squares[k] += gap * (value - means[k]);
            }
        }

        return (means, [.. squares.Zip(counts, (square, count) => square / count)]);
    }

    /// <summary>Appends a column, once for each existing one, so that it weighs as much in a distance as they all do.</summary>
    public PointSample WithColumn(double[] column) => new(
        [.. Values.Chunk(Dimensions).SelectMany((point, i) => point.Concat(Enumerable.Repeat(column[i], Dimensions)))],
        2 * Dimensions);

    public PointSample Subset(int[] points) =>
        new([.. points.SelectMany(point => new ArraySegment<double>(Values, point * Dimensions, Dimensions))], Dimensions);
}
