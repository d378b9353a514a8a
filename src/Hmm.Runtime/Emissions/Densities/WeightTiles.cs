using System.Runtime.CompilerServices;
using Hmm.Core;

namespace Hmm.Emissions;

/// <summary>
/// The weights of four distributions at some tiles, copied side by side so that they stay in the cache while each dimension is
/// summed. A value is read once for all four.
/// </summary>
/// <param name="weights">Room for four vectors a tile.</param>
/// <param name="count">The number of tiles.</param>
/// <param name="pitch">The vectors of a tile.</param>
internal readonly unsafe struct WeightTiles<TLanes>(TLanes* weights, nint count, nint pitch)
    where TLanes : unmanaged, ILanes<TLanes>
{
    public const int Distributions = 4;

    /// <summary>Copies up to four columns of some rows, repeating the last if need be, and tells if any is not 0.</summary>
    [MethodImpl(Lanes.Hot)]
    public bool Load(double* gamma, nint stride, int columns)
    {
        nint second = Math.Min(1, columns - 1), third = Math.Min(2, columns - 1), fourth = Math.Min(3, columns - 1);
        TLanes any = default;
        for (TLanes* w = weights, end = w + (count * Distributions); w < end; w += Distributions, gamma += stride)
        {
            var row = (TLanes*)gamma;
            any |= (w[0] = row[0]) | (w[1] = row[second]) | (w[2] = row[third]) | (w[3] = row[fourth]);
        }

        return TLanes.Sum(any) != 0;
    }

    /// <summary>Over the values of one dimension that are present, gives each distribution's Σ γ x and Σ γ (a + b x).</summary>
    [MethodImpl(Lanes.Hot)]
    public void SumValues(TLanes* x, (double A, double B) second, double* firstSums, double* secondSums)
    {
        TLanes absent = TLanes.Broadcast(double.NegativeInfinity), a = TLanes.Broadcast(second.A), b = TLanes.Broadcast(second.B);
        TLanes f0 = default, f1 = default, f2 = default, f3 = default, s0 = default, s1 = default, s2 = default, s3 = default;
        nint step = pitch;
        for (TLanes* w = weights, end = w + (count * Distributions); w < end; w += Distributions, x += step)
        {
            TLanes value = TLanes.IfLess(absent, *x, *x, default);
            TLanes other = TLanes.IfLess(absent, *x, TLanes.MultiplyAdd(b, *x, a), default);
            OuterProducts<TLanes>.AddPair(w[0], value, other, ref f0, ref s0);
            OuterProducts<TLanes>.AddPair(w[1], value, other, ref f1, ref s1);
            OuterProducts<TLanes>.AddPair(w[2], value, other, ref f2, ref s2);
            OuterProducts<TLanes>.AddPair(w[3], value, other, ref f3, ref s3);
        }

        Store(firstSums, f0, f1, f2, f3);
        Store(secondSums, s0, s1, s2, s3);
    }

    /// <summary>Likewise gives Σ γ (x − c) and Σ γ (x − c)², where each distribution has a shift c of its own.</summary>
    [MethodImpl(Lanes.Hot)]
    public void SumDeviations(TLanes* x, double* shifts, double* sums, double* squares)
    {
        TLanes c0 = TLanes.Broadcast(shifts[0]), c1 = TLanes.Broadcast(shifts[1]);
        TLanes c2 = TLanes.Broadcast(shifts[2]), c3 = TLanes.Broadcast(shifts[3]);
        TLanes f0 = default, f1 = default, f2 = default, f3 = default, s0 = default, s1 = default, s2 = default, s3 = default;
        nint step = pitch;
        for (TLanes* w = weights, end = w + (count * Distributions); w < end; w += Distributions, x += step)
        {
            TLanes value = *x;
            AddDeviation(value, c0, w[0], ref f0, ref s0);
            AddDeviation(value, c1, w[1], ref f1, ref s1);
            AddDeviation(value, c2, w[2], ref f2, ref s2);
            AddDeviation(value, c3, w[3], ref f3, ref s3);
        }

        Store(sums, f0, f1, f2, f3);
        Store(squares, s0, s1, s2, s3);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void AddDeviation(TLanes x, TLanes shift, TLanes weight, ref TLanes sum, ref TLanes squares)
    {
        TLanes deviation = TLanes.IfLess(TLanes.Broadcast(double.NegativeInfinity), x, x - shift, default);
        TLanes weighted = weight * deviation;
        sum += weighted;
        squares = TLanes.MultiplyAdd(weighted, deviation, squares);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Store(double* totals, TLanes first, TLanes second, TLanes third, TLanes fourth)
    {
        (totals[0], totals[1]) = (TLanes.Sum(first), TLanes.Sum(second));
        (totals[2], totals[3]) = (TLanes.Sum(third), TLanes.Sum(fourth));
    }
}
