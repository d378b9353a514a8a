namespace Hmm;

/// <summary>Makes a partial class a <see cref="LinearDynamicalSystem"/>, with kernels that are generated for its size.</summary>
/// <remarks>Give either <see cref="States"/> and <see cref="Dimensions"/>, or a <see cref="ModelFile"/>.</remarks>
[AttributeUsage(AttributeTargets.Class, Inherited = false)]
public sealed class LinearDynamicalSystemAttribute : Attribute
{
    /// <summary>Gets or sets the number of values in the hidden state.</summary>
    public int States { get; set; }

    /// <summary>Gets or sets the number of values in an observation.</summary>
    public int Dimensions { get; set; }

    /// <summary>Gets or sets the number of known inputs that follow the observation in each step.</summary>
    public int Controls { get; set; }

    /// <summary>
    /// Gets or sets whether a model without parameters learns a constant that is added to the state at each step.
    /// </summary>
    public bool TransitionOffset { get; set; }

    /// <summary>Gets or sets whether a model without parameters learns a constant that is added to each observation.</summary>
    public bool ObservationOffset { get; set; }

    /// <summary>
    /// Gets or sets the name of an <c>AdditionalFiles</c> item, whose sizes, zeros and parameters are compiled in.
    /// </summary>
    public string? ModelFile { get; set; }
}
