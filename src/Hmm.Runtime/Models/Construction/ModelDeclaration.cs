using System.ComponentModel;
using Hmm.Emissions;

namespace Hmm.CompilerServices;

/// <summary>What the generator knows of a model. Generated code makes one for each class; applications do not use it.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public sealed class ModelDeclaration
{
    /// <summary>The number of hidden states.</summary>
    public int States { get; init; }

    /// <summary>What the states emit.</summary>
    public EmissionType Emission { get; init; }

    /// <summary>The number of symbols of a categorical model.</summary>
    public int Symbols { get; init; }

    /// <summary>The values a step of any other model but a custom one.</summary>
    public int Dimensions { get; init; }

    /// <summary>The Gaussians that each state mixes.</summary>
    public int Components { get; init; } = 1;

    /// <summary>The form of the covariances of a Gaussian model.</summary>
    public CovarianceType Covariance { get; init; }

    /// <summary>The <see cref="IEmissionFamily{T}"/> of a custom model.</summary>
    public object? Family { get; init; }

    /// <summary>Which transitions exist, unless <see cref="Successors"/> lists them.</summary>
    public Topology Topology { get; init; }

    /// <summary>The longest jump of a left-to-right model.</summary>
    public int MaxJump { get; init; } = 1;

    /// <summary>For each state, the states that can follow it.</summary>
    public int[][]? Successors { get; init; }

    /// <summary>Whether the model has an end state.</summary>
    public bool EndState { get; init; }

    /// <summary>The names of the states.</summary>
    public string[]? StateNames { get; init; }

    /// <summary>The names of the symbols.</summary>
    public string[]? SymbolNames { get; init; }

    /// <summary>The kernels of the declared transitions; <see langword="null"/> if the class uses the runtime's.</summary>
    public HmmKernels? Kernels { get; init; }

    /// <summary>Whole methods for short calls; <see langword="null"/> unless the model is small and categorical.</summary>
    public CallKernels? Calls { get; init; }

    /// <summary>The density in the declared dimensions; <see langword="null"/> if the class uses the runtime's.</summary>
    public DensityKernels? Density { get; init; }

    /// <summary>The parameters that the parameterless constructor gives the model, if any, as they were written.</summary>
    public ModelDocument? Parameters { get; init; }

    internal EmissionShape Shape => new(Emission, FamilyList.Of(Emission).HasSymbols ? Symbols : Dimensions)
    {
        Components = Components,
        Covariance = Covariance,
    };
}
