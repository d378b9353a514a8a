using System.Runtime.CompilerServices;
using Hmm.Data;
using Hmm.Tabular;

namespace Hmm;

// Paths of states, on rows.
public abstract partial class TabularHmm<TRow>
{
    /// <inheritdoc cref="HiddenMarkovModel{T}.Viterbi(ReadOnlySpan{T}, Span{int})"/>
    public double Viterbi(ReadOnlySpan<TRow> sequence, Span<int> path)
    {
        using ConvertedRows rows = Convert(sequence);
        return Viterbi(rows.Values, path);
    }

    /// <inheritdoc cref="HiddenMarkovModel{T}.Viterbi(ReadOnlySpan{T})"/>
    [OverloadResolutionPriority(1)]
    public (int[] Path, double LogProbability) Viterbi(ReadOnlySpan<TRow> sequence)
    {
        using ConvertedRows rows = Convert(sequence);
        return Viterbi(rows.Values);
    }

    /// <inheritdoc cref="HiddenMarkovModel{T}.Viterbi(ReadOnlySpan{T})"/>
    public (int[] Path, double LogProbability) Viterbi(IEnumerable<TRow> sequence) => Viterbi(Flatten.Values(sequence));

    /// <inheritdoc cref="HiddenMarkovModel{T}.Viterbi(SequenceBatch{T}, int, bool, CancellationToken)"/>
    public (int[] Paths, double[] LogProbabilities) Viterbi(
        IEnumerable<IEnumerable<TRow>> sequences,
        int maxDegreeOfParallelism = 1,
        bool skipImpossible = false,
        CancellationToken cancellationToken = default) =>
        Viterbi(ToBatch(sequences), maxDegreeOfParallelism, skipImpossible, cancellationToken);

    /// <inheritdoc cref="HiddenMarkovModel{T}.DecodePosterior(ReadOnlySpan{T}, Span{int})"/>
    public double DecodePosterior(ReadOnlySpan<TRow> sequence, Span<int> path)
    {
        using ConvertedRows rows = Convert(sequence);
        return DecodePosterior(rows.Values, path);
    }

    /// <inheritdoc cref="HiddenMarkovModel{T}.DecodePosterior(ReadOnlySpan{T})"/>
    [OverloadResolutionPriority(1)]
    public (int[] Path, double LogLikelihood) DecodePosterior(ReadOnlySpan<TRow> sequence)
    {
        using ConvertedRows rows = Convert(sequence);
        return DecodePosterior(rows.Values);
    }

    /// <inheritdoc cref="HiddenMarkovModel{T}.DecodePosterior(ReadOnlySpan{T})"/>
    public (int[] Path, double LogLikelihood) DecodePosterior(IEnumerable<TRow> sequence) =>
        DecodePosterior(Flatten.Values(sequence));

    /// <inheritdoc cref="HiddenMarkovModel{T}.DecodePosterior(SequenceBatch{T}, int, CancellationToken)"/>
    public (int[] Paths, double[] LogLikelihoods) DecodePosterior(
        IEnumerable<IEnumerable<TRow>> sequences,
        int maxDegreeOfParallelism = 1,
        CancellationToken cancellationToken = default) =>
        DecodePosterior(ToBatch(sequences), maxDegreeOfParallelism, cancellationToken);

    /// <inheritdoc cref="HiddenMarkovModel{T}.BestPaths(ReadOnlySpan{T}, int)"/>
    [OverloadResolutionPriority(1)]
    public (int[] Path, double LogProbability)[] BestPaths(ReadOnlySpan<TRow> sequence, int count)
    {
        using ConvertedRows rows = Convert(sequence);
        return BestPaths(rows.Values, count);
    }

    /// <inheritdoc cref="HiddenMarkovModel{T}.BestPaths(ReadOnlySpan{T}, int)"/>
    public (int[] Path, double LogProbability)[] BestPaths(IEnumerable<TRow> sequence, int count) =>
        BestPaths(Flatten.Values(sequence), count);

    /// <inheritdoc cref="HiddenMarkovModel{T}.SamplePaths(ReadOnlySpan{T}, Span{int}, Random)"/>
    public double SamplePaths(ReadOnlySpan<TRow> sequence, Span<int> paths, Random random)
    {
        using ConvertedRows rows = Convert(sequence);
        return SamplePaths(rows.Values, paths, random);
    }

    /// <inheritdoc cref="HiddenMarkovModel{T}.SamplePaths(ReadOnlySpan{T}, int, int)"/>
    [OverloadResolutionPriority(1)]
    public int[][] SamplePaths(ReadOnlySpan<TRow> sequence, int count, int seed)
    {
        using ConvertedRows rows = Convert(sequence);
        return SamplePaths(rows.Values, count, seed);
    }

    /// <inheritdoc cref="HiddenMarkovModel{T}.SamplePaths(ReadOnlySpan{T}, int, int)"/>
    public int[][] SamplePaths(IEnumerable<TRow> sequence, int count, int seed) =>
        SamplePaths(Flatten.Values(sequence), count, seed);

    /// <inheritdoc cref="HiddenMarkovModel{T}.LogProbability(ReadOnlySpan{T}, ReadOnlySpan{int})"/>
    [OverloadResolutionPriority(1)]
    public double LogProbability(ReadOnlySpan<TRow> sequence, ReadOnlySpan<int> path)
    {
        using ConvertedRows rows = Convert(sequence);
        return LogProbability(rows.Values, path);
    }

    /// <inheritdoc cref="HiddenMarkovModel{T}.LogProbability(ReadOnlySpan{T}, ReadOnlySpan{int})"/>
    public double LogProbability(IEnumerable<TRow> sequence, ReadOnlySpan<int> path) =>
        LogProbability(Flatten.Values(sequence), path);
}
