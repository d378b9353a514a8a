namespace Hmm.Protocol;

/// <summary>
/// What a silo needs of the <see cref="FitOptions"/> to choose a starting point. Updates are made on the client.
/// </summary>
[GenerateSerializer, Immutable, Alias("Hmm.StartOptions")]
internal sealed record StartOptions(int Start, int Seed, ParameterGroups Frozen, double CovarianceFloor)
{
    public FitOptions ToFitOptions() =>
        new() { Seed = Seed, Frozen = Frozen, CovarianceFloor = CovarianceFloor, MaxDegreeOfParallelism = 1 };
}
