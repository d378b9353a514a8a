using System.Runtime.CompilerServices;
using Hmm.CompilerServices;
using Hmm.Vectors;

namespace Hmm.Kernels;

/// <summary>The recurrences of <see cref="HmmKernels"/> for a size that is known only at run time.</summary>
/// <typeparam name="TVector">The vector for work on whole rows.</typeparam>
/// <typeparam name="TProduct">How a row meets the transition matrix.</typeparam>
internal static unsafe class Recurrences<TVector, TProduct>
    where TVector : unmanaged, ILanes<TVector>
    where TProduct : struct, IProduct
{
    [MethodImpl(Lanes.Hot)]
    public static void Forward(PackedMatrix incoming, in KernelBlock block)
    {
        int vectors = Vectors(incoming, block);
        double* carry = block.CarryRow, emission = block.EmissionRows, alpha = block.OutputRows;
        for (int t = 0; t < block.Steps; t++, emission += block.Stride, alpha += block.Stride)
        {
            Lanes.Multiply((TVector*)carry, (TVector*)emission, (TVector*)alpha, vectors);
            TProduct.Sum(incoming, alpha, carry);
        }
    }

    [MethodImpl(Lanes.Hot)]
    public static void Backward(PackedMatrix outgoing, in KernelBlock block)
    {
        int vectors = Vectors(outgoing, block);
        double* beta = block.CarryRow, weighted = block.SpareRow;
        for (nint at = (nint)(block.Steps - 1) * block.Stride; at >= 0; at -= block.Stride)
        {
            Lanes.Copy((TVector*)beta, (TVector*)(block.OutputRows + at), vectors);
            Lanes.Multiply((TVector*)beta, (TVector*)(block.EmissionRows + at), (TVector*)weighted, vectors);
            TProduct.Sum(outgoing, weighted, beta);
        }
    }

    [MethodImpl(Lanes.Hot)]
    public static void Expect(PackedMatrix outgoing, in KernelBlock block)
    {
        int vectors = Vectors(outgoing, block);
        double* beta = block.CarryRow, alpha = block.AlphaRows + block.Stride;
        for (nint at = (nint)(block.Steps - 1) * block.Stride; at >= 0; at -= block.Stride)
        {
            double* weighted = block.EmissionRows + at;
            Lanes.Multiply((TVector*)beta, (TVector*)(alpha + at), (TVector*)(block.OutputRows + at), vectors);
            Lanes.Multiply((TVector*)beta, (TVector*)weighted, (TVector*)weighted, vectors);
            TProduct.Sum(outgoing, weighted, beta);
        }

        TProduct.Count(outgoing, block.AlphaRows, block.EmissionRows, block.Stride, block.Steps, block.CountMatrix);
    }

    [MethodImpl(Lanes.Hot)]
    public static void Viterbi(PackedMatrix incomingLogs, in KernelBlock block)
    {
        int vectors = Vectors(incomingLogs, block), stepBytes = WinnerLayout.StepBytes(incomingLogs.States, block.Lanes);
        double* carry = block.CarryRow, emission = block.EmissionRows, delta = block.OutputRows;
        byte* winners = block.WinnerRows;
        for (int t = 0; t < block.Steps; t++, emission += block.Stride, delta += block.Stride, winners += stepBytes)
        {
            for (nint j = 0; j < vectors; j++)
            {
                ((TVector*)delta)[j] = ((TVector*)carry)[j] + ((TVector*)emission)[j];
            }

            TProduct.Max(incomingLogs, delta, carry, winners);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int Vectors(PackedMatrix matrix, in KernelBlock block) =>
        ((matrix.States * block.Lanes) + TVector.Count - 1) / TVector.Count;
}
