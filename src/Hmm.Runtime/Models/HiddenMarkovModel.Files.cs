using System.Globalization;
using Hmm.Emissions;
using Hmm.Models;
using Hmm.Rules;
using Hmm.Transitions;

namespace Hmm;

public abstract partial class HiddenMarkovModel<T> : IParametricModel
{
    /// <summary>Returns the text of the model's file, which keeps every bit of the parameters.</summary>
    /// <returns>The JSON text.</returns>
    /// <exception cref="InvalidOperationException">The model has no parameters.</exception>
    public string ToJson() => ToDocument().ToJson();

    /// <summary>Writes the model's file. It replaces an existing one atomically, so a crash leaves the old model whole.</summary>
    /// <param name="path">Where to write.</param>
    /// <exception cref="InvalidOperationException">The model has no parameters.</exception>
    public void Save(string path) => ToDocument().Save(path);

    /// <summary>Writes the model's file to a stream, in UTF-8.</summary>
    /// <param name="stream">The stream, which is flushed and stays open.</param>
    /// <exception cref="InvalidOperationException">The model has no parameters.</exception>
    public void Save(Stream stream) => ToDocument().Save(stream);

    /// <summary>Draws the states and transitions, with their names and any probabilities, as a Mermaid flowchart.</summary>
    /// <returns>The diagram's source.</returns>
    public string ToMermaid() => new Diagram(Chain, HasParameters, DescribeState).ToMermaid();

    /// <summary>Draws the states and transitions, with their names and any probabilities, for Graphviz.</summary>
    /// <returns>The diagram's source, in the DOT language.</returns>
    public string ToDot() => new Diagram(Chain, HasParameters, DescribeState).ToDot();

    ModelDocument IParametricModel.ToDocument() => ToDocument();

    IParametricModel IParametricModel.CloneWith(ModelDocument parameters)
    {
        ArgumentNullException.ThrowIfNull(parameters);
        ModelParts parts = ReadParts(parameters);
        bool fits = (parts.Family.Name, parts.Family.Recipe.Shape, parts.Chain.States, parts.Chain.Final is not null)
            == (Emission.Family.Name, Emission.Family.Recipe.Shape, States, HasEndState);
        ParameterRules.Require(fits ? null : $"The parameters are not for {Shape}.", nameof(parameters));
        HiddenMarkovModel<T> clone = Clone();
        clone.Adopt(parts);
        return clone;
    }

    /// <summary>Builds the parts of a model of this class from the members of a file.</summary>
    private protected virtual ModelParts ReadParts(ModelDocument document)
    {
        FamilyRecipe own = Emission.Family.Recipe;
        ModelRecipe recipe = ModelRecipe.From(own.Shape.Type, document) with { Family = own.Custom };
        return new ModelBuilder<T>(recipe, CompiledDeclaration).Build();
    }

    private protected virtual ModelDocument ToDocument()
    {
        RequireParameters();
        ModelDocument document = new ModelDocument(Emission.Family.Recipe.Shape.Description.Kind)
            .Add("stateNames", StateNames?.ToArray())
            .Add(UnknownName.OfStates, StateVocabulary?.Unknown)
            .Add("symbolNames", SymbolVocabulary?.ToArray())
            .Add(UnknownName.OfSymbols, SymbolVocabulary?.Unknown);
        ChainWriter.AddProbabilities(document, Chain);
        Emission.Family.Write(document);
        return ChainWriter.AddLearnedZeros(document, Chain);
    }

    private IEnumerable<string> DescribeState(int state) =>
    [
        StateNames?[state] ?? state.ToString(CultureInfo.InvariantCulture),
        .. HasParameters ? Emission.Family.Describe(state, SymbolVocabulary) : [],
    ];
}
