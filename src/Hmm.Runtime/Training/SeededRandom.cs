namespace Hmm;

/// <summary>
/// The generator behind every seed in this library (SplitMix64). Unlike <see cref="Random(int)"/>, it gives neighbouring seeds
/// unrelated numbers.
/// </summary>
/// <param name="seed">The seed.</param>
/// <param name="stream">Selects one of many unrelated sequences for the same seed.</param>
public sealed class SeededRandom(int seed, int stream = 0) : Random(0)
{
    private ulong _state = Mix(((ulong)(uint)stream << 32) | (uint)seed);

    /// <inheritdoc/>
    public override int Next() => (int)(Sample() * int.MaxValue);

    /// <inheritdoc/>
    public override int Next(int minValue, int maxValue)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan(minValue, maxValue);
        return (int)(minValue + (long)(Sample() * ((long)maxValue - minValue)));
    }

    /// <inheritdoc/>
    public override void NextBytes(byte[] buffer)
    {
        ArgumentNullException.ThrowIfNull(buffer);
        NextBytes(buffer.AsSpan());
    }

    /// <inheritdoc/>
    protected override double Sample() => (Mix(_state += 0x9E37_79B9_7F4A_7C15) >> 11) * (1.0 / (1L << 53));

    private static ulong Mix(ulong bits)
    {
        bits = (bits ^ (bits >> 30)) * 0xBF58_476D_1CE4_E5B9;
        bits = (bits ^ (bits >> 27)) * 0x94D0_49BB_1331_11EB;
        return bits ^ (bits >> 31);
    }
}
