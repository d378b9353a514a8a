using static System.FormattableString;

namespace Hmm.Shared;

/// <summary>All that there is to an emission family besides its parameters.</summary>
/// <param name="Type">The family.</param>
/// <param name="Size">The symbols of a categorical family, and the dimensions of any other.</param>
internal sealed record EmissionShape(EmissionType Type, int Size)
{
    public static readonly string[] Kinds =
    [
        "categorical-hmm", "gaussian-hmm", "gaussian-mixture-hmm", "poisson-hmm", "bernoulli-hmm", "log-density-hmm",
        "custom-hmm",
    ];

    public int Components { get; init; } = 1;

    public CovarianceType Covariance { get; init; }

    /// <summary>The draws whose successes a value of the Bernoulli family counts. With more than one it is binomial.</summary>
    public int Trials { get; init; } = 1;

    /// <summary>The values of one step.</summary>
    public int Dimensions => Type == EmissionType.Categorical ? 1 : Size;

    public bool IsGaussian => Type is EmissionType.Gaussian or EmissionType.GaussianMixture;

    public bool HasCorrelations => IsGaussian && Covariance is CovarianceType.Full or CovarianceType.Tied;

    /// <summary>The values in a row of <c>covariances</c>.</summary>
    public int CovarianceLength => HasCorrelations ? Size * Size : Covariance == CovarianceType.Diagonal ? Size : 1;

    /// <summary>The value of <c>model</c> in the file of an HMM.</summary>
    public static string KindOf(EmissionType type) => Kinds[(int)type];

    /// <summary>The family of the HMM in a file.</summary>
    public static EmissionType TypeOf(ModelMembers file) =>
        Array.FindIndex(Kinds, file.Is) is >= 0 and var index
            ? (EmissionType)index
            : throw new ArgumentException($"model is \"{file.Model}\"; it must be one of {string.Join(", ", Kinds)}.");

    public static string NameOf(CovarianceType type) => type.ToString().ToLowerInvariant();

    /// <summary>Saved statistics and filter states hold these words, so they must not change.</summary>
    public override string ToString() => Type switch
    {
        EmissionType.Categorical => Invariant($"{Size} symbols"),
        EmissionType.Gaussian => Invariant($"a Gaussian in {Size} dimensions, with {NameOf(Covariance)} covariances"),
        EmissionType.GaussianMixture =>
            Invariant($"{Components} Gaussians in {Size} dimensions, with {NameOf(Covariance)} covariances"),
        EmissionType.Bernoulli when Trials > 1 => Invariant($"counts of {Trials} trials in {Size} dimensions"),
        _ => Invariant($"{Type} values in {Size} dimensions"),
    };
}
