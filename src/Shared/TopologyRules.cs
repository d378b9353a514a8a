using static System.FormattableString;

namespace Hmm.Rules;

/// <summary>Transition graphs, each held as the list of every state's successors.</summary>
internal static class TopologyRules
{
    /// <summary>Each state stays, or moves ahead by at most <paramref name="maxJump"/>.</summary>
    public static int[][] LeftToRight(int states, int maxJump) =>
        [.. Enumerable.Range(0, states)
            .Select(from => Enumerable.Range(from, Math.Min(maxJump, states - 1 - from) + 1).ToArray())];

    public static string? CheckMaxJump(int maxJump) =>
        maxJump >= 1 ? null : Invariant($"The longest jump is {maxJump}; it must be at least 1.");

    /// <summary>Returns what is wrong with the successors of one state, or <see langword="null"/>.</summary>
    public static string? CheckSuccessors(int states, int from, IReadOnlyList<int> targets, bool endState)
    {
        foreach (int to in targets)
        {
            if (to < 0 || to >= states)
            {
                return Invariant($"State {from} leads to state {to}; a state must be from 0 to {states - 1}.");
            }
        }

        return targets.Count > 0 || endState
            ? null
            : Invariant($"State {from} has no way out; give it a transition, if only to itself, or give the model an end state.");
    }

    /// <summary>The states that no path from one of <paramref name="starts"/> visits, in ascending order.</summary>
    public static int[] Unreachable(IReadOnlyList<IReadOnlyList<int>> successors, IEnumerable<int> starts)
    {
        var reached = new HashSet<int>(starts);
        var pending = new Stack<int>(reached);
        while (pending.Count > 0)
        {
            foreach (int to in successors[pending.Pop()].Where(reached.Add))
            {
                pending.Push(to);
            }
        }

        return [.. Enumerable.Range(0, successors.Count).Where(state => !reached.Contains(state))];
    }
}
