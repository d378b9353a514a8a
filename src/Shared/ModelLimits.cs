using static System.FormattableString;

namespace Hmm.Shared;

/// <summary>The sizes that a model may have. Each check returns what is wrong, or <see langword="null"/>.</summary>
internal static class ModelLimits
{
    public const int MaxStates = 8192;

    /// <summary>The most cells of an emission table, whose rows are padded to a multiple of eight states.</summary>
    public const int MaxEmissionCells = 1 << 26;

    public static int MaxSymbols(int states) => MaxEmissionCells / ((states + 7) & ~7);

    public static string? CheckStates(int states) =>
        states is >= 1 and <= MaxStates ? null : Invariant($"The model has {states} states; it must have from 1 to {MaxStates}.");

    public static string? CheckSymbols(int states, int symbols) => symbols >= 1 && symbols <= MaxSymbols(states)
        ? null
        : Invariant($"The model has {symbols} symbols; with {states} states it must have from 1 to {MaxSymbols(states)}.");
}
