namespace Hmm;

/// <summary>Makes a partial class a <see cref="CategoricalHmm"/> with kernels that are compiled for its shape.</summary>
[AttributeUsage(AttributeTargets.Class, Inherited = false)]
public sealed class HiddenMarkovModelAttribute : Attribute
{
    /// <summary>Gets or sets the number of hidden states.</summary>
    public int States { get; set; }

    /// <summary>Gets or sets the size of the alphabet. Symbols are numbered from 0.</summary>
    public int Symbols { get; set; }

    /// <summary>Gets or sets whether each state has a probability of ending the sequence.</summary>
    public bool EndState { get; set; }
}
