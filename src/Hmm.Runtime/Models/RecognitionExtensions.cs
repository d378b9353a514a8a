using Hmm.Data;

namespace Hmm;

/// <summary>Lets a classifier of named classes take lists, rectangular arrays and floats, which are copied if need be.</summary>
public static class RecognitionExtensions
{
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
