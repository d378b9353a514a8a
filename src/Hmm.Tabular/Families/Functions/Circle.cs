using Hmm.Training;
using MathNet.Numerics.Integration;

namespace Hmm.Tabular;

/// <summary>
/// The von Mises distribution about 0. Its density is e^(κ (cos x − 1)) over <c>Total</c>, which never overflows.
/// </summary>
internal static class Circle
{
    private static readonly GaussLegendreRule Rule = new(0, 1, 32);

    /// <summary>2π e^−κ I₀(κ); and the circular variance 1 − I₁(κ) / I₀(κ), which is the mean of 1 − cos x.</summary>
    public static (double Total, double Variance) Bessel(double concentration)
    {
        double zeroth = 1, first = 1, sum = 1, gap;
        if (concentration < 25)
        {
            gap = 1 - (concentration / 2);
            for (int k = 1; zeroth > 1e-18 * sum; k++)
            {
                zeroth *= concentration * concentration / (4.0 * k * k);
                (sum, gap) = (sum + zeroth, gap + (zeroth * (1 - (concentration / (2 * (k + 1))))));
            }

            return (Math.Tau * Math.Exp(-concentration) * sum, gap / sum);
        }

        // Hankel's expansions.
        gap = 0;
        for (int k = 1; k < 25; k++)
        {
            double odd = ((2.0 * k) - 1) * ((2.0 * k) - 1);
            (zeroth, first) = (zeroth * odd / (8 * k) / concentration, first * (odd - 4) / (8 * k) / concentration);
            (sum, gap) = (sum + zeroth, gap + (zeroth - first));
        }

        return (Math.Sqrt(Math.Tau / concentration) * sum, gap / sum);
    }

    /// <summary>
    /// The concentration that has a circular variance, by Newton's method from the guess of Banerjee et al. (2005).
    /// </summary>
    public static double Concentration(double variance)
    {
        if (variance < 1e-4)
        {
            return (0.5 / variance) + 0.25 + (0.375 * variance);
        }

        double length = Math.Max(0, 1 - variance), concentration = length * (2 - (length * length)) / (1 - (length * length));
        for (int step = 0; step < 5 && length > 1e-8; step++)
        {
            double own = Bessel(concentration).Variance;
            concentration += (own - variance) / ((own * (2 - own)) - ((1 - own) / concentration));
        }

        return concentration;
    }

    /// <summary>The probability of the arc between two angles from −2π to 2π.</summary>
    public static double Arc(double concentration, double from, double to)
    {
        // Each half turn is folded onto that from 0 to π, where the density falls. Its far end is cut off where it is negligible.
        double total = 0;
        for (int half = -2; half < 2; half++)
        {
            double low = Math.Max(from, half * Math.PI), high = Math.Min(to, (half + 1) * Math.PI);
            (double a, double b) = (Math.Abs(Wrap(low)), Math.Abs(Wrap(high)));
            double start = Math.Min(a, b), cut = Math.Pow(Math.Sin(start / 2), 2) + (20 / concentration);
            double length = Math.Min(Math.Max(a, b), 2 * Math.Asin(Math.Sqrt(Math.Min(cut, 1)))) - start;
            for (int node = 0; low < high && length > 0 && node < Rule.Order; node++)
            {
                double sine = Math.Sin((start + (length * Rule.GetAbscissa(node))) / 2);
                total += length * Rule.GetWeight(node) * Math.Exp(-2 * sine * sine * concentration);
            }
        }

        return Math.Min(1, total / Bessel(concentration).Total);
    }

    /// <summary>The same direction, from −π to π.</summary>
    public static double Wrap(double angle) => Math.Abs(angle) <= Math.PI ? angle : Math.Atan2(Math.Sin(angle), Math.Cos(angle));

    /// <summary>By the method of Best and Fisher (1979), except where the distribution is all but uniform or Gaussian.</summary>
    public static double Draw(Random random, double concentration)
    {
        if (concentration is < 1e-8 or > 1e7)
        {
            return concentration < 1 ? Math.Tau * (random.NextDouble() - 0.5) : Draws.Normal(random) / Math.Sqrt(concentration);
        }

        double r = (0.5 / concentration) + Math.Sqrt(1 + (0.25 / (concentration * concentration)));
        while (true)
        {
            double turn = (2 * random.NextDouble()) - 1, z = double.CosPi(turn), cosine = (1 + (r * z)) / (r + z);
            double c = concentration * (r - cosine);
            if (random.NextDouble() <= c * Math.Exp(1 - c))
            {
                return Math.CopySign(Math.Acos(Math.Clamp(cosine, -1, 1)), turn);
            }
        }
    }
}
