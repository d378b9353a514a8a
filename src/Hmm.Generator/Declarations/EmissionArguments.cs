using Hmm.Emissions;
using Hmm.Generator.Diagnostics;
using Hmm.Rules;

namespace Hmm.Generator.Declarations;

/// <summary>Works out the emission family that a declaration's arguments mean.</summary>
internal static class EmissionArguments
{
    private const string OtherFamilies = ", or set Dimensions for real values, or Emission for another family";

    /// <summary>The family that was meant, even if the arguments have a mistake.</summary>
    public static EmissionType TypeOf(ModelSpec spec) => spec switch
    {
        { Family: not null } => EmissionType.Custom,
        { Emission: (int)EmissionType.Gaussian, Components: not null } => EmissionType.GaussianMixture,
        { Emission: int type and not (int)EmissionType.Custom } when IsFamily(type) => (EmissionType)type,
        { Symbols: not null } => EmissionType.Categorical,
        { Components: not null } => EmissionType.GaussianMixture,
        { Dimensions: not null } or { Covariance: not null } => EmissionType.Gaussian,
        _ => EmissionType.Categorical,
    };

    public static (EmissionShape Shape, Fault? Error) Resolve(ModelSpec spec, int states)
    {
        FamilyDescription family = FamilyList.Of(TypeOf(spec));
        int? given = family.SizeArgument switch
        {
            "Symbols" => spec.Enums?.Symbol.Names?.Count ?? spec.Symbols,
            "Dimensions" => spec.Dimensions,
            _ => null,
        };
        int? size = given ?? family.DefaultSize(states);
        var shape = new EmissionShape(family.Type, size ?? 0)
        {
            Components = spec.Components ?? 1,
            Covariance = (CovarianceType)(spec.Covariance ?? 0),
        };

        Fault? error = CheckChoices(spec) ?? CheckFit(spec, family);
        if (family.HasComponents)
        {
            error ??= Shape.CheckSize("Components", spec.Components, ModelLimits.MaxComponents(states));
        }

        // A declaration that says nothing of its emissions is taken as categorical, which the user may not have meant.
        string advice = family.HasSymbols && size is null && spec.Emission is null ? OtherFamilies : "";
        error ??= Shape.CheckSize(family.SizeArgument ?? "Dimensions", size, family.MaxSize(states, shape), advice);
        return (shape, error);
    }

    public static Fault? CheckChoices(ModelSpec spec) => spec switch
    {
        { Emission: int type } when !IsFamily(type) => Bad("Emission", "Emission must be a member of EmissionType"),
        { Covariance: < 0 or > (int)CovarianceType.Tied } => Bad("Covariance", "Covariance must be a member of CovarianceType"),
        { Emission: (int)EmissionType.Custom, Family: null } =>
            Bad("Emission", "A custom model needs Family = typeof(YourFamily)"),
        { Emission: not (null or (int)EmissionType.Custom), Family: not null } =>
            Bad("Emission", "Family gives the emission; remove Emission"),
        { Family.Value: null } => Bad(
            "Family", "Family must implement IEmissionFamily<double> or IEmissionFamily<int>, be at least internal, and have a "
            + "parameterless constructor that is too"),
        _ => null,
    };

    private static Fault? CheckFit(ModelSpec spec, FamilyDescription family)
    {
        string? stray = spec switch
        {
            { Symbols: not null } when family.SizeArgument != "Symbols" => "Symbols",
            { Dimensions: not null } when family.SizeArgument != "Dimensions" => "Dimensions",
            { Components: not null } when !family.HasComponents => "Components",
            { Covariance: not null } when !family.HasCovariances => "Covariance",
            _ => null,
        };
        return stray is null ? null : Bad(stray, $"A {family.Type}Hmm takes no {stray}; remove it, or choose another family");
    }

    private static bool IsFamily(int type) => Enum.IsDefined(typeof(EmissionType), type);

    private static Fault Bad(string argument, string message) => new(Descriptors.BadArguments, argument, message);
}
