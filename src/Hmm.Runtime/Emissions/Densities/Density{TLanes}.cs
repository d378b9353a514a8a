using System.Runtime.CompilerServices;
using Hmm.Core;

namespace Hmm.Emissions;

/// <summary>A density at the hardware's vector width.</summary>
internal abstract unsafe class Density<TLanes>(FamilyRecipe recipe) : Density(recipe)
    where TLanes : unmanaged, ILanes<TLanes>
{
    [MethodImpl(Lanes.Hot)]
    public override int FirstInvalid(ReadOnlySpan<double> values)
    {
        int at = 0;
        fixed (double* first = values)
        {
            TLanes magnitude = TLanes.Broadcast(BitConverter.Int64BitsToDouble(long.MaxValue));
            for (; at <= values.Length - TLanes.Count; at += TLanes.Count)
            {
                if (TLanes.AnyLess(TLanes.Broadcast(double.MaxValue), *(TLanes*)(first + at) & magnitude))
                {
                    break;
                }
            }
        }

        for (; at < values.Length; at++)
        {
            if (double.IsInfinity(values[at]))
            {
                return at;
            }
        }

        return -1;
    }

    /// <summary>Zeroes the last vector.</summary>
    [MethodImpl(Lanes.Hot)]
    public override void Annotate(double* tiles, int count)
    {
        for (nint tile = 1; tile <= count; tile++)
        {
            ((TLanes*)tiles)[(tile * (Dimensions + 1)) - 1] = default;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public sealed override void Exponentiate(double* rows, int count, int stride, double* offsets) =>
        RelativeRows<TLanes>.Exponentiate(rows, count, stride, Count, offsets);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public sealed override void SubtractLargest(double* rows, int count, int stride, double* offsets) =>
        RelativeRows<TLanes>.SubtractLargest(rows, count, stride, Count, offsets);

    /// <summary>In each lane, <paramref name="then"/> unless <paramref name="x"/> is NaN or −∞.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    protected static TLanes IfPresent(TLanes x, TLanes then, TLanes otherwise = default) =>
        TLanes.IfLess(TLanes.Broadcast(double.NegativeInfinity), x, then, otherwise);
}
