using System.Runtime.CompilerServices;
using Hmm.CompilerServices;
using Hmm.Core;

namespace Hmm.Emissions;

/// <summary>What one dimension adds to a log-density, from that dimension's constants. Its result for NaN is ignored.</summary>
internal unsafe interface ITerm<TLanes>
{
    TLanes Log(TLanes x, double* constants);
}

/// <summary>The loop of families whose dimensions are independent.</summary>
internal static unsafe class Terms<TLanes>
    where TLanes : unmanaged, ILanes<TLanes>
{
    /// <summary>The number of constants of a dimension, as in <see cref="DensityBlock"/>.</summary>
    public const int Constants = 3;

    /// <summary>Sums the terms of the values that are present, as generated <see cref="DensityKernels"/> do.</summary>
    [MethodImpl(Lanes.Hot)]
    public static void LogDensities<TTerm>(
        Density density, TTerm term, double* constants, double* tiles, int count, double* rows, nint stride)
        where TTerm : struct, ITerm<TLanes>
    {
        nint size = density.Dimensions, states = density.Count;
        TLanes absent = TLanes.Broadcast(double.NegativeInfinity);
        for (TLanes* x = (TLanes*)tiles, end = x + (count * (size + 1)); x < end; x += size + 1, rows += stride)
        {
            double* next = constants;
            for (nint k = 0; k < states; k++)
            {
                TLanes sum = x[size];
                for (nint d = 0; d < size; d++, next += Constants)
                {
                    sum += TLanes.IfLess(absent, x[d], term.Log(x[d], next), default);
                }

                ((TLanes*)rows)[k] = sum;
            }
        }
    }
}
