using static System.FormattableString;

namespace Hmm.Data;

/// <summary>New orders of states or components, in which new item i is old item <c>order[i]</c>.</summary>
/// <remarks>This file is also compiled into Hmm.Latent.</remarks>
internal static class StateOrder
{
    /// <summary>Checks that an order has each item once, and copies it.</summary>
    public static int[] Checked(ReadOnlySpan<int> order, int count, string unit)
    {
        if (order.Length != count)
        {
            throw new ArgumentException(
                Invariant($"order has length {order.Length}; it must have length {count}, one entry for each {unit}."),
                nameof(order));
        }

        bool[] isTaken = new bool[count];
        for (int i = 0; i < count; i++)
        {
            if ((uint)order[i] >= count || isTaken[order[i]])
            {
                throw new ArgumentException(
                    Invariant($"order[{i}] is {order[i]}; the order must have each {unit} from 0 to {count - 1} once."),
                    nameof(order));
            }

            isTaken[order[i]] = true;
        }

        return order.ToArray();
    }

    /// <summary>The order of ascending keys. Items with equal keys keep their order.</summary>
    public static int[] Ascending(Func<int, double> key, int count, string unit)
    {
        ArgumentNullException.ThrowIfNull(key);
        double[] keys = [.. Enumerable.Range(0, count).Select(key)];
        return Array.FindIndex(keys, double.IsNaN) is >= 0 and int item
            ? throw new ArgumentException(Invariant($"The key of {unit} {item} is NaN, which has no order."), nameof(key))
            : [.. Enumerable.Range(0, count).OrderBy(i => keys[i])];
    }

    /// <summary>Puts values in a new order. Each item has an equal share of them, in a row.</summary>
    public static TValue[] Apply<TValue>(TValue[] values, int[] order)
    {
        int width = values.Length / order.Length;
        var result = new TValue[values.Length];
        for (int i = 0; i < order.Length; i++)
        {
            Array.Copy(values, order[i] * width, result, i * width, width);
        }

        return result;
    }

    /// <summary>Puts both the rows and the columns of a square matrix in a new order.</summary>
    public static TValue[] ApplyToSquare<TValue>(TValue[] matrix, int[] order) =>
        [.. Apply(matrix, order).Chunk(order.Length).SelectMany(row => Apply(row, order))];

    /// <summary>The order that makes two models agree on the most steps or rows, in expectation.</summary>
    /// <param name="earlier">A row for each step, with the probability of each item in the model that keeps its order.</param>
    /// <param name="later">The same for the model that is to be reordered.</param>
    /// <param name="count">The number of items.</param>
    public static int[] Matching(double[] earlier, double[] later, int count)
    {
        // Staying in place is worth this share of a step, so that items which the data does not visit keep their numbers.
        const double Bonus = 1e-6;
        double[] costs = new double[count * count];
        for (int i = 0; i < count; i++)
        {
            costs[(i * count) + i] = -Bonus;
        }

        for (int row = 0; row < earlier.Length; row += count)
        {
            for (int i = 0; i < count; i++)
            {
                for (int j = 0; j < count; j++)
                {
                    costs[(i * count) + j] -= earlier[row + i] * later[row + j];
                }
            }
        }

        return CheapestAssignment(costs, count);
    }

    /// <summary>The Hungarian method: gives each row a column of its own, at the least total cost, in O(count³).</summary>
    private static int[] CheapestAssignment(double[] costs, int count)
    {
        // Invariant: cost − rowPrice − columnPrice is never negative, and is 0 for each assigned pair.
        double[] rowPrices = new double[count], columnPrices = new double[count + 1];
        int[] rowOf = [.. Enumerable.Repeat(-1, count + 1)], cameFrom = new int[count];
        for (int added = 0; added < count; added++)
        {
            // Grows a tree of shortest paths from a spare column, which holds the new row, until it reaches a free column.
            double[] slack = [.. Enumerable.Repeat(double.PositiveInfinity, count)];
            bool[] inTree = new bool[count + 1];
            int column = count;
            rowOf[column] = added;
            while (rowOf[column] >= 0)
            {
                inTree[column] = true;
                int row = rowOf[column], nearest = -1;
                foreach (int j in Enumerable.Range(0, count).Where(j => !inTree[j]))
                {
                    double reduced = costs[(row * count) + j] - rowPrices[row] - columnPrices[j];
                    if (reduced < slack[j])
                    {
                        (slack[j], cameFrom[j]) = (reduced, column);
                    }

                    nearest = nearest < 0 || slack[j] < slack[nearest] ? j : nearest;
                }

                double step = slack[nearest];
                for (int j = 0; j <= count; j++)
                {
                    if (inTree[j])
                    {
                        rowPrices[rowOf[j]] += step;
                        columnPrices[j] -= step;
                    }
                    else
                    {
                        slack[j] -= step;
                    }
                }

                column = nearest;
            }

            for (; column != count; column = cameFrom[column])
            {
                rowOf[column] = rowOf[cameFrom[column]];
            }
        }

        return [.. Enumerable.Range(0, count).OrderBy(column => rowOf[column])];
    }
}
