using System.Runtime.CompilerServices;
using Hmm.Core;

namespace Hmm.Kernels;

/// <summary>A dense matrix times a single sequence, with its states side by side in vectors.</summary>
internal readonly unsafe struct RowProduct<TVector> : IProduct
    where TVector : unmanaged, ILanes<TVector>
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Sum(PackedMatrix matrix, double* row, double* result)
    {
        nint states = matrix.States;
        double* weights = matrix.Weights;
        for (nint j = 0; j < states; j += TVector.Count)
        {
            // Four sums, because each multiply-add waits for the one before it.
            double* column = weights + PackedMatrix.PanelOffset(j, states);
            TVector s0 = default, s1 = default, s2 = default, s3 = default;
            nint i = 0;
            for (; i + 4 <= states; i += 4)
            {
                s0 = TVector.MultiplyAdd(TVector.Broadcast(row[i]), Line(column, i), s0);
                s1 = TVector.MultiplyAdd(TVector.Broadcast(row[i + 1]), Line(column, i + 1), s1);
                s2 = TVector.MultiplyAdd(TVector.Broadcast(row[i + 2]), Line(column, i + 2), s2);
                s3 = TVector.MultiplyAdd(TVector.Broadcast(row[i + 3]), Line(column, i + 3), s3);
            }

            for (; i < states; i++)
            {
                s0 = TVector.MultiplyAdd(TVector.Broadcast(row[i]), Line(column, i), s0);
            }

            *(TVector*)(result + j) = s0 + (s1 + s2 + s3);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Max(PackedMatrix matrix, double* row, double* result, byte* winners)
    {
        nint states = matrix.States;
        int highPlane = BackPointers.HighPlane(matrix.States, lanes: 1);
        double* weights = matrix.Weights;
        for (nint j = 0; j < states; j += TVector.Count)
        {
            double* column = weights + PackedMatrix.PanelOffset(j, states);
            ArgMax<TVector> argMax = new();
            for (nint i = 0; i < states; i++)
            {
                argMax.Enter(TVector.Broadcast(row[i]) + Line(column, i), BackPointers.Index<TVector>(i));
            }

            *(TVector*)(result + j) = argMax.Best;
            BackPointers.Store(argMax.Winner, winners + j, highPlane);
        }
    }

    [MethodImpl(Lanes.Hot)]
    public static void Count(PackedMatrix matrix, double* alpha, double* weighted, nint stride, int steps, double* counts)
    {
        nint states = matrix.States;
        TVector* partial = stackalloc TVector[1];
        for (nint i = 0; i < states; i++, counts += states)
        {
            for (nint j = 0; j < states; j += TVector.Count)
            {
                TVector sum = default;
                for (nint at = 0; at < steps * stride; at += stride)
                {
                    sum = TVector.MultiplyAdd(TVector.Broadcast(alpha[at + i]), *(TVector*)(weighted + at + j), sum);
                }

                if (j + TVector.Count <= states)
                {
                    *(TVector*)(counts + j) += sum;
                    continue;
                }

                *partial = sum;
                for (int k = 0; j + k < states; k++)
                {
                    counts[j + k] += Lanes.At(partial, k);
                }
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static TVector Line(double* column, nint input) => *(TVector*)(column + (input * Lanes.Most));
}
