using System.Runtime.CompilerServices;
using Hmm.CompilerServices;
using Hmm.Vectors;

namespace Hmm.Kernels;

/// <summary>The runtime's own kernels, for any size. They keep packed copies of the transition matrix.</summary>
internal sealed class DynamicKernels : HmmKernels
{
    private readonly PackedMatrix _incoming;
    private readonly PackedMatrix _outgoing;
    private PackedMatrix? _incomingLogs;

    /// <param name="states">The number of states.</param>
    /// <param name="sparse">The transitions that exist, to get sparse kernels; <see langword="null"/> for dense ones.</param>
    public DynamicKernels(int states, bool[]? sparse)
    {
        _incoming = new PackedMatrix(states, new Adjacency(states, sparse, incoming: true));
        _outgoing = new PackedMatrix(states, new Adjacency(states, sparse, incoming: false));
    }

    private enum Recurrence
    {
        Forward,
        Backward,
        Expect,
        Viterbi,
    }

    public Adjacency Sources => _incoming.Adjacency;

    public Adjacency Targets => _outgoing.Adjacency;

    public void Pack(ReadOnlySpan<double> transitions)
    {
        _incoming.Pack(transitions);
        _outgoing.Pack(transitions);
    }

    public void PackLogs(ReadOnlySpan<double> logTransitions) =>
        (_incomingLogs ??= new PackedMatrix(_incoming.States, Sources)).Pack(logTransitions);

    public override bool Supports(int lanes) => true;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Forward(in KernelBlock block) => Run(Recurrence.Forward, _incoming, block);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Backward(in KernelBlock block) => Run(Recurrence.Backward, _outgoing, block);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Expect(in KernelBlock block) => Run(Recurrence.Expect, _outgoing, block);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Viterbi(in KernelBlock block) => Run(Recurrence.Viterbi, _incomingLogs!, block);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Run(Recurrence recurrence, PackedMatrix matrix, in KernelBlock block)
    {
        switch (block.Lanes == 1 ? Lanes.Widest : block.Lanes)
        {
            case 1: Run<Lanes1>(recurrence, matrix, block); break;
            case 2: Run<Lanes2>(recurrence, matrix, block); break;
            case 4: Run<Lanes4>(recurrence, matrix, block); break;
            default: Run<Lanes8>(recurrence, matrix, block); break;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Run<TVector>(Recurrence recurrence, PackedMatrix matrix, in KernelBlock block)
        where TVector : unmanaged, ILanes<TVector>
    {
        switch (matrix.IsSparse, block.Lanes)
        {
            case (true, 1): Run<TVector, SparseProduct<Lanes1>>(recurrence, matrix, block); break;
            case (true, _): Run<TVector, SparseProduct<TVector>>(recurrence, matrix, block); break;
            case (false, 1): Run<TVector, RowProduct<TVector>>(recurrence, matrix, block); break;
            case (false, _): Run<TVector, LaneProduct<TVector>>(recurrence, matrix, block); break;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Run<TVector, TProduct>(Recurrence recurrence, PackedMatrix matrix, in KernelBlock block)
        where TVector : unmanaged, ILanes<TVector>
        where TProduct : struct, IProduct
    {
        switch (recurrence)
        {
            case Recurrence.Forward: Recurrences<TVector, TProduct>.Forward(matrix, block); break;
            case Recurrence.Backward: Recurrences<TVector, TProduct>.Backward(matrix, block); break;
            case Recurrence.Expect: Recurrences<TVector, TProduct>.Expect(matrix, block); break;
            default: Recurrences<TVector, TProduct>.Viterbi(matrix, block); break;
        }
    }
}
