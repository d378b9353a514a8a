namespace Hmm;

/// <summary>Special values in observed data.</summary>
public static class Observation
{
    /// <summary>A missing value in integer data, which is marginalised out. In real data, use <see cref="double.NaN"/>.</summary>
    public const int Missing = int.MinValue;

    /// <summary>A missing value among symbols that are bytes. Among integers, 255 is a symbol like any other.</summary>
    public const byte MissingByte = byte.MaxValue;
}
