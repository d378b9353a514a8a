using System.Runtime.CompilerServices;
using Hmm.Data;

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

    /// <inheritdoc cref="SequenceClassifier{T}.Fit(SequenceBatch{T}, IEnumerable{string}, FitOptions, CancellationToken)"/>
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
