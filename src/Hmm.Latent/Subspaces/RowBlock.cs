namespace Hmm.Latent.Subspaces;

/// <summary>A few rows that are worked on together, with the memory for that work.</summary>
internal readonly ref struct RowBlock(
    ReadOnlySpan<double> values, int dimensions, ReadOnlySpan<double> observed, Span<double> work, Span<double> stack)
{
    private readonly ReadOnlySpan<double> _observed = observed;

    public ReadOnlySpan<double> Values { get; } = values;

    public int Rows { get; } = values.Length / dimensions;

    /// <summary>Room for one row more than the block has, of D + Q values each.</summary>
    public Span<double> Work { get; } = work;

    /// <summary>Room for Q rows of D + Q values.</summary>
    public Span<double> Stack { get; } = stack;

    public ReadOnlySpan<double> this[int row] => Values.Slice(row * dimensions, dimensions);

    /// <summary>The number of values that a row has.</summary>
    public int Observed(int row) => (int)_observed[row];

    public bool IsComplete(int row) => Observed(row) == dimensions;

    /// <summary>Sets <paramref name="x"/> to 0 wherever the row misses a value.</summary>
    public void ClearMissing(int row, Span<double> x)
    {
        if (!IsComplete(row))
        {
            ReadOnlySpan<double> values = this[row];
            for (int d = 0; d < values.Length; d++)
            {
                x[d] = double.IsNaN(values[d]) ? 0 : x[d];
            }
        }
    }
}
