using System.Diagnostics;
using Hmm.Emissions;
using Hmm.Files;
using Hmm.MarkovChains;

namespace Hmm;

[DebuggerDisplay("{ToString(),nq}")]
[DebuggerTypeProxy(typeof(HiddenMarkovModel<>.DebugView))]
public abstract partial class HiddenMarkovModel<T>
{
    /// <summary>Describes the model for people: each state's share, mean stay and emissions, and the transitions.</summary>
    /// <returns>Tables in plain text, which say what they leave out of a large model. Their layout may change.</returns>
    /// <remarks>
    /// A state's share is its part of the steps in the long run from the model's start; or with an end state, of all steps of
    /// many sequences. Its mean stay is 1 / (1 − P(stay)) steps. A model without parameters gives only its shape.
    /// </remarks>
    /// <example>
    /// <code>
    /// var model = new PoissonHmm(initial: [1, 0], transitions: [[0.9, 0.1], [0.5, 0.5]], rates: [[2], [15]]);
    /// Console.WriteLine(model.Describe());
    /// </code>
    /// </example>
    public string Describe() => TextTable.Join(DescriptionParts());

    /// <summary>Names the class and its shape, as in <c>GaussianHmm: 3 states, 2 dimensions, full covariances</c>.</summary>
    /// <returns>One line.</returns>
    public override string ToString() => Heading(kind: null);

    /// <summary>The heading and the tables. They do not use <see cref="ToString"/>, which a user may have overridden.</summary>
    private protected virtual IEnumerable<object> DescriptionParts()
    {
        Family family = Emission.Family;
        var text = ChainText.Of(Chain, StateNames);
        return
        [
            Heading(kind: $"{family.Recipe.Shape.Type}Hmm"),
            text.States((table, state) => family.AddCells(table, state, SymbolVocabulary)),
            text.Transitions(),
        ];
    }

    private protected string Heading(string? kind) => ShortText.Heading(
        this,
        [ShortText.Count(States, "state"), .. Emission.Family.Sizes, .. HasEndState ? ["an end state"] : Array.Empty<string>()],
        HasParameters,
        kind);

    private sealed class DebugView(HiddenMarkovModel<T> model)
    {
        public int States => model.States;

        public int Dimensions => model.Dimensions;

        public bool HasParameters => model.HasParameters;

        public bool IsSpecialized => model.IsSpecialized;

        [DebuggerBrowsable(DebuggerBrowsableState.RootHidden)]
        public DebugRow[] Members => model.HasParameters
            ? [.. model.ToDocument().Members.Flattened().Select(member => Row(member.Path, member.Value))]
            : [new("stateNames", model.StateNames?.ToArray())];

        private DebugRow Row(string name, object value)
        {
            Func<int, string?> states = DebugRow.Labels(model.StateNames);
            if (name is "initial" or "transitions" or "final")
            {
                return new(name, value, states, states);
            }

            // Tied covariances have fewer rows than there are states, and the tables of a mixture's components have more.
            bool isByState = model.Emission.Family[name] is not [] && ((Array)value).Length == model.States;
            return isByState ? new(name, value, states, DebugRow.Labels(model.SymbolVocabulary)) : new(name, value);
        }
    }
}
