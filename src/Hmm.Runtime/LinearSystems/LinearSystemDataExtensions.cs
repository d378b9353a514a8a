using Hmm.Data;

namespace Hmm;

/// <summary>
/// Runs a linear system on lists, rectangular arrays and floats. A collection of values is one sequence, and a collection of
/// collections is a batch. A rectangular array is one sequence, with each step's observation and then its controls in a row.
/// </summary>
public static class LinearSystemDataExtensions
{
    /// <inheritdoc cref="LinearDynamicalSystem.Fit(ReadOnlySpan{double}, FitOptions, CancellationToken)"/>
    public static FitResult Fit(
        this LinearDynamicalSystem model, IEnumerable<double> sequence, FitOptions? options = null,
        CancellationToken cancellationToken = default) => model.Fit(Flatten.Values(sequence), options, cancellationToken);

    /// <inheritdoc cref="LinearDynamicalSystem.Fit(ReadOnlySpan{double}, FitOptions, CancellationToken)"/>
    public static FitResult Fit(
        this LinearDynamicalSystem model, double[,] rows, FitOptions? options = null,
        CancellationToken cancellationToken = default) => model.Fit(Flatten.Rows(rows, Width(model)), options, cancellationToken);

    /// <inheritdoc cref="LinearDynamicalSystem.Fit(ReadOnlySpan{double}, FitOptions, CancellationToken)"/>
    public static FitResult Fit(
        this LinearDynamicalSystem model, IEnumerable<float> sequence, FitOptions? options = null,
        CancellationToken cancellationToken = default) =>
        model.Fit(Flatten.Widen(Flatten.Values(sequence)), options, cancellationToken);

    /// <inheritdoc cref="LinearDynamicalSystem.Fit(ReadOnlySpan{double}, FitOptions, CancellationToken)"/>
    public static FitResult Fit(
        this LinearDynamicalSystem model, float[,] rows, FitOptions? options = null,
        CancellationToken cancellationToken = default) =>
        model.Fit(Flatten.Widen(Flatten.Rows(rows, Width(model))), options, cancellationToken);

    /// <inheritdoc cref="LinearDynamicalSystem.Fit(SequenceBatch{double}, FitOptions, CancellationToken)"/>
    public static FitResult Fit(
        this LinearDynamicalSystem model, IEnumerable<IEnumerable<double>> sequences, FitOptions? options = null,
        CancellationToken cancellationToken = default) => model.Fit(Sequences.Batch(sequences), options, cancellationToken);

    /// <inheritdoc cref="LinearDynamicalSystem.LogLikelihood(ReadOnlySpan{double})"/>
    public static double LogLikelihood(this LinearDynamicalSystem model, IEnumerable<double> sequence) =>
        model.LogLikelihood(Flatten.Values(sequence));

    /// <inheritdoc cref="LinearDynamicalSystem.LogLikelihood(ReadOnlySpan{double})"/>
    public static double LogLikelihood(this LinearDynamicalSystem model, double[,] rows) =>
        model.LogLikelihood(Flatten.Rows(rows, Width(model)));

    /// <inheritdoc cref="LinearDynamicalSystem.LogLikelihood(ReadOnlySpan{double})"/>
    public static double LogLikelihood(this LinearDynamicalSystem model, IEnumerable<float> sequence) =>
        model.LogLikelihood(Flatten.Widen(Flatten.Values(sequence)));

    /// <inheritdoc cref="LinearDynamicalSystem.LogLikelihood(ReadOnlySpan{double})"/>
    public static double LogLikelihood(this LinearDynamicalSystem model, float[,] rows) =>
        model.LogLikelihood(Flatten.Widen(Flatten.Rows(rows, Width(model))));

    /// <inheritdoc cref="LinearDynamicalSystem.LogLikelihood(SequenceBatch{double})"/>
    public static double[] LogLikelihood(this LinearDynamicalSystem model, IEnumerable<IEnumerable<double>> sequences) =>
        model.LogLikelihood(Sequences.Batch(sequences));

    /// <inheritdoc cref="LinearDynamicalSystem.Filter(ReadOnlySpan{double})"/>
    public static (double[] Means, double[] Covariances, double LogLikelihood) Filter(
        this LinearDynamicalSystem model, IEnumerable<double> sequence) => model.Filter(Flatten.Values(sequence));

    /// <inheritdoc cref="LinearDynamicalSystem.Filter(ReadOnlySpan{double})"/>
    public static (double[] Means, double[] Covariances, double LogLikelihood) Filter(
        this LinearDynamicalSystem model, double[,] rows) => model.Filter(Flatten.Rows(rows, Width(model)));

    /// <inheritdoc cref="LinearDynamicalSystem.Filter(ReadOnlySpan{double})"/>
    public static (double[] Means, double[] Covariances, double LogLikelihood) Filter(
        this LinearDynamicalSystem model, IEnumerable<float> sequence) => model.Filter(Flatten.Widen(Flatten.Values(sequence)));

    /// <inheritdoc cref="LinearDynamicalSystem.Filter(ReadOnlySpan{double})"/>
    public static (double[] Means, double[] Covariances, double LogLikelihood) Filter(
        this LinearDynamicalSystem model, float[,] rows) => model.Filter(Flatten.Widen(Flatten.Rows(rows, Width(model))));

    /// <inheritdoc cref="LinearDynamicalSystem.Smooth(ReadOnlySpan{double})"/>
    public static (double[] Means, double[] Covariances, double LogLikelihood) Smooth(
        this LinearDynamicalSystem model, IEnumerable<double> sequence) => model.Smooth(Flatten.Values(sequence));

    /// <inheritdoc cref="LinearDynamicalSystem.Smooth(ReadOnlySpan{double})"/>
    public static (double[] Means, double[] Covariances, double LogLikelihood) Smooth(
        this LinearDynamicalSystem model, double[,] rows) => model.Smooth(Flatten.Rows(rows, Width(model)));

    /// <inheritdoc cref="LinearDynamicalSystem.Smooth(ReadOnlySpan{double})"/>
    public static (double[] Means, double[] Covariances, double LogLikelihood) Smooth(
        this LinearDynamicalSystem model, IEnumerable<float> sequence) => model.Smooth(Flatten.Widen(Flatten.Values(sequence)));

    /// <inheritdoc cref="LinearDynamicalSystem.Smooth(ReadOnlySpan{double})"/>
    public static (double[] Means, double[] Covariances, double LogLikelihood) Smooth(
        this LinearDynamicalSystem model, float[,] rows) => model.Smooth(Flatten.Widen(Flatten.Rows(rows, Width(model))));

    private static int Width(LinearDynamicalSystem model) => model.Dimensions + model.Controls;
}
