using System.Runtime.CompilerServices;
using Hmm.Data;
using Hmm.Tabular;

namespace Hmm;

// Likelihoods and state probabilities, on rows.
public abstract partial class TabularHmm<TRow>
{
    /// <inheritdoc cref="HiddenMarkovModel{T}.LogLikelihood(ReadOnlySpan{T})"/>
    [OverloadResolutionPriority(1)]
    public double LogLikelihood(ReadOnlySpan<TRow> sequence)
    {
        using ConvertedRows rows = Convert(sequence);
        return LogLikelihood(rows.Values);
    }

    /// <inheritdoc cref="HiddenMarkovModel{T}.LogLikelihood(ReadOnlySpan{T})"/>
    public double LogLikelihood(IEnumerable<TRow> sequence) => LogLikelihood(Flatten.Values(sequence));

    /// <inheritdoc cref="HiddenMarkovModel{T}.LogLikelihood(SequenceBatch{T}, int, CancellationToken)"/>
    public double[] LogLikelihood(
        IEnumerable<IEnumerable<TRow>> sequences,
        int maxDegreeOfParallelism = 1,
        CancellationToken cancellationToken = default) =>
        LogLikelihood(ToBatch(sequences), maxDegreeOfParallelism, cancellationToken);

    /// <inheritdoc cref="HiddenMarkovModel{T}.Forward(ReadOnlySpan{T}, Span{double}, Span{double})"/>
    public double Forward(ReadOnlySpan<TRow> sequence, Span<double> filtered, Span<double> logScales = default)
    {
        using ConvertedRows rows = Convert(sequence);
        return Forward(rows.Values, filtered, logScales);
    }

    /// <inheritdoc cref="HiddenMarkovModel{T}.Forward(ReadOnlySpan{T})"/>
    [OverloadResolutionPriority(1)]
    public (double[] Filtered, double[] LogScales, double LogLikelihood) Forward(ReadOnlySpan<TRow> sequence)
    {
        using ConvertedRows rows = Convert(sequence);
        return Forward(rows.Values);
    }

    /// <inheritdoc cref="HiddenMarkovModel{T}.Forward(ReadOnlySpan{T})"/>
    public (double[] Filtered, double[] LogScales, double LogLikelihood) Forward(IEnumerable<TRow> sequence) =>
        Forward(Flatten.Values(sequence));

    /// <inheritdoc cref="HiddenMarkovModel{T}.Forward(SequenceBatch{T}, int, CancellationToken)"/>
    public (double[] Filtered, double[] LogScales, double[] LogLikelihoods) Forward(
        IEnumerable<IEnumerable<TRow>> sequences,
        int maxDegreeOfParallelism = 1,
        CancellationToken cancellationToken = default) => Forward(ToBatch(sequences), maxDegreeOfParallelism, cancellationToken);

    /// <inheritdoc cref="HiddenMarkovModel{T}.Backward(ReadOnlySpan{T}, Span{double}, Span{double})"/>
    public double Backward(ReadOnlySpan<TRow> sequence, Span<double> beta, Span<double> logScales = default)
    {
        using ConvertedRows rows = Convert(sequence);
        return Backward(rows.Values, beta, logScales);
    }

    /// <inheritdoc cref="HiddenMarkovModel{T}.Backward(ReadOnlySpan{T})"/>
    [OverloadResolutionPriority(1)]
    public (double[] Beta, double[] LogScales, double LogLikelihood) Backward(ReadOnlySpan<TRow> sequence)
    {
        using ConvertedRows rows = Convert(sequence);
        return Backward(rows.Values);
    }

    /// <inheritdoc cref="HiddenMarkovModel{T}.Backward(ReadOnlySpan{T})"/>
    public (double[] Beta, double[] LogScales, double LogLikelihood) Backward(IEnumerable<TRow> sequence) =>
        Backward(Flatten.Values(sequence));

    /// <inheritdoc cref="HiddenMarkovModel{T}.Smooth(ReadOnlySpan{T}, Span{double})"/>
    public double Smooth(ReadOnlySpan<TRow> sequence, Span<double> smoothed)
    {
        using ConvertedRows rows = Convert(sequence);
        return Smooth(rows.Values, smoothed);
    }

    /// <inheritdoc cref="HiddenMarkovModel{T}.Smooth(ReadOnlySpan{T}, PosteriorWindow)"/>
    public double Smooth(ReadOnlySpan<TRow> sequence, PosteriorWindow window)
    {
        using ConvertedRows rows = Convert(sequence);
        return Smooth(rows.Values, window);
    }

    /// <inheritdoc cref="HiddenMarkovModel{T}.Smooth(ReadOnlySpan{T})"/>
    [OverloadResolutionPriority(1)]
    public (double[] Smoothed, double LogLikelihood) Smooth(ReadOnlySpan<TRow> sequence)
    {
        using ConvertedRows rows = Convert(sequence);
        return Smooth(rows.Values);
    }

    /// <inheritdoc cref="HiddenMarkovModel{T}.Smooth(ReadOnlySpan{T})"/>
    public (double[] Smoothed, double LogLikelihood) Smooth(IEnumerable<TRow> sequence) => Smooth(Flatten.Values(sequence));

    /// <inheritdoc cref="HiddenMarkovModel{T}.Smooth(SequenceBatch{T}, int, CancellationToken)"/>
    public (double[] Smoothed, double[] LogLikelihoods) Smooth(
        IEnumerable<IEnumerable<TRow>> sequences,
        int maxDegreeOfParallelism = 1,
        CancellationToken cancellationToken = default) => Smooth(ToBatch(sequences), maxDegreeOfParallelism, cancellationToken);

    /// <inheritdoc cref="HiddenMarkovModel{T}.SmoothPairs(ReadOnlySpan{T}, Span{double})"/>
    public double SmoothPairs(ReadOnlySpan<TRow> sequence, Span<double> pairs)
    {
        using ConvertedRows rows = Convert(sequence);
        return SmoothPairs(rows.Values, pairs);
    }

    /// <inheritdoc cref="HiddenMarkovModel{T}.SmoothPairs(ReadOnlySpan{T})"/>
    [OverloadResolutionPriority(1)]
    public (double[] Pairs, double LogLikelihood) SmoothPairs(ReadOnlySpan<TRow> sequence)
    {
        using ConvertedRows rows = Convert(sequence);
        return SmoothPairs(rows.Values);
    }

    /// <inheritdoc cref="HiddenMarkovModel{T}.SmoothPairs(ReadOnlySpan{T})"/>
    public (double[] Pairs, double LogLikelihood) SmoothPairs(IEnumerable<TRow> sequence) =>
        SmoothPairs(Flatten.Values(sequence));
}
