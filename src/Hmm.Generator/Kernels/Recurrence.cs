using System.Collections.Immutable;
using static Hmm.Generator.Kernels.Expression;

namespace Hmm.Generator.Kernels;

/// <summary>
/// One pass over a block. Every step is <c>x[i] = carry[i] ⊗ emission[i]</c>, then <c>carry[j] = ⊕ x[i] ⊗ a[i, j]</c>; a pass
/// that runs backward does so on the transposed graph.
/// </summary>
/// <param name="Name">The method of the runtime's contract.</param>
/// <param name="Formula">The step, for a comment.</param>
/// <param name="Semiring">The meaning of ⊗ and ⊕.</param>
/// <param name="RunsBackward">Whether it starts at the last step.</param>
/// <param name="WeightedRow">The row that receives <c>x</c>.</param>
/// <param name="Output">A state's output, given its carry, where the output is not <c>x</c>.</param>
internal sealed record Recurrence(
    string Name,
    string Formula,
    Semiring Semiring,
    bool RunsBackward,
    string WeightedRow,
    Func<Expression, int, Expression>? Output = null)
{
    /// <summary>The row for an <c>x</c> that nobody reads after its step.</summary>
    public const string Spare = "spare";

    public static Recurrence Forward { get; } = new(
        "Forward", "alpha[j] = emission[j] * sum over i of alpha[i] * a[i, j]", Semiring.SumProduct, false, "output");

    public static Recurrence Propagate { get; } = Forward with { Name = "Propagate", WeightedRow = Spare };

    public static Recurrence Backward { get; } = new(
        "Backward", "beta[i] = sum over j of a[i, j] * emission[j] * beta[j]", Semiring.SumProduct, true, Spare, (beta, _) =>
            beta);

    public static Recurrence Expect { get; } = new(
        "Expect",
        "gamma[i] = alpha[i] * beta[i], and counts[i, j] += earlier alpha[i] * emission[j] * beta[j]",
        Semiring.SumProduct,
        true,
        "emission",
        (beta, state) => new Product(beta, new Element("alpha", state)));

    public static Recurrence Viterbi { get; } = new(
        "Viterbi", "delta[j] = emission[j] + max over i of (delta[i] + a[i, j]), in logarithms", Semiring.MaxPlus, false,
            "output");

    public bool CountsTransitions => ReferenceEquals(this, Expect);

    /// <summary>The states whose <c>x</c> flows into <paramref name="target"/>.</summary>
    public ImmutableArray<int> Sources(TransitionGraph graph, int target) =>
        RunsBackward ? graph.Successors[target] : graph.Predecessors[target];

    /// <summary>Where the weight from a source to a target is in the row-major matrix.</summary>
    public int Offset(TransitionGraph graph, int source, int target) =>
        RunsBackward ? (target * graph.States) + source : (source * graph.States) + target;
}
