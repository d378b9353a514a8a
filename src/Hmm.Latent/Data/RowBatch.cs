using Hmm.Training;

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

    internal double WeightOf(int row) => Weights.IsEmpty ? 1 : Weights.Span[row];

    /// <summary>Whether a row that has some weight has a value that is not missing.</summary>
    internal bool HasObservation(int dimensions)
    {
        ReadOnlySpan<T> values = Values.Span;
        for (int i = 0; i < values.Length; i++)
        {
            if (values[i] is not (double.NaN or Observation.Missing) && WeightOf(i / dimensions) > 0)
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>Whether a row of real values that has some weight holds <see cref="Observation.Missing"/>.</summary>
    internal bool HasMissingMarker(int dimensions)
    {
        ReadOnlyMemory<T> values = Values;
        return Findings.HasMissingMarker(values.Span)
            && WeightedRows(dimensions).Any(row => Findings.HasMissingMarker(values.Span.Slice(row * dimensions, dimensions)));
    }

    /// <summary>The indices of the rows that have some weight.</summary>
    internal int[] WeightedRows(int dimensions)
    {
        RowBatch<T> batch = this;
        return [.. Enumerable.Range(0, Values.Length / dimensions).Where(row => batch.WeightOf(row) > 0)];
    }
}
