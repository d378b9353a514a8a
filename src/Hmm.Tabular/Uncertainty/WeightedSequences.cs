namespace Hmm.Tabular;

internal static class WeightedSequences
{
    /// <summary>Copies the sequences that count in training: those with a step and a weight.</summary>
    public static List<(T[] Values, double Weight)> Of<T>(SequenceBatch<T> data, int dimensions)
        where T : unmanaged
    {
        List<(T[], double)> all = [];
        var sequences = new SequenceBatch<T>.Enumerator(data, dimensions);
        for (int index = 0; sequences.MoveNext(); index++)
        {
            double weight = data.Weights.IsEmpty ? 1 : data.Weights.Span[index];
            if (weight > 0 && !sequences.Current.IsEmpty)
            {
                all.Add((sequences.Current.ToArray(), weight));
            }
        }

        return all;
    }
}
