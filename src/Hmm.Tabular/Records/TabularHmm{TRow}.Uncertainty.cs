using System.Runtime.CompilerServices;
using Hmm.Data;
using Hmm.Tabular;

namespace Hmm;

// Standard errors and residuals, on rows.
public abstract partial class TabularHmm<TRow>
{
    /// <inheritdoc cref="UncertaintyExtensions.Estimate{T}(HiddenMarkovModel{T}, ReadOnlySpan{T}, FitOptions)"/>
    [OverloadResolutionPriority(1)]
    public IReadOnlyList<Estimate> Estimate(ReadOnlySpan<TRow> data, FitOptions? options = null)
    {
        using ConvertedRows rows = Convert(data);
        return this.Estimate(rows.Values, options);
    }

    /// <inheritdoc cref="UncertaintyExtensions.Estimate{T}(HiddenMarkovModel{T}, ReadOnlySpan{T}, FitOptions)"/>
    public IReadOnlyList<Estimate> Estimate(IEnumerable<TRow> data, FitOptions? options = null) =>
        Estimate(Flatten.Values(data), options);

    /// <inheritdoc cref="UncertaintyExtensions.Estimate{T}(HiddenMarkovModel{T}, SequenceBatch{T}, FitOptions)"/>
    public IReadOnlyList<Estimate> Estimate(IEnumerable<IEnumerable<TRow>> data, FitOptions? options = null) =>
        this.Estimate(ToBatch(data), options);

    /// <inheritdoc cref="UncertaintyExtensions.Gradient{T}(HiddenMarkovModel{T}, ReadOnlySpan{T}, FitOptions)"/>
    [OverloadResolutionPriority(1)]
    public IReadOnlyDictionary<string, double> Gradient(ReadOnlySpan<TRow> data, FitOptions? options = null)
    {
        using ConvertedRows rows = Convert(data);
        return this.Gradient(rows.Values, options);
    }

    /// <inheritdoc cref="UncertaintyExtensions.Gradient{T}(HiddenMarkovModel{T}, ReadOnlySpan{T}, FitOptions)"/>
    public IReadOnlyDictionary<string, double> Gradient(IEnumerable<TRow> data, FitOptions? options = null) =>
        Gradient(Flatten.Values(data), options);

    /// <inheritdoc cref="UncertaintyExtensions.Gradient{T}(HiddenMarkovModel{T}, SequenceBatch{T}, FitOptions)"/>
    public IReadOnlyDictionary<string, double> Gradient(IEnumerable<IEnumerable<TRow>> data, FitOptions? options = null) =>
        this.Gradient(ToBatch(data), options);

    /// <inheritdoc
    /// cref="UncertaintyExtensions.Bootstrap{T}(HiddenMarkovModel{T}, ReadOnlySpan{T}, int, FitOptions, CancellationToken)"/>
    [OverloadResolutionPriority(1)]
    public BootstrapResult Bootstrap(
        ReadOnlySpan<TRow> data, int replicates, FitOptions? options = null, CancellationToken cancellationToken = default)
    {
        using ConvertedRows rows = Convert(data);
        return this.Bootstrap(rows.Values, replicates, options, cancellationToken);
    }

    /// <inheritdoc
    /// cref="UncertaintyExtensions.Bootstrap{T}(HiddenMarkovModel{T}, ReadOnlySpan{T}, int, FitOptions, CancellationToken)"/>
    public BootstrapResult Bootstrap(
        IEnumerable<TRow> data, int replicates, FitOptions? options = null, CancellationToken cancellationToken = default) =>
        Bootstrap(Flatten.Values(data), replicates, options, cancellationToken);

    /// <inheritdoc
    /// cref="UncertaintyExtensions.Bootstrap{T}(HiddenMarkovModel{T}, SequenceBatch{T}, int, FitOptions, CancellationToken)"/>
    public BootstrapResult Bootstrap(
        IEnumerable<IEnumerable<TRow>> data, int replicates, FitOptions? options = null,
        CancellationToken cancellationToken = default) =>
        this.Bootstrap(ToBatch(data), replicates, options, cancellationToken);

    /// <inheritdoc cref="UncertaintyExtensions.Residuals{T}"/>
    [OverloadResolutionPriority(1)]
    public double[] Residuals(ReadOnlySpan<TRow> sequence)
    {
        using ConvertedRows rows = Convert(sequence);
        return this.Residuals(rows.Values);
    }

    /// <inheritdoc cref="UncertaintyExtensions.Residuals{T}"/>
    public double[] Residuals(IEnumerable<TRow> sequence) => Residuals(Flatten.Values(sequence));

    /// <inheritdoc cref="UncertaintyExtensions.ForecastResiduals{T}"/>
    [OverloadResolutionPriority(1)]
    public double[] ForecastResiduals(ReadOnlySpan<TRow> sequence)
    {
        using ConvertedRows rows = Convert(sequence);
        return this.ForecastResiduals(rows.Values);
    }

    /// <inheritdoc cref="UncertaintyExtensions.ForecastResiduals{T}"/>
    public double[] ForecastResiduals(IEnumerable<TRow> sequence) => ForecastResiduals(Flatten.Values(sequence));
}
