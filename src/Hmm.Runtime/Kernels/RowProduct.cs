using System.Runtime.CompilerServices;
using Hmm.Core;

namespace Hmm.Kernels;

/// <summary>A dense matrix times a single sequence, with its states side by side in vectors.</summary>
internal readonly unsafe struct RowProduct<TVector> : IProduct
    where TVector : unmanaged, ILanes<TVector>
{
    /// <summary>A larger matrix is not in the first-level cache, and comes in fastest a panel at a time.</summary>
    private const int MostCachedStates = 72;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Sum(PackedMatrix matrix, double* row, double* result)
    {
        // A small model's step is too short to pay for a call.
        if (matrix.States <= TVector.Count)
        {
            Columns<SumProduct<TVector>>(row, matrix.States, matrix.Weights, result, vectors: 1);
        }
        else if (matrix.States <= 2 * TVector.Count)
        {
            Columns<SumProduct<TVector>>(row, matrix.States, matrix.Weights, result, vectors: 2);
        }
        else
        {
            Multiply<SumProduct<TVector>>(matrix, row, result);
        }
    }

    /// <summary>Sets <c>result[j] = ⊕_i row[i] ⊗ weight[i, j]</c>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Multiply<TSemiring>(PackedMatrix matrix, double* row, double* result)
        where TSemiring : struct, ISemiring<TVector>
    {
        nint states = matrix.States, j = 0;
        double* weights = matrix.Weights;
        nint widest = states <= MostCachedStates ? 4 * TVector.Count : Lanes.Most;
        for (; widest >= 4 * TVector.Count && states - j > 3 * TVector.Count; j += 4 * TVector.Count)
        {
            Compute4<TSemiring>(row, states, weights + PackedMatrix.PanelOffset(j, states), result + j);
        }

        for (; widest >= 2 * TVector.Count && states - j > TVector.Count; j += 2 * TVector.Count)
        {
            Compute2<TSemiring>(row, states, weights + PackedMatrix.PanelOffset(j, states), result + j);
        }

        if (j < states)
        {
            ComputeRest<TSemiring>(row, states, weights, result, first: j);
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

    // These have methods of their own, since together they have more locals than the compiler will inline.
    [MethodImpl(Lanes.Hot)]
    private static void ComputeRest<TSemiring>(double* row, nint states, double* weights, double* result, nint first)
        where TSemiring : struct, ISemiring<TVector>
    {
        for (nint j = first; j < states; j += TVector.Count)
        {
            Columns<TSemiring>(row, states, weights + PackedMatrix.PanelOffset(j, states), result + j, vectors: 1);
        }
    }

    [MethodImpl(Lanes.Hot)]
    private static void Compute2<TSemiring>(double* row, nint states, double* line, double* result)
        where TSemiring : struct, ISemiring<TVector> => Columns<TSemiring>(row, states, line, result, vectors: 2);

    [MethodImpl(Lanes.Hot)]
    private static void Compute4<TSemiring>(double* row, nint states, double* line, double* result)
        where TSemiring : struct, ISemiring<TVector> => Columns<TSemiring>(row, states, line, result, vectors: 4);

    /// <summary>Computes 1, 2 or 4 vectors of results.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Columns<TSemiring>(double* row, nint states, double* line, double* result, int vectors)
        where TSemiring : struct, ISemiring<TVector>
    {
        // Each term waits for the one before it, so the inputs take turns among several sets of totals.
        const int Line = Lanes.Most;
        Totals<TVector, TSemiring> first = new(), second = new(), third = new(), fourth = new();
        double* a = line, end = row + states;
        nint b = PackedMatrix.PanelOffset(TVector.Count, states), c = PackedMatrix.PanelOffset(2 * TVector.Count, states);
        nint d = PackedMatrix.PanelOffset(3 * TVector.Count, states);
        for (; row + 4 <= end; row += 4, a += 4 * Line)
        {
            first.Add(TVector.Broadcast(row[0]), a, b, c, d, vectors);
            second.Add(TVector.Broadcast(row[1]), a + Line, b, c, d, vectors);
            if (vectors == 4)
            {
                first.Add(TVector.Broadcast(row[2]), a + (2 * Line), b, c, d, vectors);
                second.Add(TVector.Broadcast(row[3]), a + (3 * Line), b, c, d, vectors);
            }
            else
            {
                third.Add(TVector.Broadcast(row[2]), a + (2 * Line), b, c, d, vectors);
                fourth.Add(TVector.Broadcast(row[3]), a + (3 * Line), b, c, d, vectors);
            }
        }

        for (; row < end; row++, a += Line)
        {
            first.Add(TVector.Broadcast(row[0]), a, b, c, d, vectors);
        }

        if (vectors < 4)
        {
            third.Add(fourth);
            second.Add(third);
        }

        first.Add(second);
        first.Store((TVector*)result, vectors);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static TVector Line(double* column, nint input) => *(TVector*)(column + (input * Lanes.Most));
}
