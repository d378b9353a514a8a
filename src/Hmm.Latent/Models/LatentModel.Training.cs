using Hmm.Latent.Data;
using Hmm.Latent.Training;
using Hmm.Training;

namespace Hmm;

public abstract partial class LatentModel<T> : IEmModel<RowBatch<T>>
{
    private readonly ChunkedSum<T> _statisticsSum;

    /// <summary>Replaces the parameters with the seeded starting point that training would take.</summary>
    /// <param name="data">The rows.</param>
    /// <param name="options">Gives the seed, and the frozen groups of a model that already has parameters.</param>
    public void Initialize(RowBatch<T> data, FitOptions? options = null) => Em.Initialize(this, data, options);

    /// <inheritdoc cref="Initialize(RowBatch{T}, FitOptions?)"/>
    public void Initialize(ReadOnlySpan<T> data, FitOptions? options = null) => PinnedMemory<T>.Lend(data, rows =>
    {
        Initialize(rows, options);
        return this;
    });

    /// <summary>Trains the model in place by EM, from its parameters if it has any.</summary>
    /// <param name="data">The rows.</param>
    /// <param name="options">How to train.</param>
    /// <param name="cancellationToken">Stops training. The model then holds the last completed iteration.</param>
    /// <returns>The log-likelihood reached, the information criteria, and why training stopped.</returns>
    /// <exception cref="ImpossibleSequenceException">A zero that no prior raises gives a row probability 0.</exception>
    public FitResult Fit(RowBatch<T> data, FitOptions? options = null, CancellationToken cancellationToken = default) =>
        Em.Fit(this, CheckForTraining(data), options, cancellationToken);

    /// <inheritdoc cref="Fit(RowBatch{T}, FitOptions?, CancellationToken)"/>
    public FitResult Fit(ReadOnlySpan<T> data, FitOptions? options = null, CancellationToken cancellationToken = default) =>
        PinnedMemory<T>.Lend(data, rows => Fit(rows, options, cancellationToken));

    /// <summary>Trains the model in place by online EM: one update for each batch, none of which is kept.</summary>
    /// <param name="batches">Batches of rows, in random order. A model without parameters takes them from the first.</param>
    /// <param name="options">How to train. All batches are used, so the stopping rules and restarts do not apply.</param>
    /// <param name="cancellationToken">Stops training. The model then holds the last completed update.</param>
    /// <returns>The result, whose log-likelihood is that of the last batch.</returns>
    public FitResult FitOnline(
        IEnumerable<RowBatch<T>> batches, FitOptions? options = null, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(batches);
        batches = batches.Select(Check).Where(batch => batch.HasObservation(Dimensions));
        return Em.FitOnline(this, batches, options, cancellationToken);
    }

    /// <inheritdoc cref="FitOnline(IEnumerable{RowBatch{T}}, FitOptions?, CancellationToken)"/>
    public FitResult FitOnline(
        IEnumerable<T[]> batches, FitOptions? options = null, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(batches);
        return FitOnline(batches.Select(batch => new RowBatch<T>(batch)), options, cancellationToken);
    }

    /// <summary>Creates empty statistics, for running EM in parts.</summary>
    /// <returns>Statistics for any model of this shape.</returns>
    public SufficientStatistics CreateStatistics() => Distribution.CreateStatistics();

    /// <summary>Adds rows to the statistics, on the calling thread. If it throws, it adds nothing.</summary>
    /// <param name="data">The rows.</param>
    /// <param name="statistics">The statistics to add to.</param>
    /// <param name="cancellationToken">Stops the work.</param>
    public void Expect(RowBatch<T> data, SufficientStatistics statistics, CancellationToken cancellationToken = default) =>
        ((IEmModel<RowBatch<T>>)this).Expect(data, statistics, 1, cancellationToken);

    /// <inheritdoc cref="Expect(RowBatch{T}, SufficientStatistics, CancellationToken)"/>
    public void Expect(ReadOnlySpan<T> data, SufficientStatistics statistics, CancellationToken cancellationToken = default)
    {
        RequireOwn(statistics);
        CheckValues(data);
        _statisticsSum.Sum(Distribution, data, weights: default, statistics, cancellationToken);
    }

    /// <summary>Updates the parameters from the statistics. A component that got no data keeps its own.</summary>
    /// <param name="statistics">The statistics of some rows.</param>
    /// <param name="options">Gives the frozen groups, the priors and the covariance floor.</param>
    public void Maximize(SufficientStatistics statistics, FitOptions? options = null)
    {
        RequireOwn(statistics);
        Distribution.Maximize(statistics, options ?? DefaultOptions);
    }

    /// <summary>Counts the parameters that training can vary independently, for AIC and BIC.</summary>
    /// <param name="frozen">The groups to leave out.</param>
    /// <returns>The degrees of freedom. Unless a model of your own overrides this, each of its parameters is one.</returns>
    public virtual long CountFreeParameters(ParameterGroups frozen = ParameterGroups.None) =>
        Distribution.CountFreeParameters(frozen);

    void IEmModel<RowBatch<T>>.Initialize(RowBatch<T> data, FitOptions options, int start, Random random)
    {
        Distribution.Initialize(CheckForTraining(data), options, start, random);
        HasParameters = true;
    }

    void IEmModel<RowBatch<T>>.Expect(
        RowBatch<T> data, SufficientStatistics statistics, int threads, CancellationToken cancellationToken)
    {
        RequireOwn(statistics);
        _statisticsSum.Sum(Distribution, Check(data), statistics, threads, cancellationToken);
    }

    double IEmModel<RowBatch<T>>.LogLikelihood(RowBatch<T> data, int threads, CancellationToken cancellationToken)
    {
        RequireParameters();
        return LogLikelihoodSum.Sum(Distribution, Check(data), result: null, threads, cancellationToken);
    }

    // Rows are independent, so there is no start to constrain.
    void IEmModel<RowBatch<T>>.Constrain(FitOptions options)
    {
    }

    double IEmModel<RowBatch<T>>.LogPrior(FitOptions options) => Distribution.LogPrior(options);

    double[] IEmModel<RowBatch<T>>.GetParameters() => Distribution.GetParameters();

    IEmModel<RowBatch<T>> IEmModel<RowBatch<T>>.Copy() => Clone();

    IEmModel<RowBatch<T>>? IEmModel<RowBatch<T>>.CopyWithoutZeros(FitOptions options)
    {
        if (Distribution.CopyWithoutZeros(options) is not { } distribution)
        {
            return null;
        }

        LatentModel<T> copy = Clone();
        copy.Distribution.CopyFrom(distribution);
        return copy;
    }

    IReadOnlyList<FitWarning> IEmModel<RowBatch<T>>.Diagnose(
        RowBatch<T> data, SufficientStatistics statistics, FitOptions options)
    {
        RequireOwn(statistics);
        ArgumentNullException.ThrowIfNull(options);
        (bool hasMarker, double unit) = data.Values.IsEmpty
            ? (Findings.HasMissingMarker(statistics, Distribution.MomentBlocks), Findings.UnitWithoutData(statistics))
            : (data.HasMissingMarker(Dimensions), Findings.Unit(data.Weights.Span));
        IEnumerable<FitWarning> warnings = Distribution.Diagnose(statistics, unit, options);
        return [.. hasMarker ? warnings.Prepend(Findings.MissingMarker()) : warnings];
    }

    void IEmModel<RowBatch<T>>.CopyFrom(IEmModel<RowBatch<T>> other)
    {
        if (other is not LatentModel<T> model || model._statisticsSum.Shape != _statisticsSum.Shape)
        {
            throw new ArgumentException(
                $"Parameters can be copied only from another model of {_statisticsSum.Shape}.", nameof(other));
        }

        Distribution.CopyFrom(model.Distribution);
        HasParameters = model.HasParameters;
    }

    private void RequireOwn(SufficientStatistics statistics)
    {
        RequireParameters();
        ArgumentNullException.ThrowIfNull(statistics);
        if (statistics.Shape != _statisticsSum.Shape)
        {
            throw new ArgumentException(
                $"The statistics are for {statistics.Shape}, but those of {_statisticsSum.Shape} are needed.",
                nameof(statistics));
        }
    }
}
