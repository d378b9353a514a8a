using System.Runtime.CompilerServices;

namespace Hmm.Core;

/// <summary>Turns log-densities into probabilities of at most 1.</summary>
internal static unsafe class Exponential<TLanes>
    where TLanes : unmanaged, ILanes<TLanes>
{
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
    /// e^x for x below 709, to a few units in the last place; 0 where that is below 4e-308. The library's own leaves the vector
    /// for such arguments, which are common here.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static TLanes Of(TLanes x)
    {
        // Adding Rounder leaves k = round(x / ln 2), plus the exponent's bias, in the low bits. Then e^x = 2^k e^r, |r| < 0.35.
        const double Rounder = (3L << 51) + 1023, Ln2High = 0.6931471803691238, Ln2Low = 1.9082149292705877e-10;
        TLanes biased = TLanes.MultiplyAdd(x, TLanes.Broadcast(1.4426950408889634), TLanes.Broadcast(Rounder));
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

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static TLanes Horner(TLanes sum, TLanes x, double coefficient) =>
        TLanes.MultiplyAdd(sum, x, TLanes.Broadcast(coefficient));
}
