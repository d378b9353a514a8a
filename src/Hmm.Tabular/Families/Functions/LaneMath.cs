using System.Runtime.CompilerServices;
using Hmm.Core;
using Hmm.Emissions;

namespace Hmm.Tabular;

/// <summary>
/// The functions that densities are made of. As in Loader (2000), a density is its value at its own peak less a deviance. Both
/// are small where the density is not, so nothing cancels for large counts and shapes.
/// </summary>
internal static unsafe class LaneMath<TLanes>
    where TLanes : unmanaged, ILanes<TLanes>
{
    public const double MostExponent = 708.99;

    private const MethodImplOptions Inline = MethodImplOptions.AggressiveInlining;

    /// <summary>From here on, the asymptotic series of the gamma function and its derivatives are exact to rounding.</summary>
    private const int Large = 10;

    private const int Tabled = 256;

    private static readonly double[] OwnRates = [.. Enumerable.Range(0, Tabled).Select(count => CountMath.AtOwnRate(count))];

    public static TLanes One
    {
        [MethodImpl(Inline)]
        get => TLanes.Broadcast(1);
    }

    [MethodImpl(Inline)]
    public static TLanes Load(double* values) => Unsafe.ReadUnaligned<TLanes>(values);

    /// <summary>All bits where a value is there, and none where it is NaN.</summary>
    [MethodImpl(Inline)]
    public static TLanes Present(TLanes value) =>
        TLanes.IfLess(
            TLanes.Broadcast(double.NegativeInfinity), value, TLanes.Broadcast(BitConverter.Int64BitsToDouble(-1)), default);

    /// <summary>weight × term, which is 0 for a weight of 0 whatever the term.</summary>
    [MethodImpl(Inline)]
    public static TLanes Weigh(TLanes weight, TLanes term) => TLanes.IfLess(default, weight, weight * term, default);

    /// <summary>Reads a table at whole numbers. Any other value, even NaN, reads some cell of it.</summary>
    [MethodImpl(Inline)]
    public static TLanes Read(double* table, int length, TLanes index)
    {
        TLanes inside = TLanes.IfLess(index, TLanes.Broadcast(length - 0.5), TLanes.Max(index, default), default);
        TLanes bits = (inside + TLanes.Broadcast(1L << 52)) & TLanes.Broadcast(BitConverter.Int64BitsToDouble(int.MaxValue));
        return TLanes.Gather(table, (long*)&bits);
    }

    /// <summary>e^x, but at most 8e307.</summary>
    [MethodImpl(Inline)]
    public static TLanes Exp(TLanes x) => Exponential<TLanes>.Of(TLanes.Min(x, TLanes.Broadcast(MostExponent)));

    /// <summary>ln x, for any x from 0 to infinity.</summary>
    [MethodImpl(Lanes.Hot)]
    public static TLanes Log(TLanes x) =>
        TLanes.AnyLess(TLanes.Broadcast(1e307), x) || TLanes.AnyLess(TLanes.IfLess(default, x, x, One), TLanes.Broadcast(3e-308))
            ? TLanes.Log(x)
            : Logarithm<TLanes>.Of(x);

    /// <summary>ln(1 + x) for a finite x above −1, with what the rounding of 1 + x loses added back.</summary>
    [MethodImpl(Inline)]
    public static TLanes LogOnePlus(TLanes x)
    {
        TLanes sum = One + x;
        return Log(sum) + ((x - (sum - One)) / sum);
    }

    /// <summary>d − ln(1 + d), given that logarithm, which need not be accurate where d is small.</summary>
    [MethodImpl(Lanes.Hot)]
    public static TLanes Excess(TLanes d, TLanes log)
    {
        // ln(1 + d) = 2 (s + s³/3 + …), where s = d / (2 + d), and d − 2s = d s.
        TLanes s = d / (d + TLanes.Broadcast(2)), square = s * s;
        TLanes series = Horner(Horner(TLanes.Broadcast(2.0 / 13), square, 2.0 / 11), square, 2.0 / 9);
        series = Horner(Horner(Horner(series, square, 2.0 / 7), square, 2.0 / 5), square, 2.0 / 3);
        return TLanes.IfLess(d * d, TLanes.Broadcast(0.01), s * (d - (square * series)), d - log);
    }

    /// <summary>x ln(x / m) + m − x for a count x, given m − x and ln(m / x).</summary>
    [MethodImpl(Inline)]
    public static TLanes Deviance(TLanes count, TLanes gap, TLanes log) =>
        TLanes.IfLess(default, count, count * Excess(gap / count, log), gap);

    /// <summary>The log-probability of a count at a Poisson rate equal to it, given its logarithm.</summary>
    [MethodImpl(Lanes.Hot)]
    public static TLanes AtOwnRate(TLanes count, TLanes log)
    {
        fixed (double* table = OwnRates)
        {
            TLanes small = Read(table, Tabled, count), limit = TLanes.Broadcast(Tabled - 1);
            return TLanes.AnyLess(limit, count) ? TLanes.IfLess(limit, count, Stirling(count, log) - log, small) : small;
        }
    }

    /// <summary>a ln a − a − ln Γ(a).</summary>
    [MethodImpl(Lanes.Hot)]
    public static TLanes LogPeak(TLanes a)
    {
        TLanes large = TLanes.Broadcast(Large), log = Log(a), direct = Stirling(a, log);
        if (!TLanes.AnyLess(a, large))
        {
            return direct;
        }

        // Γ(a + 10) = a (a + 1) … (a + 9) Γ(a).
        TLanes b = a + One, product = One;
        for (int k = 1; k < Large; k++, b += One)
        {
            product *= b;
        }

        TLanes logB = Log(b);
        return TLanes.IfLess(a, large, Stirling(b, logB) + ((a + One) * log) - (b * logB) + large + Log(product), direct);
    }

    /// <summary>
    /// a (ln a − ψ(a)) and a² (ψ′(a) − 1/a): the score and the information of <see cref="LogPeak"/> for a relative change in a.
    /// Both fall from 1 to ½.
    /// </summary>
    [MethodImpl(Lanes.Hot)]
    public static (TLanes Score, TLanes Information) PeakSlopes(TLanes a)
    {
        TLanes large = TLanes.Broadcast(Large), b = TLanes.IfLess(a, large, a + large, a), x = One / b, square = x * x;
        TLanes score = Horner(Horner(TLanes.Broadcast(1.0 / 12), square, -691.0 / 32760), square, 1.0 / 132);
        score = Horner(Horner(score, square, -1.0 / 240), square, 1.0 / 252);
        score = Horner(Horner(score, square, -1.0 / 120), square, 1.0 / 12);
        TLanes information = Horner(Horner(TLanes.Broadcast(7.0 / 6), square, -691.0 / 2730), square, 5.0 / 66);
        information = Horner(Horner(Horner(information, square, -1.0 / 30), square, 1.0 / 42), square, -1.0 / 30);
        (score, information) = (Horner(score, x, 0.5), Horner(Horner(information, square, 1.0 / 6), x, 0.5));
        if (!TLanes.AnyLess(a, large))
        {
            return (score, information);
        }

        // ψ(a) = ψ(a + 1) − 1/a, and ψ′(a) = ψ′(a + 1) + 1/a².
        TLanes ratio = a * x, sum = One, squares = One;
        for (int k = 1; k < Large; k++)
        {
            TLanes term = a / (a + TLanes.Broadcast(k));
            (sum, squares) = (sum + term, TLanes.MultiplyAdd(term, term, squares));
        }

        return (
            TLanes.IfLess(a, large, (ratio * score) + (a * Log(TLanes.Max(ratio, TLanes.Broadcast(1e-300)))) + sum, score),
            TLanes.IfLess(a, large, (ratio * ((ratio * information) - large)) + squares, information));
    }

    /// <summary>Stirling's series for <see cref="LogPeak"/>.</summary>
    [MethodImpl(Inline)]
    private static TLanes Stirling(TLanes a, TLanes log)
    {
        TLanes x = One / a, square = x * x;
        TLanes series = Horner(Horner(TLanes.Broadcast(1.0 / 156), square, -691.0 / 360360), square, 1.0 / 1188);
        series = Horner(Horner(series, square, -1.0 / 1680), square, 1.0 / 1260);
        series = Horner(Horner(series, square, -1.0 / 360), square, 1.0 / 12);
        return Horner(log, TLanes.Broadcast(0.5), -Special.LogRootTwoPi) - (series * x);
    }

    [MethodImpl(Inline)]
    private static TLanes Horner(TLanes sum, TLanes x, double coefficient) => Exponential<TLanes>.Horner(sum, x, coefficient);
}
