using System.Runtime.CompilerServices;

namespace Hmm.Kernels;

/// <summary>For each state, the states at the other end of its transitions, in ascending order.</summary>
internal sealed class Adjacency
{
    /// <param name="states">The number of states.</param>
    /// <param name="exists">N×N, row-major: whether the transition exists. <see langword="null"/> lists every state.</param>
    /// <param name="incoming">Whether to list the sources of each state, rather than its targets.</param>
    public Adjacency(int states, bool[]? exists, bool incoming)
    {
        (OwnStride, OtherStride) = incoming ? (1, states) : (states, 1);
        if (exists is null)
        {
            Others = [.. Enumerable.Range(0, states)];
            return;
        }

        Starts = new int[states + 1];
        List<int> others = [];
        for (int state = 0; state < states; state++)
        {
            for (int other = 0; other < states; other++)
            {
                if (exists[Cell(state, other)])
                {
                    others.Add(other);
                }
            }

            Starts[state + 1] = others.Count;
        }

        Others = [.. others];
    }

    /// <summary>Where each state's list starts in <see cref="Others"/>; <see langword="null"/> if all share one list.</summary>
    public int[]? Starts { get; }

    public int[] Others { get; }

    private int OwnStride { get; }

    private int OtherStride { get; }

    public ReadOnlySpan<int> this[int state]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => Starts is null ? Others : Others.AsSpan(Starts[state], Starts[state + 1] - Starts[state]);
    }

    /// <summary>The place of a transition in the row-major matrix.</summary>
    public int Cell(int state, int other) => (state * OwnStride) + (other * OtherStride);
}
