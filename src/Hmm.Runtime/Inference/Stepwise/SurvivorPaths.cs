using System.Runtime.CompilerServices;
using Hmm.Core;

namespace Hmm.Inference;

/// <summary>
/// The best path into each candidate of the latest step, kept as a tree whose root is the last step on which they all agree.
/// </summary>
/// <remarks>
/// A step may have any number of candidates. Each node is made once and freed once, and no walk is longer than what it frees, so
/// the amortised cost of a step is proportional to its candidates, however long the paths stay apart.
/// </remarks>
internal sealed class SurvivorPaths
{
    /// <summary>In place of a candidate or a node: there is none.</summary>
    public const int None = -1;

    private Node[] _nodes = new Node[1];
    private int _root;

    // Nodes from _used on have never been taken. The free ones before that are linked by Next.
    private int _used;
    private int _free;
    private int _alive;

    // The node of each candidate of the latest step, and room for those of the next.
    private int[] _leaves = [];
    private int[] _nextLeaves = [];

    // What was last settled, and then room for the unsettled steps of one path.
    private int[] _output = [];
    private int _handedOut;

    public SurvivorPaths() => Clear();

    /// <summary>The number of steps after the root.</summary>
    public int Unsettled { get; private set; }

    public void Clear()
    {
        (_root, _used, _free, _alive, _handedOut, Unsettled) = (0, 1, None, 1, 0, 0);
        _nodes[0] = new Node { Parent = None, FirstChild = None };
        _leaves.AsSpan().Fill(None);
    }

    /// <summary>Whether a path into a candidate of the latest step survives.</summary>
    public bool Survives(int candidate) => _leaves[candidate] != None;

    /// <summary>Adds a step, and drops the paths that do not go on. If memory runs out, nothing has changed.</summary>
    /// <param name="sources">
    /// For each candidate, the surviving one of the step before that it follows, or <see cref="None"/> if it has no path. At the
    /// first step, any other value starts a path. At least one candidate must have one.
    /// </param>
    [MethodImpl(Lanes.Hot)]
    public void Extend(ReadOnlySpan<int> sources)
    {
        Reserve(ref _nodes, (long)_alive + sources.Length);
        Reserve(ref _output, Unsettled + 1L);
        Reserve(ref _nextLeaves, sources.Length);
        Span<int> next = _nextLeaves;
        for (int j = 0; j < sources.Length; j++)
        {
            next[j] = sources[j] == None ? None : Add(Unsettled == 0 ? _root : _leaves[sources[j]], j);
        }

        next[sources.Length..].Fill(None);
        for (int i = 0; i < _leaves.Length; i++)
        {
            if (Survives(i) && _nodes[_leaves[i]].FirstChild == None)
            {
                Drop(i);
            }
        }

        (_leaves, _nextLeaves, _handedOut) = (_nextLeaves, _leaves, 0);
        Unsettled++;
    }

    /// <summary>Drops a surviving path, which must not be the only one.</summary>
    /// <returns>The node at which it left the others.</returns>
    [MethodImpl(Lanes.Hot)]
    public int Drop(int candidate)
    {
        int node = _leaves[candidate];
        _leaves[candidate] = None;
        while (_nodes[node].FirstChild == None)
        {
            node = Remove(node);
        }

        return node;
    }

    /// <summary>Drops the paths that differ from a candidate's at the oldest unsettled step.</summary>
    public void ForceOldest(int candidate)
    {
        int kept = _leaves[candidate];
        while (_nodes[kept].Parent != _root)
        {
            kept = _nodes[kept].Parent;
        }

        for (int branch = _nodes[_root].FirstChild, next; branch != None; branch = next)
        {
            next = _nodes[branch].Next;
            if (branch != kept)
            {
                DropBranch(branch);
            }
        }
    }

    /// <summary>Moves the root past the steps on which all paths agree, and returns their candidates.</summary>
    [MethodImpl(Lanes.Hot)]
    public Span<int> Settle()
    {
        _handedOut = 0;
        while (Unsettled > 0 && _nodes[_nodes[_root].FirstChild].Next == None)
        {
            int child = _nodes[_root].FirstChild;
            Free(_root);
            _root = child;
            _output[_handedOut++] = _nodes[child].Candidate;
            Unsettled--;
        }

        return _output.AsSpan(0, _handedOut);
    }

    /// <summary>Returns the unsettled steps of a surviving path. What <see cref="Settle"/> last returned stays valid.</summary>
    public Span<int> Trace(int candidate)
    {
        Span<int> path = _output.AsSpan(_handedOut, Unsettled);
        for (int t = path.Length - 1, node = _leaves[candidate]; t >= 0; t--, node = _nodes[node].Parent)
        {
            path[t] = _nodes[node].Candidate;
        }

        return path;
    }

    private static void Reserve<TItem>(ref TItem[] items, long length)
    {
        if (length > items.Length)
        {
            if (length > Array.MaxLength)
            {
                throw new InvalidOperationException("The paths have stayed apart for too long to keep. Set maxLag.");
            }

            Array.Resize(ref items, (int)Math.Clamp(2L * items.Length, length, Array.MaxLength));
        }
    }

    /// <summary>Drops every path through a child of the root.</summary>
    private void DropBranch(int node)
    {
        while (node != _root)
        {
            int child = _nodes[node].FirstChild;
            node = child == None ? Drop(_nodes[node].Candidate) : child;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int Add(int parent, int candidate)
    {
        int node = _free, sibling = _nodes[parent].FirstChild;
        if (node == None)
        {
            node = _used++;
        }
        else
        {
            _free = _nodes[node].Next;
        }

        _nodes[node] = new Node { Candidate = candidate, Parent = parent, FirstChild = None, Previous = None, Next = sibling };
        _nodes[parent].FirstChild = node;
        if (sibling != None)
        {
            _nodes[sibling].Previous = node;
        }

        _alive++;
        return node;
    }

    /// <summary>Frees a node that has no children, and returns its parent.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int Remove(int node)
    {
        Node removed = _nodes[node];
        if (removed.Previous == None)
        {
            _nodes[removed.Parent].FirstChild = removed.Next;
        }
        else
        {
            _nodes[removed.Previous].Next = removed.Next;
        }

        if (removed.Next != None)
        {
            _nodes[removed.Next].Previous = removed.Previous;
        }

        Free(node);
        return removed.Parent;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Free(int node)
    {
        _nodes[node].Next = _free;
        _free = node;
        _alive--;
    }

    /// <summary>A candidate at one step of some paths. Previous and Next link the children of its parent.</summary>
    private record struct Node(int Candidate, int Parent, int FirstChild, int Previous, int Next);
}
