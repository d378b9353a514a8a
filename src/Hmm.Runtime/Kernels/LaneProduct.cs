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
        // A small model's step is too short to pay for a call.
        if (matrix.States <= HalfPanel)
        {
            Panels<SumProduct<TLanes>>((TLanes*)row, matrix.States, matrix.Weights, (TLanes*)result, halves: 1);
        }
        else if (matrix.States <= Lanes.Most)
        {
            Panels<SumProduct<TLanes>>((TLanes*)row, matrix.States, matrix.Weights, (TLanes*)result, halves: 2);
        }
        else
        {
            Multiply<SumProduct<TLanes>>(matrix, row, result);
        }
    }

    /// <summary>Sets <c>result[j] = ⊕_i row[i] ⊗ weight[i, j]</c>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Multiply<TSemiring>(PackedMatrix matrix, double* row, double* result)
        where TSemiring : struct, ISemiring<TLanes>
    {
        // Only the widest vectors come with the registers for two panels.
        nint states = matrix.States, width = TLanes.Count == Lanes.Most ? 2 * Lanes.Most : Lanes.Most;
        double* line = matrix.Weights;
        for (nint j = 0; j < states; j += width, line += width * states)
        {
            switch (Math.Min(states - j, width))
            {
                case > 12: Compute16<TSemiring>((TLanes*)row, states, line, (TLanes*)result + j); break;
                case > 8: Compute12<TSemiring>((TLanes*)row, states, line, (TLanes*)result + j); break;
                case > 4: Compute8<TSemiring>((TLanes*)row, states, line, (TLanes*)result + j); break;
                default: Compute4<TSemiring>((TLanes*)row, states, line, (TLanes*)result + j); break;
            }
        }
    }

    [MethodImpl(Lanes.Hot)]
    public static void Max(PackedMatrix matrix, double* row, double* result, byte* winners)
    {
        nint states = matrix.States;
        int highPlane = BackPointers.HighPlane(matrix.States, TLanes.Count);
        var best = (TLanes*)result;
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
            StoreWinner(c0.Winner, j, states, winners, highPlane);
            StoreWinner(c1.Winner, j + 1, states, winners, highPlane);
            StoreWinner(c2.Winner, j + 2, states, winners, highPlane);
            StoreWinner(c3.Winner, j + 3, states, winners, highPlane);
        }
    }

    public static void Count(PackedMatrix matrix, double* alpha, double* weighted, nint stride, int steps, double* counts) =>
        OuterProducts<TLanes>.Add(alpha, weighted, matrix.States, stride, steps, counts);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void StoreWinner(TLanes winner, nint state, nint states, byte* winners, int highPlane)
    {
        if (state < states)
        {
            BackPointers.Store(winner, winners + (state * TLanes.Count), highPlane);
        }
    }

    // A method for each number of results, since together they have more locals than the compiler will inline.
    [MethodImpl(Lanes.Hot)]
    private static void Compute4<TSemiring>(TLanes* row, nint states, double* line, TLanes* result)
        where TSemiring : struct, ISemiring<TLanes> => Panels<TSemiring>(row, states, line, result, halves: 1);

    [MethodImpl(Lanes.Hot)]
    private static void Compute8<TSemiring>(TLanes* row, nint states, double* line, TLanes* result)
        where TSemiring : struct, ISemiring<TLanes> => Panels<TSemiring>(row, states, line, result, halves: 2);

    [MethodImpl(Lanes.Hot)]
    private static void Compute12<TSemiring>(TLanes* row, nint states, double* line, TLanes* result)
        where TSemiring : struct, ISemiring<TLanes> => Panels<TSemiring>(row, states, line, result, halves: 3);

    [MethodImpl(Lanes.Hot)]
    private static void Compute16<TSemiring>(TLanes* row, nint states, double* line, TLanes* result)
        where TSemiring : struct, ISemiring<TLanes> => Panels<TSemiring>(row, states, line, result, halves: 4);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Panels<TSemiring>(TLanes* row, nint states, double* line, TLanes* result, int halves)
        where TSemiring : struct, ISemiring<TLanes>
    {
        Totals<TLanes, TSemiring> first = new(), second = new(), third = new(), fourth = new();
        double* next = line + (states * Lanes.Most);
        for (nint i = 0; i < states; i++, line += Lanes.Most, next += Lanes.Most)
        {
            TLanes input = row[i];
            first.Add(input, line);
            if (halves > 1)
            {
                second.Add(input, line + HalfPanel);
            }

            if (halves > 2)
            {
                third.Add(input, next);
            }

            if (halves > 3)
            {
                fourth.Add(input, next + HalfPanel);
            }
        }

        first.Store(result);
        second.Store(result + HalfPanel, halves > 1 ? HalfPanel : 0);
        third.Store(result + (2 * HalfPanel), halves > 2 ? HalfPanel : 0);
        fourth.Store(result + (3 * HalfPanel), halves > 3 ? HalfPanel : 0);
    }
}
