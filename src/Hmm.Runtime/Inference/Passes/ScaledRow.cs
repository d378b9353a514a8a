using System.Runtime.CompilerServices;
using Hmm.Core;

namespace Hmm.Inference;

/// <summary>How the underflow bound gets through a block.</summary>
internal enum BoundMode
{
    /// <summary>
    /// It is tiny, so its total serves for every state, and the kernel has nothing to do. This is the usual case.
    /// </summary>
    Total,

    /// <summary>The kernel runs a second time, on the bounds.</summary>
    Separate,

    /// <summary>The bounds take the places of the dropped states in the row, and one run of the kernel carries both.</summary>
    Merged,
}

/// <summary>
/// The row that a recurrence carries from block to block, in every lane, with its scale and a bound on what underflow has cost
/// it. The true row lies between <see cref="Carry"/> and <see cref="Carry"/> + <see cref="Bounds"/>, times the scale.
/// </summary>
internal unsafe struct ScaledRow<TLanes>
    where TLanes : unmanaged, ILanes<TLanes>
{
    /// <summary>1 in the lanes that are running, and 0 in the rest.</summary>
    public TLanes Live;

    /// <summary>The power of two that has been taken out of the row.</summary>
    public TLanes Exponent;

    /// <summary>The sum of <see cref="Bounds"/>.</summary>
    public TLanes TotalBound;

    public TLanes* Carry;

    /// <summary>The underflow bound of each state.</summary>
    public TLanes* Bounds;

    /// <summary>Room for both rows as they were before the block.</summary>
    public TLanes* Saved;

    public int States;

    /// <summary>Whether to try <see cref="BoundMode.Merged"/>, which needs a graph that never leads back.</summary>
    public bool MayMerge;

    /// <summary>In each lane, how many leading states have their bounds in <see cref="Carry"/>.</summary>
    private TLanes _mergedStates;

    public BoundMode Mode { get; private set; }

    /// <summary>A bound on the error of any row in the next block.</summary>
    public readonly TLanes BlockBound => TotalBound + TLanes.Broadcast(Guard.Underflow);

    /// <summary>Saves the row, so that the block can be undone, and chooses the <see cref="Mode"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void BeginBlock()
    {
        Lanes.Copy(Carry, Saved, States);
        Mode = BoundMode.Total;
        if (TLanes.AnyLess(TLanes.Broadcast(Guard.TrackedBound), TotalBound))
        {
            Lanes.Copy(Bounds, Saved + States, States);
            Mode = MayMerge && TryMergeBounds() ? BoundMode.Merged : BoundMode.Separate;
        }
    }

    /// <summary>Restores the row as it was at <see cref="BeginBlock"/>.</summary>
    public readonly void UndoBlock()
    {
        Lanes.Copy(Saved, Carry, States);
        if (Mode != BoundMode.Total)
        {
            Lanes.Copy(Saved + States, Bounds, States);
        }
    }

    /// <summary>Takes the merged bounds out of the row again, after a block.</summary>
    /// <returns>Whether all that they added to the other states is below rounding. If not, the block must run again.</returns>
    [MethodImpl(Lanes.Hot)]
    public readonly bool TrySplitBounds()
    {
        TLanes* carry = Carry, bounds = Bounds;
        TLanes one = TLanes.Broadcast(1), least = one, merged = _mergedStates;
        for (nint j = 0; j < States; j++, merged -= one)
        {
            TLanes value = carry[j];
            least = TLanes.Min(least, TLanes.IfLess(default, merged, one, value));
            bounds[j] = TLanes.IfLess(default, merged, value, default);
            carry[j] = TLanes.IfLess(default, merged, default, value);
        }

        return !TLanes.AnyLess(least, BlockBound * TLanes.Broadcast(Guard.Margin));
    }

    /// <summary>Rescales the row by a power of two after a block, and drops the states that have grown too small.</summary>
    /// <param name="total">The block's last total, which is positive in every lane.</param>
    /// <returns>The factor that the row was multiplied by; 0 in idle lanes.</returns>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public TLanes Rescale(TLanes total)
    {
        // The bits of infinity mask a double's exponent. Put into the low bits of 2^52, that exponent can be read as a number.
        const double TwoTo52 = 1L << 52, Bias = 1023;
        TLanes one = TLanes.Broadcast(1);
        TLanes factor = Live / (total & TLanes.Broadcast(double.PositiveInfinity));
        Exponent += Live * (((total >>> 52) | TLanes.Broadcast(TwoTo52)) - TLanes.Broadcast(TwoTo52 + Bias));

        TLanes smallest = Carry[0];
        for (nint j = 1; j < States; j++)
        {
            smallest = TLanes.Min(smallest, Carry[j]);
        }

        if (TLanes.AnyLess(default, TotalBound) || TLanes.AnyLess(smallest + (one - Live), TLanes.Broadcast(Guard.DropBelow)))
        {
            RescaleAndDrop(factor);
        }
        else
        {
            Lanes.Scale(Carry, factor, Carry, States);
        }

        return factor;
    }

    /// <summary>
    /// In a graph that never leads back, nothing enters the leading states once they are dropped. This puts their bounds in their
    /// empty places in the row, if the other states are large enough to outweigh what that should add to them.
    /// </summary>
    [MethodImpl(Lanes.Hot)]
    private bool TryMergeBounds()
    {
        TLanes isLeading = TLanes.Broadcast(1), least = isLeading, leadingStates = default;
        for (nint j = 0; j < States; j++)
        {
            isLeading = TLanes.IfLess(default, Carry[j], default, isLeading);
            leadingStates += isLeading;
            least = TLanes.Min(least, Carry[j] + isLeading);
        }

        if (TLanes.AnyLess(least, BlockBound * TLanes.Broadcast(Guard.MergingMargin)))
        {
            return false;
        }

        for (nint j = 0; j < States; j++)
        {
            Carry[j] = TLanes.IfLess(default, Carry[j], Carry[j], Bounds[j]);
        }

        _mergedStates = leadingStates;
        return true;
    }

    /// <summary>A dropped state's value goes into its bound. A bound that is negligible beside its state is forgotten.</summary>
    [MethodImpl(Lanes.Hot)]
    private void RescaleAndDrop(TLanes factor)
    {
        TLanes total = default, underflow = TLanes.Broadcast(Guard.Underflow), dropBelow = TLanes.Broadcast(Guard.DropBelow);
        bool wasCarried = Mode != BoundMode.Total;
        for (nint j = 0; j < States; j++)
        {
            TLanes kept = TLanes.IfLess(Carry[j], dropBelow, default, Carry[j]);
            TLanes bound = (wasCarried ? Bounds[j] : TotalBound) + underflow + (Carry[j] - kept);
            bound = TLanes.IfLess(kept, bound * TLanes.Broadcast(Guard.Margin), bound * factor, default);
            Carry[j] = kept * factor;
            Bounds[j] = bound;
            total += bound;
        }

        TotalBound = total;
    }
}
