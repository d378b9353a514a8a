using System.Runtime.CompilerServices;
using Hmm.Vectors;

namespace Hmm.Inference;

/// <summary>A <see cref="ScaledRow{TLanes}"/> as it was in each lane at the end of that lane's piece.</summary>
internal unsafe struct ScaledEnd<TLanes>
    where TLanes : unmanaged, ILanes<TLanes>
{
    /// <summary>The sum of <see cref="Last"/>; 0 in a lane where the guard failed.</summary>
    public TLanes Total;

    public TLanes* Carry;
    public TLanes* Doubt;

    /// <summary>The row of the last step.</summary>
    public TLanes* Last;

    public int States;

    private TLanes _bound;
    private TLanes _exponent;

    /// <summary>Copies all live lanes. Those that go on are overwritten when their turn comes.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Take(in ScaledRow<TLanes> row, TLanes* last, TLanes factor, TLanes bound)
    {
        TLanes live = row.Live;
        for (nint j = 0; j < States; j++)
        {
            Carry[j] = TLanes.IfLess(default, live, row.Carry[j], Carry[j]);
            Doubt[j] = TLanes.IfLess(default, live, row.Doubt[j], Doubt[j]);
            Last[j] = TLanes.IfLess(default, live, last[j] * factor, Last[j]);
        }

        _exponent = TLanes.IfLess(default, live, row.Exponent, _exponent);
        _bound = TLanes.IfLess(default, live, bound * factor, _bound);
    }

    /// <summary>Whether the guard held to the end of a lane's piece.</summary>
    public bool Held(int lane) => Lanes.At(ref Total, lane) > 0;

    /// <summary>Returns the last forward row times <paramref name="exit"/>, or 0 if underflow could have changed that.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Close(int lane, ReadOnlySpan<double> exit, double margin)
    {
        double total = 0;
        for (int j = 0; j < exit.Length; j++)
        {
            total += Lanes.At(Last + j, lane) * exit[j];
        }

        return Held(lane) && total > margin * (Lanes.At(ref _bound, lane) + Guard.Underflow) ? total : 0;
    }

    /// <summary>For lanes that ran whole sequences, their log-likelihoods; NaN where <see cref="Close"/> would give 0.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly TLanes LogLikelihoods(double[] exit)
    {
        TLanes total = default, needed = TLanes.Broadcast(Guard.Margin) * (_bound + TLanes.Broadcast(Guard.Underflow));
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
    public double Log(int lane, double value) => Math.Log(value) + (Lanes.At(ref _exponent, lane) * KeptBlock<TLanes>.Ln2);

    [MethodImpl(Lanes.Hot)]
    public void Save(int lane, Checkpoint checkpoint)
    {
        if (!Held(lane))
        {
            checkpoint.SetUniform();
            checkpoint.LogScale = double.NaN;
            return;
        }

        double total = Lanes.At(ref Total, lane), factor = 1 / total;
        Span<double> carry = checkpoint.Carry, doubts = checkpoint.Doubt, last = checkpoint.Last;
        for (int j = 0; j < carry.Length; j++)
        {
            double doubt = Lanes.At(Doubt + j, lane) * factor;
            carry[j] = Lanes.At(Carry + j, lane) * factor;
            doubts[j] = doubt > 0 ? double.MaxNative(doubt, Guard.CheckpointDoubt) : 0;
            last[j] = Lanes.At(Last + j, lane) * factor;
        }

        checkpoint.LastDoubt = Lanes.At(ref _bound, lane) * factor;
        checkpoint.LogScale = Log(lane, total);
    }
}
