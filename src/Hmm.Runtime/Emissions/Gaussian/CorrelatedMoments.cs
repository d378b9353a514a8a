using System.Runtime.CompilerServices;
using Hmm.Core;

namespace Hmm.Emissions;

/// <summary>Sums the moments of weighted points about their own mean, which a first pass finds.</summary>
/// <remarks>Dimensions are taken three at a time, so that the sums stay in registers. At the edge the last is repeated.</remarks>
/// <param name="tiles">For each tile, a vector for each dimension and then one more. No value is missing.</param>
/// <param name="count">The number of tiles.</param>
/// <param name="size">The number of dimensions.</param>
/// <param name="weights">A vector for each tile.</param>
/// <param name="stride">The vectors from one of those to the next.</param>
internal readonly unsafe struct CorrelatedMoments<TLanes>(TLanes* tiles, nint count, int size, TLanes* weights, nint stride)
    where TLanes : unmanaged, ILanes<TLanes>
{
    private const int AtOnce = 3;

    /// <summary>Adds the moments to a total.</summary>
    /// <param name="total">The moments to add to.</param>
    /// <param name="gapCovariance">The weighted D×D covariance of the imputed values; or <see langword="null"/>.</param>
    /// <param name="remainders">
    /// What rounding took from each value, in the same layout; or <see langword="null"/>. With them the tiles are overwritten.
    /// </param>
    [MethodImpl(Lanes.Hot)]
    public void AddTo(Moments total, TLanes* gapCovariance = null, TLanes* remainders = null)
    {
        int length = Moments.Length(size);
        using Scratch scratch = Scratch.Of<double>(length + size);
        var memory = new Span<double>(scratch.Pointer, length + size);
        memory.Clear();
        var part = new Moments(memory, size);
        for (int i = 0; i < size; i += AtOnce)
        {
            if (!FindMeans(part, i))
            {
                return;
            }
        }

        Span<double> shift = part.Shift;
        if (remainders is not null)
        {
            Centre(shift, remainders);
            shift = memory[length..];
        }

        for (int i = 0; i < size; i += AtOnce)
        {
            SumOwnProducts(part, shift, i);
            for (int j = 0; j < i; j += AtOnce)
            {
                SumCrossProducts(part.Squares, shift, i, j);
            }
        }

        if (gapCovariance is not null)
        {
            for (int i = 0; i < size; i++)
            {
                for (int cell = i * size; cell <= i * (size + 1); cell++)
                {
                    part.Squares[cell] += TLanes.Sum(gapCovariance[cell]);
                }
            }
        }

        total.Add(part);
    }

    /// <summary>Sets the weight, and the shifts from dimension <paramref name="i"/> on, and tells if there is a weight.</summary>
    [MethodImpl(Lanes.Hot)]
    private bool FindMeans(Moments part, int i)
    {
        nint pitch = size + 1, step = stride, i0 = i, i1 = Math.Min(i + 1, size - 1), i2 = Math.Min(i + 2, size - 1);
        TLanes sum = default, s0 = default, s1 = default, s2 = default;
        for (TLanes* x = tiles, weight = weights, end = x + (count * pitch); x < end; x += pitch, weight += step)
        {
            // Not fused: each iteration waits for the one before, and an addition alone takes half as long.
            TLanes w = *weight;
            (sum, s0, s1, s2) = (sum + w, s0 + (w * x[i0]), s1 + (w * x[i1]), s2 + (w * x[i2]));
        }

        double total = part.Weight = TLanes.Sum(sum);
        Span<double> shift = part.Shift;
        (shift[i], shift[(int)i1], shift[(int)i2]) = (TLanes.Sum(s0) / total, TLanes.Sum(s1) / total, TLanes.Sum(s2) / total);
        return total != 0;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Centre(ReadOnlySpan<double> shift, TLanes* remainders)
    {
        for (int d = 0; d < size; d++)
        {
            for (nint at = d; at < count * (size + 1); at += size + 1)
            {
                tiles[at] = tiles[at] - TLanes.Broadcast(shift[d]) + remainders[at];
            }
        }
    }

    /// <summary>Sums the deviations of three dimensions, and their products with each other.</summary>
    [MethodImpl(Lanes.Hot)]
    private void SumOwnProducts(Moments part, ReadOnlySpan<double> shift, int i0)
    {
        int i1 = Math.Min(i0 + 1, size - 1), i2 = Math.Min(i0 + 2, size - 1);
        TLanes c0 = TLanes.Broadcast(shift[i0]), c1 = TLanes.Broadcast(shift[i1]), c2 = TLanes.Broadcast(shift[i2]);
        TLanes s0 = default, s1 = default, s2 = default;
        TLanes p00 = default, p10 = default, p11 = default, p20 = default, p21 = default, p22 = default;
        nint pitch = size + 1, step = stride;
        for (TLanes* x = tiles, weight = weights, end = x + (count * pitch); x < end; x += pitch, weight += step)
        {
            TLanes d0 = x[i0] - c0, d1 = x[i1] - c1, d2 = x[i2] - c2, w = *weight, w0 = w * d0, w1 = w * d1, w2 = w * d2;
            (s0, s1, s2) = (s0 + w0, s1 + w1, s2 + w2);
            p00 = TLanes.MultiplyAdd(w0, d0, p00);
            OuterProducts<TLanes>.AddPair(w1, d0, d1, ref p10, ref p11);
            AddThree(w2, d0, d1, d2, ref p20, ref p21, ref p22);
        }

        Span<double> sums = part.Sums, squares = part.Squares;
        (sums[i0], sums[i1], sums[i2]) = (TLanes.Sum(s0), TLanes.Sum(s1), TLanes.Sum(s2));
        squares[(i0 * size) + i0] = TLanes.Sum(p00);
        (squares[(i1 * size) + i0], squares[(i1 * size) + i1]) = (TLanes.Sum(p10), TLanes.Sum(p11));
        (squares[(i2 * size) + i0], squares[(i2 * size) + i1]) = (TLanes.Sum(p20), TLanes.Sum(p21));
        squares[(i2 * size) + i2] = TLanes.Sum(p22);
    }

    /// <summary>Sums the products of the deviations of three dimensions with those of three before them.</summary>
    [MethodImpl(Lanes.Hot)]
    private void SumCrossProducts(Span<double> squares, ReadOnlySpan<double> shift, int i0, int j)
    {
        int i1 = Math.Min(i0 + 1, size - 1), i2 = Math.Min(i0 + 2, size - 1);
        TLanes c0 = TLanes.Broadcast(shift[i0]), c1 = TLanes.Broadcast(shift[i1]), c2 = TLanes.Broadcast(shift[i2]);
        TLanes e0 = TLanes.Broadcast(shift[j]), e1 = TLanes.Broadcast(shift[j + 1]), e2 = TLanes.Broadcast(shift[j + 2]);
        TLanes p00 = default, p01 = default, p02 = default, p10 = default, p11 = default, p12 = default;
        TLanes p20 = default, p21 = default, p22 = default;
        nint pitch = size + 1, step = stride;
        for (TLanes* x = tiles, weight = weights, end = x + (count * pitch); x < end; x += pitch, weight += step)
        {
            TLanes* y = x + j;
            TLanes w = *weight, d0 = y[0] - e0, d1 = y[1] - e1, d2 = y[2] - e2;
            AddThree(w * (x[i0] - c0), d0, d1, d2, ref p00, ref p01, ref p02);
            AddThree(w * (x[i1] - c1), d0, d1, d2, ref p10, ref p11, ref p12);
            AddThree(w * (x[i2] - c2), d0, d1, d2, ref p20, ref p21, ref p22);
        }

        Store(squares[((i0 * size) + j)..], p00, p01, p02);
        Store(squares[((i1 * size) + j)..], p10, p11, p12);
        Store(squares[((i2 * size) + j)..], p20, p21, p22);

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        static void Store(Span<double> row, TLanes first, TLanes second, TLanes third) =>
            (row[0], row[1], row[2]) = (TLanes.Sum(first), TLanes.Sum(second), TLanes.Sum(third));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void AddThree(TLanes factor, TLanes a, TLanes b, TLanes c, ref TLanes sumA, ref TLanes sumB, ref TLanes sumC)
    {
        OuterProducts<TLanes>.AddPair(factor, a, b, ref sumA, ref sumB);
        sumC = TLanes.MultiplyAdd(factor, c, sumC);
    }
}
