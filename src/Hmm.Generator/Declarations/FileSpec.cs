using System.Collections.Immutable;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.Text;

namespace Hmm.Generator.Declarations;

/// <summary>The additional files that a <c>ModelFile</c> argument matches, and the text if that is one, in Unicode.</summary>
internal sealed record FileSpec(int Matches, string Path = "", string? Text = null)
{
    public static FileSpec Find(string? name, ImmutableArray<AdditionalText> files, CancellationToken cancellation)
    {
        AdditionalText[] matches = name is null
            ? []
            : [.. files.Where(file => Tail(file.Path).EndsWith(Tail(name), StringComparison.OrdinalIgnoreCase))];
        if (matches.Length != 1)
        {
            return new FileSpec(matches.Length);
        }

        // The compiler falls back on a legacy code page where the runtime refuses to guess.
        SourceText? source = matches[0].GetText(cancellation);
        string? text = source?.Encoding?.IsSingleByte == true ? null : source?.ToString();

        // It also reads UTF-16 without a byte-order mark as UTF-8, which for ASCII leaves only zeros to remove.
        bool isWide = text?.IndexOf('\0') is 0 or 1 && text.All(letter => letter < 0x80);
        return new FileSpec(1, matches[0].Path, isWide ? text!.Replace("\0", "") : text);
    }

    private static string Tail(string path) =>
        string.Concat(path.Split('/', '\\').Where(part => part is not ("" or "." or "..")).Select(part => "/" + part));
}
