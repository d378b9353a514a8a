using System.Runtime.CompilerServices;

namespace Hmm.Core;

/// <summary>
/// A non-negative number with the precision of a double and an exponent of its own, so that it cannot underflow.
/// </summary>
/// <remarks>
/// The value is <see cref="Mantissa"/> × e^(<see cref="Fine"/> + <see cref="Coarse"/>). Both parts of the exponent are whole
/// numbers, so adding them rounds nothing, where a logarithm far from 0 would lose digits at every step. Only an outlier reaches
/// the coarse part. Two numbers that share it keep their ratio however large it is. What a sum of coarse parts rounds away
/// goes to the fine part, so a smaller outlier still counts beside a larger one.
/// </remarks>
/// <param name="Mantissa">0, or within a factor of e^128 of 1.</param>
/// <param name="Fine">A multiple of 128.</param>
/// <param name="Coarse">A multiple of 2^30.</param>
internal readonly record struct ExtendedDouble(double Mantissa, double Fine, double Coarse) : IComparable<ExtendedDouble>
{
    /// <summary>The doubles that one takes in memory.</summary>
    public const int Size = 3;

    private const double FineUnit = 128;
    private const double CoarseUnit = 1 << 30;

    /// <summary>A few fine parts of this size still add without rounding.</summary>
    private const double LargestFine = 1L << 58;

    // e^128 and e^−128.
    private const double Up = 3.887708405994595e55;
    private const double Down = 2.572209372642415e-56;

    /// <summary>A mantissa times a factor above this cannot underflow.</summary>
    private const double SafeFactor = 1e-200;

    public bool IsZero => Mantissa == 0;

    /// <summary>Whether the three parts are as arithmetic leaves them, in a number that is not much above 1.</summary>
    public bool IsProbability => this == default
        || (IsNormal(Mantissa) && Fine % FineUnit == 0 && Coarse % CoarseUnit == 0
            && Math.Abs(Fine) < CoarseUnit * CoarseUnit && Coarse < CoarseUnit * CoarseUnit && Log() < 1e-6);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ExtendedDouble operator *(ExtendedDouble left, ExtendedDouble right)
    {
        double fine = left.Fine + right.Fine;
        if (right.Coarse != 0)
        {
            fine = WithRoundingOfSum(fine, left.Coarse, right.Coarse);
        }

        return Normalized(left.Mantissa * right.Mantissa, fine, left.Coarse + right.Coarse);
    }

    /// <summary>Multiplies by a probability.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ExtendedDouble operator *(ExtendedDouble left, double right) =>
        right > SafeFactor ? Normalized(left.Mantissa * right, left.Fine, left.Coarse) : left * Of(right);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ExtendedDouble operator +(ExtendedDouble left, ExtendedDouble right)
    {
        if (left.IsZero)
        {
            return right;
        }

        if (right.IsZero)
        {
            return left;
        }

        double gap = Gap(left, right);
        return gap >= 0
            ? Normalized(left.Mantissa + Lowered(right.Mantissa, gap), left.Fine, left.Coarse)
            : Normalized(right.Mantissa + Lowered(left.Mantissa, -gap), right.Fine, right.Coarse);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool operator >(ExtendedDouble left, ExtendedDouble right)
    {
        if (left.IsZero || right.IsZero)
        {
            return left.Mantissa > right.Mantissa;
        }

        double gap = Gap(left, right);
        return gap >= 0 ? left.Mantissa > Lowered(right.Mantissa, gap) : Lowered(left.Mantissa, -gap) > right.Mantissa;
    }

    public static bool operator <(ExtendedDouble left, ExtendedDouble right) => right > left;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ExtendedDouble Of(double value) => Normalized(value, 0, 0);

    /// <summary>e^<paramref name="log"/>. The logarithm is split without rounding, whatever its size.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ExtendedDouble Exp(double log)
    {
        if (double.IsNegativeInfinity(log))
        {
            return default;
        }

        double coarse = CoarsePart(log), rest = log - coarse, fine = Math.Round(rest / FineUnit) * FineUnit;
        return new ExtendedDouble(Math.Exp(rest - fine), fine, coarse);
    }

    /// <summary>Whether a mantissa is in the range that arithmetic keeps it in, and is not 0.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool IsNormal(double mantissa) => mantissa >= Down && mantissa <= Up;

    /// <summary>The part of a logarithm that would go to <see cref="Coarse"/>.</summary>
    public static double CoarsePart(double log) => Math.Truncate(log / CoarseUnit) * CoarseUnit;

    /// <summary>1 divided by a number that is not 0.</summary>
    public ExtendedDouble Reciprocal() => new(1 / Mantissa, -Fine, -Coarse);

    public double Log() => Coarse + Fine + Math.Log(Mantissa);

    /// <summary>The nearest double, which may be 0.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double ToDouble()
    {
        double exponent = Coarse + Fine;
        if (exponent <= -7 * FineUnit)
        {
            return 0;
        }

        // A unit at a time, since e^exponent alone can underflow where the value does not.
        double value = Mantissa;
        for (; exponent < 0; exponent += FineUnit)
        {
            value *= Down;
        }

        return exponent == 0 ? value : value * Math.Exp(exponent);
    }

    /// <summary>
    /// The mantissa that this number would have with another's exponent, without a branch. It is 0 if that is negligible beside
    /// any normal mantissa, and not finite if it is far too large. So a sum of these is right if it <see cref="IsNormal"/>.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double MantissaBeside(ExtendedDouble other)
    {
        ReadOnlySpan<double> factors = [0, Down * Down, Down, 1, Up, Up * Up, double.PositiveInfinity];
        double index = double.MinNative(double.MaxNative((Gap(this, other) * (1 / FineUnit)) + 3, 0), factors.Length - 1);
        return Mantissa * factors[double.ConvertToIntegerNative<int>(index)];
    }

    public int CompareTo(ExtendedDouble other) => (this > other ? 1 : 0) - (this < other ? 1 : 0);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double Gap(ExtendedDouble left, ExtendedDouble right) => left.Coarse - right.Coarse + (left.Fine - right.Fine);

    /// <summary>
    /// Adds to a fine part what the sum of two coarse parts rounds away (Knuth's two-sum), unless that is so large that the fine
    /// part would round in turn, and numbers that paid the same would lose their ratio.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double WithRoundingOfSum(double fine, double left, double right)
    {
        double sum = left + right, taken = sum - left;
        double corrected = fine + (left - (sum - taken) + (right - taken));
        return Math.Abs(corrected) < LargestFine ? corrected : fine;
    }

    /// <summary>A mantissa times e^−gap; or 0 where that is far below the rounding of any other mantissa.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double Lowered(double mantissa, double gap) => gap switch
    {
        0 => mantissa,
        FineUnit => mantissa * Down,
        2 * FineUnit => mantissa * (Down * Down),
        _ => 0,
    };

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ExtendedDouble Normalized(double mantissa, double fine, double coarse)
    {
        if (IsNormal(mantissa))
        {
            return new ExtendedDouble(mantissa, fine, coarse);
        }

        if (mantissa < Down)
        {
            if (mantissa == 0)
            {
                return default;
            }

            do
            {
                mantissa *= Up;
                fine -= FineUnit;
            }
            while (mantissa < Down);
        }
        else
        {
            mantissa *= Down;
            fine += FineUnit;
        }

        return new ExtendedDouble(mantissa, fine, coarse);
    }
}
