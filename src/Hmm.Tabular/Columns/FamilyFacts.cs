namespace Hmm.Tabular;

/// <summary>The values that a parameter can take.</summary>
internal enum ParameterRange
{
    Real,
    Positive,

    /// <summary>From 0 up.</summary>
    NotNegative,

    /// <summary>From 0 to 1.</summary>
    Probability,

    /// <summary>Strictly between 0 and 1.</summary>
    Proportion,

    /// <summary>Radians, of which a whole turn changes nothing.</summary>
    Angle,

    /// <summary>Probabilities, which sum to 1 along the last index. A row of transitions does so with its stop.</summary>
    Distribution,

    /// <summary>A square of rates that are not negative, but for a diagonal that makes each row sum to 0.</summary>
    Intensities,
}

/// <summary>What constructors, files and the generator know of a <see cref="ColumnFamily"/>.</summary>
/// <param name="Name">Its name in a file.</param>
/// <param name="HasLink">Whether it can have a regression, on the link of its first parameter.</param>
/// <param name="Parameters">Its parameters, but for slopes and a mass at 0, which are optional.</param>
internal sealed record FamilyFacts(string Name, bool HasLink, params (Shared Parameter, ParameterRange Range)[] Parameters)
{
    private static readonly (Shared, ParameterRange) RealMean = (Shared.Mean, ParameterRange.Real);
    private static readonly (Shared, ParameterRange) PositiveMean = (Shared.Mean, ParameterRange.Positive);
    private static readonly (Shared, ParameterRange) CountMean = (Shared.Mean, ParameterRange.NotNegative);
    private static readonly (Shared, ParameterRange) Deviation = (Shared.Deviation, ParameterRange.Positive);
    private static readonly (Shared, ParameterRange) Outcomes = (Shared.Probabilities, ParameterRange.Distribution);

    /// <summary>In the order of the enum.</summary>
    public static readonly FamilyFacts[] All =
    [
        new("gaussian", HasLink: true, RealMean, Deviation),
        new("student-t", HasLink: true, RealMean, Deviation, (Shared.Degrees, ParameterRange.Positive)),
        new("log-normal", HasLink: true, RealMean, Deviation),
        new("gamma", HasLink: true, PositiveMean, Deviation),
        new("exponential", HasLink: true, PositiveMean),
        new("poisson", HasLink: true, CountMean),
        new("negative-binomial", HasLink: true, CountMean, (Shared.Size, ParameterRange.Positive)),
        new("bernoulli", HasLink: true, (Shared.Mean, ParameterRange.Probability)),
        new("beta", HasLink: true, (Shared.Mean, ParameterRange.Proportion), (Shared.Concentration, ParameterRange.Positive)),
        new("von-mises", HasLink: false, (Shared.Mean, ParameterRange.Angle), (Shared.Concentration, ParameterRange.NotNegative)),
        new("categorical", HasLink: false, Outcomes),
        new("binomial", HasLink: true, (Shared.Probabilities, ParameterRange.Probability)),
        new("multinomial", HasLink: false, Outcomes),
        new("input", HasLink: false),
        new("time", HasLink: false),
    ];

    public static FamilyFacts Of(ColumnFamily family) => All[(int)family];

    /// <summary>A parameter's name in a file.</summary>
    public static string NameOf(Shared parameter) =>
        char.ToLowerInvariant(parameter.ToString()[0]) + parameter.ToString().Substring(1);
}
