using Hmm.Generator.Expressions;
using Hmm.Generator.Text;

namespace Hmm.Generator.Kernels;

/// <summary>
/// Writes the sums over the edges of a step that is too large for one method. A slice is a run of neighbouring target states
/// whose totals fit in registers together. Each slice is a call to a helper method.
/// </summary>
internal sealed class SliceWriter(TransitionGraph graph, Recurrence recurrence, Printer printer, HelperMethods helpers)
{
    /// <summary>The totals take half of the registers, and one with a winner takes two.</summary>
    private int MostTargets => printer.Registers / (recurrence.Semiring.HasWinners ? 4 : 2);

    /// <summary>
    /// If one slice covers a dense model, returns the whole step, with each <c>x</c> computed where it is needed. Its loads and
    /// stores then overlap with the sums.
    /// </summary>
    public Listing? TryBuildWholeStep() =>
        graph.IsDense && graph.States <= MostTargets ? Build(first: 0, graph.States, weighs: true) : null;

    public void Write(SourceWriter writer)
    {
        int size = graph.EvenShare(MostTargets);
        for (int first = 0; first < graph.States; first += size)
        {
            WriteCalls(writer, first, Math.Min(size, graph.States - first));
        }
    }

    /// <summary>Covers some targets with one slice, or halves them until no slice has too many edges.</summary>
    private void WriteCalls(SourceWriter writer, int first, int count)
    {
        int edges = Enumerable.Range(first, count).Sum(target => recurrence.Sources(graph, target).Length);
        if (count == 1 || edges <= KernelLimits.MaxSliceEdges(recurrence.Semiring))
        {
            WriteCall(writer, first, count);
        }
        else
        {
            int half = (count + 1) / 2;
            WriteCalls(writer, first, half);
            WriteCalls(writer, first + half, count - half);
        }
    }

    private void WriteCall(SourceWriter writer, int first, int count)
    {
        string parameters = "ref double x, ref double transitions, ref double carry";
        string arguments = $"ref {recurrence.WeightedRow}, "
            + $"ref {Printer.At("transitions", graph.Offset(recurrence.Edge(0, first)))}, "
            + $"ref {Printer.At("carry", first * printer.Lanes)}";
        if (recurrence.Semiring.HasWinners)
        {
            parameters += ", ref byte winners";
            arguments += $", ref {Printer.At("winners", first * printer.Lanes)}";
        }

        SourceWriter body = new();
        printer.Write(body, Build(first, count, weighs: false));
        writer.Line($"{helpers.Add("Slice", parameters, body)}({arguments});");
    }

    /// <summary>
    /// Loads each source once and adds it to all its targets. Targets are numbered from the slice's first, so that slices
    /// of the same shape have the same code.
    /// </summary>
    private Listing Build(int first, int count, bool weighs)
    {
        Listing code = new();
        Step step = new(code, recurrence, StepInputs.InMemory(graph));
        IEnumerable<IGrouping<int, int>> targetsBySource =
            from target in Enumerable.Range(0, count)
            from source in recurrence.Sources(graph, first + target)
            group target by source;
        foreach (IGrouping<int, int> targets in targetsBySource.OrderBy(targets => targets.Key))
        {
            int source = targets.Key;
            if (weighs)
            {
                step.Weigh(source, storesX: recurrence.CountsTransitions);
            }
            else
            {
                code.Load("x", source);
            }

            foreach (int target in targets)
            {
                step.AddEdge(source, target);
            }

            code.Paragraph();
        }

        for (int target = 0; target < count; target++)
        {
            code.Store("carry", target, step.Total(target));
            step.StoreWinner(target);
        }

        return code;
    }
}
