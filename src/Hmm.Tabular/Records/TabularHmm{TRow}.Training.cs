using System.Runtime.CompilerServices;
using Hmm.Data;
using Hmm.Tabular;

namespace Hmm;

// Training, on rows.
public abstract partial class TabularHmm<TRow>
{
    /// <inheritdoc cref="HiddenMarkovModel{T}.Initialize(ReadOnlySpan{T}, FitOptions)"/>
    [OverloadResolutionPriority(1)]
    public void Initialize(ReadOnlySpan<TRow> sequence, FitOptions? options = null)
    {
        using ConvertedRows rows = Convert(sequence);
        Initialize(rows.Values, options);
    }

    /// <inheritdoc cref="HiddenMarkovModel{T}.Initialize(ReadOnlySpan{T}, FitOptions)"/>
    public void Initialize(IEnumerable<TRow> sequence, FitOptions? options = null) =>
        Initialize(Flatten.Values(sequence), options);

    /// <inheritdoc cref="HiddenMarkovModel{T}.Initialize(SequenceBatch{T}, FitOptions)"/>
    public void Initialize(IEnumerable<IEnumerable<TRow>> sequences, FitOptions? options = null) =>
        Initialize(ToBatch(sequences), options);

    /// <inheritdoc cref="HiddenMarkovModel{T}.Fit(ReadOnlySpan{T}, FitOptions, CancellationToken)"/>
    [OverloadResolutionPriority(1)]
    public FitResult Fit(ReadOnlySpan<TRow> sequence, FitOptions? options = null, CancellationToken cancellationToken = default)
    {
        using ConvertedRows rows = Convert(sequence);
        return Fit(rows.Values, options, cancellationToken);
    }

    /// <inheritdoc cref="HiddenMarkovModel{T}.Fit(ReadOnlySpan{T}, FitOptions, CancellationToken)"/>
    public FitResult Fit(IEnumerable<TRow> sequence, FitOptions? options = null, CancellationToken cancellationToken = default) =>
        Fit(Flatten.Values(sequence), options, cancellationToken);

    /// <inheritdoc cref="HiddenMarkovModel{T}.Fit(SequenceBatch{T}, FitOptions, CancellationToken)"/>
    public FitResult Fit(
        IEnumerable<IEnumerable<TRow>> sequences, FitOptions? options = null, CancellationToken cancellationToken = default) =>
        Fit(ToBatch(sequences), options, cancellationToken);

    /// <inheritdoc cref="HiddenMarkovModel{T}.FitViterbi(ReadOnlySpan{T}, FitOptions, CancellationToken)"/>
    [OverloadResolutionPriority(1)]
    public FitResult FitViterbi(
        ReadOnlySpan<TRow> sequence, FitOptions? options = null, CancellationToken cancellationToken = default)
    {
        using ConvertedRows rows = Convert(sequence);
        return FitViterbi(rows.Values, options, cancellationToken);
    }

    /// <inheritdoc cref="HiddenMarkovModel{T}.FitViterbi(ReadOnlySpan{T}, FitOptions, CancellationToken)"/>
    public FitResult FitViterbi(
        IEnumerable<TRow> sequence, FitOptions? options = null, CancellationToken cancellationToken = default) =>
        FitViterbi(Flatten.Values(sequence), options, cancellationToken);

    /// <inheritdoc cref="HiddenMarkovModel{T}.FitViterbi(SequenceBatch{T}, FitOptions, CancellationToken)"/>
    public FitResult FitViterbi(
        IEnumerable<IEnumerable<TRow>> sequences, FitOptions? options = null, CancellationToken cancellationToken = default) =>
        FitViterbi(ToBatch(sequences), options, cancellationToken);

    /// <inheritdoc cref="HiddenMarkovModel{T}.FitSupervised(ReadOnlySpan{T}, ReadOnlySpan{int}, FitOptions, CancellationToken)"/>
    [OverloadResolutionPriority(1)]
    public FitResult FitSupervised(
        ReadOnlySpan<TRow> sequence,
        ReadOnlySpan<int> states,
        FitOptions? options = null,
        CancellationToken cancellationToken = default)
    {
        using ConvertedRows rows = Convert(sequence);
        return FitSupervised(rows.Values, states, options, cancellationToken);
    }

    /// <inheritdoc cref="HiddenMarkovModel{T}.FitSupervised(ReadOnlySpan{T}, ReadOnlySpan{int}, FitOptions, CancellationToken)"/>
    public FitResult FitSupervised(
        IEnumerable<TRow> sequence,
        IEnumerable<int> states,
        FitOptions? options = null,
        CancellationToken cancellationToken = default) =>
        FitSupervised(Flatten.Values(sequence), Flatten.Values(states), options, cancellationToken);

    /// <inheritdoc
    /// cref="HiddenMarkovModel{T}.FitSupervised(SequenceBatch{T}, SequenceBatch{int}, FitOptions, CancellationToken)"/>
    public FitResult FitSupervised(
        IEnumerable<IEnumerable<TRow>> sequences,
        IEnumerable<IEnumerable<int>> states,
        FitOptions? options = null,
        CancellationToken cancellationToken = default) =>
        FitSupervised(ToBatch(sequences), Sequences.Batch(states), options, cancellationToken);

    /// <inheritdoc cref="HiddenMarkovModel{T}.Expect(SequenceBatch{T}, SufficientStatistics, CancellationToken)"/>
    public void Expect(
        IEnumerable<IEnumerable<TRow>> sequences,
        SufficientStatistics statistics,
        CancellationToken cancellationToken = default) => Expect(ToBatch(sequences), statistics, cancellationToken);

    /// <inheritdoc cref="HiddenMarkovModel{T}.MatchStates(HiddenMarkovModel{T}, ReadOnlySpan{T})"/>
    [OverloadResolutionPriority(1)]
    public int[] MatchStates(HiddenMarkovModel<double> earlier, ReadOnlySpan<TRow> sequence)
    {
        using ConvertedRows rows = Convert(sequence);
        return MatchStates(earlier, rows.Values);
    }

    /// <inheritdoc cref="HiddenMarkovModel{T}.MatchStates(HiddenMarkovModel{T}, ReadOnlySpan{T})"/>
    public int[] MatchStates(HiddenMarkovModel<double> earlier, IEnumerable<TRow> sequence) =>
        MatchStates(earlier, Flatten.Values(sequence));

    /// <inheritdoc cref="HiddenMarkovModel{T}.MatchStates(HiddenMarkovModel{T}, SequenceBatch{T})"/>
    public int[] MatchStates(HiddenMarkovModel<double> earlier, IEnumerable<IEnumerable<TRow>> sequences) =>
        MatchStates(earlier, ToBatch(sequences));
}
