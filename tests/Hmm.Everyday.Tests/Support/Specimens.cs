namespace Hmm.Everyday.Tests.Support;

public enum Sky
{
    Clear,
    Cloudy,
}

public enum Ground
{
    Dry,
    Wet,
}

[HiddenMarkovModel(States = 3, Symbols = 4)]
public sealed partial class ThreeByFour;

[HiddenMarkovModel(States = 3, Dimensions = 1, Topology = Topology.LeftToRight)]
public sealed partial class Stages;

[HiddenMarkovModel<Sky, Ground>]
public sealed partial class Weather;

[LinearDynamicalSystem(States = 1, Dimensions = 1)]
public sealed partial class Level;

/// <summary>Exponential waiting times, whose parameter is the mean.</summary>
public sealed class Waits : IEmissionFamily<double>
{
    public string Name => "waits";

    public int Dimensions => 1;

    public int ParameterCount => 1;

    public int StatisticsCount => 2;

    public void Initialize(Span<double> parameters) => parameters[0] = 1;

    public double LogDensity(ReadOnlySpan<double> parameters, ReadOnlySpan<double> observation) =>
        -Math.Log(parameters[0]) - (observation[0] / parameters[0]);

    public void Accumulate(
        ReadOnlySpan<double> parameters, ReadOnlySpan<double> observation, double weight, Span<double> statistics)
    {
        statistics[0] += weight;
        statistics[1] += weight * observation[0];
    }

    public void Update(ReadOnlySpan<double> statistics, Span<double> parameters) => parameters[0] = statistics[1] / statistics[0];

    public void Sample(ReadOnlySpan<double> parameters, Random random, Span<double> observation) =>
        observation[0] = -parameters[0] * Math.Log(1 - random.NextDouble());
}

/// <summary>A model of each kind, in which no two parameters of a table are alike.</summary>
internal static class Specimens
{
    public static double[] Initial => [0.5, 0.3, 0.2];

    public static double[][] Transitions => [[0.8, 0.2, 0], [0.05, 0.7, 0.25], [0.1, 0.3, 0.6]];

    public static double[][] Emissions => [[0.7, 0.1, 0.15, 0.05], [0.2, 0.5, 0.1, 0.2], [0.03, 0.07, 0.3, 0.6]];

    public static double[][] Means => [[0, 1], [4, -3], [-5, 6]];

    public static double[][] Covariances(CovarianceType type) => type switch
    {
        CovarianceType.Full => [[1, 0.1, 0.1, 2], [3, -0.2, -0.2, 4], [0.5, 0.3, 0.3, 0.6]],
        CovarianceType.Diagonal => [[1, 2], [3, 4], [0.5, 0.6]],
        CovarianceType.Spherical => [[1], [3], [0.5]],
        _ => [[1, 0.1, 0.1, 2]],
    };

    public static CategoricalHmm Categorical(bool generated) => generated
        ? new ThreeByFour(Initial, Transitions, Emissions, stateNames: ["a", "b", "c"])
        : new CategoricalHmm(Initial, Transitions, Emissions, stateNames: ["a", "b", "c"]);

    public static CategoricalHmm Stopping() =>
        new(Initial, [[0.7, 0.2, 0], [0.05, 0.7, 0.25], [0.1, 0.3, 0.55]], Emissions, final: [0.1, 0, 0.05]);

    public static GaussianHmm Gaussian(CovarianceType type) => new(Initial, Transitions, Means, type, Covariances(type));

    public static GaussianMixtureHmm MixtureHmm() => new(
        Initial, Transitions, [[0.4, 0.6], [0.1, 0.9], [0.7, 0.3]], [[0], [1], [5], [7], [-4], [-9]], CovarianceType.Diagonal,
        [[1], [2], [3], [4], [5], [6]]);

    public static PoissonHmm Poisson() => new(Initial, Transitions, [[1, 2], [9, 4], [20, 0.5]]);

    public static BernoulliHmm Bernoulli() => new(Initial, Transitions, [[0.1, 0.2], [0.9, 0.4], [0.3, 0.8]]);

    public static CustomHmm<double> Custom() => new(new Waits(), Initial, Transitions, [[1], [10], [100]]);

    public static GaussianMixture Mixture(CovarianceType type) => new(Initial, Means, type, Covariances(type));

    public static PpcaMixture Subspaces() => new(Initial, Means, [[[1], [2]], [[-1], [0.5]], [[0.3], [0.1]]], [0.1, 0.2, 0.3]);

    public static LinearDynamicalSystem LocalLevel(bool generated) => generated
        ? new Level([0], [[1]], [[0.9]], [[0.5]], [[1]], [[2]])
        : new LinearDynamicalSystem([0], [[1]], [[0.9]], [[0.5]], [[1]], [[2]]);
}
