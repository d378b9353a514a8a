using static System.FormattableString;

namespace Hmm.Rules;

/// <summary>The sizes of a linear dynamical system, and which of the optional parameters it has.</summary>
internal readonly record struct SystemShape(
    int States, int Dimensions, int Controls = 0, bool HasTransitionOffset = false, bool HasObservationOffset = false)
{
    /// <summary>The most states, the most dimensions and the most controls.</summary>
    public const int MaxSize = 1024;

    /// <summary>Kernels take a smaller variance for 0, since its reciprocal could overflow.</summary>
    public const double LeastVariance = 1e-300;

    /// <summary>The values of a step in a sequence: its observation, and then its controls.</summary>
    public int StepLength => Dimensions + Controls;

    /// <summary>The rows that a column takes in the matrices that kernels read: whole 256-bit vectors.</summary>
    public static int Pad(int rows) => (rows + 3) & -4;

    public static void RequireSize(int size, int least, string unit, string member) => ParameterRules.RequireInRange(
        size >= least && size <= MaxSize ? null
        : Invariant($"The model has {size} {unit}; it must have from {least} to {MaxSize}."),
        member);

    /// <summary>Saved statistics and filter states hold these words, so they must not change.</summary>
    public override string ToString() =>
        Invariant($"a linear system of {States} states, {Dimensions} dimensions and {Controls} controls");
}
