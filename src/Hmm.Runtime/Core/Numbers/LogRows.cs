namespace Hmm.Core;

/// <summary>Arithmetic on rows of logarithms of probabilities.</summary>
internal static class LogRows
{
    /// <summary>A term this many nats below the largest is lost in the rounding of their sum.</summary>
    private const double Negligible = -46;

    /// <summary>ln(e^a + e^b).</summary>
    public static double Sum(double a, double b)
    {
        (double low, double high) = a < b ? (a, b) : (b, a);
        return low - high > Negligible ? high + Math.Log(1 + Math.Exp(low - high)) : high;
    }

    /// <summary>Scales a row to sum to 1, unless it is all zeros, and returns the logarithm of its sum.</summary>
    public static double Normalize(Span<double> logs)
    {
        double largest = double.NegativeInfinity, sum = 0;
        foreach (double value in logs)
        {
            largest = Math.Max(largest, value);
        }

        if (double.IsNegativeInfinity(largest))
        {
            return largest;
        }

        foreach (double value in logs)
        {
            sum += Share(value - largest);
        }

        double rest = Math.Log(sum);
        foreach (ref double value in logs)
        {
            value = value - largest - rest;
        }

        return largest + rest;
    }

    /// <summary>Turns a row into probabilities that sum to 1, or into zeros, and tells which.</summary>
    public static bool Exponentiate(Span<double> logs)
    {
        bool any = double.IsFinite(Normalize(logs));
        foreach (ref double value in logs)
        {
            value = Math.Exp(value);
        }

        return any;
    }

    /// <summary>e^log, for a logarithm relative to the largest term of a sum.</summary>
    public static double Share(double log) => log > Negligible ? Math.Exp(log) : 0;
}
