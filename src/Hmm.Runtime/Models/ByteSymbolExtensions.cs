namespace Hmm;

/// <summary>
/// Runs a categorical model of up to 255 symbols on bytes, which are read in place. <see cref="Observation.MissingByte"/> marks a
/// gap. The results are those for the same symbols as integers.
/// </summary>
/// <remarks>These are extensions so that a call such as <c>model.Fit([0, 1, 2])</c> means integers.</remarks>
public static class ByteSymbolExtensions
{
    /// <inheritdoc cref="HiddenMarkovModel{T}.LogLikelihood(ReadOnlySpan{T})"/>
    public static double LogLikelihood(this CategoricalHmm model, ReadOnlySpan<byte> sequence) =>
        OnBytes(model).LogLikelihood(sequence);

    /// <inheritdoc cref="HiddenMarkovModel{T}.LogLikelihood(SequenceBatch{T}, Span{double})"/>
    public static void LogLikelihood(this CategoricalHmm model, SequenceBatch<byte> sequences, Span<double> results) =>
        OnBytes(model).LogLikelihood(sequences, results);

    /// <inheritdoc cref="HiddenMarkovModel{T}.LogLikelihood(SequenceBatch{T})"/>
    public static double[] LogLikelihood(this CategoricalHmm model, SequenceBatch<byte> sequences) =>
        OnBytes(model).LogLikelihood(sequences);

    /// <inheritdoc cref="HiddenMarkovModel{T}.LogLikelihood(SequenceBatch{T}, Span{double}, int, CancellationToken)"/>
    public static void LogLikelihood(
        this CategoricalHmm model, SequenceBatch<byte> sequences, Span<double> results, int maxDegreeOfParallelism,
        CancellationToken cancellationToken = default) =>
        OnBytes(model).LogLikelihood(sequences, results, maxDegreeOfParallelism, cancellationToken);

    /// <inheritdoc cref="HiddenMarkovModel{T}.LogLikelihood(SequenceBatch{T}, int, CancellationToken)"/>
    public static double[] LogLikelihood(
        this CategoricalHmm model, SequenceBatch<byte> sequences, int maxDegreeOfParallelism,
        CancellationToken cancellationToken = default) =>
        OnBytes(model).LogLikelihood(sequences, maxDegreeOfParallelism, cancellationToken);

    /// <inheritdoc cref="HiddenMarkovModel{T}.Viterbi(ReadOnlySpan{T}, Span{int})"/>
    public static double Viterbi(this CategoricalHmm model, ReadOnlySpan<byte> sequence, Span<int> path) =>
        OnBytes(model).Viterbi(sequence, path);

    /// <inheritdoc cref="HiddenMarkovModel{T}.Viterbi(ReadOnlySpan{T})"/>
    public static (int[] Path, double LogProbability) Viterbi(this CategoricalHmm model, ReadOnlySpan<byte> sequence) =>
        OnBytes(model).Viterbi(sequence);

    /// <inheritdoc cref="HiddenMarkovModel{T}.Viterbi(SequenceBatch{T}, Span{int}, Span{double}, bool)"/>
    public static void Viterbi(
        this CategoricalHmm model, SequenceBatch<byte> sequences, Span<int> paths, Span<double> logProbabilities,
        bool skipImpossible = false) => OnBytes(model).Viterbi(sequences, paths, logProbabilities, skipImpossible);

    /// <inheritdoc cref="HiddenMarkovModel{T}.Viterbi(SequenceBatch{T}, bool)"/>
    public static (int[] Paths, double[] LogProbabilities) Viterbi(
        this CategoricalHmm model, SequenceBatch<byte> sequences, bool skipImpossible = false) =>
        OnBytes(model).Viterbi(sequences, skipImpossible);

    /// <inheritdoc cref="HiddenMarkovModel{T}.Viterbi(SequenceBatch{T}, Span{int}, Span{double}, int, bool, CancellationToken)"/>
    public static void Viterbi(
        this CategoricalHmm model, SequenceBatch<byte> sequences, Span<int> paths, Span<double> logProbabilities,
        int maxDegreeOfParallelism, bool skipImpossible = false, CancellationToken cancellationToken = default) =>
        OnBytes(model).Viterbi(sequences, paths, logProbabilities, maxDegreeOfParallelism, skipImpossible, cancellationToken);

    /// <inheritdoc cref="HiddenMarkovModel{T}.Viterbi(SequenceBatch{T}, int, bool, CancellationToken)"/>
    public static (int[] Paths, double[] LogProbabilities) Viterbi(
        this CategoricalHmm model, SequenceBatch<byte> sequences, int maxDegreeOfParallelism, bool skipImpossible = false,
        CancellationToken cancellationToken = default) =>
        OnBytes(model).Viterbi(sequences, maxDegreeOfParallelism, skipImpossible, cancellationToken);

    /// <inheritdoc cref="HiddenMarkovModel{T}.Forward(ReadOnlySpan{T}, Span{double}, Span{double})"/>
    public static double Forward(
        this CategoricalHmm model, ReadOnlySpan<byte> sequence, Span<double> filtered, Span<double> logScales = default) =>
        OnBytes(model).Forward(sequence, filtered, logScales);

    /// <inheritdoc cref="HiddenMarkovModel{T}.Forward(ReadOnlySpan{T})"/>
    public static (double[] Filtered, double[] LogScales, double LogLikelihood) Forward(
        this CategoricalHmm model, ReadOnlySpan<byte> sequence) => OnBytes(model).Forward(sequence);

    /// <inheritdoc
    /// cref="HiddenMarkovModel{T}.Forward(SequenceBatch{T}, Span{double}, Span{double}, Span{double}, int, CancellationToken)"/>
    public static void Forward(
        this CategoricalHmm model, SequenceBatch<byte> sequences, Span<double> filtered, Span<double> logScales,
        Span<double> logLikelihoods, int maxDegreeOfParallelism = 1, CancellationToken cancellationToken = default) =>
        OnBytes(model).Forward(sequences, filtered, logScales, logLikelihoods, maxDegreeOfParallelism, cancellationToken);

    /// <inheritdoc cref="HiddenMarkovModel{T}.Forward(SequenceBatch{T}, int, CancellationToken)"/>
    public static (double[] Filtered, double[] LogScales, double[] LogLikelihoods) Forward(
        this CategoricalHmm model, SequenceBatch<byte> sequences, int maxDegreeOfParallelism = 1,
        CancellationToken cancellationToken = default) =>
        OnBytes(model).Forward(sequences, maxDegreeOfParallelism, cancellationToken);

    /// <inheritdoc cref="HiddenMarkovModel{T}.Backward(ReadOnlySpan{T}, Span{double}, Span{double})"/>
    public static double Backward(
        this CategoricalHmm model, ReadOnlySpan<byte> sequence, Span<double> beta, Span<double> logScales = default) =>
        OnBytes(model).Backward(sequence, beta, logScales);

    /// <inheritdoc cref="HiddenMarkovModel{T}.Backward(ReadOnlySpan{T})"/>
    public static (double[] Beta, double[] LogScales, double LogLikelihood) Backward(
        this CategoricalHmm model, ReadOnlySpan<byte> sequence) => OnBytes(model).Backward(sequence);

    /// <inheritdoc cref="HiddenMarkovModel{T}.Smooth(ReadOnlySpan{T}, Span{double})"/>
    public static double Smooth(this CategoricalHmm model, ReadOnlySpan<byte> sequence, Span<double> smoothed) =>
        OnBytes(model).Smooth(sequence, smoothed);

    /// <inheritdoc cref="HiddenMarkovModel{T}.Smooth(ReadOnlySpan{T}, PosteriorWindow)"/>
    public static double Smooth(this CategoricalHmm model, ReadOnlySpan<byte> sequence, PosteriorWindow window) =>
        OnBytes(model).Smooth(sequence, window);

    /// <inheritdoc cref="HiddenMarkovModel{T}.Smooth(ReadOnlySpan{T})"/>
    public static (double[] Smoothed, double LogLikelihood) Smooth(this CategoricalHmm model, ReadOnlySpan<byte> sequence) =>
        OnBytes(model).Smooth(sequence);

    /// <inheritdoc cref="HiddenMarkovModel{T}.Smooth(SequenceBatch{T}, Span{double}, Span{double}, int, CancellationToken)"/>
    public static void Smooth(
        this CategoricalHmm model, SequenceBatch<byte> sequences, Span<double> smoothed, Span<double> logLikelihoods,
        int maxDegreeOfParallelism = 1, CancellationToken cancellationToken = default) =>
        OnBytes(model).Smooth(sequences, smoothed, logLikelihoods, maxDegreeOfParallelism, cancellationToken);

    /// <inheritdoc cref="HiddenMarkovModel{T}.Smooth(SequenceBatch{T}, int, CancellationToken)"/>
    public static (double[] Smoothed, double[] LogLikelihoods) Smooth(
        this CategoricalHmm model, SequenceBatch<byte> sequences, int maxDegreeOfParallelism = 1,
        CancellationToken cancellationToken = default) =>
        OnBytes(model).Smooth(sequences, maxDegreeOfParallelism, cancellationToken);

    /// <inheritdoc cref="HiddenMarkovModel{T}.DecodePosterior(ReadOnlySpan{T}, Span{int})"/>
    public static double DecodePosterior(this CategoricalHmm model, ReadOnlySpan<byte> sequence, Span<int> path) =>
        OnBytes(model).DecodePosterior(sequence, path);

    /// <inheritdoc cref="HiddenMarkovModel{T}.DecodePosterior(ReadOnlySpan{T})"/>
    public static (int[] Path, double LogLikelihood) DecodePosterior(this CategoricalHmm model, ReadOnlySpan<byte> sequence) =>
        OnBytes(model).DecodePosterior(sequence);

    /// <inheritdoc
    /// cref="HiddenMarkovModel{T}.DecodePosterior(SequenceBatch{T}, Span{int}, Span{double}, int, CancellationToken)"/>
    public static void DecodePosterior(
        this CategoricalHmm model, SequenceBatch<byte> sequences, Span<int> paths, Span<double> logLikelihoods,
        int maxDegreeOfParallelism = 1, CancellationToken cancellationToken = default) =>
        OnBytes(model).DecodePosterior(sequences, paths, logLikelihoods, maxDegreeOfParallelism, cancellationToken);

    /// <inheritdoc cref="HiddenMarkovModel{T}.DecodePosterior(SequenceBatch{T}, int, CancellationToken)"/>
    public static (int[] Paths, double[] LogLikelihoods) DecodePosterior(
        this CategoricalHmm model, SequenceBatch<byte> sequences, int maxDegreeOfParallelism = 1,
        CancellationToken cancellationToken = default) =>
        OnBytes(model).DecodePosterior(sequences, maxDegreeOfParallelism, cancellationToken);

    /// <inheritdoc cref="HiddenMarkovModel{T}.Expect(SequenceBatch{T}, SufficientStatistics, CancellationToken)"/>
    public static void Expect(
        this CategoricalHmm model, SequenceBatch<byte> sequences, SufficientStatistics statistics,
        CancellationToken cancellationToken = default) => OnBytes(model).Expect(sequences, statistics, cancellationToken);

    /// <inheritdoc cref="HiddenMarkovModel{T}.Fit(ReadOnlySpan{T}, FitOptions, CancellationToken)"/>
    public static FitResult Fit(
        this CategoricalHmm model, ReadOnlySpan<byte> sequence, FitOptions? options = null,
        CancellationToken cancellationToken = default) => OnBytes(model).Fit(sequence, options, cancellationToken);

    /// <inheritdoc cref="HiddenMarkovModel{T}.Fit(SequenceBatch{T}, FitOptions, CancellationToken)"/>
    public static FitResult Fit(
        this CategoricalHmm model, SequenceBatch<byte> sequences, FitOptions? options = null,
        CancellationToken cancellationToken = default) => OnBytes(model).Fit(sequences, options, cancellationToken);

    private static HiddenMarkovModel<byte> OnBytes(CategoricalHmm model)
    {
        ArgumentNullException.ThrowIfNull(model);
        return model.OnBytes;
    }
}
