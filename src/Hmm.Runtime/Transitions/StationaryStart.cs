using Hmm.Rules;
using Hmm.Training;
using static System.FormattableString;

namespace Hmm.Transitions;

/// <summary>Keeps the start of a chain at the stationary distribution of its transitions, which are N×N and row-major.</summary>
internal static class StationaryStart
{
    /// <summary>What a learnt zero becomes if it cuts the chain in two.</summary>
    private const double Bridge = 1e-12;

    /// <summary>Throws if the options ask for a stationary start that a chain of this structure cannot have.</summary>
    /// <param name="structure">The structure.</param>
    /// <param name="transitions">The transitions; empty if the chain has none yet.</param>
    /// <param name="options">How the chain is trained.</param>
    public static void Require(ChainStructure structure, ReadOnlySpan<double> transitions, FitOptions options)
    {
        if (!options.IsStationary)
        {
            return;
        }

        Refuse(options.Updates(ParameterGroups.Initial) ? null : "ParameterGroups.Initial is frozen, so it cannot be set");
        Refuse(structure.Final is null ? null : "a chain with an end state stops, so it has no long run");
        Refuse(Cut(structure.Transitions, structure.States) is { } cut
            ? $"{cut}, as in a left-to-right model, and every state must lead to every other"
            : null);
        Refuse(Array.IndexOf(structure.Initial, false) is >= 0 and var state
            ? Invariant($"initial[{state}] is a structural zero. Build the model with a start above 0 in every state")
            : null);
        if (!options.Updates(ParameterGroups.Transitions) && !transitions.IsEmpty)
        {
            Refuse(Cut(transitions, structure.States) is { } frozen ? $"in the frozen transitions, {frozen}" : null);
        }
    }

    /// <summary>Throws for a reason not to have a stationary start, if there is one.</summary>
    public static void Refuse(string? reason) =>
        ParameterRules.Require(reason is null ? null : $"FitOptions.Initial cannot be Stationary: {reason}.", "options");

    /// <summary>Sets the start from the transitions. If learnt zeros keep some states from others, it lifts them first.</summary>
    public static void Impose(ChainStructure structure, Span<double> initial, Span<double> transitions)
    {
        int states = structure.States;
        if (Cut(transitions, states) is not null)
        {
            for (int cell = 0; cell < transitions.Length; cell++)
            {
                transitions[cell] = structure.Transitions[cell] ? Math.Max(transitions[cell], Bridge) : 0;
            }

            Distribution.RowsFromCounts(transitions, transitions, states, prior: default);
        }

        double[] matrix = transitions.ToArray();
        StateReduction.Stationary(() => [.. matrix], states).CopyTo(initial);
    }

    /// <summary>The update of EM for the start and the transitions together.</summary>
    public static void Maximize(
        ChainStructure structure,
        ReadOnlySpan<double> startCounts,
        ReadOnlySpan<double> moveCounts,
        Span<double> initial,
        Span<double> transitions,
        FitOptions options)
    {
        Impose(structure, initial, transitions);
        double[] starts = WithPrior(startCounts, new PseudoCounts(options.Priors.Initial));
        double[] moves = WithPrior(moveCounts, new PseudoCounts(options.Priors.Transitions, 0, structure.Transitions));
        if (options.Updates(ParameterGroups.Transitions))
        {
            new StationaryOptimizer(starts, moves).Improve(structure.Transitions, initial, transitions);
        }
    }

    private static double[] WithPrior(ReadOnlySpan<double> counts, PseudoCounts prior) =>
        [.. counts.ToArray().Select((count, cell) => count + prior[cell])];

    private static string? Cut(ReadOnlySpan<double> transitions, int states) =>
        Cut(Array.ConvertAll(transitions.ToArray(), probability => probability > 0), states);

    /// <summary>Names a state that never leads to some other, if there is one.</summary>
    private static string? Cut(bool[] edges, int states)
    {
        if (FirstUnreached((from, to) => edges[(from * states) + to], states) is >= 0 and var target)
        {
            return Invariant($"state 0 never leads to state {target}");
        }

        return FirstUnreached((to, from) => edges[(from * states) + to], states) is >= 0 and var source
            ? Invariant($"state {source} never leads to state 0")
            : null;
    }

    private static int FirstUnreached(Func<int, int, bool> isEdge, int states)
    {
        bool[] reached = new bool[states];
        reached[0] = true;
        Stack<int> pending = new([0]);
        while (pending.TryPop(out int state))
        {
            for (int next = 0; next < states; next++)
            {
                if (!reached[next] && isEdge(state, next))
                {
                    reached[next] = true;
                    pending.Push(next);
                }
            }
        }

        return Array.IndexOf(reached, false);
    }
}
