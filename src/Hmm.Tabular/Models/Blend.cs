namespace Hmm.Tabular;

/// <summary>The mean and covariance of a mixture, from those of its parts. Nothing cancels, even far from 0.</summary>
internal sealed class Blend(int size)
{
    public double Weight { get; private set; }

    public double[] Mean { get; } = new double[size];

    /// <summary>Row-major.</summary>
    public double[] Covariance { get; } = new double[size * size];

    public static Blend[] Many(int count, int size) => [.. Enumerable.Range(0, count).Select(_ => new Blend(size))];

    /// <summary>Adds a part to a mixture of one value.</summary>
    public void Add(double weight, (double Mean, double Variance) part) => Add(weight, [part.Mean], [part.Variance]);

    public void Add(double weight, ReadOnlySpan<double> mean, ReadOnlySpan<double> covariance)
    {
        if (weight == 0)
        {
            return;
        }

        double before = Weight;
        Weight += weight;
        (double kept, double share) = (before / Weight, weight / Weight);
        for (int cell = 0; cell < Covariance.Length; cell++)
        {
            (int i, int j) = Math.DivRem(cell, size);
            double apart = kept * (mean[i] - Mean[i]) * (mean[j] - Mean[j]);
            Covariance[cell] = (kept * Covariance[cell]) + (share * (covariance[cell] + apart));
        }

        for (int i = 0; i < size; i++)
        {
            Mean[i] += share * (mean[i] - Mean[i]);
        }
    }
}
