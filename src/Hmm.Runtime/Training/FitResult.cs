namespace Hmm;

/// <summary>Why training stopped.</summary>
public enum StopReason
{
    /// <summary>Less than <see cref="FitOptions.Tolerance"/> was left to gain.</summary>
    Converged,

    /// <summary>Training made <see cref="FitOptions.MaxIterations"/> updates.</summary>
    MaxIterations,

    /// <summary>An update lowered the objective by more than rounding.</summary>
    ObjectiveFell,
}

/// <summary>The outcome of training.</summary>
public sealed class FitResult
{
    internal FitResult(double logLikelihood, int iterations, StopReason stopReason) =>
        (LogLikelihood, Iterations, StopReason) = (logLikelihood, iterations, stopReason);

    /// <summary>Gets the log-likelihood of the data, with its weights, under the parameters that the model now holds.</summary>
    public double LogLikelihood { get; }

    /// <summary>Gets the number of parameter updates in the start that was kept.</summary>
    public int Iterations { get; }

    /// <summary>Gets why the start that was kept stopped.</summary>
    public StopReason StopReason { get; }

    /// <inheritdoc/>
    public override string ToString() =>
        FormattableString.Invariant($"{StopReason} after {Iterations} iterations, at log-likelihood {LogLikelihood:G10}");
}

/// <summary>A report on training in progress.</summary>
public readonly record struct FitProgress
{
    /// <summary>Gets which start is running: 0 for the first, and then up to <see cref="FitOptions.Restarts"/>.</summary>
    public int Restart { get; init; }

    /// <summary>Gets the number of updates that this start has made, counting from 1.</summary>
    public int Iteration { get; init; }

    /// <summary>Gets the log-likelihood after that many updates.</summary>
    public double LogLikelihood { get; init; }
}
