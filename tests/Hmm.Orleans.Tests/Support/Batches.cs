namespace Hmm.Orleans.Tests.Support;

internal static class Batches
{
    public static List<T[]> Sequences<T>(SequenceBatch<T> batch)
        where T : unmanaged
    {
        List<T[]> sequences = [];
        foreach (ReadOnlySpan<T> sequence in batch)
        {
            sequences.Add(sequence.ToArray());
        }

        return sequences;
    }
}
