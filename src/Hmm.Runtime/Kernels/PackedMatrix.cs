using Hmm.Core;

namespace Hmm.Kernels;

/// <summary>
/// The transition matrix in the order that a product reads it. A sparse matrix has one weight for each entry of its
/// <see cref="Adjacency"/>. A dense one is cut into panels of <see cref="Lanes.Most"/> results, each with a line for every input.
/// </summary>
internal sealed unsafe class PackedMatrix(int states, Adjacency adjacency)
{
    private readonly AlignedArray _weights = new(adjacency.Starts is null ? Lanes.Pad(states) * states : adjacency.Others.Length);

    public int States { get; } = states;

    public Adjacency Adjacency { get; } = adjacency;

    public bool IsSparse => Adjacency.Starts is not null;

    public double* Weights => _weights.Pointer;

    public void Pack(ReadOnlySpan<double> matrix)
    {
        double* next = Weights;
        int stride = IsSparse ? 1 : Lanes.Most;
        for (int state = 0; state < States; state++)
        {
            if (!IsSparse)
            {
                next = Weights + PanelOffset(state, States);
            }

            foreach (int other in Adjacency[state])
            {
                *next = matrix[Adjacency.Cell(state, other)];
                next += stride;
            }
        }
    }

    /// <summary>Where the weights of result <paramref name="state"/> start in a dense matrix.</summary>
    public static nint PanelOffset(nint state, nint states) => ((state & -Lanes.Most) * states) + (state & (Lanes.Most - 1));
}
