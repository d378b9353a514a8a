using System.IO.Hashing;
using System.Runtime.InteropServices;

namespace Hmm.Protocol;

/// <summary>What the client learns about a shard's data.</summary>
/// <param name="Fingerprint">A hash of the lengths, values and weights.</param>
/// <param name="Values">The number of values in all sequences.</param>
/// <param name="Longest">The number of values in the longest sequence.</param>
/// <param name="HasData">Whether any sequence has both a weight and a value that is not missing.</param>
/// <param name="File">The file that the key led to, relative to the folder, if it came from the file loader.</param>
[GenerateSerializer, Immutable, Alias("Hmm.ShardSummary")]
internal sealed record ShardSummary(ulong Fingerprint, long Values, int Longest, bool HasData, string? File)
{
    public static ShardSummary Of<T>(SequenceBatch<T> batch, string? file)
        where T : unmanaged
    {
        const int Chunk = 1 << 20;
        var hash = new XxHash3();
        ReadOnlySpan<double> weights = batch.Weights.Span;
        (long values, int longest, bool hasData, int index) = (0, 0, false, 0);
        foreach (ReadOnlySpan<T> sequence in batch)
        {
            double weight = weights.IsEmpty ? 1 : weights[index++];
            (values, longest) = (values + sequence.Length, Math.Max(longest, sequence.Length));
            hasData = hasData || (weight > 0 && IsObserved(sequence));
            hash.Append(MemoryMarshal.AsBytes<double>([sequence.Length, weight]));

            // A span of bytes ends at 2 GB, and a sequence need not.
            for (ReadOnlySpan<T> rest = sequence; !rest.IsEmpty; rest = rest[Math.Min(Chunk, rest.Length)..])
            {
                hash.Append(MemoryMarshal.AsBytes(rest[..Math.Min(Chunk, rest.Length)]));
            }
        }

        return new ShardSummary(hash.GetCurrentHashAsUInt64(), values, longest, hasData, file);
    }

    private static bool IsObserved<T>(ReadOnlySpan<T> sequence)
        where T : unmanaged => typeof(T) == typeof(int)
        ? MemoryMarshal.Cast<T, int>(sequence).ContainsAnyExcept(Observation.Missing)
        : MemoryMarshal.Cast<T, double>(sequence).ContainsAnyExcept(double.NaN);
}
