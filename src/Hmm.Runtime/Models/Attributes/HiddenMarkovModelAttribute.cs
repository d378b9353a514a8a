namespace Hmm;

/// <summary>Makes a partial class a hidden Markov model with kernels compiled for its shape.</summary>
[AttributeUsage(AttributeTargets.Class, Inherited = false)]
public sealed class HiddenMarkovModelAttribute : Attribute
{
    /// <summary>The number of hidden states.</summary>
    public int States { get; set; }

    /// <summary>The number of symbols that a state can emit.</summary>
    public int Symbols { get; set; }

    /// <summary>
    /// The number of values in one step. Alone, it makes the model Gaussian; with another family, the default is 1.
    /// </summary>
    public int Dimensions { get; set; }

    /// <summary>The form of a Gaussian model's covariances. The default is <see cref="CovarianceType.Full"/>.</summary>
    public CovarianceType Covariance { get; set; }

    /// <summary>The number of Gaussians that each state mixes. It makes the model a <see cref="GaussianMixtureHmm"/>.</summary>
    public int Components { get; set; }

    /// <summary>What the states emit, where the other arguments do not already say.</summary>
    public EmissionType Emission { get; set; }

    /// <summary>
    /// An <see cref="IEmissionFamily{T}"/> with a parameterless constructor. It makes the model a <see cref="CustomHmm{T}"/>.
    /// </summary>
    public Type? Family { get; set; }

    /// <summary>Which transitions exist. For any other graph, use <see cref="TransitionsAttribute"/>.</summary>
    public Topology Topology { get; set; }

    /// <summary>
    /// How many states ahead a <see cref="Topology.LeftToRight"/> model can move in one step. The default is 1.
    /// </summary>
    public int MaxJump { get; set; } = 1;

    /// <summary>Whether each state has a probability of ending the sequence.</summary>
    public bool EndState { get; set; }

    /// <summary>A model file among the project's <c>AdditionalFiles</c>, whose shape and parameters are compiled in.</summary>
    public string? ModelFile { get; set; }
}

/// <summary>Makes a partial class a categorical hidden Markov model whose sizes and names come from two enums.</summary>
/// <typeparam name="TState">The hidden states.</typeparam>
/// <typeparam name="TSymbol">The symbols.</typeparam>
[AttributeUsage(AttributeTargets.Class, Inherited = false)]
public sealed class HiddenMarkovModelAttribute<TState, TSymbol> : Attribute
    where TState : struct, Enum
    where TSymbol : struct, Enum
{
    /// <summary>Which transitions exist. For any other graph, use <see cref="TransitionsAttribute"/>.</summary>
    public Topology Topology { get; set; }

    /// <summary>
    /// How many states ahead a <see cref="Topology.LeftToRight"/> model can move in one step. The default is 1.
    /// </summary>
    public int MaxJump { get; set; } = 1;

    /// <summary>Whether each state has a probability of ending the sequence.</summary>
    public bool EndState { get; set; }
}
