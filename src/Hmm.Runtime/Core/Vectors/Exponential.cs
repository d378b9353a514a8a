using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace Hmm.Core;

/// <summary>Turns log-densities into probabilities of at most 1.</summary>
internal static unsafe class Exponential<TLanes>
    where TLanes : unmanaged, ILanes<TLanes>
{
    private const double Log2E = 1.4426950408889634;

    /// <summary>
    /// Replaces a row of logarithms with their exponentials relative to the largest, which it returns; or with zeros if all are
    /// −∞.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static TLanes Relative(TLanes* row, nint count)
    {
        TLanes largest = Largest(row, count);
        for (nint k = 0; k < count; k++)
        {
            row[k] = Of(row[k] - largest);
        }

        return largest;
    }

    /// <summary>The largest of a row of logarithms, or 0 if all are −∞.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static TLanes Largest(TLanes* row, nint count)
    {
        TLanes largest = row[0];
        for (nint k = 1; k < count; k++)
        {
            largest = TLanes.Max(largest, row[k]);
        }

        return TLanes.IfLess(TLanes.Broadcast(double.NegativeInfinity), largest, largest, default);
    }

    /// <summary>
    /// e^x for x below 709, to a few units in the last place and a fraction of what rounding x itself may cost; 0 where that is
    /// below 4e-308. The library's own leaves the vector for such arguments, which are common here.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static TLanes Of(TLanes x)
    {
        if (typeof(TLanes) == typeof(Lanes8) && Avx512F.IsSupported)
        {
            return Unsafe.BitCast<Vector512<double>, TLanes>(ByTable(Unsafe.BitCast<TLanes, Vector512<double>>(x)));
        }

        // Adding Rounder leaves k = round(x / ln 2), plus the exponent's bias, in the low bits. Then e^x = 2^k e^r, |r| < 0.35.
        const double Rounder = (3L << 51) + 1023, Ln2High = 0.6931471803691238, Ln2Low = 1.9082149292705877e-10;
        TLanes biased = TLanes.MultiplyAdd(x, TLanes.Broadcast(Log2E), TLanes.Broadcast(Rounder));
        TLanes k = biased - TLanes.Broadcast(Rounder);
        TLanes r = TLanes.MultiplyAdd(k, TLanes.Broadcast(-Ln2Low), TLanes.MultiplyAdd(k, TLanes.Broadcast(-Ln2High), x));

        // Taylor's series to r^12, as its even and odd halves, which do not wait for each other.
        TLanes square = r * r;
        TLanes even = Horner(Horner(TLanes.Broadcast(1.0 / 479001600), square, 1.0 / 3628800), square, 1.0 / 40320);
        TLanes odd = Horner(Horner(TLanes.Broadcast(1.0 / 39916800), square, 1.0 / 362880), square, 1.0 / 5040);
        even = Horner(Horner(Horner(Horner(even, square, 1.0 / 720), square, 1.0 / 24), square, 0.5), square, 1);
        odd = Horner(Horner(Horner(odd, square, 1.0 / 120), square, 1.0 / 6), square, 1);
        return TLanes.IfLess(TLanes.Broadcast(-708), x, TLanes.MultiplyAdd(odd, r, even) * (biased << 52), default);
    }

    /// <summary>One step of Horner's rule.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static TLanes Horner(TLanes sum, TLanes x, double coefficient) =>
        TLanes.MultiplyAdd(sum, x, TLanes.Broadcast(coefficient));

    /// <summary><see cref="Of"/> in half the operations, where one instruction can choose among 16 powers of two.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector512<double> ByTable(Vector512<double> x)
    {
        // Adding Rounder rounds x / ln 2 to k, a multiple of 1/16, and leaves 16 k in the low bits. Then e^x = 2^k 2^r.
        const double Rounder = 3L << 47, L = 0.6931471805599453;
        Vector512<double> biased = Avx512F.FusedMultiplyAdd(x, Vector512.Create(Log2E), Vector512.Create(Rounder));
        Vector512<double> k = biased - Vector512.Create(Rounder);
        Vector512<double> r = Avx512F.FusedMultiplySubtract(x, Vector512.Create(Log2E), k), square = r * r;
        Vector512<double> low = Vector512.Create(
            1.0, 1.0442737824274138, 1.0905077326652577, 1.1387886347566916,
            1.189207115002721, 1.241857812073484, 1.2968395546510096, 1.3542555469368927);
        Vector512<double> high = Vector512.Create(
            1.4142135623730951, 1.4768261459394993, 1.5422108254079407, 1.6104903319492543,
            1.681792830507429, 1.7562521603732995, 1.8340080864093424, 1.9152065613971474);

        // The table has 2 to the fraction of k, and the scaling is by 2 to its whole part.
        Vector512<double> power = Avx512F.Scale(Avx512F.PermuteVar8x64x2(low, biased.AsInt64(), high), k);

        // Taylor's series to r^6, two terms at a time.
        Vector512<double> series = Vector512.Create(L * L * L * L * L * L / 720);
        series = Avx512F.FusedMultiplyAdd(series, square, Line(L * L * L * L / 24, L * L * L * L * L / 120, r));
        series = Avx512F.FusedMultiplyAdd(series, square, Line(L * L / 2, L * L * L / 6, r));
        series = Avx512F.FusedMultiplyAdd(series, square, Line(1, L, r));
        return Vector512.ConditionalSelect(Vector512.LessThan(Vector512.Create(-708.0), x), series * power, default);

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        static Vector512<double> Line(double intercept, double slope, Vector512<double> r) =>
            Avx512F.FusedMultiplyAdd(Vector512.Create(slope), r, Vector512.Create(intercept));
    }
}
