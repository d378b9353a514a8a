using System.Collections.Immutable;
using Hmm.Generator.Expressions;

namespace Hmm.Generator.Kernels;

/// <summary>What sets one algorithm apart from the others. All of them repeat the same <see cref="Step"/>.</summary>
/// <param name="Name">The method of the runtime's contract.</param>
/// <param name="Formula">The recurrence, for a comment in the generated code.</param>
/// <param name="Semiring">The meaning of ⊗ and ⊕.</param>
internal sealed record Recurrence(string Name, string Formula, Semiring Semiring)
{
    public const string OutputRow = "output";

    /// <summary>A row of scratch, for an <c>x</c> that is not read after its step.</summary>
    public const string SpareRow = "spare";

    /// <summary>Gives a state's output from its carry, its <c>x = carry ⊗ emission</c>, and its stored forward value.</summary>
    public delegate Expression OutputRule(Expression carry, Expression x, Expression alpha);

    public static Recurrence Forward { get; } =
        new("Forward", "alpha[j] = emission[j] * sum over i of alpha[i] * a[i, j]", Semiring.SumProduct)
        {
            Output = (_, alpha, _) => alpha,
            WeightedRow = OutputRow,
        };

    /// <summary>The forward recurrence for a caller that wants only the last carry.</summary>
    public static Recurrence Propagate { get; } = Forward with { Name = "Propagate", Output = null, WeightedRow = SpareRow };

    public static Recurrence Viterbi { get; } =
        new("Viterbi", "delta[j] = emission[j] + max over i of (delta[i] + a[i, j]), in logarithms", Semiring.MaxPlus)
        {
            Output = (_, delta, _) => delta,
            WeightedRow = OutputRow,
        };

    public static Recurrence Backward { get; } =
        new("Backward", "beta[i] = sum over j of a[i, j] * emission[j] * beta[j]", Semiring.SumProduct)
        {
            RunsBackward = true,
            Output = (beta, _, _) => beta,
        };

    /// <summary>The backward recurrence with Baum-Welch's posteriors. It leaves each <c>x</c> in place of its emission.</summary>
    public static Recurrence Expect { get; } = Backward with
    {
        Name = "Expect",
        Formula = "gamma[i] = alpha[i] * beta[i], and counts[i, j] += earlier alpha[i] * emission[j] * beta[j]",
        Output = (beta, _, alpha) => new Expression.Product(beta, alpha),
        WeightedRow = "emission",
        CountsTransitions = true,
    };

    /// <summary>The same where each step has a matrix of its own, and so its expected transitions are not summed.</summary>
    public static Recurrence ExpectEachStep { get; } = Backward with
    {
        Name = Expect.Name,
        Formula = "gamma[i] = alpha[i] * beta[i], and a[i, j] *= earlier alpha[i] * emission[j] * beta[j]",
        Output = Expect.Output,
    };

    /// <summary>Whether it runs from the last step to the first, and so follows each edge against its direction.</summary>
    public bool RunsBackward { get; private init; }

    /// <summary>What a step stores in <see cref="OutputRow"/>, if anything.</summary>
    public OutputRule? Output { get; private init; }

    /// <summary>The row that holds <c>x</c> when another method has to read it.</summary>
    public string WeightedRow { get; private init; } = SpareRow;

    /// <summary>Whether it also sums the expected counts of the transitions.</summary>
    public bool CountsTransitions { get; private init; }

    /// <summary>The states whose <c>x</c> flows into <paramref name="target"/>.</summary>
    public ImmutableArray<int> Sources(TransitionGraph graph, int target) =>
        RunsBackward ? graph.Successors[target] : graph.Predecessors[target];

    /// <summary>The transition along which the <c>x</c> of a source flows into a target.</summary>
    public (int From, int To) Edge(int source, int target) => RunsBackward ? (target, source) : (source, target);
}
