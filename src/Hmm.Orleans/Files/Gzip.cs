using System.IO.Compression;

namespace Hmm.Files;

/// <summary>
/// Unpacks gzip files, and refuses one that is cut short, which <see cref="GZipStream"/> takes for a shorter file.
/// </summary>
internal static class Gzip
{
    private const int SentinelRoom = 64;

    // An empty member ends in the most zeros: one of its data, four of its checksum and four of its size.
    private const int MostOwnZeros = 9;

    private static ReadOnlySpan<byte> Sentinel => "The file was whole."u8;

    public static bool Marks(Stream file)
    {
        bool isGzip = file.ReadByte() == 0x1F && file.ReadByte() == 0x8B;
        file.Position = 0;
        return isGzip;
    }

    /// <summary>Streams the text, once a pass that keeps none of it has found it whole and not too large.</summary>
    public static Stream Unpack(Stream file, SizeLimit limit, CancellationToken cancellation)
    {
        var packed = new MemoryStream(
            file.Length <= Array.MaxLength - SentinelRoom ? (int)file.Length + SentinelRoom : throw limit.Exceeded("its text"));
        file.CopyTo(packed);
        foreach (int end in PossibleEnds(packed.GetBuffer().AsSpan(0, (int)packed.Length)))
        {
            packed.SetLength(end);
            if (IsWhole(packed, limit, cancellation))
            {
                packed.Position = 0;
                return new GZipStream(packed, CompressionMode.Decompress);
            }
        }

        throw new InvalidDataException("The gzip file is damaged or cut short.");
    }

    /// <summary>
    /// Lists where the last member may end, the likeliest first. Tapes and block devices pad a file with zeros, and a member may
    /// end in zeros of its own.
    /// </summary>
    private static IEnumerable<int> PossibleEnds(ReadOnlySpan<byte> file)
    {
        int firstZero = file.LastIndexOfAnyExcept((byte)0) + 1, zeros = file.Length - firstZero;
        return zeros <= MostOwnZeros
            ? Enumerable.Range(firstZero, zeros).Prepend(file.Length)
            : Enumerable.Range(firstZero, MostOwnZeros + 1);
    }

    /// <summary>A gzip file is a series of members. One more, put after them, unpacks only if the last was complete.</summary>
    private static bool IsWhole(MemoryStream packed, SizeLimit limit, CancellationToken cancellation)
    {
        long length = packed.Length;
        packed.Position = length;
        using (var member = new GZipStream(packed, CompressionLevel.Fastest, leaveOpen: true))
        {
            member.Write(Sentinel);
        }

        packed.Position = 0;
        bool isWhole = EndsInSentinel(packed, limit, cancellation);
        packed.SetLength(length);
        return isWhole;
    }

    private static bool EndsInSentinel(Stream packed, SizeLimit limit, CancellationToken cancellation)
    {
        using var members = new GZipStream(packed, CompressionMode.Decompress, leaveOpen: true);

        // The buffer starts with the last bytes that were read before.
        Span<byte> buffer = new byte[1 << 16];
        long size = -Sentinel.Length;
        while (TryRead(members, buffer[Sentinel.Length..], out int read))
        {
            if (read == 0)
            {
                return buffer.StartsWith(Sentinel);
            }

            cancellation.ThrowIfCancellationRequested();
            size = size + read <= limit.MaxBytes ? size + read : throw limit.Exceeded("its unpacked text");
            buffer.Slice(read, Sentinel.Length).CopyTo(buffer);
        }

        return false;
    }

    private static bool TryRead(GZipStream members, Span<byte> buffer, out int read)
    {
        try
        {
            read = members.Read(buffer);
            return true;
        }
        catch (InvalidDataException)
        {
            read = 0;
            return false;
        }
    }
}
