using Hmm.Generator.Expressions;
using Hmm.Generator.Text;
using Edges = System.Collections.Generic.List<(int From, int To)>;

namespace Hmm.Generator.Kernels;

/// <summary>
/// Writes <c>counts[i, j] += Σ alpha[t][i] x[t][j]</c>, which follows the backward loop. Each helper method runs over the whole
/// block for as many edges as can keep their sums in registers.
/// </summary>
internal sealed class CountWriter(TransitionGraph graph, Printer printer, HelperMethods helpers)
{
    private const string Parameters = "ref double alphas, ref double weighted, ref double counts, nint end, nint stride";

    /// <summary>Before a loop, sets the sum <c>xi</c> of each edge to 0. After it, adds the sums to <c>counts</c>.</summary>
    public static void DeclareSums(Listing before, Listing after, TransitionGraph graph, Edges edges)
    {
        foreach ((int from, int to) in edges)
        {
            before.Let(Step.Xi(from, to), Expression.Literal.Zero);
            after.Add(new Statement.AddLanes(new Expression.Scalar("counts", graph.Offset((from, to))), Step.Xi(from, to)));
        }
    }

    public void Write(SourceWriter writer)
    {
        foreach (Edges edges in Partition())
        {
            // States are numbered from the top left corner, so that parts of the same shape have the same code.
            int top = edges.Min(edge => edge.From), left = edges.Min(edge => edge.To);
            string method = helpers.Add("Count", Parameters, Body([.. edges.Select(edge => (edge.From - top, edge.To - left))]));
            writer.Line(
                $"{method}(ref {Printer.At("alphas", top * printer.Lanes)}, ref {Printer.At("emissions", left * printer.Lanes)}, "
                + $"ref {Printer.At("block.Counts", graph.Offset((top, left)))}, end, stride);");
        }
    }

    /// <summary>
    /// Cuts the matrix into rectangles. One needs a register for each sum, each column's <c>x</c> and one row's <c>alpha</c>.
    /// In a sparse graph, consecutive rectangles are joined for as long as their sums fit.
    /// </summary>
    private List<Edges> Partition()
    {
        (int rows, int columns) = printer.Registers == 32 ? (5, 5) : (4, 3);
        int height = graph.EvenShare(rows), width = graph.EvenShare(columns);
        List<Edges> parts = [];
        foreach (var rectangle in graph.Edges.GroupBy(edge => (edge.From / height, edge.To / width)))
        {
            if (graph.IsDense || parts.Count == 0 || parts[^1].Count + rectangle.Count() > rows * columns)
            {
                parts.Add([]);
            }

            parts[^1].AddRange(rectangle);
        }

        return parts;
    }

    private SourceWriter Body(Edges edges)
    {
        Listing before = new(), after = new();
        DeclareSums(before, after, graph, edges);
        Listing code = new(before.Locals);
        Step step = new(code, Recurrence.Expect, StepInputs.InMemory(graph));
        foreach ((int from, int to) in edges)
        {
            Expression alpha = code.Load("alpha", from);
            code.Load("x", to);
            step.Count(alpha, from, to);
        }

        SourceWriter body = new();
        printer.Write(body, before);
        using (body.Block("for (nint at = 0; at < end; at += stride)"))
        {
            body.Line("ref double alpha = ref Unsafe.Add(ref alphas, at);");
            body.Line("ref double x = ref Unsafe.Add(ref weighted, at);");
            printer.Write(body, code);
        }

        body.Line();
        printer.Write(body, after);
        return body;
    }
}
