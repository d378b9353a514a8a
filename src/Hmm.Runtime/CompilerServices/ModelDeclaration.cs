using System.ComponentModel;

namespace Hmm.CompilerServices;

/// <summary>What the generator knows of a model. Generated code makes one for each class; applications do not use it.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public sealed class ModelDeclaration
{
    /// <summary>The number of hidden states.</summary>
    public int States { get; init; }

    /// <summary>The number of symbols of a categorical model.</summary>
    public int Symbols { get; init; }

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

    /// <summary>The parameters that the parameterless constructor gives the model, if any.</summary>
    public ModelParameters? Parameters { get; init; }
}
