using System.Runtime.CompilerServices;
using Hmm.CompilerServices;
using Hmm.Memory;
using Hmm.Vectors;

namespace Hmm.Inference;

/// <summary>
/// Walks back over the rows of a forward pass. Beta is scaled against alpha so that their product is the posterior, which is why
/// it needs no guard: whatever underflows is posterior probability below 1e-300.
/// </summary>
internal static unsafe class PosteriorPass<T, TLanes>
    where T : unmanaged
    where TLanes : unmanaged, ILanes<TLanes>
{
    /// <summary>
    /// Tells whether the guard held in a lane and, if there are <paramref name="results"/>, stores its log-likelihood.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool Close(in Job<T> job, ref ScaledPass<T, TLanes> pass, int lane, in Piece piece, double* results)
    {
        double total = pass.End.Close(lane, Exit(job, piece), job.PosteriorMargin);
        if (total > 0 && results is not null)
        {
            results[piece.Sequence] = pass.End.Log(lane, total);
        }

        return total > 0;
    }

    /// <summary>Runs the block's kernel, and returns its rows of gamma.</summary>
    /// <param name="job">The call.</param>
    /// <param name="pass">A forward pass that kept its rows. Its blocks must be taken from the last to the first.</param>
    /// <param name="pieces">What it ran on.</param>
    /// <param name="index">The block.</param>
    /// <param name="weights">What the posterior of each lane sums to, at most 1; 0 leaves a lane out.</param>
    /// <param name="counts">Where to add the transition counts, or <see langword="null"/>.</param>
    [MethodImpl(Lanes.Hot)]
    public static double* Step(
        in Job<T> job, ref ScaledPass<T, TLanes> pass, Piece* pieces, int index, TLanes weights, double* counts)
    {
        job.Cancellation.ThrowIfCancellationRequested();
        KeptBlock<TLanes>* kept = pass.Kept + index;
        ref KernelBlock block = ref pass.Block;
        int states = job.States, end = kept->Start + kept->Steps;
        var beta = (TLanes*)block.CarryRow;
        if (index == pass.KeptCount - 1)
        {
            Lanes.Fill(beta, default, states);
        }

        for (int lane = 0; lane < TLanes.Count; lane++)
        {
            if (pieces[lane].Steps == end)
            {
                Lanes.SetLane(beta, lane, Exit(job, pieces[lane]));
            }
        }

        var alpha = (TLanes*)(kept->Rows + ((kept->Steps - 1) * block.Stride));
        TLanes total = default;
        for (nint j = 0; j < states; j++)
        {
            total = TLanes.MultiplyAdd(alpha[j], beta[j], total);
        }

        TLanes factor = TLanes.IfLess(TLanes.Broadcast(Guard.Underflow), total, weights / total, default);
        for (nint j = 0; j < states; j++)
        {
            beta[j] = TLanes.Min(beta[j] * factor, TLanes.Broadcast(Guard.LargestBeta));
        }

        block.Steps = kept->Steps;
        block.EmissionRows = kept->Emissions;
        block.OutputRows = counts is not null && pass.Kernels.ExpectsInPlace ? kept->Rows : pass.BlockRows;
        block.AlphaRows = kept->Rows - block.Stride;
        block.CountMatrix = counts;
        block.AssertValid(states, inLogs: false);
        Canaries.AssertInOneBuffer(block.AlphaRows, (block.Steps + 1L) * block.Stride);
        if (counts is not null)
        {
            pass.Kernels.Expect(block);
            return block.OutputRows;
        }

        pass.Kernels.Backward(block);
        for (nint at = 0; at < kept->Steps * block.Stride; at += block.Stride)
        {
            Lanes.Multiply((TLanes*)(kept->Rows + at), (TLanes*)(pass.BlockRows + at), (TLanes*)(pass.BlockRows + at), states);
        }

        return pass.BlockRows;
    }

    /// <summary>Beta at the last step of a piece.</summary>
    private static ReadOnlySpan<double> Exit(scoped in Job<T> job, scoped in Piece piece) =>
        piece.After.IsNone ? job.Chain.Exit : piece.After.Carry;
}
