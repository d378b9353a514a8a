using System.Text;
using Hmm.Files;
using static System.FormattableString;

namespace Hmm.Transitions;

/// <summary>Draws a chain. Nodes get identifiers of their own, so that a name is only ever the text of a label.</summary>
/// <param name="chain">The chain to draw.</param>
/// <param name="hasParameters">Whether there are probabilities; without them, every transition that exists is drawn.</param>
/// <param name="describe">The lines of a state's label.</param>
internal sealed class Diagram(HiddenChain chain, bool hasParameters, Func<int, IEnumerable<string>> describe)
{
    private const string Start = "start";
    private const string Stop = "stop";

    public string ToMermaid() => Join(
    [
        "flowchart LR",
        .. Terminals().Select(node => $"    {node}(({node}))"),
        .. States(MermaidText, "<br/>").Select(state => $"    {state.Node}(\"{state.Label}\")"),
        .. Edges().Select(edge => $"    {edge.From} -->{(hasParameters ? $"|\"{edge.Label}\"|" : "")} {edge.To}"),
    ]);

    public string ToDot() => Join(
    [
        "digraph {",
        "    rankdir=LR;",
        "    node [shape=box, style=rounded];",
        .. Terminals().Select(node => $"    {node} [shape=circle];"),
        .. States(DotText, @"\n").Select(state => $"    {state.Node} [label=\"{state.Label}\"];"),
        .. Edges().Select(edge => $"    {edge.From} -> {edge.To}{(hasParameters ? $" [label=\"{edge.Label}\"]" : "")};"),
        "}",
    ]);

    private static string Join(string[] lines) => string.Join('\n', lines) + '\n';

    private static string Node(int state) => Invariant($"s{state}");

    // Mermaid reads HTML, Markdown and directives inside labels, so all but the plainest characters become entities.
    private static string MermaidText(Rune rune) =>
        Rune.IsLetterOrDigit(rune) || rune.Value is ' ' or '.' or '-' ? rune.ToString() : Invariant($"#{rune.Value};");

    private static string DotText(Rune rune) => rune.Value switch
    {
        '"' or '\\' => $"\\{rune}",
        '&' => "&amp;",
        _ => rune.ToString(),
    };

    private string[] Terminals() => chain.Final is null ? [Start] : [Start, Stop];

    private IEnumerable<(string Node, string Label)> States(Func<Rune, string> escape, string lineBreak)
    {
        return Enumerable.Range(0, chain.States)
            .Select(state => (Node(state), string.Join(lineBreak, describe(state).Select(Line))));

        string Line(string text) => text.Length == 0
            ? " "
            : string.Concat(text.EnumerateRunes().Select(rune => Rune.IsControl(rune) ? " " : escape(rune)));
    }

    private IEnumerable<(string From, string To, string Label)> Edges()
    {
        int states = chain.States;
        return Arrows(chain.Initial, chain.Structure.Initial, state => (Start, Node(state)))
            .Concat(Arrows(chain.Transitions, chain.Structure.Transitions, cell => (Node(cell / states), Node(cell % states))))
            .Concat(Arrows(chain.Final ?? [], chain.Structure.Final ?? [], state => (Node(state), Stop)));
    }

    private IEnumerable<(string, string, string)> Arrows(
        double[] values, bool[] exists, Func<int, (string From, string To)> ends) =>
        from i in Enumerable.Range(0, values.Length)
        where hasParameters ? values[i] > 0 : exists[i]
        let arrow = ends(i)
        select (arrow.From, arrow.To, ShortText.Number(values[i]));
}
