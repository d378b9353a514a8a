using System.Numerics;

namespace Hmm.Tests.Oracles;

/// <summary>A non-negative number, <c>Mantissa</c> × 2^<c>Exponent</c>, whose exponent is exact at any size.</summary>
internal readonly record struct Unbounded(double Mantissa, BigInteger Exponent)
{
    private const int FractionBits = 1200;

    /// <summary>ln 2 = Σ 1 / (k 2^k), in fixed point, with enough bits to divide the largest double by.</summary>
    private static readonly BigInteger Ln2 = Enumerable.Range(1, FractionBits)
        .Aggregate(BigInteger.Zero, (sum, k) => sum + ((BigInteger.One << (FractionBits - k)) / k));

    public double Log => Math.Log(Mantissa) + ((double)Exponent * Math.Log(2));

    public double Value => Math.ScaleB(Mantissa, (int)BigInteger.Clamp(Exponent, -2000, 2000));

    public static implicit operator Unbounded(double value) => Of(value, 0);

    public static Unbounded operator *(Unbounded a, Unbounded b) => Of(a.Mantissa * b.Mantissa, a.Exponent + b.Exponent);

    public static Unbounded operator /(Unbounded a, Unbounded b) => Of(a.Mantissa / b.Mantissa, a.Exponent - b.Exponent);

    public static Unbounded operator +(Unbounded a, Unbounded b)
    {
        (Unbounded high, Unbounded low) = IsAbove(a, b) ? (a, b) : (b, a);
        return Of(high.Mantissa + new Unbounded(low.Mantissa, low.Exponent - high.Exponent).Value, high.Exponent);
    }

    public static Unbounded Max(Unbounded a, Unbounded b) => IsAbove(a, b) ? a : b;

    public static Unbounded Exp(double log)
    {
        if (Math.Abs(log) < 700 || double.IsNegativeInfinity(log))
        {
            return Math.Exp(log);
        }

        double whole = Math.Truncate(log);
        BigInteger twos = BigInteger.DivRem(new BigInteger(whole) << FractionBits, Ln2, out BigInteger rest);
        return Of(Math.Exp(Math.ScaleB((double)(rest >> (FractionBits - 60)), -60) + (log - whole)), twos);
    }

    private static bool IsAbove(Unbounded a, Unbounded b) =>
        a.Mantissa == 0 || b.Mantissa == 0 || a.Exponent == b.Exponent ? a.Mantissa > b.Mantissa : a.Exponent > b.Exponent;

    private static Unbounded Of(double mantissa, BigInteger exponent) =>
        mantissa == 0 ? default : new(Math.ScaleB(mantissa, -Math.ILogB(mantissa)), exponent + Math.ILogB(mantissa));
}
