using System.ComponentModel;

namespace Hmm.CompilerServices;

/// <summary>What a generated class was compiled for. Generated code creates this; applications do not.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public sealed class ModelDeclaration
{
    /// <summary>Gets the number of hidden states.</summary>
    public int States { get; init; }

    /// <summary>Gets the size of the alphabet.</summary>
    public int Symbols { get; init; }

    /// <summary>Gets whether the model has an end state.</summary>
    public bool EndState { get; init; }

    /// <summary>Gets the compiled kernels, or <see langword="null"/> if the class uses the runtime's.</summary>
    public HmmKernels? Kernels { get; init; }
}
