using System.Runtime.CompilerServices;

namespace Hmm.Core;

/// <summary>Takes each lane's largest value out of rows of logarithms. It goes to that row's vector of offsets.</summary>
internal static unsafe class RelativeRows<TLanes>
    where TLanes : unmanaged, ILanes<TLanes>
{
    /// <summary>Leaves probabilities, of which the largest is 1.</summary>
    [MethodImpl(Lanes.Hot)]
    public static void Exponentiate(double* rows, int count, int stride, nint states, double* offsets)
    {
        for (nint i = 0; i < count; i++, rows += stride)
        {
            ((TLanes*)offsets)[i] = Exponential<TLanes>.Relative((TLanes*)rows, states);
        }
    }

    /// <summary>Leaves logarithms, of which the largest is 0.</summary>
    [MethodImpl(Lanes.Hot)]
    public static void SubtractLargest(double* rows, int count, int stride, nint states, double* offsets)
    {
        for (nint i = 0; i < count; i++, rows += stride)
        {
            var row = (TLanes*)rows;
            TLanes largest = ((TLanes*)offsets)[i] = Exponential<TLanes>.Largest(row, states);
            for (nint k = 0; k < states; k++)
            {
                row[k] -= largest;
            }
        }
    }
}
