using System.Runtime.CompilerServices;
using Hmm.CompilerServices;
using Hmm.Core;

namespace Hmm.Emissions;

/// <summary>What one dimension adds to a log-density, from that dimension's constants. Its result for NaN is ignored.</summary>
internal unsafe interface ITerm<TLanes>
{
    TLanes Log(TLanes x, double* constants);
}

/// <summary>The loops of families whose dimensions are independent.</summary>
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
        nint size = density.Dimensions;
        TLanes absent = TLanes.Broadcast(double.NegativeInfinity);
        for (TLanes* x = (TLanes*)tiles, end = x + (count * (size + 1)); x < end; x += size + 1, rows += stride)
        {
            double* next = constants;
            for (nint k = 0; k < density.Count; k++)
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

    /// <summary>For each distribution and dimension, adds Σ γ x and Σ γ (a + b x) over the counts that are present.</summary>
    [MethodImpl(Lanes.Hot)]
    public static void Accumulate(
        Density density, (double A, double B) second, double* tiles, int count, double* gamma, nint stride,
        Span<double> statistics)
    {
        nint size = density.Dimensions;
        TLanes absent = TLanes.Broadcast(-1), a = TLanes.Broadcast(second.A), b = TLanes.Broadcast(second.B);
        for (int k = 0, cell = 0; k < density.Count; k++)
        {
            for (nint d = 0; d < size; d++, cell += 2)
            {
                TLanes events = default, others = default;
                double* weight = gamma + (k * TLanes.Count);
                for (TLanes* x = (TLanes*)tiles + d, end = x + (count * (size + 1)); x < end; x += size + 1, weight += stride)
                {
                    events += TLanes.IfLess(absent, *x, *(TLanes*)weight * *x, default);
                    others += TLanes.IfLess(absent, *x, *(TLanes*)weight * TLanes.MultiplyAdd(b, *x, a), default);
                }

                statistics[cell] += TLanes.Sum(events);
                statistics[cell + 1] += TLanes.Sum(others);
            }
        }
    }
}
