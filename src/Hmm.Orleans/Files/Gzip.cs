using System.IO.Compression;

namespace Hmm.Files;

/// <summary>
/// Unpacks gzip files, and refuses one that is cut short, which <see cref="GZipStream"/> takes for a shorter file.
/// </summary>
internal static class Gzip
{
    private static ReadOnlySpan<byte> Sentinel => "The file was whole."u8;

    public static bool Marks(Stream file)
    {
        bool isGzip = file.ReadByte() == 0x1F && file.ReadByte() == 0x8B;
        file.Position = 0;
        return isGzip;
    }

    public static Stream Unpack(Stream file)
    {
        // A gzip file is a series of members. One more, put after them, unpacks only if the last of them was complete.
        using var packed = new MemoryStream();
        file.CopyTo(packed);
        using (var member = new GZipStream(packed, CompressionLevel.Fastest, leaveOpen: true))
        {
            member.Write(Sentinel);
        }

        packed.Position = 0;
        var text = new MemoryStream();
        try
        {
            using var members = new GZipStream(packed, CompressionMode.Decompress);
            members.CopyTo(text);
        }
        catch (InvalidDataException e)
        {
            throw Damaged(e);
        }

        ReadOnlySpan<byte> bytes = text.GetBuffer().AsSpan(0, (int)text.Length);
        text.SetLength(bytes.EndsWith(Sentinel) ? bytes.Length - Sentinel.Length : throw Damaged(null));
        text.Position = 0;
        return text;
    }

    private static InvalidDataException Damaged(Exception? cause) => new("The gzip file is damaged or cut short.", cause);
}
