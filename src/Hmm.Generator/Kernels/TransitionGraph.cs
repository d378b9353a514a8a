using System.Collections.Immutable;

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

    /// <summary>The size of a part, when the states are cut evenly into the fewest parts of at most this many.</summary>
    public int EvenShare(int limit)
    {
        int parts = (States + limit - 1) / limit;
        return (States + parts - 1) / parts;
    }
}
