namespace Hmm.Training;

/// <summary>How a flat run of statistics adds up: first plain sums, and then runs of equal blocks of <see cref="Moments"/>.</summary>
internal sealed class StatisticsLayout(int sums, params (int Dimensions, int Count)[] runs)
{
    public int Sums { get; } = sums;

    public (int Dimensions, int Count)[] Runs { get; } = runs;

    public int Length { get; } = sums + runs.Sum(run => run.Count * Moments.Length(run.Dimensions));

    /// <summary>The same, with more sums in front.</summary>
    public StatisticsLayout After(int sums) => new(sums + Sums, Runs);

    public bool Matches(StatisticsLayout other) => Sums == other.Sums && Runs.AsSpan().SequenceEqual(other.Runs);

    /// <summary>Adds <paramref name="factor"/> times <paramref name="source"/> to <paramref name="target"/>.</summary>
    public void Add(Span<double> target, Span<double> source, double factor = 1)
    {
        int at = 0;
        for (; at < Sums; at++)
        {
            target[at] += factor * source[at];
        }

        foreach ((int dimensions, int count) in Runs)
        {
            for (int k = 0; k < count; k++, at += Moments.Length(dimensions))
            {
                new Moments(target[at..], dimensions).Add(new Moments(source[at..], dimensions), factor);
            }
        }
    }

    public void Scale(Span<double> values, double factor)
    {
        int at = 0;
        for (; at < Sums; at++)
        {
            values[at] *= factor;
        }

        foreach ((int dimensions, int count) in Runs)
        {
            for (int k = 0; k < count; k++, at += Moments.Length(dimensions))
            {
                new Moments(values[at..], dimensions).Scale(factor);
            }
        }
    }
}
