using System.Runtime.CompilerServices;

namespace Hmm.Core;

/// <summary>Sums of outer products, as expected transitions are.</summary>
internal static unsafe class OuterProducts<TLanes>
    where TLanes : unmanaged, ILanes<TLanes>
{
    /// <summary>Adds <c>Σ_t left[t][i] right[t][j]</c>, over all lanes, to <c>total[i][j]</c>.</summary>
    [MethodImpl(Lanes.Hot)]
    public static void Add(double* left, double* right, nint size, nint stride, int steps, double* total)
    {
        // The sums are taken 4 rows by 2 or 4 columns at a time. At the edges that reads into the next row, and those sums are
        // dropped.
        for (nint i = 0; i < size; i += 4)
        {
            nint j = 0;
            double* from = left + (i * TLanes.Count), cells = total + (i * size);
            for (; TLanes.Count == Lanes.Most && j + 2 < size; j += 4)
            {
                AddTile(from, right + (j * TLanes.Count), stride, steps, cells + j, size, size - i, size - j, isWide: true);
            }

            for (; j < size; j += 2)
            {
                AddTile(from, right + (j * TLanes.Count), stride, steps, cells + j, size, size - i, size - j, isWide: false);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void AddPair(TLanes factor, TLanes first, TLanes second, ref TLanes firstSum, ref TLanes secondSum)
    {
        firstSum = TLanes.MultiplyAdd(factor, first, firstSum);
        secondSum = TLanes.MultiplyAdd(factor, second, secondSum);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void AddTile(
        double* from, double* to, nint stride, int steps, double* cells, nint size, nint rows, nint columns, bool isWide)
    {
        Totals<TLanes, SumProduct<TLanes>> first = default, second = default, third = default, fourth = default;
        for (int t = 0; t < steps; t++, from += stride, to += stride)
        {
            TLanes a = ((TLanes*)from)[0], b = ((TLanes*)from)[1], c = ((TLanes*)from)[2], d = ((TLanes*)from)[3];
            first.Add(((TLanes*)to)[0], a, b, c, d);
            second.Add(((TLanes*)to)[1], a, b, c, d);
            if (isWide)
            {
                third.Add(((TLanes*)to)[2], a, b, c, d);
                fourth.Add(((TLanes*)to)[3], a, b, c, d);
            }
        }

        AddColumn(first, cells, size, rows);
        AddColumn(second, cells + 1, size, columns > 1 ? rows : 0);
        if (isWide)
        {
            AddColumn(third, cells + 2, size, rows);
            AddColumn(fourth, cells + 3, size, columns > 3 ? rows : 0);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void AddColumn(Totals<TLanes, SumProduct<TLanes>> sums, double* cell, nint size, nint rows)
    {
        AddIf(rows > 0, sums.A, cell);
        AddIf(rows > 1, sums.B, cell + size);
        AddIf(rows > 2, sums.C, cell + (2 * size));
        AddIf(rows > 3, sums.D, cell + (3 * size));

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        static void AddIf(bool exists, TLanes sum, double* cell)
        {
            if (exists)
            {
                *cell += TLanes.Sum(sum);
            }
        }
    }
}
