using Hmm.Core;
using Hmm.Emissions;
using MathNet.Numerics;

namespace Hmm.Tabular;

/// <summary>The logarithms of P(X &lt; x) + P(X = x) / 2 and of the same from above, so that no outlier underflows.</summary>
internal readonly record struct LogTails(double Lower, double Upper)
{
    /// <summary>From here on, a normal tail is taken from its asymptotic series.</summary>
    private const double Far = 30;

    /// <summary>Those of a value that is missing or has no order.</summary>
    public static LogTails Unknown => new(double.NaN, double.NaN);

    /// <summary>Those of a mixture of nothing.</summary>
    public static LogTails Empty => new(double.NegativeInfinity, double.NegativeInfinity);

    public static LogTails Of(double lower, double upper) => new(Math.Log(lower), Math.Log(upper));

    public static LogTails OfNormal(double x, double mean, double variance)
    {
        double z = (x - mean) / Math.Sqrt(variance);
        return double.IsNaN(z) ? Unknown : FromOne(NormalTail(Math.Abs(z)), isUpper: z > 0);
    }

    public static LogTails OfBernoulli(double x, double probability) =>
        x == 0 ? FromOne(Math.Log((1 - probability) / 2), isUpper: false) : FromOne(Math.Log(probability / 2), isUpper: true);

    /// <summary>Sums the tail that leads away from the mean, relative to the count's own probability.</summary>
    public static LogTails OfPoisson(double x, double rate)
    {
        if (double.IsNaN(x + rate))
        {
            return Unknown;
        }

        bool isUpper = x >= rate;
        double sum = 0.5;
        for (double k = 1, term = 1; term > 1e-17 * sum; k++)
        {
            term *= isUpper ? rate / (x + k) : (x + 1 - k) / rate;
            sum += term;
        }

        return FromOne((x == 0 ? -rate : CountMath.LogPoisson(x, rate)) + Math.Log(sum), isUpper);
    }

    /// <summary>Adds a component to a mixture.</summary>
    public LogTails Add(LogTails other, double logWeight) => double.IsNaN(Lower + other.Lower)
        ? Unknown
        : new(LogRows.Sum(Lower, logWeight + other.Lower), LogRows.Sum(Upper, logWeight + other.Upper));

    /// <summary>Φ⁻¹ of the lower tail, taken from whichever is the smaller.</summary>
    public double ToNormal()
    {
        double tail = Math.Min(Lower, Upper), z = Math.Sqrt(-2 * tail);
        if (z < Far + 1)
        {
            z = Constants.Sqrt2 * SpecialFunctions.ErfcInv(2 * Math.Exp(tail));
        }
        else if (double.IsFinite(z))
        {
            // Newton's method; the slope of the tail's logarithm is about −(z + 1 / z).
            for (int step = 0; step < 4; step++)
            {
                z += (NormalTail(z) - tail) / (z + (1 / z));
            }
        }

        return Lower < Upper ? -z : z;
    }

    private static LogTails FromOne(double tail, bool isUpper)
    {
        double other = Math.Log(1 - Math.Exp(tail));
        return isUpper ? new(other, tail) : new(tail, other);
    }

    /// <summary>ln P(Z &gt; z).</summary>
    private static double NormalTail(double z)
    {
        if (z < Far)
        {
            return Math.Log(SpecialFunctions.Erfc(z / Constants.Sqrt2) / 2);
        }

        double w = 1 / (z * z), series = 1 - (w * (1 - (3 * w * (1 - (5 * w * (1 - (7 * w)))))));
        return Math.Log(series / z) - (z * z / 2) - Constants.LogSqrt2Pi;
    }
}
