using Hmm.CompilerServices;
using Hmm.Shared;
using static System.FormattableString;

namespace Hmm.Models;

/// <summary>
/// Builds hidden chains. None has a transition that its class does not declare, since the kernels would skip it.
/// </summary>
internal static class ChainBuilder
{
    public static void RequireStates(int states, ModelDeclaration? declaration, string parameter)
    {
        Arguments.RequireInRange(ModelLimits.CheckStates(states), parameter);
        Arguments.RequireDeclared(states, declaration?.States, "states", parameter);
    }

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

    public static HiddenChain ByParameters(ModelParameters parameters, ModelDeclaration? declaration)
    {
        (double[] initial, double[][] transitions, double[]? final) =
            (parameters.Initial, parameters.Transitions, parameters.Final);
        int states = initial.Length;
        Arguments.RequireMatrix(transitions, nameof(transitions), states, states, "state");
        if (final is not null)
        {
            Arguments.Require(ParameterRules.CheckLength(nameof(final), final.Length, states, "state"), nameof(final));
            Arguments.RequireProbabilities(final, nameof(final), nameof(final));
        }

        HiddenChain chain = Create(StructureOf(parameters, declaration), declaration);
        Arguments.CopyDistribution(initial, chain.Initial, nameof(initial), nameof(initial));
        for (int i = 0; i < states; i++)
        {
            double stop = Math.Abs(final?[i] ?? 0);
            double divisor = Arguments.CopyDistribution(
                transitions[i],
                chain.Transitions.AsSpan(i * states, states),
                ParameterRules.Element(nameof(transitions), i),
                nameof(transitions),
                stop,
                final is null ? null : ParameterRules.Element(nameof(final), i));
            chain.Final?[i] = stop / divisor;
        }

        chain.Refresh();
        return chain;
    }

    private static ChainStructure StructureOf(ModelParameters parameters, ModelDeclaration? declaration)
    {
        int states = parameters.Initial.Length;
        bool[] transitions = new bool[states * states];
        bool[]? declared = declaration is null ? null : Mask(declaration, declaration.EndState);
        foreach (int[] pair in parameters.LearnedTransitionZeros)
        {
            // A learned zero that the class does not declare becomes structural: the model is the same.
            int cell = (pair[0] * states) + pair[1];
            transitions[cell] = declared?[cell] ?? true;
        }

        for (int cell = 0; cell < transitions.Length; cell++)
        {
            transitions[cell] |= parameters.Transitions[cell / states][cell % states] != 0;
        }

        return new ChainStructure(
            Support(parameters.Initial, parameters.LearnedInitialZeros),
            transitions,
            parameters.Final is null ? null : Support(parameters.Final, parameters.LearnedFinalZeros));
    }

    private static HiddenChain Create(ChainStructure structure, ModelDeclaration? declaration)
    {
        if (declaration is not null)
        {
            RequireFit(structure, declaration);
        }

        return new HiddenChain(structure, declaration?.Kernels);
    }

    private static void RequireFit(ChainStructure structure, ModelDeclaration declaration)
    {
        if (declaration.EndState != structure.Final is not null)
        {
            Arguments.Require(
                declaration.EndState
                    ? "final is missing, but the class declares an end state."
                    : "final is given, but the class declares no end state.",
                "final");
        }

        bool[] declared = Mask(declaration, declaration.EndState);
        for (int cell = 0; cell < declared.Length; cell++)
        {
            if (structure.Transitions[cell] && !declared[cell])
            {
                (int from, int to) = Math.DivRem(cell, structure.States);
                Arguments.Require(
                    Invariant($"transitions[{from}][{to}] must be 0: the class declares no transition from state {from} to {to}."),
                    "transitions");
            }
        }
    }

    private static bool[] Mask(ModelDeclaration graph, bool endState)
    {
        int states = graph.States;
        Arguments.RequireInRange(Enum.IsDefined(graph.Topology) ? null : $"{graph.Topology} is not a topology.", "topology");
        Arguments.RequireInRange(TopologyRules.CheckMaxJump(graph.MaxJump), "maxJump");
        int[][]? successors = graph.Successors
            ?? (graph.Topology == Topology.LeftToRight ? TopologyRules.LeftToRight(states, graph.MaxJump) : null);
        if (successors is null)
        {
            return Everywhere(states * states);
        }

        Arguments.Require(ParameterRules.CheckLength(nameof(successors), successors.Length, states, "state"), nameof(successors));
        bool[] mask = new bool[states * states];
        for (int from = 0; from < states; from++)
        {
            int[] targets = successors[from] ?? [];
            Arguments.Require(TopologyRules.CheckSuccessors(states, from, targets, endState), nameof(successors));
            foreach (int to in targets)
            {
                mask[(from * states) + to] = true;
            }
        }

        return mask;
    }

    private static bool[] Support(double[] probabilities, int[] learnedZeros)
    {
        bool[] support = Array.ConvertAll(probabilities, probability => probability != 0);
        foreach (int state in learnedZeros)
        {
            support[state] = true;
        }

        return support;
    }

    private static bool[] Everywhere(int length) => [.. Enumerable.Repeat(true, length)];
}
