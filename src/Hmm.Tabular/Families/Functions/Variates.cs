using Hmm.Emissions;
using Hmm.Training;
using MathNet.Numerics.Distributions;

namespace Hmm.Tabular;

/// <summary>Random draws that stay quick and in range for any parameters.</summary>
internal static class Variates
{
    /// <summary>The least value that a column of positive ones accepts.</summary>
    public const double LeastPositive = 1e-300;

    /// <summary>Above this variance a count is drawn as a rounded Gaussian. Its skewness is below 1e-4.</summary>
    private const double LargeVariance = 1e8;

    /// <summary>The logarithm of a gamma value with a scale of 1. For a small shape the value itself can underflow.</summary>
    public static double LogGamma(Random random, double shape) => shape switch
    {
        < 1 => LogGamma(random, shape + 1) + (Math.Log(1 - random.NextDouble()) / shape),
        < 1e12 => Math.Log(Gamma.Sample(random, shape, 1)),
        _ => Math.Log(shape) + (Draws.Normal(random) / Math.Sqrt(shape)),
    };

    /// <summary>A gamma value with a mean of 1.</summary>
    public static double UnitGamma(Random random, double shape) => Math.Exp(LogGamma(random, shape) - Math.Log(shape));

    /// <summary>A count beyond the whole numbers that a double holds is infinite.</summary>
    public static double Poisson(Random random, double mean)
    {
        if (mean > LargeVariance)
        {
            double count = Math.Round(mean + (Math.Sqrt(mean) * Draws.Normal(random)));
            return count <= 1L << 53 ? count : double.PositiveInfinity;
        }

        double mode = Math.Floor(mean);
        return mean == 0 ? 0 : Draws.Count(random, mode, CountMath.LogPoisson(mode, mean), mean, 0);
    }

    public static double Binomial(Random random, double trials, double success, double failure)
    {
        if (success > failure)
        {
            return trials - Binomial(random, trials, failure, success);
        }

        double mean = trials * success, odds = success / failure;
        if (mean == 0 || mean * failure > LargeVariance)
        {
            return Math.Round(mean + (Math.Sqrt(mean * failure) * Draws.Normal(random)));
        }

        double mode = Math.Min(trials, Math.Floor(mean + success));
        double log = CountMath.LogPoisson(mode, mean) + CountMath.LogPoisson(trials - mode, trials * failure);
        return Math.Min(trials, Draws.Count(random, mode, log - CountMath.AtOwnRate(trials), trials * odds, odds));
    }
}
