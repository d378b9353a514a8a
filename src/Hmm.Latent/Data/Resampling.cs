namespace Hmm.Latent.Data;

/// <summary>Turns weights into copies, for k-means, which counts each of its rows once.</summary>
internal static class Resampling
{
    /// <summary>More than these would only be thinned out again by k-means.</summary>
    private const int MostRows = 10_000;
    private const int MostValues = 1 << 20;

    /// <summary>
    /// Draws one row from each of some equal intervals of the total weight. Below the limits, whole weights give just that many
    /// copies. Rows without weights are returned as they are.
    /// </summary>
    public static ReadOnlySpan<T> ByWeight<T>(RowBatch<T> data, int dimensions, int clusters, Random random)
        where T : unmanaged
    {
        if (data.Weights.IsEmpty)
        {
            return data.Values.Span;
        }

        int[] rows = data.WeightedRows(dimensions);
        double total = rows.Sum(data.WeightOf), passed = data.WeightOf(rows[0]);
        int most = Math.Max(Math.Min(MostRows, MostValues / dimensions), 4 * clusters);
        int count = (int)Math.Min(most, Math.Max(rows.Length, total));
        var sample = new T[count * dimensions];
        for (int i = 0, at = 0; i < count; i++)
        {
            double position = (i + random.NextDouble()) / count * total;
            while (passed <= position && at < rows.Length - 1)
            {
                at++;
                passed += data.WeightOf(rows[at]);
            }

            data.Values.Span.Slice(rows[at] * dimensions, dimensions).CopyTo(sample.AsSpan(i * dimensions));
        }

        return sample;
    }
}
