namespace Hmm.Training;

/// <summary>One start of EM, which can be run an iteration at a time.</summary>
internal sealed class EmRun<TData>(IEmModel<TData> model, TData data, FitOptions options, int start)
{
    private readonly List<double> _objectives = [];
    private readonly List<double> _logLikelihoods = [];
    private readonly Convergence _convergence = new(options);
    private SufficientStatistics? _statistics;
    private StopReason? _stop;
    private int _reported;

    public IEmModel<TData> Model => model;

    public bool HasObjective => _objectives.Count > 0;

    public bool IsRunning => _stop is null;

    /// <summary>What the model finds wrong with its fit, once the run has stopped.</summary>
    public IReadOnlyList<FitWarning> Warnings { get; private set; } = [];

    /// <summary>The objective so far. A start that has none yet, or NaN, is worse than any other.</summary>
    public double Objective => _objectives is [.., var last] && !double.IsNaN(last) ? last : double.NegativeInfinity;

    /// <summary>The most that this start can still be expected to reach.</summary>
    public double BestCase => Objective + _convergence.MostToGain;

    /// <summary>Updates the parameters, or the first time takes fresh ones for a restart, and then evaluates them.</summary>
    public void Iterate(int threads, CancellationToken cancellation)
    {
        cancellation.ThrowIfCancellationRequested();
        int iteration = _objectives.Count;
        double[]? before = iteration > 0 && options.ParameterTolerance > 0 ? model.GetParameters() : null;
        _statistics ??= model.CreateStatistics();
        if (iteration > 0)
        {
            model.Maximize(_statistics, options);
        }
        else if (start > 0)
        {
            model.Initialize(data, options, start, new SeededRandom(options.Seed, start));
        }

        if (iteration > 0 && iteration == options.MaxIterations)
        {
            _statistics.LogLikelihood = model.LogLikelihood(data, threads, cancellation);
        }
        else if (iteration == 0 && options.MaxIterations > 0)
        {
            _statistics.LogLikelihood = LearntZeros.Expect(model, data, _statistics, options, threads, cancellation);
        }
        else
        {
            _statistics.Clear();
            model.Expect(data, _statistics, threads, cancellation);
        }

        _logLikelihoods.Add(_statistics.LogLikelihood);
        _objectives.Add(_statistics.LogLikelihood + model.LogPrior(options));
        double moved = before?.Zip(model.GetParameters(), (old, now) => Math.Abs(now - old)).Append(0).Max() ?? double.NaN;
        _stop = _convergence.Observe(_objectives[^1], moved);
        if (_stop is not null)
        {
            Warnings = model.Diagnose(data, _statistics, options);
        }
    }

    /// <summary>Reports the iterations since the last call.</summary>
    public void Report()
    {
        while (options.Progress is { } progress && _reported < _objectives.Count - 1)
        {
            _reported++;
            progress.Report(new FitProgress
            {
                Restart = start,
                Iteration = _reported,
                LogLikelihood = _logLikelihoods[_reported],
                Objective = _objectives[_reported],
            });
        }
    }

    public FitResult Result() => new(
        _logLikelihoods[^1],
        _objectives.Count - 1,
        _stop!.Value,
        _objectives,
        model.CountFreeParameters(options.Frozen),
        _statistics!.Observations)
    {
        Warnings = [.. Warnings, .. Findings.OfStop(_stop.Value, options)],
    };
}
