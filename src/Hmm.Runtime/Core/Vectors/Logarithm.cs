using System.Runtime.CompilerServices;

namespace Hmm.Core;

/// <summary>A logarithm for inner loops. The library's own is a call, and spends half of its time on special values.</summary>
internal static class Logarithm<TLanes>
    where TLanes : unmanaged, ILanes<TLanes>
{
    /// <summary>ln x for 0, and for x from 3e-308 to 1e307, to a few units in the last place.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static TLanes Of(TLanes x)
    {
        // x = 2^k m, where m is within a factor of √2 of 1. A whole number added to Rounder is in its low bits.
        const double Rounder = 3L << 51, Bias = 1023;
        TLanes one = TLanes.Broadcast(1), exponent = (x * TLanes.Broadcast(1.4142135623730951)) >>> 52;
        TLanes k = (exponent | TLanes.Broadcast(Rounder)) - TLanes.Broadcast(Rounder + Bias);
        TLanes m = x * ((TLanes.Broadcast(Rounder + Bias) - k) << 52);

        // ln m = 2 (s + s³/3 + … + s¹⁹/19), in two halves that do not wait for each other.
        TLanes s = (m - one) / (m + one), square = s * s, fourth = square * square;
        TLanes even = Horner(Horner(TLanes.Broadcast(2.0 / 17), fourth, 2.0 / 13), fourth, 2.0 / 9);
        TLanes odd = Horner(Horner(TLanes.Broadcast(2.0 / 19), fourth, 2.0 / 15), fourth, 2.0 / 11);
        even = Horner(Horner(even, fourth, 2.0 / 5), fourth, 2);
        odd = Horner(Horner(odd, fourth, 2.0 / 7), fourth, 2.0 / 3);
        TLanes log = TLanes.MultiplyAdd(TLanes.MultiplyAdd(odd, square, even), s, k * TLanes.Broadcast(0.6931471805599453));
        return TLanes.IfLess(default, x, log, TLanes.Broadcast(double.NegativeInfinity));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static TLanes Horner(TLanes sum, TLanes x, double coefficient) => Exponential<TLanes>.Horner(sum, x, coefficient);
}
