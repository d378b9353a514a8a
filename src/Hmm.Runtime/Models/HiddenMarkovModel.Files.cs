using System.Globalization;
using System.Text;
using Hmm.Files;

namespace Hmm;

public abstract partial class HiddenMarkovModel<T>
{
    /// <summary>The value of <c>model</c> in a file.</summary>
    private protected abstract string FileKind { get; }

    /// <summary>Returns the text of the model's file, which keeps every bit of the parameters.</summary>
    /// <returns>The JSON text.</returns>
    /// <exception cref="InvalidOperationException">The model has no parameters.</exception>
    public string ToJson() => Encoding.UTF8.GetString(ToUtf8());

    /// <summary>Writes the model's file. It replaces an existing one atomically, so a crash leaves the old model whole.</summary>
    /// <param name="path">Where to write.</param>
    /// <exception cref="InvalidOperationException">The model has no parameters.</exception>
    public void Save(string path)
    {
        ArgumentException.ThrowIfNullOrEmpty(path);
        AtomicFile.Write(path, ToUtf8());
    }

    /// <summary>Writes the model's file to a stream, in UTF-8.</summary>
    /// <param name="stream">The stream, which is flushed and stays open.</param>
    /// <exception cref="InvalidOperationException">The model has no parameters.</exception>
    public void Save(Stream stream)
    {
        ArgumentNullException.ThrowIfNull(stream);
        stream.Write(ToUtf8());
        stream.Flush();
    }

    /// <summary>Draws the states and transitions, with their names and any probabilities, as a Mermaid flowchart.</summary>
    /// <returns>The diagram's source.</returns>
    public string ToMermaid() => new Diagram(Chain, HasParameters, DescribeState).ToMermaid();

    /// <summary>Draws the states and transitions, with their names and any probabilities, for Graphviz.</summary>
    /// <returns>The diagram's source, in the DOT language.</returns>
    public string ToDot() => new Diagram(Chain, HasParameters, DescribeState).ToDot();

    private protected static string NameOf(int index, IReadOnlyList<string>? names) =>
        names?[index] ?? index.ToString(CultureInfo.InvariantCulture);

    private protected abstract void WriteEmission(ModelWriter writer);

    /// <summary>A few lines on what a state emits, for a diagram.</summary>
    private protected abstract IEnumerable<string> DescribeEmission(int state);

    private IEnumerable<string> DescribeState(int state) =>
        [NameOf(state, StateNames), .. HasParameters ? DescribeEmission(state) : []];

    private ReadOnlySpan<byte> ToUtf8()
    {
        RequireParameters();
        return ModelWriter.Write(FileKind, writer =>
        {
            writer.Names("stateNames", StateNames);
            writer.Chain(Chain);
            WriteEmission(writer);
        });
    }
}
