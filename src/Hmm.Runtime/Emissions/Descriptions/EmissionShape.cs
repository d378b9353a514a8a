using Hmm.Rules;

namespace Hmm.Emissions;

/// <summary>A model's emission family and its sizes: everything but the parameters.</summary>
/// <param name="Type">The family.</param>
/// <param name="Size">The symbols of a categorical family, and the dimensions of any other.</param>
internal sealed record EmissionShape(EmissionType Type, int Size)
{
    public int Components { get; init; } = 1;

    public CovarianceType Covariance { get; init; }

    /// <summary>The draws whose successes a value of the Bernoulli family counts. With more than one it is binomial.</summary>
    public int Trials { get; init; } = 1;

    public FamilyDescription Description => FamilyList.Of(Type);

    /// <summary>The values of one step.</summary>
    public int Dimensions => Description.HasSymbols ? 1 : Size;

    public bool HasCorrelations => Description.HasCovariances && Covariance is CovarianceType.Full or CovarianceType.Tied;

    /// <summary>Returns what is wrong with the size in a model of this many states, or <see langword="null"/>.</summary>
    public string? CheckSize(int states) => ModelLimits.Check(Size, Description.SizeUnit, Description.MaxSize(states, this));

    public override string ToString() => Description.Describe(this);
}
