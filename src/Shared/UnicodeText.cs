using System.Text;
using static System.FormattableString;

namespace Hmm.Rules;

/// <summary>Decodes a JSON file in any Unicode encoding. A guess at a code page could garble names unnoticed.</summary>
internal static class UnicodeText
{
    /// <summary>The encoding that a file's first bytes show. It throws on bytes that are not valid.</summary>
    /// <remarks>JSON starts with an ASCII character, whose zero bytes tell when there is no byte order mark.</remarks>
    public static Encoding EncodingOf(byte[] bytes) => bytes switch
    {
        [0xFF, 0xFE, 0, 0, ..] or [_, 0, 0, 0, ..] => new UTF32Encoding(bigEndian: false, true, throwOnInvalidCharacters: true),
        [0, 0, ..] => new UTF32Encoding(bigEndian: true, true, throwOnInvalidCharacters: true),
        [0xFF, 0xFE, ..] or [_, 0, ..] => new UnicodeEncoding(bigEndian: false, true, throwOnInvalidBytes: true),
        [0xFE, 0xFF, ..] or [0, ..] => new UnicodeEncoding(bigEndian: true, true, throwOnInvalidBytes: true),
        _ => new UTF8Encoding(true, throwOnInvalidBytes: true),
    };

    /// <summary>Whether a file can hold a text, which it cannot if that has half of a surrogate pair.</summary>
    public static bool IsValid(string text) => Encoding.UTF8.GetString(Encoding.UTF8.GetBytes(text)) == text;

    /// <summary>The text of a file, without its byte order mark.</summary>
    /// <exception cref="ModelFileException">Some bytes are not valid in the file's encoding.</exception>
    public static string Decode(byte[] bytes)
    {
        Encoding encoding = EncodingOf(bytes);
        try
        {
            return encoding.GetString(bytes).TrimStart('\uFEFF');
        }
        catch (DecoderFallbackException fault)
        {
            string before = Encoding.GetEncoding(encoding.CodePage).GetString(bytes, 0, fault.Index).TrimStart('\uFEFF');
            string[] lines = before.Replace("\r\n", "\n").Split('\r', '\n');
            string name = encoding.WebName.ToUpperInvariant();
            throw new ModelFileException(
                Invariant($"byte 0x{fault.BytesUnknown![0]:X2} is not {name}; save the file as UTF-8."),
                lines.Length,
                lines[lines.Length - 1].Length + 1);
        }
    }
}
