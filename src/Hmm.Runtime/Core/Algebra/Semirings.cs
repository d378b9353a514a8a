using System.Runtime.CompilerServices;

namespace Hmm.Core;

/// <summary>The meaning of ⊕ and ⊗ in a product of matrices.</summary>
internal unsafe interface ISemiring<TLanes>
{
    /// <summary>Whether ⊗ adds, as it does on logarithms.</summary>
    static abstract bool IsInLogs { get; }

    /// <summary>The ⊕ of no terms.</summary>
    static abstract TLanes Zero { get; }

    static abstract TLanes Add(TLanes left, TLanes right);

    static abstract TLanes Multiply(TLanes left, TLanes right);

    /// <summary>Returns <c>total ⊕ (left ⊗ right)</c>.</summary>
    static abstract TLanes MultiplyAdd(TLanes left, TLanes right, TLanes total);

    /// <summary>The same, with one number for all lanes on the right.</summary>
    static abstract TLanes MultiplyAdd(TLanes left, double* right, TLanes total);
}

/// <summary>Ordinary arithmetic.</summary>
internal readonly unsafe struct SumProduct<TLanes> : ISemiring<TLanes>
    where TLanes : unmanaged, ILanes<TLanes>
{
    public static bool IsInLogs => false;

    public static TLanes Zero => default;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static TLanes Add(TLanes left, TLanes right) => left + right;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static TLanes Multiply(TLanes left, TLanes right) => left * right;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static TLanes MultiplyAdd(TLanes left, TLanes right, TLanes total) => TLanes.MultiplyAdd(left, right, total);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static TLanes MultiplyAdd(TLanes left, double* right, TLanes total) => TLanes.MultiplyAdd(left, right, total);
}

/// <summary>The best path, on logarithms.</summary>
internal readonly unsafe struct MaxPlus<TLanes> : ISemiring<TLanes>
    where TLanes : unmanaged, ILanes<TLanes>
{
    public static bool IsInLogs => true;

    public static TLanes Zero => TLanes.Broadcast(double.NegativeInfinity);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static TLanes Add(TLanes left, TLanes right) => TLanes.Max(left, right);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static TLanes Multiply(TLanes left, TLanes right) => left + right;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static TLanes MultiplyAdd(TLanes left, TLanes right, TLanes total) => TLanes.Max(left + right, total);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static TLanes MultiplyAdd(TLanes left, double* right, TLanes total) =>
        MultiplyAdd(left, TLanes.Broadcast(*right), total);
}

/// <summary>
/// The least sum of 64-bit integers. They must be the bits of positive doubles, so that the minimum of doubles, which all
/// hardware has, puts them in the same order.
/// </summary>
internal readonly unsafe struct MinPlus<TLanes> : ISemiring<TLanes>
    where TLanes : unmanaged, ILanes<TLanes>
{
    public static bool IsInLogs => true;

    public static TLanes Zero => TLanes.Broadcast(double.PositiveInfinity);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static TLanes Add(TLanes left, TLanes right) => TLanes.Min(left, right);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static TLanes Multiply(TLanes left, TLanes right) => TLanes.AddBits(left, right);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static TLanes MultiplyAdd(TLanes left, TLanes right, TLanes total) => TLanes.Min(total, TLanes.AddBits(left, right));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static TLanes MultiplyAdd(TLanes left, double* right, TLanes total) => TLanes.Min(total, TLanes.AddBits(left, right));
}
