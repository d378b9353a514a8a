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
        for (int d = 0; d < dimensions; d++)
        {
            double[] column = [.. Enumerable.Range(0, Count).Select(i => values[(i * dimensions) + d]).Where(double.IsFinite)];
            column = column is [] ? [0] : column;
            double mean = Means[d] = column[0] + column.Average(x => x - column[0]);
            double variance = column.Average(x => (x - mean) * (x - mean));
            Variances[d] = double.IsNormal(variance) ? variance : 1;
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

    /// <summary>Appends a column, once for each existing one, so that it weighs as much in a distance as they all do.</summary>
    public PointSample WithColumn(double[] column) => new(
        [.. Values.Chunk(Dimensions).SelectMany((point, i) => point.Concat(Enumerable.Repeat(column[i], Dimensions)))],
        2 * Dimensions);

    public PointSample Subset(int[] points) =>
        new([.. points.SelectMany(point => new ArraySegment<double>(Values, point * Dimensions, Dimensions))], Dimensions);
}
