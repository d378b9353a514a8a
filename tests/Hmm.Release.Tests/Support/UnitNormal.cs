namespace Hmm.Release.Tests.Support;

/// <summary>A user's emission family: a Gaussian whose variance is 1.</summary>
internal sealed class UnitNormal : IEmissionFamily<double>
{
    public int ParameterCount { get; init; } = 1;

    public int StatisticsCount { get; init; } = 2;

    public int Dimensions { get; init; } = 1;

    public double LogDensity(ReadOnlySpan<double> parameters, ReadOnlySpan<double> observation) =>
        -0.5 * (Math.Log(2 * Math.PI) + Math.Pow(observation[0] - parameters[0], 2));

    public void Accumulate(
        ReadOnlySpan<double> parameters, ReadOnlySpan<double> observation, double weight, Span<double> statistics)
    {
        statistics[0] += weight;
        statistics[1] += weight * observation[0];
    }

    public void Update(ReadOnlySpan<double> statistics, Span<double> parameters) =>
        parameters[0] = double.IsFinite(statistics[1] / statistics[0]) ? statistics[1] / statistics[0] : parameters[0];

    public void Sample(ReadOnlySpan<double> parameters, Random random, Span<double> observation) => observation[0] =
        parameters[0] + (Math.Sqrt(-2 * Math.Log(1 - random.NextDouble())) * Math.Cos(2 * Math.PI * random.NextDouble()));

    public void Moments(ReadOnlySpan<double> parameters, Span<double> mean, Span<double> covariance) =>
        (mean[0], covariance[0]) = (parameters[0], 1);
}
