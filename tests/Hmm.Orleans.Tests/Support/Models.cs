using System.Collections.Concurrent;

namespace Hmm.Orleans.Tests.Support;

[HiddenMarkovModel(States = 3, Symbols = 4)]
public partial class Dice;

[HiddenMarkovModel(States = 3, Symbols = 4, Topology = Topology.LeftToRight, EndState = true)]
public partial class Stages;

[HiddenMarkovModel(States = 3, Dimensions = 2)]
public partial class Regimes;

[HiddenMarkovModel(States = 2, Dimensions = 2, Components = 2, Covariance = CovarianceType.Diagonal)]
public partial class Blends;

public readonly record struct Response([Gaussian(On = ["Dose"])] double Level, [VonMises] double Angle, [Input] double Dose);

[TabularHmm<Response>(States = 2, TransitionsOn = [nameof(Response.Dose)])]
public partial class Responses;

[HiddenMarkovModel(States = 3, Emission = EmissionType.Poisson)]
public partial class Arrivals;

[HiddenMarkovModel(States = 3, Dimensions = 4, Emission = EmissionType.Bernoulli)]
public partial class Switches;

[HiddenMarkovModel(States = 3, Family = typeof(LogNormal))]
public partial class Durations;

[LinearDynamicalSystem(States = 2, Dimensions = 2, ObservationOffset = true)]
public partial class Drift;

[HiddenMarkovModel(States = 2, Symbols = 4)]
public partial class Unregistered;

/// <summary>A generated class that notes how and where each of its instances is used.</summary>
[HiddenMarkovModel(States = 3, Symbols = 4)]
public partial class Witness : IEmModel<SequenceBatch<int>>
{
    public static ConcurrentQueue<(bool IsSpecialized, bool IsOnThreadPool, bool IsOnDefaultScheduler)> Steps { get; } = [];

    void IEmModel<SequenceBatch<int>>.Expect(
        SequenceBatch<int> data, SufficientStatistics statistics, int threads, CancellationToken cancellationToken)
    {
        Steps.Enqueue((IsSpecialized, Thread.CurrentThread.IsThreadPoolThread, TaskScheduler.Current == TaskScheduler.Default));
        Expect(data, statistics, cancellationToken);
    }
}

/// <summary>A family that does not allow 0: ln x is normal, with variance 1.</summary>
public sealed class LogNormal : IEmissionFamily<double>
{
    public int ParameterCount => 1;

    public int StatisticsCount => 2;

    public double LogDensity(ReadOnlySpan<double> parameters, ReadOnlySpan<double> observation) =>
        -Math.Log(observation[0] * Math.Sqrt(Math.Tau)) - (Math.Pow(Math.Log(observation[0]) - parameters[0], 2) / 2);

    public void Accumulate(
        ReadOnlySpan<double> parameters, ReadOnlySpan<double> observation, double weight, Span<double> statistics)
    {
        statistics[0] += weight;
        statistics[1] += weight * Math.Log(observation[0]);
    }

    public void Update(ReadOnlySpan<double> statistics, Span<double> parameters) => parameters[0] = statistics[1] / statistics[0];
}
