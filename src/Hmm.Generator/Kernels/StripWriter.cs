using Hmm.Generator.Text;
using static Hmm.Generator.Kernels.Expression;

namespace Hmm.Generator.Kernels;

/// <summary>Writes <see cref="Recurrence.Expect"/> for a graph that never leads back, a strip of states at a time.</summary>
/// <remarks>
/// There a state's beta depends only on its own and on those of later states. So the last few states can run over the whole
/// block before the ones in front of them start, with their betas and all their counts in registers. That halves the stores,
/// which are what bounds a sparse kernel.
/// </remarks>
internal sealed class StripWriter(TransitionGraph graph, Printer printer, TileMethods methods)
{
    private const string Parameters = "in KernelBlock block, nint first, ref double transitions, ref double counts";

    /// <summary>The registers that a step needs besides betas and counts.</summary>
    private const int Temporaries = 5;

    private static readonly Semiring Semiring = Semiring.SumProduct;

    /// <summary>Whether strips are possible, and have enough states to hide the wait of each step for the one before.</summary>
    public static bool Suits(TransitionGraph graph) =>
        graph.States > 8 && graph.Edges.All(edge => edge.From <= edge.To) && graph.Successors.All(targets => targets.Length <= 4);

    public void Write(SourceWriter writer)
    {
        int size = graph.EvenShare((printer.Registers - Temporaries) / (1 + graph.Successors.Max(targets => targets.Length)));
        for (int first = (graph.States - 1) / size * size; first >= 0; first -= size)
        {
            int corner = first * (graph.States + 1);
            writer.Line($"{methods.Add("Strip", Parameters, Body(first, Math.Min(size, graph.States - first)))}("
                + $"in block, {first * printer.Lanes}, ref {Printer.At("block.Transitions", corner)}, "
                + $"ref {Printer.At("block.Counts", corner)});");
        }
    }

    private static Local Beta(int state) => new($"beta{state}");

    private static Local X(int state) => new($"x{state}");

    private static Local Xi(int from, int to) => new($"xi{from}_{to}");

    /// <summary>A strip, with its states numbered from its first.</summary>
    private SourceWriter Body(int first, int count)
    {
        int[] states = [.. Enumerable.Range(0, count)];
        (int From, int To)[] edges =
            [.. states.SelectMany(from => graph.Successors[first + from].Select(to => (from, to - first)))];
        SourceWriter body = new();
        body.Line("ref double carry = ref Unsafe.Add(ref block.Carry, first), alphas = ref Unsafe.Add(ref block.Alpha, first);");
        body.Line("ref double emissions = ref Unsafe.Add(ref block.Emissions, first), "
            + "outputs = ref Unsafe.Add(ref block.Output, first);");
        Array.ForEach(states, state => body.Line(printer.Declare(Beta(state), new Element("carry", state))));
        Array.ForEach(edges, edge => Semiring.Empty(body, printer, Xi(edge.From, edge.To)));
        body.Line();
        using (body.Block("for (nint stride = block.Stride, at = (block.Steps - 1) * stride; at >= 0; at -= stride)"))
        {
            body.Line("ref double emission = ref Unsafe.Add(ref emissions, at), output = ref Unsafe.Add(ref outputs, at);");
            body.Line("ref double earlier = ref Unsafe.Add(ref alphas, at), alpha = ref Unsafe.Add(ref earlier, stride);");
            HashSet<int> weighted = [];
            foreach (int from in states)
            {
                int[] targets = [.. edges.Where(edge => edge.From == from).Select(edge => edge.To)];
                body.Line();
                foreach (int state in targets.Prepend(from).Where(weighted.Add))
                {
                    WriteWeighting(body, first, count, state);
                }

                Local before = new($"earlier{from}"), next = new($"next{from}");
                body.Line(printer.Declare(before, new Element("earlier", from)));
                Semiring.Total(body, printer, next,
                    [.. targets.Select(to => new Semiring.Term(to, X(to), new Weight((from * graph.States) + to)))]);
                body.Line(printer.Assign(Beta(from), next));
                Array.ForEach(targets, to => Semiring.Add(body, printer, Xi(from, to), new(from, before, X(to))));
            }
        }

        body.Line();
        Array.ForEach(states, state => body.Line(printer.Store(new Element("carry", state), Beta(state))));
        Array.ForEach(
            edges, edge => CountWriter.WriteCount(body, printer, (edge.From * graph.States) + edge.To, Xi(edge.From, edge.To)));
        return body;
    }

    /// <summary>
    /// A state that an earlier strip leads to leaves its <c>x</c> in place of its emission, for that strip to read.
    /// </summary>
    private void WriteWeighting(SourceWriter body, int first, int count, int state)
    {
        var emission = new Element("emission", state);
        body.Line(printer.Declare(X(state), state < count ? new Product(Beta(state), emission) : emission));
        if (state < count)
        {
            body.Line(printer.Store(new Element("output", state), Recurrence.Expect.Output!(Beta(state), state)));
            if (graph.Predecessors[first + state].Any(from => from < first))
            {
                body.Line(printer.Store(emission, X(state)));
            }
        }
    }
}
