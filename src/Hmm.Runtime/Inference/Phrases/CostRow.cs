using System.Runtime.CompilerServices;
using Hmm.Core;

namespace Hmm.Inference;

/// <summary>The min-plus arithmetic on a row of <see cref="Cost"/>s, whose states lie side by side in vectors.</summary>
internal static unsafe class CostRow<TStates, TLanes>
    where TStates : struct, IStateCount
    where TLanes : unmanaged, ILanes<TLanes>
{
    /// <summary>The costs of a row, with its padding.</summary>
    public static int Width
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => (TStates.Value + TLanes.Count - 1) & -TLanes.Count;
    }

    public static TLanes Impossible
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => Of(Cost.Zero + Cost.Impossible);
    }

    public static TLanes UnitBits
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => Of(~Cost.StateMask);
    }

    /// <summary>Sets <c>row[j]</c> to the least <c>row[i] + matrix[i, j]</c>, and the low bits of its source to i.</summary>
    /// <remarks>The last two arguments are the properties of their names, which a loop should hold in registers.</remarks>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Multiply(long* row, long* matrix, byte* sources, TLanes impossible, TLanes unitBits)
    {
        TLanes c0 = Spread(row, 0), c1 = Spread(row, 1), c2 = Spread(row, 2), c3 = Spread(row, 3);
        TLanes c4 = Spread(row, 4), c5 = Spread(row, 5), c6 = Spread(row, 6), c7 = Spread(row, 7);
        nint j = 0;
        do
        {
            // Two chains, because each minimum waits for the one before it.
            long* column = matrix + j;
            TLanes even = Enter(impossible, c0, column, 0);
            TLanes odd = TLanes.AddBits(c1, *(TLanes*)(column + Width));
            even = Enter(Enter(Enter(even, c2, column, 2), c4, column, 4), c6, column, 6);
            odd = Enter(Enter(Enter(odd, c3, column, 3), c5, column, 5), c7, column, 7);
            TLanes best = TLanes.Min(even, odd);
            *(TLanes*)(row + j) = best & unitBits;
            TLanes.StoreBytes(best, sources + j);
            j += TLanes.Count;
        }
        while (TStates.Value > TLanes.Count && j < Width); // The first test is constant, and removes the loop for one vector.
    }

    /// <summary>Takes the least cost out of a row, and returns it in units. No possible state is left too far behind.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static long Normalize(long* row)
    {
        double least = *(double*)row;
        for (nint j = 1; j < TStates.Value; j++)
        {
            least = double.MinNative(least, ((double*)row)[j]);
        }

        long cost = BitConverter.DoubleToInt64Bits(least) - Cost.Zero;
        for (nint j = 0; j < Width; j += TLanes.Count)
        {
            TLanes old = *(TLanes*)(row + j), relative = TLanes.Min(TLanes.AddBits(old, Of(-cost)), Of(Cost.MostLag));
            *(TLanes*)(row + j) = TLanes.IfLess(old, Of(Cost.Zero + Cost.Possible), relative, Impossible);
        }

        return cost >> Cost.StateBits;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static TLanes Of(long bits) => TLanes.Broadcast(BitConverter.Int64BitsToDouble(bits));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static TLanes Spread(long* row, int state) =>
        state < TStates.Value ? TLanes.Broadcast(((double*)row)[state]) : default;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static TLanes Enter(TLanes best, TLanes cost, long* column, int source) =>
        source < TStates.Value ? TLanes.Min(best, TLanes.AddBits(cost, *(TLanes*)(column + (source * Width)))) : best;
}
