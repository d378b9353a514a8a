using System.Text;
using System.Text.Unicode;

namespace Hmm.Files;

/// <summary>Decodes a JSON file in any Unicode encoding. A guess at a code page could garble names unnoticed.</summary>
internal static class TextDecoder
{
    public static string ReadToEnd(Stream stream)
    {
        using var buffer = new MemoryStream();
        stream.CopyTo(buffer);
        ReadOnlySpan<byte> bytes = buffer.GetBuffer().AsSpan(0, (int)buffer.Length);

        // JSON starts with an ASCII character, whose zero bytes show the encoding when there is no byte order mark.
        Encoding encoding = bytes switch
        {
            [0xFF, 0xFE, 0, 0, ..] or [_, 0, 0, 0, ..] => Encoding.UTF32,
            [0xFF, 0xFE, ..] or [_, 0, ..] => Encoding.Unicode,
            [0xFE, 0xFF, ..] or [0, ..] => Encoding.BigEndianUnicode,
            _ when Utf8.IsValid(bytes) => Encoding.UTF8,
            _ => throw NotUnicode(bytes),
        };
        return encoding.GetString(bytes);
    }

    private static InvalidDataException NotUnicode(ReadOnlySpan<byte> bytes)
    {
        Utf8.ToUtf16(bytes, new char[bytes.Length], out int valid, out _, replaceInvalidSequences: false);
        int line = bytes[..valid].Count((byte)'\n') + 1;
        return new InvalidDataException(
            FormattableString.Invariant(
                $"Model file, line {line}: byte 0x{bytes[valid]:X2} is not UTF-8; save the file as UTF-8."));
    }
}
