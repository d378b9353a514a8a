using System.Text;

namespace Hmm.Generator.Text;

/// <summary>Builds indented C#, with the same line endings on every platform.</summary>
internal sealed class SourceWriter
{
    private readonly StringBuilder _text = new();
    private int _depth;

    /// <summary>Writes each line of <paramref name="text"/> at the current indentation.</summary>
    public void Line(string text = "")
    {
        foreach (string line in text.Split('\n'))
        {
            string content = line.TrimEnd('\r');
            _text.Append(' ', content.Length == 0 ? 0 : 4 * _depth).Append(content).Append('\n');
        }
    }

    /// <summary>Writes <paramref name="header"/> and opens a pair of braces, which disposing of the result closes.</summary>
    public IDisposable Block(string header, string closer = "}")
    {
        Line(header);
        Line("{");
        _depth++;
        return new Closer(this, closer);
    }

    public override string ToString() => _text.ToString();

    private sealed class Closer(SourceWriter writer, string text) : IDisposable
    {
        public void Dispose()
        {
            writer._depth--;
            writer.Line(text);
        }
    }
}
