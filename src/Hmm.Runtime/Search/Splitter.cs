namespace Hmm.Search;

/// <summary>What tells the two parts of a class apart.</summary>
internal enum Split
{
    /// <summary>Their values.</summary>
    Value,

    /// <summary>How far their values are from the middle.</summary>
    Spread,

    /// <summary>The values around them, as in slow regimes that overlap.</summary>
    Surroundings,

    /// <summary>Whether they come early or late in a visit to the class.</summary>
    Order,
}

/// <summary>Divides the points of one class in two.</summary>
internal sealed class Splitter(SearchSample sample, int[] labels, int split, Random random)
{
    private const int PowerIterations = 6;
    private const int ThresholdIterations = 8;

    /// <summary>A split of the alphabet leaves this share of each symbol on the wrong side, so that EM can move it.</summary>
    private const double Leak = 0.15;

    private readonly int[] _members = [.. Enumerable.Range(0, labels.Length).Where(point => labels[point] == split)];

    public static Split[] KindsFor(SearchSample sample) => sample switch
    {
        { IsOrdered: true } => [Split.Order],
        { Symbols: > 0 } => [Split.Surroundings, Split.Value],
        { Begins: null } => [Split.Value, Split.Spread],
        _ => [Split.Value, Split.Surroundings, Split.Spread],
    };

    /// <summary>Returns the points of one part.</summary>
    public List<int> Choose(Split kind)
    {
        if (kind == Split.Order || _members.Length < 2)
        {
            return LaterHalves();
        }

        int reach = kind == Split.Surroundings ? 2 << random.Next(5) : 0;
        double[] scores = Smooth(PrincipalScores(reach), reach);
        if (kind == Split.Spread)
        {
            double middle = Median(scores);
            scores = Smooth(Array.ConvertAll(scores, score => Math.Abs(score - middle)), sample.Begins is null ? 0 : 2);
        }

        double threshold = kind == Split.Spread ? Median(scores) : Threshold(scores);
        double leak = kind == Split.Value && sample.Symbols > 0 ? Leak : 0;
        return [.. _members.Where((_, i) => (scores[i] > threshold) != (random.NextDouble() < leak))];
    }

    /// <summary>Sums each value with those up to <paramref name="reach"/> places from it.</summary>
    private static double[] Smooth(double[] values, int reach)
    {
        if (reach == 0)
        {
            return values;
        }

        double[] sums = new double[values.Length];
        double sum = 0;
        for (int i = -reach; i < values.Length; i++)
        {
            sum += (i + reach < values.Length ? values[i + reach] : 0) - (i > reach ? values[i - reach - 1] : 0);
            sums[Math.Max(i, 0)] = sum;
        }

        return sums;
    }

    /// <summary>The median of a few evenly spaced values, which is near enough to that of all.</summary>
    private static double Median(double[] values)
    {
        int count = Math.Min(values.Length, 127);
        double[] some = [.. Enumerable.Range(0, count).Select(i => values[(int)((long)i * values.Length / count)])];
        Array.Sort(some);
        return some[(count - 1) / 2];
    }

    /// <summary>Two-means on a line. It starts from the median, where an outlier cannot take a side for itself.</summary>
    private static double Threshold(double[] scores)
    {
        double threshold = Median(scores);
        for (int iteration = 0; iteration < ThresholdIterations; iteration++)
        {
            double low = 0, high = 0;
            int above = 0;
            foreach (double score in scores)
            {
                low += score > threshold ? 0 : score;
                high += score > threshold ? score : 0;
                above += score > threshold ? 1 : 0;
            }

            threshold = above == 0 ? low / scores.Length : ((low / (scores.Length - above)) + (high / above)) / 2;
        }

        return threshold;
    }

    /// <summary>Projects the points on the direction in which they vary most, once summed with their neighbours.</summary>
    private double[] PrincipalScores(int reach)
    {
        Features features = Features.Of(sample, labels, _members);
        double[] scores = features.Project([.. Enumerable.Range(0, features.Length).Select(_ => random.NextDouble() - 0.5)]);
        for (int iteration = 0; iteration < PowerIterations && features.Length > 1; iteration++)
        {
            double[] direction = features.Combine(Smooth(scores, reach));
            double length = Math.Sqrt(direction.Sum(value => value * value));
            if (length > 0)
            {
                scores = features.Project(Array.ConvertAll(direction, value => value / length));
            }
        }

        return scores;
    }

    private List<int> LaterHalves()
    {
        List<int> later = [];
        for (int i = 0, length; i < _members.Length; i += length)
        {
            length = sample.RunEnd(labels, _members[i]) - _members[i];
            later.AddRange(_members.AsSpan(i + ((length + 1) / 2), length / 2));
        }

        return later;
    }
}
