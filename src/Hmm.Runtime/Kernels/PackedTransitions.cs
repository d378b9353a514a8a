using Hmm.CompilerServices;
using Hmm.Core;

namespace Hmm.Kernels;

/// <summary>The copies of a transition matrix that the runtime's own kernels read, and those kernels.</summary>
/// <param name="states">The number of states.</param>
/// <param name="sparse">The transitions that exist, to get sparse kernels; <see langword="null"/> for dense ones.</param>
internal sealed class PackedTransitions(int states, bool[]? sparse)
{
    public PackedMatrix Incoming { get; } = new(states, new Adjacency(states, sparse, incoming: true));

    public PackedMatrix Outgoing { get; } = new(states, new Adjacency(states, sparse, incoming: false));

    /// <summary>The logarithms, for Viterbi; <see langword="null"/> until <see cref="PackLogs"/>.</summary>
    public PackedMatrix? IncomingLogs { get; private set; }

    /// <summary>A faster kernel for Viterbi; <see langword="null"/> unless the logarithms suit it.</summary>
    public FixedPointViterbi? FixedPoint { get; private set; }

    /// <summary>A sparse kernel pays about three times as much for a transition as a dense one.</summary>
    public static bool PrefersSparse(int states, int edges) => states > Lanes.Most && 3L * edges <= states * states;

    public void Pack(ReadOnlySpan<double> transitions)
    {
        Incoming.Pack(transitions);
        Outgoing.Pack(transitions);
    }

    public void PackLogs(ReadOnlySpan<double> logTransitions)
    {
        IncomingLogs ??= new PackedMatrix(Incoming.States, Incoming.Adjacency);
        IncomingLogs.Pack(logTransitions);
        FixedPoint = FixedPointViterbi.For(Incoming, logTransitions, reused: FixedPoint);
    }

    /// <summary>
    /// Creates the kernels for blocks of this many lanes. Those for one put its states side by side in vectors.
    /// </summary>
    public HmmKernels CreateKernels(int lanes)
    {
        var factory = new KernelFactory(this, lanes);
        Lanes.Dispatch(lanes == 1 ? Lanes.Widest : lanes, ref factory);
        return factory.Result!;
    }

    private struct KernelFactory(PackedTransitions packed, int lanes) : IVectorWork
    {
        public HmmKernels? Result { get; private set; }

        public void RunAtWidth<TVector>()
            where TVector : unmanaged, ILanes<TVector> => Result = (packed.Incoming.IsSparse, lanes) switch
            {
                (true, 1) => new DynamicKernels<TVector, SparseProduct<Lanes1>>(packed, lanes),
                (true, _) => new DynamicKernels<TVector, SparseProduct<TVector>>(packed, lanes),
                (false, 1) => new DynamicKernels<TVector, RowProduct<TVector>>(packed, lanes),
                (false, _) => new DynamicKernels<TVector, LaneProduct<TVector>>(packed, lanes),
            };
    }
}
