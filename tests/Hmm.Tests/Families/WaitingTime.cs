namespace Hmm.Tests.Families;

/// <summary>Exponential waiting times. A state's one parameter is its mean.</summary>
internal sealed class WaitingTime : IEmissionFamily<double>
{
    public int ParameterCount => 1;

    public int StatisticsCount => 2;

    public double LogDensity(ReadOnlySpan<double> parameters, ReadOnlySpan<double> observation) =>
        observation[0] < 0 ? double.NegativeInfinity : -Math.Log(parameters[0]) - (observation[0] / parameters[0]);

    public void Accumulate(
        ReadOnlySpan<double> parameters, ReadOnlySpan<double> observation, double weight, Span<double> statistics)
    {
        statistics[0] += weight;
        statistics[1] += weight * observation[0];
    }

    // A state that sees only zeros must still have a density.
    public void Update(ReadOnlySpan<double> statistics, Span<double> parameters) =>
        parameters[0] = Math.Max(statistics[1] / statistics[0], 1e-9);
}

[HiddenMarkovModel(States = 2, Family = typeof(WaitingTime))]
internal sealed partial class Traffic;
