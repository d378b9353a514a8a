using System.Runtime.CompilerServices;
using Hmm.Vectors;

namespace Hmm.Inference;

/// <summary>
/// The row that a recurrence carries from block to block, in every lane, with its scale and a bound on what underflow has cost
/// it. The true row lies between <see cref="Carry"/> and <see cref="Carry"/> + <see cref="Doubt"/>, times the scale.
/// </summary>
internal unsafe struct ScaledRow<TLanes>
    where TLanes : unmanaged, ILanes<TLanes>
{
    /// <summary>1 in the lanes that are running, and 0 in the rest.</summary>
    public TLanes Live;

    /// <summary>The power of two that has been taken out of the row.</summary>
    public TLanes Exponent;

    public TLanes TotalDoubt;
    public TLanes* Carry;
    public TLanes* Doubt;

    /// <summary>Room for two rows, to run a block again from.</summary>
    public TLanes* Saved;

    public int States;

    /// <summary>In each lane, how many leading states have their doubt in <see cref="Carry"/>.</summary>
    private TLanes _riders;

    /// <summary>Whether the doubt is large enough that the kernel must carry it through the next block too.</summary>
    public readonly bool TracksDoubt => TLanes.AnyLess(TLanes.Broadcast(Guard.TrackedDoubt), TotalDoubt);

    /// <summary>A bound on the error of any row in the next block.</summary>
    public readonly TLanes Bound => TotalDoubt + TLanes.Broadcast(Guard.Underflow);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly void Remember(bool withDoubt)
    {
        Lanes.Copy(Carry, Saved, States);
        Lanes.Copy(Doubt, Saved + States, withDoubt ? States : 0);
    }

    /// <summary>Undoes all since <see cref="Remember"/>.</summary>
    public readonly void Recall(bool withDoubt)
    {
        Lanes.Copy(Saved, Carry, States);
        Lanes.Copy(Saved + States, Doubt, withDoubt ? States : 0);
    }

    /// <summary>
    /// In a graph that never leads back, nothing enters the leading states once they are dropped. Their doubt can then ride in
    /// their empty places in the row, and one run of the kernel carries both.
    /// </summary>
    /// <returns>Whether it rides, which it does only if the other states should outweigh what it adds to them.</returns>
    [MethodImpl(Lanes.Hot)]
    public bool Board()
    {
        TLanes leading = TLanes.Broadcast(1), least = leading, riders = default;
        for (nint j = 0; j < States; j++)
        {
            leading = TLanes.IfLess(default, Carry[j], default, leading);
            riders += leading;
            least = TLanes.Min(least, Carry[j] + leading);
        }

        if (TLanes.AnyLess(least, Bound * TLanes.Broadcast(Guard.RidingMargin)))
        {
            return false;
        }

        for (nint j = 0; j < States; j++)
        {
            Carry[j] = TLanes.IfLess(default, Carry[j], Carry[j], Doubt[j]);
        }

        _riders = riders;
        return true;
    }

    /// <summary>Takes the doubt that rode through a block out of the row again.</summary>
    /// <returns>Whether all the doubt is below the rounding of every other state. If not, the block must run again.</returns>
    [MethodImpl(Lanes.Hot)]
    public readonly bool Alight()
    {
        TLanes* carry = Carry, doubt = Doubt;
        TLanes one = TLanes.Broadcast(1), least = one, riders = _riders;
        for (nint j = 0; j < States; j++, riders -= one)
        {
            TLanes value = carry[j];
            least = TLanes.Min(least, TLanes.IfLess(default, riders, one, value));
            doubt[j] = TLanes.IfLess(default, riders, value, default);
            carry[j] = TLanes.IfLess(default, riders, default, value);
        }

        return !TLanes.AnyLess(least, Bound * TLanes.Broadcast(Guard.Margin));
    }

    /// <summary>Rescales the row after a block, and drops the states that have grown faint.</summary>
    /// <param name="total">The block's last total, which is positive in every lane.</param>
    /// <param name="tracked">Whether the kernel has carried <see cref="Doubt"/> through the block.</param>
    /// <returns>The factor that the row was multiplied by; 0 in idle lanes.</returns>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public TLanes Settle(TLanes total, bool tracked)
    {
        const double TwoTo52 = 1L << 52;
        TLanes one = TLanes.Broadcast(1);
        TLanes factor = Live / (total & TLanes.Broadcast(double.PositiveInfinity));
        Exponent += Live * (((total >>> 52) | TLanes.Broadcast(TwoTo52)) - TLanes.Broadcast(TwoTo52 + 1023));

        TLanes smallest = Carry[0];
        for (nint j = 1; j < States; j++)
        {
            smallest = TLanes.Min(smallest, Carry[j]);
        }

        if (TLanes.AnyLess(default, TotalDoubt) || TLanes.AnyLess(smallest + (one - Live), TLanes.Broadcast(Guard.Faint)))
        {
            SettleWithDoubt(factor, tracked);
        }
        else
        {
            Lanes.Scale(Carry, factor, Carry, States);
        }

        return factor;
    }

    [MethodImpl(Lanes.Hot)]
    private void SettleWithDoubt(TLanes factor, bool tracked)
    {
        TLanes total = default, underflow = TLanes.Broadcast(Guard.Underflow), faint = TLanes.Broadcast(Guard.Faint);
        for (nint j = 0; j < States; j++)
        {
            TLanes kept = TLanes.IfLess(Carry[j], faint, default, Carry[j]);
            TLanes doubt = (tracked ? Doubt[j] : TotalDoubt) + underflow + (Carry[j] - kept);
            doubt = TLanes.IfLess(kept, doubt * TLanes.Broadcast(Guard.Margin), doubt * factor, default);
            Carry[j] = kept * factor;
            Doubt[j] = doubt;
            total += doubt;
        }

        TotalDoubt = total;
    }
}
