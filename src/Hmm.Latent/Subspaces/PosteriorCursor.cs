using System.Numerics.Tensors;
using Hmm.Latent.Algebra;

namespace Hmm.Latent.Subspaces;

/// <summary>Goes through data a block at a time, and finds the posterior of the component and the latents of each row.</summary>
internal ref struct PosteriorCursor
{
    /// <summary>About how many values a block's memory may hold.</summary>
    private const int Budget = 1 << 18;

    private readonly SubspaceSet _set;
    private readonly ReadOnlySpan<double> _data;
    private readonly int _capacity;
    private readonly PooledBuffer _scratch;
    private readonly Span<double> _observed, _logDensities, _responsibilities, _work, _stack;
    private readonly Matrix _posteriors;

    public PosteriorCursor(SubspaceSet set, ReadOnlySpan<double> data)
    {
        (int k, int d, int q) = (set.Count, set.Dimensions, set.Latents);
        int posterior = 1 + q + (q * q), perRow = 2 + k + d + q + (k * posterior);
        _set = set;
        _data = data;
        _capacity = Math.Clamp(data.Length / d, 1, Math.Clamp(Budget / perRow, 4, 64));
        var scratch = new PooledBuffer(((long)_capacity * perRow) + ((q + 1L) * (d + q)));
        _observed = scratch.Take(_capacity);
        _logDensities = scratch.Take(_capacity);
        _responsibilities = scratch.Take(_capacity * k);
        _work = scratch.Take((_capacity + 1) * (d + q));
        _stack = scratch.Take(q * (d + q));
        _posteriors = new Matrix(scratch.Take(k * _capacity * posterior), _capacity * posterior);
        _scratch = scratch;
    }

    /// <summary>The index of the block's first row in the data.</summary>
    public int First { get; private set; }

    public RowBlock Block { get; private set; }

    /// <summary>ln p(x) for each row of the block.</summary>
    public readonly Span<double> LogDensities => _logDensities[..Block.Rows];

    /// <summary>p(component | x) for each row of the block. They are all 0 for a row of density 0.</summary>
    public readonly Matrix Responsibilities => new(_responsibilities[..(Block.Rows * _set.Count)], _set.Count);

    public readonly Posteriors PosteriorsOf(int component)
    {
        Span<double> memory = _posteriors[component];
        int rows = Block.Rows, q = _set.Latents;
        return new Posteriors(memory[..rows], new Matrix(memory.Slice(rows, rows * q), q), memory[(rows * (q + 1))..]);
    }

    public bool MoveNext()
    {
        int d = _set.Dimensions;
        First += Block.Rows;
        int rows = Math.Min(_capacity, (_data.Length / d) - First);
        Block = new RowBlock(_data.Slice(First * d, rows * d), d, _observed, _work, _stack);
        if (rows == 0)
        {
            return false;
        }

        for (int i = 0; i < rows; i++)
        {
            _observed[i] = CountObserved(Block[i]);
        }

        // Each row's largest log-density is subtracted first. That of an outlier would round the log-weights away.
        Span<double> peaks = LogDensities;
        peaks.Fill(double.MinValue);
        for (int k = 0; k < _set.Count; k++)
        {
            Posteriors posteriors = PosteriorsOf(k);
            _set[k].Infer(Block, posteriors);
            if (_set.Weights[k] > 0)
            {
                TensorPrimitives.Max(peaks, posteriors.LogDensities, peaks);
            }
        }

        for (int k = 0; k < _set.Count; k++)
        {
            ReadOnlySpan<double> logDensities = PosteriorsOf(k).LogDensities;
            double logWeight = Math.Log(_set.Weights[k]);
            for (int i = 0; i < rows; i++)
            {
                Responsibilities[i, k] = logDensities[i] - peaks[i] + logWeight;
            }
        }

        for (int i = 0; i < rows; i++)
        {
            _logDensities[i] = peaks[i] + Normalize(Responsibilities[i]);
        }

        return true;
    }

    public readonly void Dispose() => _scratch.Dispose();

    private static int CountObserved(ReadOnlySpan<double> row) =>
        TensorPrimitives.IsNaNAny(row) ? row.Length - row.Count(double.NaN) : row.Length;

    /// <summary>Turns joint log-densities into shares of their sum, and returns the log of that sum.</summary>
    private static double Normalize(Span<double> values)
    {
        double most = TensorPrimitives.Max<double>(values), sum = 0;
        if (double.IsNegativeInfinity(most))
        {
            values.Clear();
            return most;
        }

        foreach (ref double value in values)
        {
            value = Math.Exp(value - most);
            sum += value;
        }

        TensorPrimitives.Divide(values, sum, values);
        return most + Math.Log(sum);
    }
}
