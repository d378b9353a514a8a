using System.Runtime.CompilerServices;
using Hmm.Core;

namespace Hmm.Inference;

/// <summary>A <see cref="ScaledRow{TLanes}"/> as it was in each lane at the end of that lane's segment.</summary>
internal unsafe struct FinalRow<TLanes>
    where TLanes : unmanaged, ILanes<TLanes>
{
    /// <summary>The sum of <see cref="Last"/>; 0 in a lane where the guard failed.</summary>
    public TLanes Total;

    public TLanes* Carry;
    public TLanes* Bounds;

    /// <summary>The row of the last step.</summary>
    public TLanes* Last;

    public int States;

    private TLanes _lastBound;
    private TLanes _exponent;

    /// <summary>Copies all live lanes. Those that go on are overwritten when their turn comes.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Record(in ScaledRow<TLanes> row, TLanes* last, TLanes factor, TLanes lastBound)
    {
        TLanes live = row.Live;
        for (nint j = 0; j < States; j++)
        {
            Carry[j] = TLanes.IfLess(default, live, row.Carry[j], Carry[j]);
            Bounds[j] = TLanes.IfLess(default, live, row.Bounds[j], Bounds[j]);
            Last[j] = TLanes.IfLess(default, live, last[j] * factor, Last[j]);
        }

        _exponent = TLanes.IfLess(default, live, row.Exponent, _exponent);
        _lastBound = TLanes.IfLess(default, live, lastBound * factor, _lastBound);
    }

    /// <summary>Whether the guard held to the end of a lane's segment.</summary>
    public readonly bool GuardHeld(int lane) => In(Total, lane) > 0;

    /// <summary>Returns the last forward row times <paramref name="beta"/>, or 0 if underflow could have changed that.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly double Dot(int lane, ReadOnlySpan<double> beta, double margin)
    {
        double total = 0;
        for (int j = 0; j < beta.Length; j++)
        {
            total += Lanes.At(Last + j, lane) * beta[j];
        }

        return GuardHeld(lane) && total > margin * (In(_lastBound, lane) + Guard.Underflow) ? total : 0;
    }

    /// <summary>For lanes that ran whole sequences, their log-likelihoods; NaN where <see cref="Dot"/> would give 0.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly TLanes LogLikelihoods(double[] exit)
    {
        TLanes total = default, needed = TLanes.Broadcast(Guard.Margin) * (_lastBound + TLanes.Broadcast(Guard.Underflow));
        for (int j = 0; j < exit.Length; j++)
        {
            total = TLanes.MultiplyAdd(Last[j], TLanes.Broadcast(exit[j]), total);
        }

        needed = TLanes.IfLess(default, Total, needed, TLanes.Broadcast(double.PositiveInfinity));
        TLanes logs = TLanes.Log(TLanes.IfLess(needed, total, total, TLanes.Broadcast(1)));
        logs = TLanes.MultiplyAdd(_exponent, TLanes.Broadcast(KeptBlock<TLanes>.Ln2), logs);
        return TLanes.IfLess(needed, total, logs, TLanes.Broadcast(double.NaN));
    }

    /// <summary>The logarithm of a value in the scale of a lane's last row.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly double Log(int lane, double value) => Math.Log(value) + (In(_exponent, lane) * KeptBlock<TLanes>.Ln2);

    /// <summary>Writes a checkpoint for each lane up to the first idle one, from <paramref name="checkpoints"/> on.</summary>
    [MethodImpl(Lanes.Hot)]
    public readonly void Save(Segment* segments, Checkpoint checkpoints)
    {
        for (int lane = 0; lane < TLanes.Count && segments[lane].Steps > 0; lane++)
        {
            Save(lane, checkpoints[lane]);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly void Save(int lane, Checkpoint checkpoint)
    {
        if (!GuardHeld(lane))
        {
            checkpoint.SetUniform();
            checkpoint.LogScale = double.NaN;
            return;
        }

        double total = In(Total, lane), factor = 1 / total;
        Span<double> carry = checkpoint.Carry, bounds = checkpoint.Bounds, last = checkpoint.Last;
        for (int j = 0; j < carry.Length; j++)
        {
            double bound = Lanes.At(Bounds + j, lane) * factor;
            carry[j] = Lanes.At(Carry + j, lane) * factor;
            bounds[j] = bound > 0 ? double.MaxNative(bound, Guard.CheckpointBound) : 0;
            last[j] = Lanes.At(Last + j, lane) * factor;
        }

        checkpoint.LastBound = In(_lastBound, lane) * factor;
        checkpoint.LogScale = Log(lane, total);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double In(in TLanes vector, int lane) => Lanes.At(ref Unsafe.AsRef(in vector), lane);
}
