using System.Runtime.CompilerServices;
using Hmm.Core;

namespace Hmm.Kernels;

/// <summary>A sparse matrix times one sequence to a lane. It visits only the transitions that exist.</summary>
internal readonly unsafe struct SparseProduct<TLanes> : IProduct
    where TLanes : unmanaged, ILanes<TLanes>
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Sum(PackedMatrix matrix, double* row, double* result)
    {
        int[] starts = matrix.Adjacency.Starts!, others = matrix.Adjacency.Others;
        double* weights = matrix.Weights;
        for (int j = 1, k = 0; j < starts.Length; j++)
        {
            TLanes sum = default;
            for (int end = starts[j]; k < end; k++)
            {
                sum = TLanes.MultiplyAdd(((TLanes*)row)[others[k]], TLanes.Broadcast(weights[k]), sum);
            }

            ((TLanes*)result)[j - 1] = sum;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Max(PackedMatrix matrix, double* row, double* result, byte* winners)
    {
        int[] starts = matrix.Adjacency.Starts!, others = matrix.Adjacency.Others;
        int highPlane = BackPointers.HighPlane(matrix.States, TLanes.Count);
        double* weights = matrix.Weights;
        for (int j = 1, k = 0; j < starts.Length; j++, winners += TLanes.Count)
        {
            ArgMax<TLanes> argMax = new();
            for (int end = starts[j]; k < end; k++)
            {
                int i = others[k];
                argMax.Enter(((TLanes*)row)[i] + TLanes.Broadcast(weights[k]), BackPointers.Index<TLanes>(i));
            }

            ((TLanes*)result)[j - 1] = argMax.Best;
            BackPointers.Store(argMax.Winner, winners, highPlane);
        }
    }

    [MethodImpl(Lanes.Hot)]
    public static void Count(PackedMatrix matrix, double* alpha, double* weighted, nint stride, int steps, double* counts)
    {
        for (int i = 0; i < matrix.States; i++, counts += matrix.States)
        {
            foreach (int j in matrix.Adjacency[i])
            {
                TLanes sum = default;
                for (nint at = 0; at < steps * stride; at += stride)
                {
                    sum = TLanes.MultiplyAdd(((TLanes*)(alpha + at))[i], ((TLanes*)(weighted + at))[j], sum);
                }

                counts[j] += TLanes.Sum(sum);
            }
        }
    }
}
