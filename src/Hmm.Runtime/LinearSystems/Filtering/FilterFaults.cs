using static System.FormattableString;

namespace Hmm.LinearSystems;

/// <summary>Why a filter cannot go on.</summary>
internal static class FilterFaults
{
    /// <summary>A value's innovation has a deviation that is 0, or is not finite.</summary>
    public static ArithmeticException NoDensity(double deviation, int dimension, int sequence, long step) =>
        !double.IsFinite(deviation) ? Overflow("covariance", sequence, step) : new ArithmeticException(
            Invariant($"The innovation covariance is singular at {Place(sequence, step)}: dimension {dimension} is ")
            + "known, exactly or to eight digits, before it is observed. Give it more observation noise, or mark it as missing.");

    public static OverflowException Overflow(string what, int sequence, long step) => new(
        $"The state's {what} has overflowed by {Place(sequence, step)}. "
        + "The transition makes an unobserved part of the state grow without bound, or the data need scaling down.");

    public static ArithmeticException VarianceTooLarge(int sequence, long step) => new(
        $"The state's covariance at {Place(sequence, step)} is so large, and so nearly singular, that its rounding would swamp "
        + "the noise. Keep initialCovariance below 1e14 times the noise's, check the transition for entries that are far too "
        + "large, or split the sequence at a gap in which the state grows.");

    public static ArithmeticException MeanTooFar(int sequence, long step) => new(
        $"The prediction at {Place(sequence, step)} is so far from the observation that its rounding would swamp the noise. "
        + "Bring initialMean nearer to the data, or split the sequence at a gap in which the state grows.");

    public static ArithmeticException Unstable(int sequence, long step) => new(
        $"By {Place(sequence, step)}, rounding has been magnified 1e8 times: with a nearly singular covariance, observations "
        + "that have next to no noise fix the state by an unstable recursion. Give initialCovariance full rank, or the "
        + "observations more noise.");

    private static string Place(int sequence, long step) => Invariant($"step {step} of sequence {sequence}");
}
