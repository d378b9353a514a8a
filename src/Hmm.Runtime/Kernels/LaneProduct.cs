using System.Runtime.CompilerServices;
using Hmm.Core;

namespace Hmm.Kernels;

/// <summary>
/// A dense matrix times one sequence to a lane. Results stay in registers, a panel at a time, while inputs stream by.
/// </summary>
internal readonly unsafe struct LaneProduct<TLanes> : IProduct
    where TLanes : unmanaged, ILanes<TLanes>
{
    private const int HalfPanel = Lanes.Most / 2;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Sum(PackedMatrix matrix, double* row, double* result)
    {
        nint states = matrix.States, j = 0;
        double* weights = matrix.Weights;
        for (; states - j > HalfPanel; j += Lanes.Most)
        {
            SumPanel((TLanes*)row, states, weights + (j * states), (TLanes*)result + j, whole: true);
        }

        if (j < states)
        {
            SumPanel((TLanes*)row, states, weights + (j * states), (TLanes*)result + j, whole: false);
        }
    }

    [MethodImpl(Lanes.Hot)]
    public static void Max(PackedMatrix matrix, double* row, double* result, byte* winners)
    {
        nint states = matrix.States;
        int highPlane = BackPointers.HighPlane(matrix.States, TLanes.Count);
        TLanes* best = (TLanes*)result, index = stackalloc TLanes[HalfPanel];
        double* weights = matrix.Weights;
        for (nint j = 0; j < states; j += HalfPanel)
        {
            double* line = weights + PackedMatrix.PanelOffset(j, states);
            ArgMax<TLanes> c0 = new(), c1 = new(), c2 = new(), c3 = new();
            for (nint i = 0; i < states; i++, line += Lanes.Most)
            {
                TLanes input = ((TLanes*)row)[i], source = BackPointers.Index<TLanes>(i);
                c0.Enter(input + TLanes.Broadcast(line[0]), source);
                c1.Enter(input + TLanes.Broadcast(line[1]), source);
                c2.Enter(input + TLanes.Broadcast(line[2]), source);
                c3.Enter(input + TLanes.Broadcast(line[3]), source);
            }

            (best[j], best[j + 1], best[j + 2], best[j + 3]) = (c0.Best, c1.Best, c2.Best, c3.Best);
            (index[0], index[1], index[2], index[3]) = (c0.Winner, c1.Winner, c2.Winner, c3.Winner);
            for (nint k = 0; k < HalfPanel && j + k < states; k++)
            {
                BackPointers.Store(index[k], winners + ((j + k) * TLanes.Count), highPlane);
            }
        }
    }

    public static void Count(PackedMatrix matrix, double* alpha, double* weighted, nint stride, int steps, double* counts) =>
        Gram<TLanes>.Add(alpha, weighted, matrix.States, stride, steps, counts);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void SumPanel(TLanes* row, nint states, double* line, TLanes* result, bool whole)
    {
        TLanes s0 = default, s1 = default, s2 = default, s3 = default, s4 = default, s5 = default, s6 = default, s7 = default;
        for (nint i = 0; i < states; i++, line += Lanes.Most)
        {
            TLanes input = row[i];
            Gram<TLanes>.AddPair(input, TLanes.Broadcast(line[0]), TLanes.Broadcast(line[1]), ref s0, ref s1);
            Gram<TLanes>.AddPair(input, TLanes.Broadcast(line[2]), TLanes.Broadcast(line[3]), ref s2, ref s3);
            if (whole)
            {
                Gram<TLanes>.AddPair(input, TLanes.Broadcast(line[4]), TLanes.Broadcast(line[5]), ref s4, ref s5);
                Gram<TLanes>.AddPair(input, TLanes.Broadcast(line[6]), TLanes.Broadcast(line[7]), ref s6, ref s7);
            }
        }

        (result[0], result[1], result[2], result[3]) = (s0, s1, s2, s3);
        if (whole)
        {
            (result[4], result[5], result[6], result[7]) = (s4, s5, s6, s7);
        }
    }
}
