using Hmm.CompilerServices;
using Hmm.Data;
using Hmm.Kernels;
using Hmm.Rules;
using Hmm.Transitions;
using static System.FormattableString;
using static Hmm.Rules.ParameterRules;

namespace Hmm.Models;

/// <summary>
/// Builds hidden chains. None has a transition that its class does not declare, since the kernels would skip it.
/// </summary>
internal static class ChainBuilder
{
    /// <summary>A chain without parameters. What the shape leaves at its default is as the class declares.</summary>
    public static HiddenChain BySize(ModelDeclaration shape, ModelDeclaration? declaration)
    {
        ModelDeclaration graph = shape is { Topology: Topology.Dense, Successors: null } ? declaration ?? shape : shape;
        bool endState = shape.EndState || declaration?.EndState == true;
        bool[] initial = Everywhere(shape.States);
        if (graph.Topology == Topology.LeftToRight)
        {
            initial.AsSpan(1).Clear();
        }

        var structure = new ChainStructure(initial, Mask(graph, endState), endState ? Everywhere(shape.States) : null);
        return Create(structure, declaration);
    }

    /// <summary>A chain from members that <see cref="HmmRules"/> has checked.</summary>
    public static HiddenChain ByParameters(ModelMembers members, ModelDeclaration? declaration)
    {
        (double[] initial, double[][] transitions) = (members.Vector("initial"), members.Matrix("transitions"));
        double[]? final = members.Has("final") ? members.Vector("final") : null;
        int states = initial.Length;
        var structure = new ChainStructure(
            Support(initial, HmmRules.Learned(members, HmmRules.LearnedInitial)),
            Support(transitions, HmmRules.LearnedPairs(members), declaration),
            final is null ? null : Support(final, HmmRules.Learned(members, HmmRules.LearnedFinal)));
        HiddenChain chain = Create(structure, declaration);
        CopyDistribution(initial, chain.Initial);
        for (int i = 0; i < states; i++)
        {
            double stop = Math.Abs(final?[i] ?? 0);
            double divisor = CopyDistribution(transitions[i], chain.Transitions.AsSpan(i * states, states), stop);
            chain.Final?[i] = stop / divisor;
        }

        chain.Refresh();
        return chain;
    }

    /// <summary>A chain whose state i is state <c>order[i]</c> of another.</summary>
    public static HiddenChain Reordered(HiddenChain old, int[] order, ModelDeclaration? declaration)
    {
        (bool[] initial, bool[] transitions, bool[]? final) = old.Structure;
        var structure = new ChainStructure(
            StateOrder.Apply(initial, order),
            StateOrder.ApplyToSquare(transitions, order),
            final is null ? null : StateOrder.Apply(final, order));
        if (declaration is not null && FirstUndeclared(structure, declaration) is (int from, int to))
        {
            Require(
                Invariant(
                    $"The order [{string.Join(", ", order)}] needs a transition from state {from} to {to}, which the class ")
                    + "does not declare. A model without a declared topology can take any order.",
                nameof(order));
        }

        HiddenChain chain = Create(structure, declaration);
        StateOrder.Apply(old.Initial, order).CopyTo(chain.Initial, 0);
        StateOrder.ApplyToSquare(old.Transitions, order).CopyTo(chain.Transitions, 0);
        StateOrder.Apply(old.Exit, order).CopyTo(chain.Exit, 0);
        chain.Refresh();
        return chain;
    }

    private static bool[] Support(double[][] transitions, double[][] learnedZeros, ModelDeclaration? declaration)
    {
        bool[] support = [.. transitions.SelectMany(row => row).Select(probability => probability != 0)];
        bool[]? declared = declaration is null ? null : Mask(declaration, declaration.EndState);
        foreach (double[] pair in learnedZeros)
        {
            // A learned zero that the class does not declare becomes structural: the model is the same.
            int cell = (int)((pair[0] * transitions.Length) + pair[1]);
            support[cell] |= declared?[cell] ?? true;
        }

        return support;
    }

    private static HiddenChain Create(ChainStructure structure, ModelDeclaration? declaration)
    {
        if (declaration is not null)
        {
            RequireFit(structure, declaration);
        }

        return new HiddenChain(structure, KernelChoice.Choose(declaration?.Kernels));
    }

    private static void RequireFit(ChainStructure structure, ModelDeclaration declaration)
    {
        if (declaration.EndState != structure.Final is not null)
        {
            Require(
                declaration.EndState
                    ? "final is missing, but the class declares an end state."
                    : "final is given, but the class declares no end state.",
                "final");
        }

        if (FirstUndeclared(structure, declaration) is (int from, int to))
        {
            Require(
                Invariant($"transitions[{from}][{to}] must be 0: the class declares no transition from state {from} to {to}."),
                "transitions");
        }
    }

    private static (int From, int To)? FirstUndeclared(ChainStructure structure, ModelDeclaration declaration)
    {
        bool[] declared = Mask(declaration, declaration.EndState);
        for (int cell = 0; cell < declared.Length; cell++)
        {
            if (structure.Transitions[cell] && !declared[cell])
            {
                return Math.DivRem(cell, structure.States);
            }
        }

        return null;
    }

    private static bool[] Mask(ModelDeclaration graph, bool endState)
    {
        int states = graph.States;
        RequireInRange(Enum.IsDefined(graph.Topology) ? null : $"{graph.Topology} is not a topology.", "topology");
        RequireInRange(TopologyRules.CheckMaxJump(graph.MaxJump), "maxJump");
        int[][]? successors = graph.Successors
            ?? (graph.Topology == Topology.LeftToRight ? TopologyRules.LeftToRight(states, graph.MaxJump) : null);
        if (successors is null)
        {
            return Everywhere(states * states);
        }

        RequireLength(successors, nameof(successors), states, "state");
        bool[] mask = new bool[states * states];
        for (int from = 0; from < states; from++)
        {
            int[] targets = successors[from] ?? [];
            Require(TopologyRules.CheckSuccessors(states, from, targets, endState), nameof(successors));
            foreach (int to in targets)
            {
                mask[(from * states) + to] = true;
            }
        }

        return mask;
    }

    private static bool[] Support(double[] probabilities, double[] learnedZeros)
    {
        bool[] support = Array.ConvertAll(probabilities, probability => probability != 0);
        foreach (double state in learnedZeros)
        {
            support[(int)state] = true;
        }

        return support;
    }

    private static bool[] Everywhere(int length) => [.. Enumerable.Repeat(true, length)];
}
