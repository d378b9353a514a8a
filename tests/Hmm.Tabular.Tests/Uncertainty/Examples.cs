using MathNet.Numerics.Distributions;

namespace Hmm.Tabular.Tests.Uncertainty;

[HiddenMarkovModel(States = 2, Dimensions = 1, Emission = EmissionType.Poisson)]
internal sealed partial class GeneratedCounts;

/// <summary>A normal distribution by its mean and deviation, as a user would write it.</summary>
internal sealed class NormalFamily : IEmissionFamily<double>
{
    public int ParameterCount => 2;

    public int FreeParameterCount { get; init; } = 2;

    public int StatisticsCount => 3;

    public double LogDensity(ReadOnlySpan<double> parameters, ReadOnlySpan<double> observation) =>
        Normal.PDFLn(parameters[0], parameters[1], observation[0]);

    public void Accumulate(
        ReadOnlySpan<double> parameters, ReadOnlySpan<double> observation, double weight, Span<double> statistics)
    {
        statistics[0] += weight;
        statistics[1] += weight * observation[0];
        statistics[2] += weight * observation[0] * observation[0];
    }

    public void Update(ReadOnlySpan<double> statistics, Span<double> parameters)
    {
        parameters[0] = statistics[1] / statistics[0];
        parameters[1] = Math.Sqrt((statistics[2] / statistics[0]) - (parameters[0] * parameters[0]));
    }
}

internal static class Examples
{
    public static readonly double[] Start = [0.4, 0.6];
    public static readonly double[][] Moves = [[0.9, 0.1], [0.2, 0.8]];
    public static readonly FitOptions Tight = new() { Tolerance = 1e-10, MaxDegreeOfParallelism = 1 };
    public static readonly FitOptions Stationary = Tight with { Initial = InitialDistribution.Stationary };

    public static PoissonHmm Counts() => new(Start, Moves, rates: [[2], [9]]);

    public static GaussianHmm Levels(double unit = 1, double origin = 0) =>
        new(Start, Moves, [[origin], [origin + (3 * unit)]], CovarianceType.Diagonal, [[unit * unit], [2 * unit * unit]]);

    public static double[][] Covariances(CovarianceType type, int count) =>
    [
        .. Enumerable.Range(1, type == CovarianceType.Tied ? 1 : count).Select(k => type switch
        {
            CovarianceType.Spherical => [k],
            CovarianceType.Diagonal => [k, 2, 0.5],
            _ => new[] { k, 0.5, -0.2, 0.5, 2, 0.3, -0.2, 0.3, 0.7 },
        }),
    ];

    /// <summary>Draws a sequence, and removes every seventh value.</summary>
    public static T[] WithGaps<T>(HiddenMarkovModel<T> model, int steps, T missing, int seed = 1)
        where T : unmanaged => [.. model.Sample(steps, seed).Observations.Select((value, at) => at % 7 == 3 ? missing : value)];

    public static Estimate Named(this IEnumerable<Estimate> estimates, string name) =>
        estimates.Single(each => each.Name == name);

    public static void Near(double expected, double actual, double share, string name = "") =>
        Assert.True(Math.Abs(actual - expected) <= share * Math.Abs(expected), $"{name} is {actual}, and should be {expected}.");
}
