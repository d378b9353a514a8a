using Hmm.Shared;

namespace Hmm.Files;

/// <summary>Reads a stream as <see cref="UnicodeText"/>.</summary>
internal static class TextDecoder
{
    /// <exception cref="InvalidDataException">The bytes are not Unicode.</exception>
    public static string ReadToEnd(Stream stream, string origin)
    {
        using var buffer = new MemoryStream();
        stream.CopyTo(buffer);
        try
        {
            return UnicodeText.Decode(buffer.ToArray());
        }
        catch (ModelFileException fault)
        {
            throw new InvalidDataException(FormattableString.Invariant($"{origin}, line {fault.Line}: {fault.Message}"));
        }
    }
}
