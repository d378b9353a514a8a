using Hmm.Shared;

namespace Hmm;

public sealed partial class MarkovChain
{
    private const string FileKind = "markov-chain";

    /// <summary>Reads a chain from the text of a model file.</summary>
    /// <param name="json">The text.</param>
    /// <returns>The chain.</returns>
    /// <exception cref="InvalidDataException">The text is not a valid model file. The message gives the line.</exception>
    public static MarkovChain Parse(string json) => ModelDocument.Parse(json).Build(FileKind, FromDocument);

    /// <summary>Reads a chain from a file.</summary>
    /// <param name="path">Where it is.</param>
    /// <returns>The chain.</returns>
    /// <exception cref="InvalidDataException">The file is not a valid model file. The message gives the line.</exception>
    public static MarkovChain Load(string path) => ModelDocument.Load(path).Build(FileKind, FromDocument);

    /// <summary>Reads a chain from the rest of a stream.</summary>
    /// <param name="stream">The stream, which stays open.</param>
    /// <returns>The chain.</returns>
    /// <exception cref="InvalidDataException">The stream does not hold a valid model file.</exception>
    public static MarkovChain Load(Stream stream) => ModelDocument.Load(stream).Build(FileKind, FromDocument);

    /// <inheritdoc cref="HiddenMarkovModel{T}.ToJson"/>
    public string ToJson() => ToDocument().ToJson();

    /// <inheritdoc cref="HiddenMarkovModel{T}.Save(string)"/>
    public void Save(string path) => ToDocument().Save(path);

    /// <inheritdoc cref="HiddenMarkovModel{T}.Save(Stream)"/>
    public void Save(Stream stream) => ToDocument().Save(stream);

    private static MarkovChain FromDocument(ModelDocument document)
    {
        double order = document.Has("order") ? document.Number("order") : 1;
        ParameterRules.Require(
            order == (int)order ? null : FormattableString.Invariant($"order is {order}; it must be a small whole number."),
            "order");
        return new MarkovChain(
            (int)order,
            document.Vector("initial"),
            document.Matrix("transitions"),
            document.Has("stateNames") ? document.Names("stateNames") : null);
    }

    private ModelDocument ToDocument() => new ModelDocument(FileKind)
        .Add("order", Order)
        .Add("stateNames", StateNames?.ToArray())
        .Add("initial", Initial.ToArray())
        .Add("transitions", Transitions.ToArray(), States);
}
