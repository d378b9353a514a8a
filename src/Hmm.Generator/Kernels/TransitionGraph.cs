using System.Collections.Immutable;
using Hmm.Rules;

namespace Hmm.Generator.Kernels;

/// <summary>The transitions that exist, which is all that the recurrences know of a model.</summary>
internal sealed class TransitionGraph
{
    /// <param name="successors">For each state, the states that it can move to, in ascending order.</param>
    public TransitionGraph(ImmutableArray<ImmutableArray<int>> successors)
    {
        Successors = successors;
        Edges = [.. successors.SelectMany((targets, from) => targets.Select(to => (from, to)))];
        ILookup<int, int> sources = Edges.ToLookup(edge => edge.To, edge => edge.From);
        Predecessors = [.. AllStates.Select(to => sources[to].ToImmutableArray())];
    }

    public int States => Successors.Length;

    public IEnumerable<int> AllStates => Enumerable.Range(0, States);

    public ImmutableArray<ImmutableArray<int>> Successors { get; }

    public ImmutableArray<ImmutableArray<int>> Predecessors { get; }

    public ImmutableArray<(int From, int To)> Edges { get; }

    public bool IsDense => Edges.Length == States * States;

    /// <summary>Where an edge is in a row-major matrix, such as that of the transitions or of their counts.</summary>
    public int Offset((int From, int To) edge) => (edge.From * States) + edge.To;

    /// <summary>The graph in which a state leads to itself and to all that it can reach, as it does in continuous time.</summary>
    public TransitionGraph Closure()
    {
        IReadOnlyList<int>[] lists = [.. Successors.Select(targets => (IReadOnlyList<int>)targets)];
        return new([.. AllStates.Select(from => AllStates.Except(TopologyRules.Unreachable(lists, [from])).ToImmutableArray())]);
    }

    /// <summary>The size of a part, when the states are cut evenly into the fewest parts of at most this many.</summary>
    public int EvenShare(int limit)
    {
        int parts = (States + limit - 1) / limit;
        return (States + parts - 1) / parts;
    }
}
