using System.Runtime.CompilerServices;
using Hmm.Core;
using Hmm.Emissions;

namespace Hmm.Tabular;

/// <summary>Adds a block of points to <see cref="Moments"/>, about the block's own mean, so that nothing cancels.</summary>
internal static unsafe class WeightedMoments<TLanes>
    where TLanes : unmanaged, ILanes<TLanes>
{
    /// <param name="target">The moments.</param>
    /// <param name="weights">The weight of each point.</param>
    /// <param name="columns">The values of each coordinate, which are finite even where the weight is 0.</param>
    /// <param name="vectors">The vectors of points.</param>
    [MethodImpl(Lanes.Hot)]
    public static void Add(Moments target, TLanes* weights, TLanes** columns, int vectors)
    {
        int size = target.Shift.Length, length = Moments.Length(size);
        TLanes total = default, first = default;
        for (int v = 0; v < vectors; v++)
        {
            total += weights[v];
            first = TLanes.MultiplyAdd(weights[v], columns[0][v], first);
        }

        double weight = TLanes.Sum(total);
        if (!(weight > Density.NoWeight))
        {
            return;
        }

        using Scratch room = Scratch.Of<TLanes>((size * vectors) + (length / TLanes.Count) + 1);
        var weighted = (TLanes*)room.Pointer;
        var values = new Span<double>(weighted + (size * vectors), length);
        values.Clear();
        var block = new Moments(values, size);
        block.Weight = weight;
        for (int i = 0; i < size; i++)
        {
            block.Shift[i] = (i == 0 ? TLanes.Sum(first) : Dot(weights, columns[i], 0, vectors)) / weight;
            TLanes shift = TLanes.Broadcast(block.Shift[i]), sum = default, square = default;
            TLanes* column = columns[i], own = weighted + (i * vectors);
            for (int v = 0; v < vectors; v++)
            {
                TLanes gap = column[v] - shift, part = weights[v] * gap;
                own[v] = part;
                sum += part;
                square = TLanes.MultiplyAdd(part, gap, square);
            }

            block.Sums[i] = TLanes.Sum(sum);
            block.Squares[i * (size + 1)] = TLanes.Sum(square);
            for (int j = 0; j < i; j++)
            {
                block.Squares[(i * size) + j] = Dot(own, columns[j], block.Shift[j], vectors);
            }
        }

        if (size == 1)
        {
            target.Add(weight, block.Shift[0], block.Sums[0], block.Squares[0]);
        }
        else
        {
            target.Add(block);
        }
    }

    /// <summary>Σ weight × (value − shift), in two halves that do not wait for each other.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double Dot(TLanes* weights, TLanes* values, double shift, int vectors)
    {
        TLanes origin = TLanes.Broadcast(shift), even = default;
        TLanes odd = (vectors & 1) == 0 ? default : *weights * (*values - origin);
        for (int v = vectors & 1; v < vectors; v += 2)
        {
            even = TLanes.MultiplyAdd(weights[v], values[v] - origin, even);
            odd = TLanes.MultiplyAdd(weights[v + 1], values[v + 1] - origin, odd);
        }

        return TLanes.Sum(even + odd);
    }
}
