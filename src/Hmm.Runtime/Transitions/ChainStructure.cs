using Hmm.Kernels;

namespace Hmm.Transitions;

/// <summary>Which starts, transitions and stops exist. The rest are structural zeros, which nothing lifts.</summary>
/// <param name="Initial">For each state, whether a sequence may start there.</param>
/// <param name="Transitions">N×N, row-major: whether the transition exists.</param>
/// <param name="Final">For each state, whether a sequence may stop there; <see langword="null"/> without an end state.</param>
internal sealed record ChainStructure(bool[] Initial, bool[] Transitions, bool[]? Final)
{
    public int States => Initial.Length;

    /// <summary>The number of transitions that exist.</summary>
    public int Edges { get; } = Transitions.AsSpan().Count(true);

    /// <summary>Whether kernels should visit only those.</summary>
    public bool IsSparse => PackedTransitions.PrefersSparse(States, Edges);

    /// <summary>Whether no transition leads to an earlier state.</summary>
    public bool NeverGoesBack { get; } =
        !Enumerable.Range(0, Initial.Length).Any(i => Transitions.AsSpan(i * Initial.Length, i).Contains(true));

    /// <summary>Whether every sequence starts in the first state, and never goes back.</summary>
    public bool IsLeftToRight() => NeverGoesBack && !Initial.AsSpan(1).Contains(true);
}
