namespace Hmm.Protocol;

/// <summary>
/// What a silo needs of the <see cref="FitOptions"/> to choose a starting point. Updates are made on the client.
/// </summary>
[GenerateSerializer, Immutable, Alias("Hmm.StartOptions")]
internal sealed record StartOptions(int Start, int Seed, ParameterGroups Frozen, double CovarianceFloor)
{
    /// <summary>The values of each of the priors, in the order of <see cref="From"/>. An older client sends none.</summary>
    [Id(0)]
    public double[][]? Priors { get; init; }

    public static StartOptions From(int start, FitOptions options)
    {
        Priors priors = options.Priors;
        PriorValues[] all =
        [
            priors.Initial, priors.Transitions, priors.Emissions, priors.MixtureWeights,
            priors.Mean, priors.MeanWeight, priors.Covariance, priors.CovarianceWeight,
        ];
        return new StartOptions(start, options.Seed, options.Frozen, options.CovarianceFloor)
        {
            Priors = [.. all.Select(values => Enumerable.Range(0, values.Count).Select(cell => values[cell]).ToArray())],
        };
    }

    public FitOptions ToFitOptions() => new()
    {
        Seed = Seed,
        Frozen = Frozen,
        CovarianceFloor = CovarianceFloor,
        MaxDegreeOfParallelism = 1,
        Priors = Priors is null ? new Priors() : ToPriors(Priors),
    };

    private static Priors ToPriors(double[][] values) => new()
    {
        Initial = values[0],
        Transitions = values[1],
        Emissions = values[2],
        MixtureWeights = values[3],
        Mean = values[4],
        MeanWeight = values[5][0],
        Covariance = values[6],
        CovarianceWeight = values[7][0],
    };
}
