using System.Diagnostics;
using Hmm.Files;
using Hmm.MarkovChains;
using static System.FormattableString;

namespace Hmm;

[DebuggerDisplay("{ToString(),nq}")]
[DebuggerTypeProxy(typeof(DebugView))]
public sealed partial class MarkovChain
{
    /// <summary>Describes the chain for people: each state's share of the steps and mean stay, and the transitions.</summary>
    /// <returns>Tables in plain text, which say what they leave out of a large chain. Their layout may change.</returns>
    /// <remarks>
    /// The shares are those of the long run from the chain's own start, so a chain has them even if <see cref="Stationary"/> is
    /// not unique. The mean stay is the mean length of a run of one state.
    /// </remarks>
    /// <example>
    /// <code>
    /// var chain = new MarkovChain(order: 1, [1, 0], [[0.9, 0.1], [0.5, 0.5]], ["dry", "wet"]);
    /// Console.WriteLine(chain.Describe());
    /// </code>
    /// </example>
    public string Describe()
    {
        var text = new ChainText(States, StateNames, _tables);
        return TextTable.Join(ToString(), text.States(), text.Transitions());
    }

    /// <summary>Names the class and its shape, as in <c>MarkovChain: 4 states, order 2</c>.</summary>
    /// <returns>One line.</returns>
    public override string ToString() =>
        ShortText.Heading(this, [ShortText.Count(States, "state"), Invariant($"order {Order}")], HasParameters);

    private sealed class DebugView(MarkovChain chain)
    {
        public int States => chain.States;

        public bool HasParameters => chain.HasParameters;

        [DebuggerBrowsable(DebuggerBrowsableState.RootHidden)]
        public DebugRow[] Members => chain.HasParameters
            ? [.. chain.ToDocument().Members.Values.Select(member => Row(member.Name, member.Value))]
            : [new("order", chain.Order), new("stateNames", chain.StateNames?.ToArray())];

        private DebugRow Row(string name, object value) => name is "initial" or "transitions"
            ? new(name, value, Context, DebugRow.Labels(chain.StateNames))
            : new(name, value);

        private string? Context(int context) => chain is { Order: 1, StateNames: null }
            ? null
            : ChainText.ContextName(context, chain.States, chain.Order, chain.StateNames);
    }
}
