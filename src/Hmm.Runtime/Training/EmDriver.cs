namespace Hmm.Training;

/// <summary>A model and its data, as EM sees them.</summary>
internal interface IEmProblem
{
    /// <summary>Gathers the statistics of the current parameters, and returns their objective.</summary>
    double Expect();

    /// <summary>Returns the objective of the current parameters, without gathering anything.</summary>
    double Objective();

    void Maximize();

    /// <summary>Takes fresh parameters, except for the frozen ones.</summary>
    void Restart(int start);

    /// <summary>Remembers the current parameters.</summary>
    void Keep();

    /// <summary>Goes back to the parameters that were last remembered.</summary>
    void Restore();
}

/// <summary>The loop of EM: iterations, convergence, restarts, progress and cancellation.</summary>
internal static class EmDriver
{
    public static FitResult Fit(IEmProblem problem, FitOptions options, CancellationToken cancellation)
    {
        FitResult best = Climb(problem, options, start: 0, cancellation);
        for (int start = 1; start <= options.Restarts; start++)
        {
            problem.Keep();
            bool better = false;
            try
            {
                problem.Restart(start);
                FitResult result = Climb(problem, options, start, cancellation);
                better = result.LogLikelihood > best.LogLikelihood;
                best = better ? result : best;
            }
            finally
            {
                if (!better)
                {
                    problem.Restore();
                }
            }
        }

        return best;
    }

    private static FitResult Climb(IEmProblem problem, FitOptions options, int start, CancellationToken cancellation)
    {
        var convergence = new Convergence(options.Tolerance);
        for (int iteration = 0; ; iteration++)
        {
            cancellation.ThrowIfCancellationRequested();
            bool isLast = iteration == options.MaxIterations;
            double objective = isLast ? problem.Objective() : problem.Expect();
            if (iteration > 0)
            {
                options.Progress?.Report(new FitProgress { Restart = start, Iteration = iteration, LogLikelihood = objective });
            }

            if ((convergence.Observe(objective) ?? (isLast ? StopReason.MaxIterations : null)) is StopReason reason)
            {
                return new FitResult(objective, iteration, reason);
            }

            cancellation.ThrowIfCancellationRequested();
            problem.Maximize();
        }
    }
}
