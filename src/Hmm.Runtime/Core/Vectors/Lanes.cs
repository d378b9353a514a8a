using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Hmm.Core;

/// <summary>What is the same at every vector width.</summary>
internal static unsafe class Lanes
{
    /// <summary>The lanes of the widest vector of any hardware.</summary>
    public const int Most = 8;

    /// <summary>For loops over steps. Unoptimised, generic vector code is too slow to wait for tiered compilation.</summary>
    public const MethodImplOptions Hot = MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining;

    /// <summary>The lanes of the widest vector that this hardware runs at full speed.</summary>
    public static int Widest =>
        Vector512.IsHardwareAccelerated ? 8 : Vector256.IsHardwareAccelerated ? 4 : Vector128.IsHardwareAccelerated ? 2 : 1;

    /// <summary>Runs work with vectors of this many lanes. No other code turns a number of lanes into a type.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Dispatch<TWork>(int lanes, scoped ref TWork work)
        where TWork : struct, IVectorWork, allows ref struct
    {
        switch (lanes)
        {
            case 1: work.RunAtWidth<Lanes1>(); break;
            case 2: work.RunAtWidth<Lanes2>(); break;
            case 4: work.RunAtWidth<Lanes4>(); break;
            default: work.RunAtWidth<Lanes8>(); break;
        }
    }

    /// <summary>Rounds a count of values up to whole vectors of any width.</summary>
    public static int Pad(int count) => (count + Most - 1) & -Most;

    /// <summary>One lane of a vector in memory.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ref double At<TLanes>(TLanes* vector, int lane)
        where TLanes : unmanaged => ref ((double*)vector)[lane];

    /// <summary>One lane of a vector in a field.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ref double At<TLanes>(ref TLanes vector, int lane)
        where TLanes : unmanaged => ref Unsafe.Add(ref Unsafe.As<TLanes, double>(ref vector), lane);

    /// <summary>Writes one sequence's values into its lane of a row.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void SetLane<TLanes>(TLanes* row, int lane, ReadOnlySpan<double> values)
        where TLanes : unmanaged
    {
        for (int j = 0; j < values.Length; j++)
        {
            At(row + j, lane) = values[j];
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static TLanes Total<TLanes>(TLanes* row, int count)
        where TLanes : unmanaged, ILanes<TLanes>
    {
        // Two sums, because each addition waits for the one before it.
        TLanes total = row[0], other = default;
        nint j = 1;
        for (; j + 1 < count; j += 2)
        {
            total += row[j];
            other += row[j + 1];
        }

        return total + (j < count ? other + row[j] : other);
    }

    /// <summary>Sets <c>product[j] = left[j] * right[j]</c>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Multiply<TLanes>(TLanes* left, TLanes* right, TLanes* product, int count)
        where TLanes : unmanaged, ILanes<TLanes>
    {
        for (nint j = 0; j < count; j++)
        {
            product[j] = left[j] * right[j];
        }
    }

    /// <summary>Sets <c>scaled[j] = row[j] * factor</c>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Scale<TLanes>(TLanes* row, TLanes factor, TLanes* scaled, int count)
        where TLanes : unmanaged, ILanes<TLanes>
    {
        for (nint j = 0; j < count; j++)
        {
            scaled[j] = row[j] * factor;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Copy<TLanes>(TLanes* source, TLanes* target, int count)
        where TLanes : unmanaged
    {
        for (nint j = 0; j < count; j++)
        {
            target[j] = source[j];
        }
    }

    /// <summary>Copies a row of one sequence, with its padding.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void CopyRow(double* source, double* target, int states) =>
        Copy((Vector512<double>*)source, (Vector512<double>*)target, Pad(states) / Most);

    /// <summary>Adds an even number of values to as many others.</summary>
    [MethodImpl(Hot)]
    public static void Add(double* total, double* values, int count)
    {
        for (nint k = 0; k < count; k += Lanes2.Count)
        {
            *(Lanes2*)(total + k) += *(Lanes2*)(values + k);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Fill<TLanes>(TLanes* row, TLanes value, int count)
        where TLanes : unmanaged
    {
        for (nint j = 0; j < count; j++)
        {
            row[j] = value;
        }
    }

    /// <summary>The transposition for hardware that has no shuffles at this width.</summary>
    public static void TransposeByElement<TLanes, TSource, TTarget>(TSource source, TTarget target)
        where TLanes : unmanaged, ILanes<TLanes>
        where TSource : struct, IRowSource<TLanes>
        where TTarget : struct, IRowTarget<TLanes>
    {
        TLanes* turned = stackalloc TLanes[TLanes.Count];
        for (int row = 0; row < TLanes.Count; row++)
        {
            TLanes value = source.Read(row);
            for (int column = 0; column < TLanes.Count; column++)
            {
                At(turned + column, row) = At(&value, column);
            }
        }

        for (int row = 0; row < TLanes.Count; row++)
        {
            target.Write(row, turned[row]);
        }
    }
}
