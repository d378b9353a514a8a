using Hmm.Generator.Expressions;
using Hmm.Generator.Text;
using static Hmm.Generator.Expressions.Expression;

namespace Hmm.Generator.Kernels;

/// <summary>
/// Writes <see cref="Recurrence.Expect"/> for a left-to-right graph. A strip is a run of neighbouring states that goes through
/// all the steps of a block on its own.
/// </summary>
/// <remarks>
/// In such a graph a state's beta depends only on its own and on those of higher states. So the strips can run one after the
/// other, from the highest, each with its betas and counts in registers. That halves the stores, which limit a sparse kernel.
/// </remarks>
internal sealed class StripWriter(TransitionGraph graph, Printer printer, HelperMethods helpers)
{
    private const string Parameters = "in KernelBlock block, nint first, ref double transitions, ref double counts";

    /// <summary>The registers that a step needs besides betas and counts.</summary>
    private const int Temporaries = 5;

    /// <summary>Whether strips are possible, and have enough states to keep the processor busy while a step finishes.</summary>
    public static bool Suits(TransitionGraph graph) =>
        graph.States > 8 && graph.Edges.All(edge => edge.From <= edge.To) && graph.Successors.All(targets => targets.Length <= 4);

    public void Write(SourceWriter writer)
    {
        int registersPerState = 1 + graph.Successors.Max(targets => targets.Length);
        int size = graph.EvenShare((printer.Registers - Temporaries) / registersPerState);
        for (int first = (graph.States - 1) / size * size; first >= 0; first -= size)
        {
            string method = helpers.Add("Strip", Parameters, Body(first, Math.Min(size, graph.States - first)));
            int corner = graph.Offset((first, first));
            writer.Line($"{method}(in block, {first * printer.Lanes}, ref {Printer.At("block.Transitions", corner)}, "
                + $"ref {Printer.At("block.Counts", corner)});");
        }
    }

    private static Local Beta(int state) => new($"beta{state}");

    /// <summary>A strip's states are numbered from its first, so that strips of the same shape have the same code.</summary>
    private SourceWriter Body(int first, int count)
    {
        Listing before = new(), after = new();
        List<(int From, int To)> edges = [];
        for (int state = 0; state < count; state++)
        {
            before.Let(Beta(state), new Element("carry", state));
            after.Store("carry", state, Beta(state));
            edges.AddRange(Successors(first, state).Select(to => (state, to)));
        }

        CountWriter.DeclareSums(before, after, graph, edges);
        Listing step = BuildStep(first, count, before.Locals);

        SourceWriter body = new();
        body.Line("ref double carry = ref Unsafe.Add(ref block.Carry, first), alphas = ref Unsafe.Add(ref block.Alpha, first);");
        body.Line("ref double emissions = ref Unsafe.Add(ref block.Emissions, first), "
            + "outputs = ref Unsafe.Add(ref block.Output, first);");
        printer.Write(body, before);
        body.Line();
        using (body.Block("for (nint stride = block.Stride, at = (block.Steps - 1) * stride; at >= 0; at -= stride)"))
        {
            body.Line("ref double emission = ref Unsafe.Add(ref emissions, at), output = ref Unsafe.Add(ref outputs, at);");
            body.Line("ref double earlier = ref Unsafe.Add(ref alphas, at), alpha = ref Unsafe.Add(ref earlier, stride);");
            printer.Write(body, step);
        }

        body.Line();
        printer.Write(body, after);
        return body;
    }

    private Listing BuildStep(int first, int count, IReadOnlyCollection<Local> carried)
    {
        Listing code = new(carried);
        Step step = new(code, Recurrence.Expect, StepInputs.InMemory(graph) with { Carry = Beta });
        for (int from = 0; from < count; from++)
        {
            int[] successors = Successors(first, from);
            code.Paragraph();
            foreach (int state in successors.Prepend(from).Where(state => !code.Has(Step.X(state))))
            {
                if (state < count)
                {
                    bool isReadByLowerStrip = graph.Predecessors[first + state].Any(predecessor => predecessor < first);
                    step.Weigh(state, storesX: isReadByLowerStrip);
                }
                else
                {
                    // The state is in a higher strip, which has run and stored its x.
                    code.Let(Step.X(state), new Element(Recurrence.Expect.WeightedRow, state));
                }
            }

            Expression alpha = code.Load("earlier", from);
            code.Let(Beta(from), step.SumEdges(successors, from));
            foreach (int to in successors)
            {
                step.Count(alpha, from, to);
            }
        }

        return code;
    }

    private int[] Successors(int first, int state) => [.. graph.Successors[first + state].Select(to => to - first)];
}
