using System.Diagnostics.CodeAnalysis;
using System.Runtime.CompilerServices;
using Hmm.Rules;

namespace Hmm.Emissions;

/// <summary>The built-in emission families.</summary>
internal static class FamilyList
{
    /// <summary>A description for each member of <see cref="EmissionType"/>, in the same order.</summary>
    public static readonly FamilyDescription[] All =
    [
        new CategoricalDescription(),
        new GaussianDescription(),
        new GaussianMixtureDescription(),
        new PoissonDescription(),
        new BernoulliDescription(),
        new LogDensityDescription(),
        new CustomDescription(),
    ];

    public static FamilyDescription Of(EmissionType type) => All[(int)type];

    /// <summary>The family of the HMM in a file.</summary>
    public static FamilyDescription Of(ModelMembers file) =>
        Array.Find(All, family => file.Is(family.Kind)) ?? throw new ArgumentException(
            $"model is \"{file.Model}\"; it must be one of {string.Join(", ", All.Select(family => family.Kind))}.");

    /// <summary>Tells the file reader, which is in a lower layer, the kinds of HMM that there are.</summary>
    [ModuleInitializer]
    [SuppressMessage("Usage", "CA2255", Justification = "The reader needs the kinds even if no HMM has been made.")]
    internal static void RegisterKinds()
    {
        foreach (FamilyDescription family in All)
        {
            ModelKinds.Register(family.Kind, ["final", .. family.Members.Select(member => member.Name)]);
        }
    }
}
