using System.Runtime.CompilerServices;

namespace Hmm.Core;

/// <summary>Sums of outer products, as expected transitions and covariances both are.</summary>
internal static unsafe class Gram<TLanes>
    where TLanes : unmanaged, ILanes<TLanes>
{
    /// <summary>
    /// Adds <c>Σ_t left[t][i] right[t][j]</c>, over all lanes, to <c>total[i][j]</c>. If only the lower triangle is asked for,
    /// some cells above it are added to as well.
    /// </summary>
    [MethodImpl(Lanes.Hot)]
    public static void Add(double* left, double* right, nint size, nint stride, int steps, double* total, bool lowerOnly = false)
    {
        // The sums are taken 4 rows by 2 columns at a time. At the edges that reads into the next row, and those sums are
        // dropped.
        double* sums = stackalloc double[8];
        for (nint i = 0; i < size; i += 4)
        {
            for (nint j = 0, end = lowerOnly ? Math.Min(size, i + 4) : size; j < end; j += 2)
            {
                TLanes s00 = default, s01 = default, s10 = default, s11 = default;
                TLanes s20 = default, s21 = default, s30 = default, s31 = default;
                double* from = left + (i * TLanes.Count), to = right + (j * TLanes.Count);
                for (int t = 0; t < steps; t++, from += stride, to += stride)
                {
                    TLanes w0 = ((TLanes*)to)[0], w1 = ((TLanes*)to)[1];
                    AddPair(((TLanes*)from)[0], w0, w1, ref s00, ref s01);
                    AddPair(((TLanes*)from)[1], w0, w1, ref s10, ref s11);
                    AddPair(((TLanes*)from)[2], w0, w1, ref s20, ref s21);
                    AddPair(((TLanes*)from)[3], w0, w1, ref s30, ref s31);
                }

                (sums[0], sums[1], sums[2], sums[3]) = (TLanes.Sum(s00), TLanes.Sum(s01), TLanes.Sum(s10), TLanes.Sum(s11));
                (sums[4], sums[5], sums[6], sums[7]) = (TLanes.Sum(s20), TLanes.Sum(s21), TLanes.Sum(s30), TLanes.Sum(s31));
                for (nint k = 0; k < 4 && i + k < size; k++)
                {
                    double* cell = total + ((i + k) * size) + j;
                    cell[0] += sums[2 * k];
                    if (j + 1 < size)
                    {
                        cell[1] += sums[(2 * k) + 1];
                    }
                }
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void AddPair(TLanes factor, TLanes first, TLanes second, ref TLanes firstSum, ref TLanes secondSum)
    {
        firstSum = TLanes.MultiplyAdd(factor, first, firstSum);
        secondSum = TLanes.MultiplyAdd(factor, second, secondSum);
    }
}
