using System.Runtime.CompilerServices;

namespace Hmm.Inference;

/// <summary>The arithmetic of a recurrence on single numbers.</summary>
internal interface ISemiring
{
    static abstract bool IsInLogs { get; }

    /// <summary>The weight of what is impossible.</summary>
    static abstract double Zero { get; }

    static abstract double Plus(double left, double right);

    static abstract double Times(double left, double right);

    /// <summary>Returns <c>left ⊗ right ⊕ addend</c>.</summary>
    static abstract double TimesPlus(double left, double right, double addend);
}

/// <summary>Sums over all paths, on probabilities.</summary>
internal readonly struct SumProduct : ISemiring
{
    public static bool IsInLogs => false;

    public static double Zero => 0;

    public static double Plus(double left, double right) => left + right;

    public static double Times(double left, double right) => left * right;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double TimesPlus(double left, double right, double addend) => double.MultiplyAddEstimate(left, right, addend);
}

/// <summary>Takes the best path, on logarithms.</summary>
internal readonly struct MaxPlus : ISemiring
{
    public static bool IsInLogs => true;

    public static double Zero => double.NegativeInfinity;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Plus(double left, double right) => double.MaxNative(left, right);

    public static double Times(double left, double right) => left + right;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double TimesPlus(double left, double right, double addend) => double.MaxNative(left + right, addend);
}
