namespace Hmm.Tests.Support;

/// <summary>A custom family of two independent geometric counts, either of which may be missing.</summary>
internal sealed class GeometricPair : IEmissionFamily<int>
{
    public int Dimensions => 2;

    public int ParameterCount => 2;

    public int StatisticsCount => 4;

    public double LogDensity(ReadOnlySpan<double> parameters, ReadOnlySpan<int> observation)
    {
        return Term(parameters[0], observation[0]) + Term(parameters[1], observation[1]);

        static double Term(double mean, int count) =>
            count == Observation.Missing ? 0 : (count == 0 ? 0 : count * Math.Log(mean)) - ((count + 1) * Math.Log(1 + mean));
    }

    public void Accumulate(ReadOnlySpan<double> parameters, ReadOnlySpan<int> observation, double weight, Span<double> statistics)
    {
        for (int d = 0; d < 2; d++)
        {
            if (observation[d] != Observation.Missing)
            {
                statistics[d] += weight * observation[d];
                statistics[2 + d] += weight;
            }
        }
    }

    public void Update(ReadOnlySpan<double> statistics, Span<double> parameters)
    {
        for (int d = 0; d < 2; d++)
        {
            parameters[d] = statistics[2 + d] > 0 ? statistics[d] / statistics[2 + d] : parameters[d];
        }
    }
}
