using static System.FormattableString;

namespace Hmm.Rules;

/// <summary>The sizes that a model may have. Each check returns what is wrong, or <see langword="null"/>.</summary>
internal static class ModelLimits
{
    public const int MaxStates = 8192;

    /// <summary>The most distributions in a model: its states times their components.</summary>
    private const int MaxDistributions = 1 << 16;

    private const int MaxValuesPerStep = 1 << 16;

    /// <summary>The most cells of a table of symbols, whose rows are padded to a multiple of eight states.</summary>
    private const int MaxSymbolCells = 1 << 26;

    /// <summary>The most dimensions of all distributions together; with correlations, the most pairs of them.</summary>
    private const int MaxDensityCells = 1 << 24;

    public static int MaxComponents(int states) => MaxDistributions / states;

    public static int MaxSymbols(int states) => MaxSymbolCells / ((states + 7) & ~7);

    public static int MaxDimensions(int states, int components, bool hasCorrelations)
    {
        int cells = MaxDensityCells / states / components;
        return hasCorrelations ? (int)Math.Sqrt(cells) : Math.Min(cells, MaxValuesPerStep);
    }

    public static string? CheckStates(int states) => Check(states, "states", MaxStates);

    public static string? CheckComponents(int states, int components) => Check(components, "components", MaxComponents(states));

    public static string? Check(int size, string unit, int most) =>
        size >= 1 && size <= most ? null : Invariant($"The model has {size} {unit}; it must have from 1 to {most}.");
}
