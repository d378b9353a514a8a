using Hmm.Rules;

namespace Hmm;

public sealed partial class MarkovChain : IParametricModel, IParsableModel<MarkovChain>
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

    ModelDocument IParametricModel.ToDocument() => ToDocument();

    IParametricModel IParametricModel.CloneWith(ModelDocument parameters)
    {
        ArgumentNullException.ThrowIfNull(parameters);
        MarkovChain chain = parameters.Build(FileKind, FromDocument);
        return (chain.States, chain.Order) == (States, Order)
            ? chain
            : throw new ArgumentException("The parameters are for a chain of another size.", nameof(parameters));
    }

    private static MarkovChain FromDocument(ModelDocument document)
    {
        double order = document.Has("order") ? document.Number("order") : 1;
        ParameterRules.Require(
            order == (int)order ? null : FormattableString.Invariant($"order is {order}; it must be a small whole number."),
            "order");
        (double[] initial, double[][] transitions) = (document.Vector("initial"), document.Matrix("transitions"));
        string[]? names = document.Has("stateNames") ? document.Names("stateNames") : null;
        var chain = new MarkovChain((int)order, initial, transitions, names);
        if (names is not null)
        {
            chain.Vocabulary = Vocabulary.OfNames(names, UnknownName.Read(document.Members, UnknownName.OfStates, names));
        }

        return chain;
    }

    private ModelDocument ToDocument() => new ModelDocument(FileKind)
        .Add("order", Order)
        .Add("stateNames", StateNames?.ToArray())
        .Add(UnknownName.OfStates, Vocabulary?.Unknown)
        .Add("initial", Initial.ToArray())
        .Add("transitions", Transitions.ToArray(), States);
}
