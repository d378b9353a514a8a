using Hmm.Training;

namespace Hmm;

/// <summary>The expectation-maximisation driver that trains every model, and any of your own.</summary>
public static class Em
{
    /// <summary>What online training adds to every count, so that no batch rules out what only a later one shows.</summary>
    internal const double OnlinePseudoCount = 1e-6;

    /// <summary>What online training adds to the data is at most one observation, and at most this share of them all.</summary>
    private const double MostAdded = 1e-3;

    /// <summary>Trains a model in place on all of its data, from its parameters if it has any.</summary>
    /// <typeparam name="TData">The data, in whatever form the model reads.</typeparam>
    /// <param name="model">The model.</param>
    /// <param name="data">The data.</param>
    /// <param name="options">How to train.</param>
    /// <param name="cancellationToken">
    /// Stops training. The model then holds the last completed iteration of the best start.
    /// </param>
    /// <returns>The log-likelihood reached, and why training stopped.</returns>
    public static FitResult Fit<TData>(
        IEmModel<TData> model, TData data, FitOptions? options = null, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(model);
        options ??= FitOptions.Default;
        cancellationToken.ThrowIfCancellationRequested();
        model.Constrain(options);
        if (!model.HasParameters)
        {
            Initialize(model, data, options with { Cancellation = cancellationToken });
        }

        if (options.Restarts > 0)
        {
            return RestartScheduler<TData>.RunStarts(model, data, options, cancellationToken);
        }

        var run = new EmRun<TData>(model, data, options, start: 0);
        while (run.IsRunning)
        {
            run.Iterate(options.MaxDegreeOfParallelism, cancellationToken);
            run.Report();
        }

        return run.Result();
    }

    /// <summary>
    /// Trains a model in place by stepwise EM: one update for each batch, from a running average of statistics.
    /// </summary>
    /// <typeparam name="TData">A batch, in whatever form the model reads.</typeparam>
    /// <param name="model">The model. Without parameters, it takes them from the first batch.</param>
    /// <param name="batches">The batches, in random order. Each is finished with before the next is asked for.</param>
    /// <param name="options">How to train. All batches are used, so the stopping rules and restarts do not apply.</param>
    /// <param name="cancellationToken">Stops training. The model then holds the last completed update.</param>
    /// <returns>The result, whose log-likelihood is that of the last batch.</returns>
    public static FitResult FitOnline<TData>(
        IEmModel<TData> model,
        IEnumerable<TData> batches,
        FitOptions? options = null,
        CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(model);
        ArgumentNullException.ThrowIfNull(batches);
        options ??= FitOptions.Default;
        model.Constrain(options);
        SufficientStatistics average = model.CreateStatistics(), fresh = model.CreateStatistics();
        SufficientStatistics scaled = model.CreateStatistics();
        List<double> objectives = [];
        (double seen, double last) = (0, 0);
        foreach (TData batch in batches)
        {
            cancellationToken.ThrowIfCancellationRequested();
            if (!model.HasParameters)
            {
                Initialize(model, batch, options with { Cancellation = cancellationToken });
            }

            fresh.Clear();
            if (objectives.Count == 0)
            {
                FitOptions smoothed = options with { Priors = options.Priors.AtLeast(OnlinePseudoCount) };
                LearntZeros.Expect(model, batch, fresh, smoothed, options.MaxDegreeOfParallelism, cancellationToken);
            }
            else
            {
                model.Expect(batch, fresh, options.MaxDegreeOfParallelism, cancellationToken);
            }

            if (fresh.Observations == 0)
            {
                continue;
            }

            (seen, last) = (seen + fresh.Observations, fresh.Observations);
            double step = Math.Pow(objectives.Count + 1, -options.StepDecay);
            average.Scale(1 - step);
            scaled.Clear();
            scaled.Merge(fresh);
            scaled.Scale(step);
            average.Merge(scaled);

            // Priors are weighed against all the data so far, not against one batch.
            scaled.Clear();
            scaled.Merge(average);
            scaled.Scale(seen / average.Observations);
            double added = Math.Min(1, MostAdded * seen);
            (model as IOwnStatistics)?.AddOwnStatistics(scaled, added);
            Priors priors = options.Priors.AtLeast(added * OnlinePseudoCount);
            model.Maximize(scaled, options with { Priors = priors, LatestBatch = fresh });

            double reached = model.LogLikelihood(batch, options.MaxDegreeOfParallelism, cancellationToken);
            objectives.Add(reached);
            options.Progress?.Report(
                new FitProgress { Iteration = objectives.Count, LogLikelihood = reached, Objective = reached });
        }

        if (objectives.Count == 0)
        {
            throw new ArgumentException("There is nothing to train on: no batch has an observation.", nameof(batches));
        }

        long free = model.CountFreeParameters(options.NotFree);
        average.Scale(seen / average.Observations);
        return new FitResult(objectives[^1], objectives.Count, StopReason.EndOfData, objectives, free, last)
        {
            Warnings = model.Diagnose(default, average, options),
        };
    }

    /// <summary>Gives a model the seeded starting point that <see cref="Fit"/> would.</summary>
    /// <typeparam name="TData">The data, in whatever form the model reads.</typeparam>
    /// <param name="model">The model.</param>
    /// <param name="data">The data.</param>
    /// <param name="options">Gives the seed, and the frozen groups of a model that already has parameters.</param>
    public static void Initialize<TData>(IEmModel<TData> model, TData data, FitOptions? options = null)
    {
        ArgumentNullException.ThrowIfNull(model);
        options ??= FitOptions.Default;
        model.Constrain(options);

        // A model without parameters has nothing to freeze yet.
        options = model.HasParameters ? options : options with { Frozen = ParameterGroups.None };
        model.Initialize(data, options, start: 0, new SeededRandom(options.Seed));
    }
}
