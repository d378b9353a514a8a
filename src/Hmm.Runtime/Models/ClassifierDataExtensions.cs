using System.Runtime.CompilerServices;
using Hmm.Data;
using static System.FormattableString;

namespace Hmm;

/// <summary>Runs a classifier on the same kinds of data as <see cref="HmmDataExtensions"/> does a model.</summary>
public static class ClassifierDataExtensions
{
    /// <inheritdoc cref="SequenceClassifier{T}.Fit(SequenceBatch{T}, ReadOnlySpan{int}, FitOptions, CancellationToken)"/>
    public static FitResult[] Fit<T>(
        this SequenceClassifier<T> classifier, IEnumerable<IEnumerable<T>> sequences, IEnumerable<int> classes,
        FitOptions? options = null, CancellationToken cancellationToken = default)
        where T : unmanaged => classifier.Fit(Sequences.Batch(sequences), Flatten.Values(classes), options, cancellationToken);

    /// <inheritdoc cref="SequenceClassifier{T}.Fit(SequenceBatch{T}, ReadOnlySpan{int}, FitOptions, CancellationToken)"/>
    [OverloadResolutionPriority(1)]
    public static FitResult[] Fit<T>(
        this SequenceClassifier<T> classifier, SequenceBatch<T> sequences, IEnumerable<int> classes, FitOptions? options = null,
        CancellationToken cancellationToken = default)
        where T : unmanaged => classifier.Fit(sequences, Flatten.Values(classes), options, cancellationToken);

    /// <inheritdoc cref="SequenceClassifier{T}.Classify(ReadOnlySpan{T}, Span{double})"/>
    public static int Classify<T>(
        this SequenceClassifier<T> classifier, IEnumerable<T> sequence, Span<double> probabilities = default)
        where T : unmanaged => classifier.Classify(Flatten.Values(sequence), probabilities);

    /// <inheritdoc cref="SequenceClassifier{T}.Classify(ReadOnlySpan{T}, Span{double})"/>
    public static int Classify<T>(this SequenceClassifier<T> classifier, T[,] rows, Span<double> probabilities = default)
        where T : unmanaged => classifier.Classify(Flatten.Rows(rows, classifier.Models[0].Dimensions), probabilities);

    /// <inheritdoc cref="SequenceClassifier{T}.Classify(ReadOnlySpan{T}, Span{double})"/>
    public static int Classify(
        this SequenceClassifier<double> classifier, IEnumerable<float> sequence, Span<double> probabilities = default) =>
        classifier.Classify(Flatten.Widen(Flatten.Values(sequence)), probabilities);

    /// <inheritdoc cref="SequenceClassifier{T}.Classify(ReadOnlySpan{T}, Span{double})"/>
    public static int Classify(this SequenceClassifier<double> classifier, float[,] rows, Span<double> probabilities = default) =>
        classifier.Classify(Flatten.Widen(Flatten.Rows(rows, classifier.Models[0].Dimensions)), probabilities);

    /// <inheritdoc cref="SequenceClassifier{T}.Classify(SequenceBatch{T})"/>
    public static (int[] Classes, double[] Probabilities) Classify<T>(
        this SequenceClassifier<T> classifier, IEnumerable<IEnumerable<T>> sequences)
        where T : unmanaged => classifier.Classify(Sequences.Batch(sequences));

    /// <summary>Trains each model in place on the sequences that have its name. If it throws, no model has changed.</summary>
    /// <typeparam name="T">The type of an observed value.</typeparam>
    /// <param name="classifier">The classifier.</param>
    /// <param name="sequences">The data.</param>
    /// <param name="classes">The name of each sequence's class. Every class needs at least one.</param>
    /// <param name="options">How to train. A prior on emissions keeps possible what a class's examples happen to lack.</param>
    /// <param name="cancellationToken">Stops training.</param>
    /// <returns>The result for each class.</returns>
    /// <exception cref="InvalidOperationException">The classes have no names.</exception>
    [OverloadResolutionPriority(1)]
    public static FitResult[] Fit<T>(
        this SequenceClassifier<T> classifier, SequenceBatch<T> sequences, IEnumerable<string> classes,
        FitOptions? options = null, CancellationToken cancellationToken = default)
        where T : unmanaged
    {
        ArgumentNullException.ThrowIfNull(classes);
        string[] names = classifier.ClassNames?.ToArray()
            ?? throw new InvalidOperationException("The classes have no names. Give them to the constructor, or pass indices.");
        return classifier.Fit(sequences, classes.Select(IndexOf).ToArray(), options, cancellationToken);

        int IndexOf(string name, int sequence) => Array.IndexOf(names, name) is int index and >= 0
            ? index
            : throw new ArgumentException(
                Invariant($"classes[{sequence}] is \"{name}\"; it must be one of {string.Join(", ", names)}."), nameof(classes));
    }

    /// <inheritdoc cref="Fit{T}(SequenceClassifier{T}, SequenceBatch{T}, IEnumerable{string}, FitOptions, CancellationToken)"/>
    public static FitResult[] Fit<T>(
        this SequenceClassifier<T> classifier, IEnumerable<IEnumerable<T>> sequences, IEnumerable<string> classes,
        FitOptions? options = null, CancellationToken cancellationToken = default)
        where T : unmanaged => classifier.Fit(Sequences.Batch(sequences), classes, options, cancellationToken);

    /// <inheritdoc cref="SequenceClassifier{T}.Recognize"/>
    public static RecognizedClass Recognize<T>(this SequenceClassifier<T> classifier, IEnumerable<T> sequence)
        where T : unmanaged => classifier.Recognize(Flatten.Values(sequence));

    /// <inheritdoc cref="SequenceClassifier{T}.Recognize"/>
    public static RecognizedClass Recognize<T>(this SequenceClassifier<T> classifier, T[,] rows)
        where T : unmanaged => classifier.Recognize(Flatten.Rows(rows, classifier.Models[0].Dimensions));

    /// <inheritdoc cref="SequenceClassifier{T}.Recognize"/>
    public static RecognizedClass Recognize(this SequenceClassifier<double> classifier, IEnumerable<float> sequence) =>
        classifier.Recognize(Flatten.Widen(Flatten.Values(sequence)));

    /// <inheritdoc cref="SequenceClassifier{T}.Recognize"/>
    public static RecognizedClass Recognize(this SequenceClassifier<double> classifier, float[,] rows) =>
        classifier.Recognize(Flatten.Widen(Flatten.Rows(rows, classifier.Models[0].Dimensions)));
}
