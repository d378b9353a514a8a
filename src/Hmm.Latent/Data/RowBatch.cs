namespace Hmm;

/// <summary>Independent rows, flat and row-major, which may carry a weight each. It copies nothing.</summary>
/// <typeparam name="T">The type of a value.</typeparam>
/// <param name="values">The rows, end to end.</param>
/// <param name="weights">How many times each row counts, which need not be whole; or none, for once each.</param>
public readonly struct RowBatch<T>(ReadOnlyMemory<T> values, ReadOnlyMemory<double> weights = default)
    where T : unmanaged
{
    /// <summary>Gets the rows, end to end.</summary>
    public ReadOnlyMemory<T> Values { get; } = values;

    /// <summary>Gets the weight of each row, or nothing if all count once.</summary>
    public ReadOnlyMemory<double> Weights { get; } = weights;

    /// <summary>Whether the model that is being trained has checked these rows, so that its iterations need not.</summary>
    internal bool IsChecked { get; init; }

    internal bool HasWeight => !Values.IsEmpty && (Weights.IsEmpty || Weights.Span.ContainsAnyExcept(0.0));

    internal double WeightOf(int row) => Weights.IsEmpty ? 1 : Weights.Span[row];

    /// <summary>The indices of the rows that have some weight.</summary>
    internal int[] WeightedRows(int dimensions)
    {
        RowBatch<T> batch = this;
        return [.. Enumerable.Range(0, Values.Length / dimensions).Where(row => batch.WeightOf(row) > 0)];
    }
}
