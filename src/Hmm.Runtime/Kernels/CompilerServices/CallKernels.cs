using System.ComponentModel;

namespace Hmm.CompilerServices;

/// <summary>
/// Whole calls on one short sequence, for a small categorical model. Generated code implements this class; applications do not
/// use it.
/// </summary>
/// <remarks>
/// A row holds the states side by side in one vector. A sequence has at least one step, and each output has room for it. A method
/// returns NaN if a symbol is bad, the sequence is impossible or underflow could matter. Its outputs then mean nothing.
/// </remarks>
/// <param name="lanes">The lanes of a row: 2, 4 or 8.</param>
/// <param name="takesPairs">Whether the methods need a <see cref="CallTable"/> with words of two letters.</param>
[EditorBrowsable(EditorBrowsableState.Never)]
public abstract class CallKernels(int lanes, bool takesPairs)
{
    internal int Lanes => lanes;

    internal bool TakesPairs => takesPairs;

    /// <summary>Returns the log-likelihood.</summary>
    /// <param name="table">The model's probabilities.</param>
    /// <param name="symbols">The sequence.</param>
    public abstract double LogLikelihood(CallTable table, ReadOnlySpan<int> symbols);

    /// <summary>Writes the filtered rows, and returns the log-likelihood.</summary>
    /// <param name="table">The model's probabilities.</param>
    /// <param name="symbols">The sequence.</param>
    /// <param name="rows">Receives N values for each step.</param>
    /// <param name="sums">If not empty, receives the sum that each row was divided by.</param>
    public abstract double Forward(CallTable table, ReadOnlySpan<int> symbols, Span<double> rows, Span<double> sums);

    /// <summary>Writes the rows of beta, each scaled to sum to 1, and returns the log-likelihood.</summary>
    /// <inheritdoc cref="Forward"/>
    public abstract double Backward(CallTable table, ReadOnlySpan<int> symbols, Span<double> rows, Span<double> sums);

    /// <summary>Writes the smoothed rows, and returns the log-likelihood.</summary>
    /// <param name="table">The model's probabilities.</param>
    /// <param name="symbols">The sequence.</param>
    /// <param name="rows">Receives N values for each step.</param>
    public abstract double Smooth(CallTable table, ReadOnlySpan<int> symbols, Span<double> rows);

    /// <summary>Writes the best path, and returns its log-probability. If it returns NaN, the path is untouched.</summary>
    /// <param name="table">The logarithms of the model's probabilities.</param>
    /// <param name="symbols">The sequence.</param>
    /// <param name="path">Receives a state for each step.</param>
    /// <param name="winners">Room for the back-pointers: a byte for each step and lane.</param>
    public abstract double Viterbi(CallTable table, ReadOnlySpan<int> symbols, Span<int> path, Span<byte> winners);
}
