using System.Numerics.Tensors;
using Hmm.Latent.Algebra;

namespace Hmm.Latent.Subspaces;

/// <summary>
/// Weighted rows as a matrix X for which Xᵀ X is their covariance, made a block at a time. A missing value counts as the mean.
/// </summary>
internal sealed class CenteredRows
{
    public const int BlockRows = 16;

    private readonly RowBatch<double> _data;
    private readonly int[] _rows;
    private readonly double _weight;

    /// <param name="data">The data.</param>
    /// <param name="dimensions">The values in a row.</param>
    /// <param name="rows">The rows to use: at least one, and each with some weight.</param>
    public CenteredRows(RowBatch<double> data, int dimensions, int[] rows)
    {
        (_data, _rows, _weight, Mean) = (data, rows, rows.Sum(data.WeightOf), new double[dimensions]);

        // A running mean is exact for a constant column, and loses nothing far from 0.
        double[] seen = new double[dimensions];
        foreach (int row in rows)
        {
            ReadOnlySpan<double> values = data.Values.Span.Slice(row * dimensions, dimensions);
            double weight = data.WeightOf(row);
            for (int d = 0; d < dimensions; d++)
            {
                if (!double.IsNaN(values[d]))
                {
                    seen[d] += weight;
                    Mean[d] += (values[d] - Mean[d]) * (weight / seen[d]);
                }
            }
        }

        ForEachBlock((_, block) => TotalVariance += TensorPrimitives.SumOfSquares<double>(block.Values), CancellationToken.None);
        if (!double.IsFinite(TotalVariance + TensorPrimitives.SumOfSquares<double>(Mean)))
        {
            throw new ArgumentException("The squares of the data overflow. Scale down the data or its weights.", nameof(data));
        }
    }

    public int Count => _rows.Length;

    public int Dimensions => Mean.Length;

    public double[] Mean { get; }

    /// <summary>The sum of the variances of the columns.</summary>
    public double TotalVariance { get; private set; }

    /// <summary>Calls <paramref name="visit"/> with the first index and the rows of each block, which it may overwrite.</summary>
    public void ForEachBlock(Action<int, Matrix> visit, CancellationToken cancellation, int from = 0)
    {
        using var scratch = new PooledBuffer(Math.Min(Count, BlockRows) * Dimensions);
        var memory = new Matrix(scratch.Take(Math.Min(Count, BlockRows) * Dimensions), Dimensions);
        for (int first = from; first < Count; first += BlockRows)
        {
            cancellation.ThrowIfCancellationRequested();
            Matrix block = memory.Top(Math.Min(BlockRows, Count - first));
            for (int i = 0; i < block.Rows; i++)
            {
                Span<double> x = block[i];
                TensorPrimitives.Subtract(_data.Values.Span.Slice(_rows[first + i] * Dimensions, Dimensions), Mean, x);
                TensorPrimitives.Multiply(x, Math.Sqrt(_data.WeightOf(_rows[first + i]) / _weight), x);
                if (TensorPrimitives.IsNaNAny<double>(x))
                {
                    x.Replace(double.NaN, 0);
                }
            }

            visit(first, block);
        }
    }
}
