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
        Predecessors = [.. Enumerable.Range(0, States).Select(to => sources[to].ToImmutableArray())];
    }

    public int States => Successors.Length;

    public ImmutableArray<ImmutableArray<int>> Successors { get; }

    public ImmutableArray<ImmutableArray<int>> Predecessors { get; }

    public ImmutableArray<(int From, int To)> Edges { get; }

    public bool IsDense => Edges.Length == States * States;

    /// <summary>The group size that divides the states most evenly among the fewest groups of at most this many.</summary>
    public int EvenShare(int limit)
    {
        int groups = (States + limit - 1) / limit;
        return (States + groups - 1) / groups;
    }
}
