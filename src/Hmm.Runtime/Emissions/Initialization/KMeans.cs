using Hmm.Training;

namespace Hmm.Emissions;

/// <summary>Clusters a sample in units of each column's standard deviation, so that no column's own units matter.</summary>
internal sealed class KMeans
{
    private const int MostIterations = 10;

    // A missing value is NaN, and adds nothing to a distance or a centre. A centre that lacks a value has its column's mean, 0.
    private readonly double[][] _points;
    private readonly int[] _labels;
    private readonly double[] _distances;
    private readonly int[] _known;
    private readonly int _dimensions;
    private readonly int _clusters;

    private KMeans(PointSample sample, int clusters, int[] known)
    {
        (_known, _dimensions, _clusters) = (known, sample.Dimensions, clusters);
        double[] scales = Array.ConvertAll(sample.Variances, variance => 1 / Math.Sqrt(variance));
        _points =
        [
            .. sample.Values.Select((x, i) => (x - sample.Means[i % scales.Length]) * scales[i % scales.Length])
                .Select(z => double.IsFinite(z) ? z : double.NaN).Chunk(sample.Dimensions),
        ];
        _labels = new int[sample.Count];
        _distances = [.. _points.Select(_ => double.PositiveInfinity)];
    }

    /// <summary>Returns a cluster for each point.</summary>
    /// <param name="sample">The points.</param>
    /// <param name="clusters">How many clusters to make. With too few distinct points, some stay empty.</param>
    /// <param name="random">The source of randomness.</param>
    /// <param name="start">
    /// Which start this is. Lloyd's iterations give a better start, but often the same one, so every third start goes without.
    /// </param>
    /// <param name="known">For each point, the cluster that it must be in, or a negative number.</param>
    public static int[] Cluster(PointSample sample, int clusters, Random random, int start = 0, int[]? known = null)
    {
        bool refine = start % 3 < 2;
        var means = new KMeans(sample, clusters, known ?? [.. Enumerable.Repeat(-1, sample.Count)]);
        means.Reassign(means._known);
        means.Seed(random, trials: refine ? 2 + (int)Math.Log(clusters) : 1);
        int iterations = refine ? MostIterations : 0;
        for (int iteration = 0; iteration < iterations; iteration++)
        {
            if (!means.Reassign([.. means._labels]))
            {
                break;
            }
        }

        return means._labels;
    }

    /// <summary>Clusters steps of sequences into states. Without labels, clusters take the order in which they occur.</summary>
    /// <param name="sample">The steps.</param>
    /// <param name="times">How far through its sequence each is.</param>
    /// <param name="known">Each one's state, or a missing value; <see langword="null"/> if there are no labels.</param>
    /// <param name="states">The number of clusters.</param>
    /// <param name="isOrdered">Whether every sequence goes through the states in their order.</param>
    /// <param name="start">Which start this is.</param>
    /// <param name="random">The source of randomness.</param>
    public static int[] ClusterSteps(
        PointSample sample, double[] times, int[]? known, int states, bool isOrdered, int start, Random random)
    {
        // Ordered states may emit alike, so for them a step's place in its sequence counts as much as its values.
        int[] labels = known ?? [.. times.Select(_ => Observation.Missing)];
        int[] clusters = Cluster(isOrdered ? sample.WithColumn(times) : sample, states, random, start, labels);
        if (known is not null)
        {
            return clusters;
        }

        // A left-to-right model needs its clusters in order of their mean time. To any other the order is immaterial.
        int[] order = [.. clusters.Zip(times).GroupBy(p => p.First).OrderBy(g => g.Average(p => p.Second)).Select(g => g.Key)];
        return Array.ConvertAll(clusters, cluster => Array.IndexOf(order, cluster));
    }

    private static double Distance(double[] point, double[] centre)
    {
        double sum = 0;
        for (int d = 0; d < point.Length; d++)
        {
            sum += double.IsNaN(point[d]) ? 0 : (point[d] - centre[d]) * (point[d] - centre[d]);
        }

        return sum;
    }

    private static double[] AsCentre(double[] point) => Array.ConvertAll(point, z => double.IsNaN(z) ? 0 : z);

    /// <summary>
    /// Greedy k-means++: each centre is the best of a few points, drawn by their squared distance from the others.
    /// </summary>
    private void Seed(Random random, int trials)
    {
        // A point with gaps makes a poor centre: with half of its values, it is 256 times less likely to be drawn.
        double[] completeness = [.. _points.Select(point => 1e-12 + Math.Pow(point.Average(z => double.IsNaN(z) ? 0.0 : 1), 8))];
        foreach (int k in Enumerable.Range(0, _clusters).Except(_known).TakeWhile(_ => _distances.Any(distance => distance > 0)))
        {
            bool isFirst = double.IsInfinity(_distances[0]);
            double[] chances = [.. _distances.Zip(completeness, (distance, complete) => (isFirst ? 1 : distance) * complete)];
            AssignNearerPoints(k, Enumerable.Range(0, isFirst ? 1 : trials)
                .Select(_ => AsCentre(_points[Draws.Outcome(random, chances)]))
                .MinBy(TotalDistanceWith)!);
        }
    }

    private double TotalDistanceWith(double[] centre)
    {
        double total = 0;
        for (int i = 0; i < _points.Length; i++)
        {
            total += double.MinNative(_distances[i], Distance(_points[i], centre));
        }

        return total;
    }

    /// <summary>Moves each centre to the mean of its points, and tells whether any point changed its cluster.</summary>
    private bool Reassign(int[] before)
    {
        double[] sums = new double[_clusters * _dimensions], counts = new double[sums.Length];
        bool[] hasPoints = new bool[_clusters];
        for (int i = 0; i < _points.Length; i++)
        {
            if (before[i] < 0)
            {
                continue;
            }

            hasPoints[before[i]] = true;
            for (int d = 0, cell = before[i] * _dimensions; d < _dimensions; d++, cell++)
            {
                sums[cell] += double.IsNaN(_points[i][d]) ? 0 : _points[i][d];
                counts[cell] += double.IsNaN(_points[i][d]) ? 0 : 1;
            }
        }

        Array.Fill(_distances, double.PositiveInfinity);
        double[][] centres = [.. sums.Zip(counts, (sum, count) => sum / Math.Max(count, 1)).Chunk(_dimensions)];
        foreach (int k in Enumerable.Range(0, _clusters).Where(k => hasPoints[k]))
        {
            AssignNearerPoints(k, centres[k]);
        }

        return !before.AsSpan().SequenceEqual(_labels);
    }

    /// <summary>Assigns to a cluster each point that is nearer to its centre than to any so far.</summary>
    private void AssignNearerPoints(int cluster, double[] centre)
    {
        for (int i = 0; i < _points.Length; i++)
        {
            if (Distance(_points[i], centre) is var distance && distance < _distances[i])
            {
                (_labels[i], _distances[i]) = (_known[i] < 0 ? cluster : _known[i], distance);
            }
        }
    }
}
