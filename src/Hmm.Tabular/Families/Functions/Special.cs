using Hmm.Core;
using MathNet.Numerics;

namespace Hmm.Tabular;

/// <summary>Special functions of single values. A pair of tails is accurate in each of them.</summary>
internal static class Special
{
    public const double LogRootTwoPi = 0.9189385332046728;

    public static double LogOnePlus(double x) => LaneMath<Lanes1>.LogOnePlus(new(x)).Value;

    /// <summary>d − ln(1 + d).</summary>
    public static double Excess(double d) => Excess(d, Math.Log(1 + d));

    public static double Excess(double d, double log) => LaneMath<Lanes1>.Excess(new(d), new(log)).Value;

    /// <inheritdoc cref="LaneMath{TLanes}.LogPeak"/>
    public static double LogPeak(double a) => LaneMath<Lanes1>.LogPeak(new(a)).Value;

    /// <inheritdoc cref="LaneMath{TLanes}.PeakSlopes"/>
    public static (double Score, double Information) PeakSlopes(double a)
    {
        (Lanes1 score, Lanes1 information) = LaneMath<Lanes1>.PeakSlopes(new(a));
        return (score.Value, information.Value);
    }

    public static (double Lower, double Upper) NormalTails(double z) =>
        (SpecialFunctions.Erfc(-z / Math.Sqrt(2)) / 2, SpecialFunctions.Erfc(z / Math.Sqrt(2)) / 2);

    /// <summary>The tails of a gamma distribution with a scale of 1.</summary>
    public static (double Lower, double Upper) GammaTails(double shape, double x)
    {
        if (x < 1e-12)
        {
            // MathNet takes such values for 0.
            double lower = Math.Exp((shape * Math.Log(x)) - SpecialFunctions.GammaLn(shape + 1));
            return (lower, 1 - lower);
        }

        if (x > 1e150 * Math.Max(1, shape))
        {
            return (1, 0);
        }

        // MathNet's error grows with the shape, and that of Wilson and Hilferty's cube root falls.
        return shape > 1e7
            ? NormalTails((Math.Cbrt(x / shape) - 1 + (1 / (9 * shape))) * 3 * Math.Sqrt(shape))
            : (SpecialFunctions.GammaLowerRegularized(shape, x), SpecialFunctions.GammaUpperRegularized(shape, x));
    }

    /// <summary>
    /// The tails of a beta distribution at x, given 1 − x too. MathNet's stops after 140 terms, which is too few for large
    /// shapes.
    /// </summary>
    public static (double Lower, double Upper) BetaTails(double a, double b, double x, double rest)
    {
        bool isLower = x * (b + 1) < rest * (a + 1);
        double tail = isLower ? BetaTail(a, b, x, rest) : BetaTail(b, a, rest, x);
        return isLower ? (tail, 1 - tail) : (1 - tail, tail);
    }

    /// <summary>The tails of a count at its middle, from those just below it and just above.</summary>
    public static (double Lower, double Upper) Middle((double Lower, double Upper) below, (double Lower, double Upper) above) =>
        ((below.Lower + above.Lower) / 2, (below.Upper + above.Upper) / 2);

    public static (double Lower, double Upper) Swap((double Lower, double Upper) tails) => (tails.Upper, tails.Lower);

    /// <summary>The continued fraction of the lower tail, by Lentz's method.</summary>
    private static double BetaTail(double a, double b, double x, double rest)
    {
        if (x == 0)
        {
            return 0;
        }

        double total = a + b, gap = (b * x) - (a * rest), c = 1, d = 1 / NotZero(1 - (total * x / (a + 1))), fraction = d;
        for (int k = 2; k < 2_000_000; k++)
        {
            double m = k / 2, term = x / (a + k) * (k % 2 == 0 ? m * (b - m) : -(a + m) * (total + m)) / (a + k - 1);
            (c, d) = (NotZero(1 + (term / c)), 1 / NotZero(1 + (term * d)));
            fraction *= c * d;
            if (k % 2 == 1 && !(Math.Abs((c * d) - 1) > 1e-15))
            {
                break;
            }
        }

        double deviance = (a * Excess(gap / a, Math.Log(x * total / a))) + (b * Excess(-gap / b, Math.Log(rest * total / b)));
        return Math.Min(1, Math.Exp(LogPeak(a) + LogPeak(b) - LogPeak(total) - deviance) * fraction / a);

        static double NotZero(double value) => value == 0 ? 1e-300 : value;
    }
}
