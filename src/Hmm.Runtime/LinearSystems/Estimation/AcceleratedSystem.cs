using Hmm.Data;

namespace Hmm.LinearSystems;

/// <summary>
/// A system as <c>Fit</c> gives it to the EM driver when there is one sequence. Once EM has had time to converge, each
/// update tries an <see cref="InitialNewtonStep"/>, and keeps it if the objective on the data has not fallen.
/// </summary>
/// <param name="system">The model to train.</param>
/// <param name="dataset">The data.</param>
/// <param name="cancellation">Stops the work.</param>
internal sealed class AcceleratedSystem(LinearDynamicalSystem system, Dataset<double> dataset, CancellationToken cancellation)
    : IEmModel<SequenceBatch<double>>
{
    private const int PlainUpdates = 50;

    /// <summary>
    /// The driver's jumps can bring a fit close sooner than that: to gains below this many times the tolerance.
    /// </summary>
    private const double Creeping = 10;

    private readonly IEmModel<SequenceBatch<double>> _model = system;
    private SystemParameters? _trial;
    private double _logLikelihood = double.NegativeInfinity;
    private int _updates;

    public bool HasParameters => _model.HasParameters;

    public void Maximize(SufficientStatistics statistics, FitOptions options)
    {
        _updates++;
        double gain = Math.Abs(statistics.LogLikelihood - _logLikelihood);
        bool isClose = _updates > PlainUpdates || gain < Creeping * options.Tolerance;
        _logLikelihood = statistics.LogLikelihood;
        bool mayAccelerate = isClose && options.Tolerance > 0 && options.Updates(ParameterGroups.Initial);
        if (!mayAccelerate || !TryNewtonStep(statistics, options))
        {
            _model.Maximize(statistics, options);
        }
    }

    public void Initialize(SequenceBatch<double> data, FitOptions options, int start, Random random) =>
        _model.Initialize(data, options, start, random);

    public SufficientStatistics CreateStatistics() => _model.CreateStatistics();

    public void Expect(
        SequenceBatch<double> data, SufficientStatistics statistics, int threads, CancellationToken cancellationToken) =>
        _model.Expect(data, statistics, threads, cancellationToken);

    public double LogLikelihood(SequenceBatch<double> data, int threads, CancellationToken cancellationToken) =>
        _model.LogLikelihood(data, threads, cancellationToken);

    public double LogPrior(FitOptions options) => _model.LogPrior(options);

    public long CountFreeParameters(ParameterGroups frozen) => _model.CountFreeParameters(frozen);

    public double[] GetParameters() => _model.GetParameters();

    public IEmModel<SequenceBatch<double>> Copy() => new AcceleratedSystem(system.Clone(), dataset, cancellation);

    public IReadOnlyList<FitWarning> Diagnose(SequenceBatch<double> data, SufficientStatistics statistics, FitOptions options) =>
        _model.Diagnose(data, statistics, options);

    public void CopyFrom(IEmModel<SequenceBatch<double>> other) => _model.CopyFrom(((AcceleratedSystem)other)._model);

    private bool TryNewtonStep(SufficientStatistics statistics, FitOptions options)
    {
        var modified = new SystemStatistics(statistics.Values.ToArray(), system.Parameters.Shape);
        if (!InitialNewtonStep.TryApply(system.Parameters, modified.Initial, options.Tolerance))
        {
            return false;
        }

        _trial ??= system.Parameters.Clone();
        _trial.CopyFrom(system.Parameters);
        SystemEstimator.Maximize(_trial, modified, options);
        try
        {
            double objective = new ObservationPrior(_trial, options.Priors).LogDensity() + SystemEStep.Evaluate(
                _trial, dataset, layout: null, statistics: default, options.MaxDegreeOfParallelism, cancellation);
            if (!(objective >= statistics.LogLikelihood + LogPrior(options)))
            {
                return false;
            }
        }
        catch (ArithmeticException)
        {
            // The filter fails on the trial parameters. The plain update may still succeed.
            return false;
        }

        system.Parameters.CopyFrom(_trial);
        return true;
    }
}
