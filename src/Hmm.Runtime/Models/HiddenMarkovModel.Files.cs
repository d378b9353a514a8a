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
        FamilyRecipe own = Emission.Family.Recipe;
        ModelRecipe recipe = ModelRecipe.From(own.Shape.Type, parameters) with { Family = own.Custom };
        ModelParts parts = new ModelBuilder<T>(recipe, CompiledDeclaration).Build();
        bool fits = (parts.Family.Recipe.Shape, parts.Chain.States, parts.Chain.Final is not null)
            == (own.Shape, States, HasEndState);
        ParameterRules.Require(fits ? null : $"The parameters are not for {Shape}.", nameof(parameters));
        HiddenMarkovModel<T> clone = Clone();
        clone.Adopt(parts);
        return clone;
    }

    private static double[] LearnedZeros(double[]? values, bool[]? exists) =>
        [.. Enumerable.Range(0, values?.Length ?? 0).Where(i => exists![i] && values![i] == 0).Select(i => (double)i)];

    private IEnumerable<string> DescribeState(int state) =>
    [
        StateNames?[state] ?? state.ToString(CultureInfo.InvariantCulture),
        .. HasParameters ? Emission.Family.Describe(state, ValueNames) : [],
    ];

    private ModelDocument ToDocument()
    {
        RequireParameters();
        ModelDocument document = new ModelDocument(Emission.Family.Recipe.Shape.Description.Kind)
            .Add("stateNames", StateNames?.ToArray())
            .Add(UnknownName.OfStates, StateVocabulary?.Unknown)
            .Add("symbolNames", ValueNames?.ToArray())
            .Add(UnknownName.OfSymbols, ValueNames?.Unknown)
            .Add("initial", Chain.Initial.ToArray())
            .Add("transitions", Chain.Transitions, States)
            .Add("final", Chain.Final?.ToArray());
        Emission.Family.Write(document);
        double[] initial = LearnedZeros(Chain.Initial, Chain.Structure.Initial);
        double[] final = LearnedZeros(Chain.Final, Chain.Structure.Final);
        double[][] pairs = Array.ConvertAll(
            LearnedZeros(Chain.Transitions, Chain.Structure.Transitions),
            cell => new[] { Math.Floor(cell / States), cell % States });
        return document
            .Add(HmmRules.LearnedInitial, initial is [] ? null : initial)
            .Add(HmmRules.LearnedTransitions, pairs is [] ? null : pairs)
            .Add(HmmRules.LearnedFinal, final is [] ? null : final);
    }
}
