using Hmm.Emissions;
using Hmm.Rules;
using static System.FormattableString;
using static Hmm.Rules.ParameterRules;

namespace Hmm.Models;

/// <summary>What the members of a hidden Markov model must be.</summary>
/// <remarks>This file is also compiled into the generator.</remarks>
internal static class HmmRules
{
    public const string LearnedInitial = "learnedZeros.initial";
    public const string LearnedTransitions = "learnedZeros.transitions";
    public const string LearnedFinal = "learnedZeros.final";

    /// <summary>Checks every member, and returns the shape that they have.</summary>
    public static (int States, EmissionShape Emission) Check(ModelMembers members, FamilyDescription family)
    {
        members.RequireKind(family.Kind);
        int states = CheckChain(members);
        return (states, family.Check(members, states, "state"));
    }

    /// <summary>Checks the members of the hidden chain, and returns its number of states.</summary>
    public static int CheckChain(ModelMembers members)
    {
        double[] initial = members.Vector("initial");
        int states = initial.Length;
        RequireInRange(ModelLimits.CheckStates(states), "initial");
        RequireDistribution(initial, "initial");

        double[]? final = members.Has("final") ? members.Vector("final") : null;
        if (final is not null)
        {
            RequireLength(final, "final", states, "state");
            RequireShares(final, "final");
        }

        double[][] transitions = members.Matrix("transitions");
        RequireMatrix(transitions, "transitions", states, "state", states, "state");
        for (int i = 0; i < states; i++)
        {
            RequireDistribution(
                transitions[i], Element("transitions", i), final?[i] ?? 0, final is null ? null : Element("final", i));
        }

        RequireNames(members, "stateNames", states, "state");
        if (members.Has("stateNames"))
        {
            // The generator compiles in only the members that have been read.
            UnknownName.Read(members, UnknownName.OfStates, members.Names("stateNames"));
        }

        RequireStates(Learned(members, LearnedInitial), LearnedInitial);
        RequireStates(Learned(members, LearnedFinal), LearnedFinal);
        EachRow(LearnedPairs(members), LearnedTransitions, (pair, name) =>
        {
            RequireLength(pair, name, 2, "end of the transition");
            RequireStates(pair, name);
        });
        return states;

        void RequireStates(double[] values, string member) => RequireEach(
            values,
            member,
            state => state >= 0 && state < states && state == (int)state,
            Invariant($"it must be a state, from 0 to {states - 1}"));
    }

    /// <summary>The states whose zero in <c>initial</c> or <c>final</c> is not structural.</summary>
    public static double[] Learned(ModelMembers members, string name) => members.Has(name) ? members.Vector(name) : [];

    /// <summary>The pairs <c>[from, to]</c> whose zero in <c>transitions</c> is not structural.</summary>
    public static double[][] LearnedPairs(ModelMembers members) =>
        members.Has(LearnedTransitions) ? members.Matrix(LearnedTransitions) : [];
}
