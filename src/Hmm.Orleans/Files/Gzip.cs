using System.IO.Compression;

namespace Hmm.Files;

/// <summary>
/// Unpacks gzip files, and refuses one that is cut short, which <see cref="GZipStream"/> takes for a shorter file.
/// </summary>
internal static class Gzip
{
    private const int SentinelRoom = 64;

    private static ReadOnlySpan<byte> Sentinel => "The file was whole."u8;

    public static bool Marks(Stream file)
    {
        bool isGzip = file.ReadByte() == 0x1F && file.ReadByte() == 0x8B;
        file.Position = 0;
        return isGzip;
    }

    /// <summary>Streams the text, once a first pass that keeps none of it has found it whole and not too large.</summary>
    public static Stream Unpack(Stream file, SizeLimit limit, CancellationToken cancellation)
    {
        // A gzip file is a series of members. One more, put after them, unpacks only if the last of them was complete.
        var packed = new MemoryStream(
            file.Length <= Array.MaxLength - SentinelRoom ? (int)file.Length + SentinelRoom : throw limit.Exceeded("its text"));
        file.CopyTo(packed);
        long length = packed.Length;
        using (var member = new GZipStream(packed, CompressionLevel.Fastest, leaveOpen: true))
        {
            member.Write(Sentinel);
        }

        packed.Position = 0;
        RequireWhole(packed, limit, cancellation);
        packed.SetLength(length);
        packed.Position = 0;
        return new GZipStream(packed, CompressionMode.Decompress);
    }

    private static void RequireWhole(Stream packed, SizeLimit limit, CancellationToken cancellation)
    {
        using var members = new GZipStream(packed, CompressionMode.Decompress, leaveOpen: true);

        // The buffer starts with the last bytes that were read before.
        Span<byte> buffer = new byte[1 << 16];
        for (long size = -Sentinel.Length; Read(members, buffer[Sentinel.Length..]) is > 0 and int read;)
        {
            cancellation.ThrowIfCancellationRequested();
            size = size + read <= limit.MaxBytes ? size + read : throw limit.Exceeded("its unpacked text");
            buffer.Slice(read, Sentinel.Length).CopyTo(buffer);
        }

        if (!buffer.StartsWith(Sentinel))
        {
            throw Damaged(null);
        }
    }

    private static int Read(GZipStream members, Span<byte> buffer)
    {
        try
        {
            return members.Read(buffer);
        }
        catch (InvalidDataException e)
        {
            throw Damaged(e);
        }
    }

    private static InvalidDataException Damaged(Exception? cause) => new("The gzip file is damaged or cut short.", cause);
}
