namespace Hmm.Chains;

/// <summary>
/// A probability as mantissa × 2^exponent, which cannot underflow. Its relative error stays at rounding however small it is,
/// whereas a logarithm loses digits as it grows. The default is 0.
/// </summary>
internal readonly struct ScaledProbability
{
    /// <summary>A mantissa that is not 0 stays between this and its inverse, so a product of two is a normal number.</summary>
    private const double Least = 1e-100;

    /// <summary>A shift by this many bits takes any mantissa out of the range of doubles.</summary>
    private const int MostShift = 2000;

    private readonly double _mantissa;
    private readonly long _exponent;

    public ScaledProbability(double mantissa, long exponent = 0)
    {
        if (mantissa is (> 0 and < Least) or > 1 / Least)
        {
            int shift = Math.ILogB(mantissa);
            (mantissa, exponent) = (Math.ScaleB(mantissa, -shift), exponent + shift);
        }

        (_mantissa, _exponent) = (mantissa, exponent);
    }

    public bool IsZero => _mantissa == 0;

    public double Log => Math.Log(_mantissa) + (_exponent * Math.Log(2));

    public double Value => Shift(_mantissa, _exponent);

    public static ScaledProbability operator *(ScaledProbability left, ScaledProbability right) =>
        new(left._mantissa * right._mantissa, left._exponent + right._exponent);

    public static ScaledProbability operator *(ScaledProbability left, double right) => left * new ScaledProbability(right);

    public static ScaledProbability operator +(ScaledProbability left, ScaledProbability right)
    {
        if (left.IsZero || right.IsZero)
        {
            return left.IsZero ? right : left;
        }

        long exponent = Math.Max(left._exponent, right._exponent);
        double sum = Shift(left._mantissa, left._exponent - exponent) + Shift(right._mantissa, right._exponent - exponent);
        return new(sum, exponent);
    }

    public ScaledProbability Inverse() => new(1 / _mantissa, -_exponent);

    private static double Shift(double mantissa, long bits) =>
        bits == 0 ? mantissa : Math.ScaleB(mantissa, (int)Math.Clamp(bits, -MostShift, MostShift));
}
