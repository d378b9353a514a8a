using System.ComponentModel;

namespace Hmm.CompilerServices;

/// <summary>A model's parameters as they were written. The runtime copies, checks and normalises them.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public sealed class ModelParameters
{
    /// <summary>The probability of starting in each state.</summary>
    public double[] Initial { get; init; } = [];

    /// <summary>A row of transition probabilities for each state.</summary>
    public double[][] Transitions { get; init; } = [];

    /// <summary>The probability of stopping after each state, if the model has an end state.</summary>
    public double[]? Final { get; init; }

    /// <summary>A row of symbol probabilities for each state of a categorical model.</summary>
    public double[][] Emissions { get; init; } = [];

    /// <summary>The states whose zero in <see cref="Initial"/> is not structural.</summary>
    public int[] LearnedInitialZeros { get; init; } = [];

    /// <summary>The pairs <c>[from, to]</c> whose zero in <see cref="Transitions"/> is not structural.</summary>
    public int[][] LearnedTransitionZeros { get; init; } = [];

    /// <summary>The states whose zero in <see cref="Final"/> is not structural.</summary>
    public int[] LearnedFinalZeros { get; init; } = [];
}
