using System.Text;
using System.Text.Json;

namespace Hmm.Files;

/// <summary>Turns the bytes of a model file into JSON, however an editor saved them.</summary>
internal static class ModelText
{
    private const int MostBytes = 1 << 29;

    public static string Decode(Stream stream)
    {
        ArgumentNullException.ThrowIfNull(stream);
        using var bytes = new MemoryStream();
        byte[] buffer = new byte[1 << 16];
        for (int read; (read = stream.Read(buffer)) > 0; bytes.Write(buffer, 0, read))
        {
            if (bytes.Length + read > MostBytes || (stream.CanSeek && stream.Length - stream.Position > MostBytes))
            {
                throw new InvalidDataException($"The model file is larger than the limit of {MostBytes >> 20} MB.");
            }
        }

        // JSON starts with an ASCII character, so a zero byte shows UTF-16 even without a byte-order mark.
        ReadOnlySpan<byte> data = bytes.GetBuffer().AsSpan(0, (int)bytes.Length);
        Encoding encoding = data switch
        {
            [0xFF, 0xFE, 0, 0, ..] => new UTF32Encoding(bigEndian: false, byteOrderMark: false, throwOnInvalidCharacters: true),
            [0xFF, 0xFE, ..] or [_, 0, ..] => new UnicodeEncoding(bigEndian: false, byteOrderMark: false, throwOnInvalidBytes: true),
            [0xFE, 0xFF, ..] or [0, _, ..] => new UnicodeEncoding(bigEndian: true, byteOrderMark: false, throwOnInvalidBytes: true),
            _ => new UTF8Encoding(encoderShouldEmitUTF8Identifier: false, throwOnInvalidBytes: true),
        };
        try
        {
            return encoding.GetString(data);
        }
        catch (DecoderFallbackException e)
        {
            throw new InvalidDataException($"The model file is not valid {encoding.WebName} near byte {e.Index}; save it as UTF-8.", e);
        }
    }

    public static JsonElement Parse(string json)
    {
        ArgumentNullException.ThrowIfNull(json);
        try
        {
            var options = new JsonDocumentOptions { AllowTrailingCommas = true, CommentHandling = JsonCommentHandling.Skip };
            return JsonElement.Parse(json.AsSpan().TrimStart('\uFEFF'), options);
        }
        catch (Exception e) when (e is JsonException or ArgumentException)
        {
            string place = e is JsonException json1 ? $" at line {json1.LineNumber + 1}, column {json1.BytePositionInLine + 1}" : "";
            throw new InvalidDataException($"The model file is not valid JSON{place}.", e);
        }
    }
}
