using System.Runtime.CompilerServices;
using Hmm.CompilerServices;
using Hmm.Core;

namespace Hmm.Kernels;

/// <summary>The runtime's own kernels, for any number of states, at one number of lanes.</summary>
/// <typeparam name="TVector">The vector for work on whole rows.</typeparam>
/// <typeparam name="TProduct">How a row is multiplied by the transition matrix.</typeparam>
internal sealed unsafe class DynamicKernels<TVector, TProduct>(PackedTransitions packed, int lanes) : HmmKernels
    where TVector : unmanaged, ILanes<TVector>
    where TProduct : struct, IProduct
{
    /// <summary>The vectors of a row.</summary>
    private readonly int _vectors = ((packed.Incoming.States * lanes) + TVector.Count - 1) / TVector.Count;
    private readonly int _lanes = lanes;

    public override bool Supports(int lanes) => lanes == _lanes;

    [MethodImpl(Lanes.Hot)]
    public override void Forward(in KernelBlock block)
    {
        (PackedMatrix incoming, int vectors) = (packed.Incoming, _vectors);
        double* carry = block.CarryRow, emission = block.EmissionRows, alpha = block.OutputRows;
        for (int t = 0; t < block.Steps; t++, emission += block.Stride, alpha += block.Stride)
        {
            Lanes.Multiply((TVector*)carry, (TVector*)emission, (TVector*)alpha, vectors);
            TProduct.Sum(incoming, alpha, carry);
        }
    }

    [MethodImpl(Lanes.Hot)]
    public override void Backward(in KernelBlock block)
    {
        (PackedMatrix outgoing, int vectors) = (packed.Outgoing, _vectors);
        double* beta = block.CarryRow, weighted = block.SpareRow;
        for (nint at = (nint)(block.Steps - 1) * block.Stride; at >= 0; at -= block.Stride)
        {
            Lanes.Copy((TVector*)beta, (TVector*)(block.OutputRows + at), vectors);
            Lanes.Multiply((TVector*)beta, (TVector*)(block.EmissionRows + at), (TVector*)weighted, vectors);
            TProduct.Sum(outgoing, weighted, beta);
        }
    }

    [MethodImpl(Lanes.Hot)]
    public override void Expect(in KernelBlock block)
    {
        (PackedMatrix outgoing, int vectors) = (packed.Outgoing, _vectors);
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
    public override void Viterbi(in KernelBlock block)
    {
        (PackedMatrix incomingLogs, int vectors) = (packed.IncomingLogs!, _vectors);
        int stepBytes = BackPointers.StepBytes(incomingLogs.States, block.Lanes);
        double* carry = block.CarryRow, emission = block.EmissionRows, delta = block.OutputRows;
        byte* pointers = block.WinnerRows;
        for (int t = 0; t < block.Steps; t++, emission += block.Stride, delta += block.Stride, pointers += stepBytes)
        {
            for (nint j = 0; j < vectors; j++)
            {
                ((TVector*)delta)[j] = ((TVector*)carry)[j] + ((TVector*)emission)[j];
            }

            TProduct.Max(incomingLogs, delta, carry, pointers);
        }
    }
}
