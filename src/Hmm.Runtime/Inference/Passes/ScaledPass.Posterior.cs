using System.Runtime.CompilerServices;
using Hmm.Core;
using Hmm.Transitions;

namespace Hmm.Inference;

// The way back over the blocks that a forward sweep has kept, from the last to the first. Beta is scaled against alpha so that
// their product is the posterior. That is why it needs no guard: whatever underflows is posterior probability below 1e-300.
internal unsafe ref partial struct ScaledPass<T, TLanes>
{
    /// <summary>The room for the weights of the last kernel call.</summary>
    public readonly double* Weights => _weights;

    /// <summary>Tells whether the forward sweep's rows in a lane are exact enough to take posteriors from.</summary>
    /// <param name="lane">The lane.</param>
    /// <param name="segment">What it ran on.</param>
    /// <param name="results">Unless <see langword="null"/>, receives the log-likelihood of the segment's sequence.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly bool HasPosteriors(int lane, in Segment segment, double* results)
    {
        double total = Result.Dot(lane, LastBeta(segment), _context.PosteriorMargin);
        if (total > 0 && results is not null)
        {
            results[segment.Sequence] = Result.Log(lane, total);
        }

        return total > 0;
    }

    /// <summary>Returns the rows of beta of a kept block.</summary>
    [MethodImpl(Lanes.Hot)]
    public double* BetaOfBlock(Segment* segments, int index)
    {
        KeptBlock<TLanes>* kept = Kept + index;
        ScaleBeta(segments, index, TLanes.Broadcast(1));
        PrepareCall(_row.Carry, kept->Emissions, _callRows, kept->Start, kept->Steps);
        _kernels.Backward(_block);
        return _callRows;
    }

    /// <summary>Returns the rows of gamma of a kept block, and counts its transitions.</summary>
    /// <param name="segments">What the sweep ran on.</param>
    /// <param name="index">The block.</param>
    /// <param name="laneWeights">What the posterior of each lane sums to, at most 1; 0 leaves a lane out.</param>
    /// <param name="sums">The N×N sums for <see cref="TransitionModel.AddSums"/>.</param>
    [MethodImpl(Lanes.Hot)]
    public double* ExpectBlock(Segment* segments, int index, TLanes laneWeights, double* sums)
    {
        KeptBlock<TLanes>* kept = Kept + index;
        ScaleBeta(segments, index, laneWeights);
        PrepareCall(_row.Carry, kept->Emissions, _kernels.ExpectsInPlace ? kept->Rows : _callRows, kept->Start, kept->Steps);
        _block.AlphaRows = kept->Rows - _block.Stride;
        _block.CountMatrix = sums;
        Canaries.AssertInOneBuffer(_block.AlphaRows, (kept->Steps + 1L) * _block.Stride);
        _kernels.Expect(_block);
        return _block.OutputRows;
    }

    /// <summary>After the way back, gives a lane's beta at the step before its segment, up to a factor.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly void CopyBeta(int lane, Span<double> beta)
    {
        for (int j = 0; j < beta.Length; j++)
        {
            beta[j] = Lanes.At(_row.Carry + j, lane);
        }
    }

    /// <summary>
    /// Starts beta in the lanes that end with a block, and scales it so that alpha times beta sums to each lane's weight.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private readonly void ScaleBeta(Segment* segments, int index, TLanes laneWeights)
    {
        _context.Cancellation.ThrowIfCancellationRequested();
        KeptBlock<TLanes>* kept = Kept + index;
        TLanes* beta = _row.Carry, alpha = (TLanes*)(kept->Rows + ((kept->Steps - 1) * _block.Stride));
        int states = _states;
        if (index == KeptCount - 1)
        {
            Lanes.Fill(beta, default, states);
        }

        for (int lane = 0; lane < TLanes.Count; lane++)
        {
            if (segments[lane].Steps == kept->Start + kept->Steps)
            {
                Lanes.SetLane(beta, lane, LastBeta(segments[lane]));
            }
        }

        TLanes total = default;
        for (nint j = 0; j < states; j++)
        {
            total = TLanes.MultiplyAdd(alpha[j], beta[j], total);
        }

        TLanes factor = TLanes.IfLess(TLanes.Broadcast(Guard.Underflow), total, laneWeights / total, default);
        for (nint j = 0; j < states; j++)
        {
            beta[j] = TLanes.Min(beta[j] * factor, TLanes.Broadcast(Guard.LargestBeta));
        }
    }

    /// <summary>Beta at the last step of a segment.</summary>
    private readonly ReadOnlySpan<double> LastBeta(scoped in Segment segment) =>
        segment.After.IsNone ? _context.Transitions.Exit : segment.After.Carry;
}
