using System.Runtime.CompilerServices;
using System.Text;
using Hmm.Rules;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.Text;

// RS1035 bans file access, but the compiler offers no bytes. It tracks these files, so a change to one still regenerates.
#pragma warning disable RS1035

namespace Hmm.Generator.Declarations;

/// <summary>The text of an additional file, or <see langword="null"/> and the reason why it has none.</summary>
internal sealed record FileContent(string? Text)
{
    /// <summary>
    /// What was last read, for the generator and the analyzer alike. The compiler makes a new <see cref="AdditionalText"/> for
    /// each edit, and an entry lives only as long as its key.
    /// </summary>
    private static readonly ConditionalWeakTable<AdditionalText, Reading> Readings = new();

    public static FileContent None { get; } = new(Text: null);

    public (string Message, int Line, int Column) Problem { get; private init; } =
        ("The file cannot be read; check that it exists.", 1, 1);

    /// <summary>Reads the file, unless it has been neither edited nor saved since it was last read.</summary>
    public static FileContent Of(AdditionalText file, CancellationToken cancellation)
    {
        cancellation.ThrowIfCancellationRequested();
        DateTime saved = FromDisk(() => File.GetLastWriteTimeUtc(file.Path));
        if (Readings.TryGetValue(file, out Reading? last) && last.Saved == saved)
        {
            return last.Content;
        }

        FileContent content = Read(file, cancellation);
        Readings.Remove(file);
        return Readings.GetValue(file, _ => new Reading(saved, content)).Content;
    }

    private static FileContent Read(AdditionalText file, CancellationToken cancellation)
    {
        try
        {
            return new FileContent(ReadText(file, cancellation));
        }
        catch (ModelFileException fault)
        {
            return None with { Problem = (fault.Message, fault.Line, fault.Column) };
        }
    }

    /// <summary>
    /// The compiler replaces bad bytes or guesses a code page, and so the saved bytes decide, as they do at run time. Its own
    /// text is preferred where it decodes alike, because in an editor that has the changes which are not yet saved.
    /// </summary>
    private static string? ReadText(AdditionalText file, CancellationToken cancellation)
    {
        if (FromDisk(() => ReadBytes(file.Path, cancellation)) is not { } bytes)
        {
            return file.GetText(cancellation)?.ToString();
        }

        string saved = UnicodeText.Decode(bytes);
        Encoding encoding = UnicodeText.EncodingOf(bytes);

        // Merely asking for wide text that has no byte order mark can fail the build, as a binary file (CS2015).
        byte[] mark = encoding.GetPreamble();
        bool isRecognised = encoding is UTF8Encoding || bytes.Take(mark.Length).SequenceEqual(mark);
        SourceText? current = isRecognised ? file.GetText(cancellation) : null;
        return current is not null && (current.Encoding ?? encoding).CodePage == encoding.CodePage ? current.ToString() : saved;
    }

    private static byte[] ReadBytes(string path, CancellationToken cancellation)
    {
        using FileStream stream = File.OpenRead(path);
        using var bytes = new MemoryStream();
        byte[] chunk = new byte[1 << 16];
        int count;
        while ((count = stream.Read(chunk, 0, chunk.Length)) > 0)
        {
            cancellation.ThrowIfCancellationRequested();
            bytes.Write(chunk, 0, count);
        }

        return bytes.ToArray();
    }

    /// <summary>Returns the default if the file is not on disk, as one that exists only in an editor is not.</summary>
    private static TResult? FromDisk<TResult>(Func<TResult> read)
    {
        try
        {
            return read();
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException or ArgumentException or NotSupportedException)
        {
            return default;
        }
    }

    private sealed record Reading(DateTime Saved, FileContent Content);
}
