using static System.FormattableString;

namespace Hmm.Shared;

/// <summary>
/// What constructors and files both ask of parameters. Each check returns what is wrong, or <see langword="null"/>.
/// </summary>
internal static class ParameterRules
{
    /// <summary>A distribution whose sum is this close to 1 keeps its bits.</summary>
    public const double ExactTolerance = 1e-9;

    /// <summary>One this close is normalised. The excess over 1e-3 admits 0.333 × 3, which rounds to just under 0.999.</summary>
    private const double TypedTolerance = 1e-3 + 1e-12;

    public static string Element(string member, int index) => Invariant($"{member}[{index}]");

    public static string? CheckLength(string member, int length, int expected, string unit) => length == expected
        ? null
        : Invariant($"{member} has length {length}; it must have length {expected}, one entry for each {unit}.");

    public static string? CheckProbability(string member, int index, double value) => value is >= 0 and <= 1 + TypedTolerance
        ? null
        : Invariant($"{member}[{index}] is {value}; a probability must be from 0 to 1.");

    /// <summary>
    /// Checks the sum of a distribution, which includes the stop probability if <paramref name="stop"/> names one.
    /// </summary>
    public static string? CheckSum(string member, double sum, string? stop = null) => Math.Abs(sum - 1) <= TypedTolerance
        ? null
        : stop is null
            ? Invariant($"{member} sums to {sum:G12}; each row must sum to 1.")
            : Invariant($"{member} plus {stop} sums to {sum:G12}; each row and its final must sum to 1.");
}
