using System.ComponentModel;

namespace Hmm.CompilerServices;

/// <summary>
/// What the generator knows of a linear dynamical system. Generated code makes one; applications do not use it.
/// </summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public sealed class SystemDeclaration
{
    /// <summary>The number of values in the state.</summary>
    public int States { get; init; }

    /// <summary>The number of values in an observation.</summary>
    public int Dimensions { get; init; }

    /// <summary>The number of controls. If it is 0, parameters may bring any number.</summary>
    public int Controls { get; init; }

    /// <summary>Whether the model that is built by size has a transition offset.</summary>
    public bool TransitionOffset { get; init; }

    /// <summary>Whether the model that is built by size has an observation offset.</summary>
    public bool ObservationOffset { get; init; }

    /// <summary>
    /// The generated kernels, of which the first that accepts the parameters runs; none if the class fell back.
    /// </summary>
    public IReadOnlyList<KalmanKernels> Kernels { get; init; } = [];

    /// <summary>The parameters that the parameterless constructor gives the model, if any, as they were written.</summary>
    public ModelDocument? Parameters { get; init; }
}
