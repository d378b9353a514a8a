using Hmm.Rules;
using static System.FormattableString;

namespace Hmm.Files;

/// <summary>Reads a stream as <see cref="UnicodeText"/>.</summary>
internal static class TextDecoder
{
    /// <summary>The size of the largest file, whose text still fits a string.</summary>
    public const int MostBytes = 1_000_000_000;

    /// <exception cref="InvalidDataException">The bytes are not Unicode, or are too many.</exception>
    public static string ReadToEnd(Stream stream, string origin)
    {
        using var content = new MemoryStream(stream.CanSeek ? RequireSize(Math.Max(0, stream.Length - stream.Position)) : 0);
        byte[] block = new byte[1 << 14];
        for (int count = stream.Read(block); count > 0; count = stream.Read(block))
        {
            RequireSize(content.Length + count);
            content.Write(block, 0, count);
        }

        try
        {
            return UnicodeText.Decode(content.Length == content.Capacity ? content.GetBuffer() : content.ToArray());
        }
        catch (ModelFileException fault)
        {
            throw new InvalidDataException(Invariant($"{origin}, line {fault.Line}: {fault.Message}"));
        }

        int RequireSize(long bytes) => bytes <= MostBytes
            ? (int)bytes
            : throw new InvalidDataException(Invariant($"{origin} is too large: a model file has at most {MostBytes:N0} bytes."));
    }
}
