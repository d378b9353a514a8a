using Hmm.Core;

namespace Hmm.Training;

/// <summary>Equal blocks of <see cref="Moments"/>, whose first <paramref name="Thin"/> rows keep only their diagonal.</summary>
internal readonly record struct MomentRun(int Dimensions, int Count, int Thin = 0)
{
    public bool IsValid => Count > 0 && Dimensions > 0 && Thin >= 0 && Thin <= Dimensions;

    /// <summary>The number of values, which cannot overflow.</summary>
    public double Size => Count * (1.0 + Thin + ((2.0 + Dimensions - Thin) * Dimensions));
}

/// <summary>How a flat run of statistics adds up: plain sums, then runs of <see cref="Moments"/>, and then roots.</summary>
internal sealed class StatisticsLayout(int sums, params MomentRun[] runs)
{
    public int Sums { get; } = sums;

    public MomentRun[] Runs { get; } = runs;

    /// <summary>The size of each <see cref="ScatterRoot"/>.</summary>
    public int[] Roots
    {
        get;
        init => (field, Length) = (value, Length + value.Sum(size => size * size));
    } = [];

    public int Length { get; private init; } = sums + runs.Sum(run => run.Count * Moments.Length(run.Dimensions, run.Thin));

    /// <summary>The same, with more sums in front.</summary>
    public StatisticsLayout After(int sums) => new(sums + Sums, Runs) { Roots = Roots };

    public bool Matches(StatisticsLayout other) =>
        Sums == other.Sums && Runs.AsSpan().SequenceEqual(other.Runs) && Roots.AsSpan().SequenceEqual(other.Roots);

    /// <summary>Adds <paramref name="factor"/> times <paramref name="source"/> to <paramref name="target"/>.</summary>
    public void Add(Span<double> target, Span<double> source, double factor = 1)
    {
        int at = 0;
        for (; at < Sums; at++)
        {
            target[at] += factor * source[at];
        }

        foreach ((int dimensions, int count, int thin) in Runs)
        {
            for (int k = 0; k < count; k++, at += Moments.Length(dimensions, thin))
            {
                new Moments(target[at..], dimensions, thin).Add(new Moments(source[at..], dimensions, thin), factor);
            }
        }

        foreach (int size in Roots)
        {
            ScatterRoot.Add(target[at..], source[at..], size, factor);
            at += size * size;
        }
    }

    public void Scale(Span<double> values, double factor)
    {
        int at = 0;
        for (; at < Sums; at++)
        {
            values[at] *= factor;
        }

        foreach ((int dimensions, int count, int thin) in Runs)
        {
            for (int k = 0; k < count; k++, at += Moments.Length(dimensions, thin))
            {
                new Moments(values[at..], dimensions, thin).Scale(factor);
            }
        }

        for (; at < Length; at++)
        {
            values[at] *= Math.Sqrt(factor);
        }
    }
}
