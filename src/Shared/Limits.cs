namespace Hmm.Shared;

/// <summary>The largest models. The generator and the runtime compile this same file, so they refuse the same sizes.</summary>
internal static class Limits
{
    public const int MaxStates = 8192;

    /// <summary>The most emission probabilities, with the states rounded up to a multiple of 8 as the tables are.</summary>
    public const int MaxEmissions = 1 << 26;

    public static int MaxSymbols(int states) => MaxEmissions / ((states + 7) / 8 * 8);
}
