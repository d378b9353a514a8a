using System.Runtime.CompilerServices;

namespace Hmm.Core;

/// <summary>
/// Up to four running totals of a product of matrices, which stay in registers. Each <c>count</c> must be a constant, so that the
/// compiler drops the totals that are not in use.
/// </summary>
internal unsafe struct Totals<TLanes, TSemiring>
    where TLanes : unmanaged, ILanes<TLanes>
    where TSemiring : struct, ISemiring<TLanes>
{
    public TLanes A, B, C, D;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Totals() => A = B = C = D = TSemiring.Zero;

    /// <summary>Adds <paramref name="factor"/> times a vector to each of the first 1, 2 or 4 totals.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(TLanes factor, TLanes a, TLanes b, TLanes c, TLanes d, int count = 4)
    {
        A = TSemiring.MultiplyAdd(factor, a, A);
        if (count > 1)
        {
            B = TSemiring.MultiplyAdd(factor, b, B);
        }

        if (count > 2)
        {
            C = TSemiring.MultiplyAdd(factor, c, C);
            D = TSemiring.MultiplyAdd(factor, d, D);
        }
    }

    /// <summary>Adds <paramref name="factor"/> times a number to each total.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(TLanes factor, double* weights)
    {
        A = TSemiring.MultiplyAdd(factor, weights, A);
        B = TSemiring.MultiplyAdd(factor, weights + 1, B);
        C = TSemiring.MultiplyAdd(factor, weights + 2, C);
        D = TSemiring.MultiplyAdd(factor, weights + 3, D);
    }

    /// <summary>Adds <paramref name="factor"/> times a vector to each of the first 1, 2 or 4 totals.</summary>
    /// <remarks>The first vector is at <paramref name="a"/>, and the others at the given distances from it.</remarks>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(TLanes factor, double* a, nint b, nint c, nint d, int count)
    {
        A = TSemiring.MultiplyAdd(*(TLanes*)a, factor, A);
        if (count > 1)
        {
            B = TSemiring.MultiplyAdd(*(TLanes*)(a + b), factor, B);
        }

        if (count > 2)
        {
            C = TSemiring.MultiplyAdd(*(TLanes*)(a + c), factor, C);
            D = TSemiring.MultiplyAdd(*(TLanes*)(a + d), factor, D);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(Totals<TLanes, TSemiring> other)
    {
        A = TSemiring.Add(A, other.A);
        B = TSemiring.Add(B, other.B);
        C = TSemiring.Add(C, other.C);
        D = TSemiring.Add(D, other.D);
    }

    /// <summary>Stores the first 0, 1, 2 or 4 totals.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly void Store(TLanes* target, int count = 4)
    {
        if (count > 0)
        {
            target[0] = A;
        }

        if (count > 1)
        {
            target[1] = B;
        }

        if (count > 2)
        {
            target[2] = C;
            target[3] = D;
        }
    }
}
