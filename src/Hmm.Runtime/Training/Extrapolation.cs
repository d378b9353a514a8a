using Hmm.Rules;

namespace Hmm.Training;

/// <summary>
/// Continues three successive sets of statistics: (1 − step)² older + 2 step (1 − step) old + step² latest. A step of 1 gives the
/// latest. Counts and variances stay positive.
/// </summary>
internal readonly struct Extrapolation(double step)
{
    /// <summary>The least share of itself that a count or a variance keeps, since EM is slow to bring one back from 0.</summary>
    private const double LeastShare = 0.1;

    private readonly double _older = (1 - step) * (1 - step);
    private readonly double _old = 2 * step * (1 - step);
    private readonly double _latest = step * step;

    /// <summary>Overwrites the oldest statistics with the result, and tells whether there is one.</summary>
    public bool Apply(StatisticsLayout layout, Span<double> older, Span<double> old, Span<double> latest)
    {
        int at = 0;
        for (; at < layout.Sums; at++)
        {
            double sum = Combine(older[at], old[at], latest[at]);
            bool isCount = older[at] >= 0 && old[at] >= 0 && latest[at] >= 0;
            older[at] = isCount ? Math.Max(sum, LeastShare * latest[at]) : sum;
        }

        foreach ((int dimensions, int count, int thin) in layout.Runs)
        {
            for (int k = 0; k < count; k++, at += Moments.Length(dimensions, thin))
            {
                var result = new Moments(older[at..], dimensions, thin);
                if (!ApplyToMoments(result, new(old[at..], dimensions, thin), new(latest[at..], dimensions, thin)))
                {
                    return false;
                }
            }
        }

        foreach (int size in layout.Roots)
        {
            if (!ApplyToRoots(older[at..], old[at..], latest[at..], size))
            {
                return false;
            }

            at += size * size;
        }

        return true;
    }

    private static double Product(ReadOnlySpan<double> root, int size, int i, int j)
    {
        double sum = 0;
        for (int column = 0; column < size * size; column += size)
        {
            sum += root[column + i] * root[column + j];
        }

        return sum;
    }

    private double Combine(double older, double old, double latest) =>
        latest + (_older * (older - latest)) + (_old * (old - latest));

    /// <summary>Moments that would lose most of their weight stay as they are. A jump that speeds up a collapse fails.</summary>
    private bool ApplyToMoments(Moments older, Moments old, Moments latest)
    {
        older.Scale(_older);
        older.Add(latest, _latest);
        older.Add(old, _old);
        if (!(older.Weight > LeastShare * latest.Weight))
        {
            latest.CopyTo(older);
            return true;
        }

        for (int i = 0; i < older.Shift.Length; i++)
        {
            if (older.Scatter(i, i) / older.Weight < LeastShare * latest.Scatter(i, i) / latest.Weight)
            {
                return false;
            }
        }

        return true;
    }

    private bool ApplyToRoots(Span<double> older, ReadOnlySpan<double> old, ReadOnlySpan<double> latest, int size)
    {
        if (!latest[..(size * size)].ContainsAnyExcept(0))
        {
            older[..(size * size)].Clear();
            return true;
        }

        double[] sum = new double[size * size], factor = new double[size * size];
        for (int i = 0; i < size; i++)
        {
            for (int j = 0; j <= i; j++)
            {
                sum[(i * size) + j] = Combine(Product(older, size, i, j), Product(old, size, i, j), Product(latest, size, i, j));
            }
        }

        if (Cholesky.Factor(sum, factor, size) >= 0)
        {
            return false;
        }

        for (int cell = 0; cell < factor.Length; cell++)
        {
            older[cell] = factor[(cell % size * size) + (cell / size)];
        }

        return true;
    }
}
