using Hmm.Data;

namespace Hmm;

/// <summary>Runs a Markov chain on any collection of states, or on a collection of those as a batch.</summary>
public static class MarkovChainDataExtensions
{
    /// <inheritdoc cref="MarkovChain.Fit(ReadOnlySpan{int}, FitOptions, CancellationToken)"/>
    public static FitResult Fit(
        this MarkovChain chain, IEnumerable<int> sequence, FitOptions? options = null,
        CancellationToken cancellationToken = default) => chain.Fit(Flatten.Values(sequence), options, cancellationToken);

    /// <inheritdoc cref="MarkovChain.Fit(SequenceBatch{int}, FitOptions, CancellationToken)"/>
    public static FitResult Fit(
        this MarkovChain chain, IEnumerable<IEnumerable<int>> sequences, FitOptions? options = null,
        CancellationToken cancellationToken = default) => chain.Fit(Sequences.Batch(sequences), options, cancellationToken);

    /// <inheritdoc cref="MarkovChain.LogLikelihood(ReadOnlySpan{int})"/>
    public static double LogLikelihood(this MarkovChain chain, IEnumerable<int> sequence) =>
        chain.LogLikelihood(Flatten.Values(sequence));

    /// <inheritdoc cref="MarkovChain.LogLikelihood(SequenceBatch{int})"/>
    public static double[] LogLikelihood(this MarkovChain chain, IEnumerable<IEnumerable<int>> sequences) =>
        chain.LogLikelihood(Sequences.Batch(sequences));

    /// <inheritdoc cref="MarkovChain.Predict(ReadOnlySpan{int}, int)"/>
    public static double[] Predict(this MarkovChain chain, IEnumerable<int> sequence, int steps) =>
        chain.Predict(Flatten.Values(sequence), steps);
}
