using Hmm;

namespace OldLibrary;

/// <summary>An emission family of waiting times, whose one parameter is their mean.</summary>
public sealed class Exponential : IEmissionFamily<double>
{
    public int ParameterCount => 1;

    public int StatisticsCount => 2;

    public double LogDensity(ReadOnlySpan<double> parameters, ReadOnlySpan<double> observation) =>
        -Math.Log(parameters[0]) - (observation[0] / parameters[0]);

    public void Accumulate(
        ReadOnlySpan<double> parameters, ReadOnlySpan<double> observation, double weight, Span<double> statistics)
    {
        statistics[0] += weight;
        statistics[1] += weight * observation[0];
    }

    public void Update(ReadOnlySpan<double> statistics, Span<double> parameters) => parameters[0] = statistics[1] / statistics[0];
}
