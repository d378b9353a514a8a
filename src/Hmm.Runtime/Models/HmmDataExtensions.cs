using System.Runtime.CompilerServices;
using Hmm.Data;

namespace Hmm;

/// <summary>
/// Runs a hidden Markov model on lists, rectangular arrays and floats. A collection of values is one sequence, a rectangular
/// array is the rows of one sequence, and a collection of collections is a batch.
/// </summary>
/// <remarks>These are extensions so that they never compete with the model's own methods, which take spans.</remarks>
/// <example>
/// <code>
/// var model = new CategoricalHmm(states: 2, symbols: 3);
/// model.Fit([[0, 1, 1, 2], [2, 2, 0]]);
/// int[] path = model.Viterbi(new List&lt;int&gt; { 0, 1, 2 }).Path;
/// </code>
/// </example>
public static class HmmDataExtensions
{
    /// <inheritdoc cref="HiddenMarkovModel{T}.Fit(ReadOnlySpan{T}, FitOptions, CancellationToken)"/>
    public static FitResult Fit<T>(
        this HiddenMarkovModel<T> model, IEnumerable<T> sequence, FitOptions? options = null,
        CancellationToken cancellationToken = default)
        where T : unmanaged => model.Fit(Flatten.Values(sequence), options, cancellationToken);

    /// <inheritdoc cref="HiddenMarkovModel{T}.Fit(ReadOnlySpan{T}, FitOptions, CancellationToken)"/>
    public static FitResult Fit<T>(
        this HiddenMarkovModel<T> model, T[,] rows, FitOptions? options = null, CancellationToken cancellationToken = default)
        where T : unmanaged => model.Fit(Flatten.Rows(rows, model.Dimensions), options, cancellationToken);

    /// <inheritdoc cref="HiddenMarkovModel{T}.Fit(ReadOnlySpan{T}, FitOptions, CancellationToken)"/>
    public static FitResult Fit(
        this HiddenMarkovModel<double> model, IEnumerable<float> sequence, FitOptions? options = null,
        CancellationToken cancellationToken = default) =>
        model.Fit(Flatten.Widen(Flatten.Values(sequence)), options, cancellationToken);

    /// <inheritdoc cref="HiddenMarkovModel{T}.Fit(ReadOnlySpan{T}, FitOptions, CancellationToken)"/>
    public static FitResult Fit(
        this HiddenMarkovModel<double> model, float[,] rows, FitOptions? options = null,
        CancellationToken cancellationToken = default) =>
        model.Fit(Flatten.Widen(Flatten.Rows(rows, model.Dimensions)), options, cancellationToken);

    /// <inheritdoc cref="HiddenMarkovModel{T}.Fit(SequenceBatch{T}, FitOptions, CancellationToken)"/>
    public static FitResult Fit<T>(
        this HiddenMarkovModel<T> model, IEnumerable<IEnumerable<T>> sequences, FitOptions? options = null,
        CancellationToken cancellationToken = default)
        where T : unmanaged => model.Fit(Sequences.Batch(sequences), options, cancellationToken);

    /// <inheritdoc cref="HiddenMarkovModel{T}.FitSupervised(ReadOnlySpan{T}, ReadOnlySpan{int}, FitOptions, CancellationToken)"/>
    public static FitResult FitSupervised<T>(
        this HiddenMarkovModel<T> model, IEnumerable<T> sequence, IEnumerable<int> states, FitOptions? options = null,
        CancellationToken cancellationToken = default)
        where T : unmanaged => model.FitSupervised(Flatten.Values(sequence), Flatten.Values(states), options, cancellationToken);

    /// <inheritdoc cref="HiddenMarkovModel{T}.FitSupervised(ReadOnlySpan{T}, ReadOnlySpan{int}, FitOptions, CancellationToken)"/>
    public static FitResult FitSupervised<T>(
        this HiddenMarkovModel<T> model, T[,] rows, IEnumerable<int> states, FitOptions? options = null,
        CancellationToken cancellationToken = default)
        where T : unmanaged =>
        model.FitSupervised(Flatten.Rows(rows, model.Dimensions), Flatten.Values(states), options, cancellationToken);

    /// <inheritdoc cref="HiddenMarkovModel{T}.FitSupervised(ReadOnlySpan{T}, ReadOnlySpan{int}, FitOptions, CancellationToken)"/>
    [OverloadResolutionPriority(-1)]
    public static FitResult FitSupervised(
        this HiddenMarkovModel<double> model, IEnumerable<float> sequence, IEnumerable<int> states, FitOptions? options = null,
        CancellationToken cancellationToken = default) =>
        model.FitSupervised(Flatten.Widen(Flatten.Values(sequence)), Flatten.Values(states), options, cancellationToken);

    /// <inheritdoc cref="HiddenMarkovModel{T}.FitSupervised(ReadOnlySpan{T}, ReadOnlySpan{int}, FitOptions, CancellationToken)"/>
    [OverloadResolutionPriority(-1)]
    public static FitResult FitSupervised(
        this HiddenMarkovModel<double> model, float[,] rows, IEnumerable<int> states, FitOptions? options = null,
        CancellationToken cancellationToken = default) =>
        model.FitSupervised(
            Flatten.Widen(Flatten.Rows(rows, model.Dimensions)), Flatten.Values(states), options, cancellationToken);

    /// <inheritdoc
    /// cref="HiddenMarkovModel{T}.FitSupervised(SequenceBatch{T}, SequenceBatch{int}, FitOptions, CancellationToken)"/>
    public static FitResult FitSupervised<T>(
        this HiddenMarkovModel<T> model, IEnumerable<IEnumerable<T>> sequences, IEnumerable<IEnumerable<int>> states,
        FitOptions? options = null, CancellationToken cancellationToken = default)
        where T : unmanaged =>
        model.FitSupervised(Sequences.Batch(sequences), Sequences.Batch(states), options, cancellationToken);

    /// <inheritdoc
    /// cref="HiddenMarkovModel{T}.FitSupervised(SequenceBatch{T}, SequenceBatch{int}, FitOptions, CancellationToken)"/>
    [OverloadResolutionPriority(1)]
    public static FitResult FitSupervised<T>(
        this HiddenMarkovModel<T> model, SequenceBatch<T> sequences, IEnumerable<IEnumerable<int>> states,
        FitOptions? options = null, CancellationToken cancellationToken = default)
        where T : unmanaged => model.FitSupervised(sequences, Sequences.Batch(states), options, cancellationToken);

    /// <summary>Trains the model in place on a sequence whose states are known by name, or are <see langword="null"/>.</summary>
    /// <exception cref="ArgumentException">A label is not among the model's state names.</exception>
    [OverloadResolutionPriority(-2)]
    public static FitResult FitSupervised<T>(
        this HiddenMarkovModel<T> model, IEnumerable<T> sequence, IEnumerable<string?> states, FitOptions? options = null,
        CancellationToken cancellationToken = default)
        where T : unmanaged =>
        model.FitSupervised(sequence, TokenExtensions.States(model).Encode(states), options, cancellationToken);

    /// <inheritdoc
    /// cref="FitSupervised{T}(HiddenMarkovModel{T}, IEnumerable{T}, IEnumerable{string}, FitOptions, CancellationToken)"/>
    [OverloadResolutionPriority(-2)]
    public static FitResult FitSupervised<T>(
        this HiddenMarkovModel<T> model, T[,] rows, IEnumerable<string?> states, FitOptions? options = null,
        CancellationToken cancellationToken = default)
        where T : unmanaged =>
        model.FitSupervised(rows, TokenExtensions.States(model).Encode(states), options, cancellationToken);

    /// <summary>Trains the model in place on sequences whose states are known by name, or are <see langword="null"/>.</summary>
    /// <exception cref="ArgumentException">A label is not among the model's state names.</exception>
    [OverloadResolutionPriority(-2)]
    public static FitResult FitSupervised<T>(
        this HiddenMarkovModel<T> model, SequenceBatch<T> sequences, IEnumerable<IEnumerable<string?>> states,
        FitOptions? options = null, CancellationToken cancellationToken = default)
        where T : unmanaged =>
        model.FitSupervised(sequences, TokenExtensions.States(model).EncodeEach(states), options, cancellationToken);

    /// <summary>Trains the model in place on sequences whose states are known by name, or are <see langword="null"/>.</summary>
    /// <exception cref="ArgumentException">A label is not among the model's state names.</exception>
    [OverloadResolutionPriority(-3)]
    public static FitResult FitSupervised<T>(
        this HiddenMarkovModel<T> model, IEnumerable<IEnumerable<T>> sequences, IEnumerable<IEnumerable<string?>> states,
        FitOptions? options = null, CancellationToken cancellationToken = default)
        where T : unmanaged => model.FitSupervised(Sequences.Batch(sequences), states, options, cancellationToken);

    /// <inheritdoc cref="HiddenMarkovModel{T}.LogLikelihood(ReadOnlySpan{T})"/>
    public static double LogLikelihood<T>(this HiddenMarkovModel<T> model, IEnumerable<T> sequence)
        where T : unmanaged => model.LogLikelihood(Flatten.Values(sequence));

    /// <inheritdoc cref="HiddenMarkovModel{T}.LogLikelihood(ReadOnlySpan{T})"/>
    public static double LogLikelihood<T>(this HiddenMarkovModel<T> model, T[,] rows)
        where T : unmanaged => model.LogLikelihood(Flatten.Rows(rows, model.Dimensions));

    /// <inheritdoc cref="HiddenMarkovModel{T}.LogLikelihood(ReadOnlySpan{T})"/>
    public static double LogLikelihood(this HiddenMarkovModel<double> model, IEnumerable<float> sequence) =>
        model.LogLikelihood(Flatten.Widen(Flatten.Values(sequence)));

    /// <inheritdoc cref="HiddenMarkovModel{T}.LogLikelihood(ReadOnlySpan{T})"/>
    public static double LogLikelihood(this HiddenMarkovModel<double> model, float[,] rows) =>
        model.LogLikelihood(Flatten.Widen(Flatten.Rows(rows, model.Dimensions)));

    /// <inheritdoc cref="HiddenMarkovModel{T}.LogLikelihood(SequenceBatch{T})"/>
    public static double[] LogLikelihood<T>(this HiddenMarkovModel<T> model, IEnumerable<IEnumerable<T>> sequences)
        where T : unmanaged => model.LogLikelihood(Sequences.Batch(sequences));

    /// <inheritdoc cref="HiddenMarkovModel{T}.Viterbi(ReadOnlySpan{T})"/>
    public static (int[] Path, double LogProbability) Viterbi<T>(this HiddenMarkovModel<T> model, IEnumerable<T> sequence)
        where T : unmanaged => model.Viterbi(Flatten.Values(sequence));

    /// <inheritdoc cref="HiddenMarkovModel{T}.Viterbi(ReadOnlySpan{T})"/>
    public static (int[] Path, double LogProbability) Viterbi<T>(this HiddenMarkovModel<T> model, T[,] rows)
        where T : unmanaged => model.Viterbi(Flatten.Rows(rows, model.Dimensions));

    /// <inheritdoc cref="HiddenMarkovModel{T}.Viterbi(ReadOnlySpan{T})"/>
    public static (int[] Path, double LogProbability) Viterbi(
        this HiddenMarkovModel<double> model, IEnumerable<float> sequence) =>
        model.Viterbi(Flatten.Widen(Flatten.Values(sequence)));

    /// <inheritdoc cref="HiddenMarkovModel{T}.Viterbi(ReadOnlySpan{T})"/>
    public static (int[] Path, double LogProbability) Viterbi(this HiddenMarkovModel<double> model, float[,] rows) =>
        model.Viterbi(Flatten.Widen(Flatten.Rows(rows, model.Dimensions)));

    /// <inheritdoc cref="HiddenMarkovModel{T}.Viterbi(SequenceBatch{T})"/>
    public static (int[] Paths, double[] LogProbabilities) Viterbi<T>(
        this HiddenMarkovModel<T> model, IEnumerable<IEnumerable<T>> sequences)
        where T : unmanaged => model.Viterbi(Sequences.Batch(sequences));

    /// <inheritdoc cref="HiddenMarkovModel{T}.Forward(ReadOnlySpan{T})"/>
    public static (double[] Filtered, double[] LogScales, double LogLikelihood) Forward<T>(
        this HiddenMarkovModel<T> model, IEnumerable<T> sequence)
        where T : unmanaged => model.Forward(Flatten.Values(sequence));

    /// <inheritdoc cref="HiddenMarkovModel{T}.Forward(ReadOnlySpan{T})"/>
    public static (double[] Filtered, double[] LogScales, double LogLikelihood) Forward<T>(
        this HiddenMarkovModel<T> model, T[,] rows)
        where T : unmanaged => model.Forward(Flatten.Rows(rows, model.Dimensions));

    /// <inheritdoc cref="HiddenMarkovModel{T}.Forward(ReadOnlySpan{T})"/>
    public static (double[] Filtered, double[] LogScales, double LogLikelihood) Forward(
        this HiddenMarkovModel<double> model, IEnumerable<float> sequence) =>
        model.Forward(Flatten.Widen(Flatten.Values(sequence)));

    /// <inheritdoc cref="HiddenMarkovModel{T}.Forward(ReadOnlySpan{T})"/>
    public static (double[] Filtered, double[] LogScales, double LogLikelihood) Forward(
        this HiddenMarkovModel<double> model, float[,] rows) =>
        model.Forward(Flatten.Widen(Flatten.Rows(rows, model.Dimensions)));

    /// <inheritdoc cref="HiddenMarkovModel{T}.Forward(SequenceBatch{T}, int, CancellationToken)"/>
    public static (double[] Filtered, double[] LogScales, double[] LogLikelihoods) Forward<T>(
        this HiddenMarkovModel<T> model, IEnumerable<IEnumerable<T>> sequences)
        where T : unmanaged => model.Forward(Sequences.Batch(sequences));

    /// <inheritdoc cref="HiddenMarkovModel{T}.Smooth(ReadOnlySpan{T})"/>
    public static (double[] Smoothed, double LogLikelihood) Smooth<T>(this HiddenMarkovModel<T> model, IEnumerable<T> sequence)
        where T : unmanaged => model.Smooth(Flatten.Values(sequence));

    /// <inheritdoc cref="HiddenMarkovModel{T}.Smooth(ReadOnlySpan{T})"/>
    public static (double[] Smoothed, double LogLikelihood) Smooth<T>(this HiddenMarkovModel<T> model, T[,] rows)
        where T : unmanaged => model.Smooth(Flatten.Rows(rows, model.Dimensions));

    /// <inheritdoc cref="HiddenMarkovModel{T}.Smooth(ReadOnlySpan{T})"/>
    public static (double[] Smoothed, double LogLikelihood) Smooth(
        this HiddenMarkovModel<double> model, IEnumerable<float> sequence) =>
        model.Smooth(Flatten.Widen(Flatten.Values(sequence)));

    /// <inheritdoc cref="HiddenMarkovModel{T}.Smooth(ReadOnlySpan{T})"/>
    public static (double[] Smoothed, double LogLikelihood) Smooth(this HiddenMarkovModel<double> model, float[,] rows) =>
        model.Smooth(Flatten.Widen(Flatten.Rows(rows, model.Dimensions)));

    /// <inheritdoc cref="HiddenMarkovModel{T}.Smooth(SequenceBatch{T}, int, CancellationToken)"/>
    public static (double[] Smoothed, double[] LogLikelihoods) Smooth<T>(
        this HiddenMarkovModel<T> model, IEnumerable<IEnumerable<T>> sequences)
        where T : unmanaged => model.Smooth(Sequences.Batch(sequences));

    /// <inheritdoc cref="HiddenMarkovModel{T}.DecodePosterior(ReadOnlySpan{T})"/>
    public static (int[] Path, double LogLikelihood) DecodePosterior<T>(this HiddenMarkovModel<T> model, IEnumerable<T> sequence)
        where T : unmanaged => model.DecodePosterior(Flatten.Values(sequence));

    /// <inheritdoc cref="HiddenMarkovModel{T}.DecodePosterior(ReadOnlySpan{T})"/>
    public static (int[] Path, double LogLikelihood) DecodePosterior<T>(this HiddenMarkovModel<T> model, T[,] rows)
        where T : unmanaged => model.DecodePosterior(Flatten.Rows(rows, model.Dimensions));

    /// <inheritdoc cref="HiddenMarkovModel{T}.DecodePosterior(ReadOnlySpan{T})"/>
    public static (int[] Path, double LogLikelihood) DecodePosterior(
        this HiddenMarkovModel<double> model, IEnumerable<float> sequence) =>
        model.DecodePosterior(Flatten.Widen(Flatten.Values(sequence)));

    /// <inheritdoc cref="HiddenMarkovModel{T}.DecodePosterior(ReadOnlySpan{T})"/>
    public static (int[] Path, double LogLikelihood) DecodePosterior(this HiddenMarkovModel<double> model, float[,] rows) =>
        model.DecodePosterior(Flatten.Widen(Flatten.Rows(rows, model.Dimensions)));

    /// <inheritdoc cref="HiddenMarkovModel{T}.DecodePosterior(SequenceBatch{T}, int, CancellationToken)"/>
    public static (int[] Paths, double[] LogLikelihoods) DecodePosterior<T>(
        this HiddenMarkovModel<T> model, IEnumerable<IEnumerable<T>> sequences)
        where T : unmanaged => model.DecodePosterior(Sequences.Batch(sequences));
}
