using System.Text.Json.Serialization;
using Hmm.CompilerServices;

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

    /// <summary>Online training used all of its batches.</summary>
    EndOfData,
}

/// <summary>The outcome of training.</summary>
[JsonConverter(typeof(TrainingJsonConverter))]
public sealed class FitResult
{
    /// <summary>Creates the result of a fit, such as one in closed form.</summary>
    /// <param name="logLikelihood">The log-likelihood of the data under the final parameters.</param>
    /// <param name="iterations">The number of updates.</param>
    /// <param name="stopReason">Why training stopped.</param>
    /// <param name="objectives">The objective before the first update, and after each.</param>
    /// <param name="freeParameters">The parameters that training could vary independently.</param>
    /// <param name="observations">The steps or rows of the data, with their weights.</param>
    public FitResult(
        double logLikelihood,
        int iterations,
        StopReason stopReason,
        IEnumerable<double> objectives,
        long freeParameters,
        double observations)
    {
        (LogLikelihood, Iterations, StopReason) = (logLikelihood, iterations, stopReason);
        (Objectives, FreeParameters, Observations) = ([.. objectives], freeParameters, observations);
    }

    /// <summary>Gets the log-likelihood of the data, with its weights, under the parameters that the model now holds.</summary>
    public double LogLikelihood { get; }

    /// <summary>Gets the number of parameter updates in the start that was kept.</summary>
    public int Iterations { get; }

    /// <summary>Gets why the start that was kept stopped.</summary>
    public StopReason StopReason { get; }

    /// <summary>
    /// Gets the objective of the start that was kept, before its first update and after each: the log-likelihood plus the
    /// log-density of any priors. For online training, it is the log-likelihood of each batch after its update.
    /// </summary>
    public IReadOnlyList<double> Objectives { get; }

    /// <summary>Gets the degrees of freedom. Frozen groups, structural zeros and what a sum to 1 fixes do not count.</summary>
    public long FreeParameters { get; }

    /// <summary>Gets the steps or rows that <see cref="LogLikelihood"/> is of, with their weights.</summary>
    public double Observations { get; }

    /// <summary>Gets the reasons to doubt the fit. A sound one has none, but for a start learnt from one sequence.</summary>
    public IReadOnlyList<FitWarning> Warnings { get; init => field = [.. value]; } = [];

    /// <summary>Gets Akaike's information criterion. Lower is better.</summary>
    public double Aic => (2 * FreeParameters) - (2 * LogLikelihood);

    /// <summary>Gets the Bayesian information criterion. Lower is better.</summary>
    public double Bic => (FreeParameters * Math.Log(Observations)) - (2 * LogLikelihood);

    /// <summary>Says how training ended, and gives a line to each of the first ten warnings.</summary>
    /// <returns>The text.</returns>
    public override string ToString()
    {
        const int Shown = 10;
        string[] lines =
        [
            FormattableString.Invariant($"{StopReason} after {Iterations} iterations, at log-likelihood {LogLikelihood:G10}"),
            .. Warnings.Take(Shown).Select(warning => $"{warning.Kind}: {warning.Message}"),
            .. Warnings.Count > Shown ? [$"And {Warnings.Count - Shown} more in Warnings."] : Array.Empty<string>(),
        ];
        return string.Join(Environment.NewLine, lines);
    }
}

/// <summary>A report on training in progress.</summary>
[JsonNumberHandling(JsonNumberHandling.AllowNamedFloatingPointLiterals | JsonNumberHandling.AllowReadingFromString)]
public readonly record struct FitProgress
{
    /// <summary>Gets which start is running: 0 for the first, and then up to <see cref="FitOptions.Restarts"/>.</summary>
    public int Restart { get; init; }

    /// <summary>Gets the number of updates that this start has made, counting from 1.</summary>
    public int Iteration { get; init; }

    /// <summary>Gets the log-likelihood after that many updates.</summary>
    public double LogLikelihood { get; init; }

    /// <summary>Gets what training maximises: the log-likelihood plus the log-density of any priors.</summary>
    public double Objective { get; init; }
}
