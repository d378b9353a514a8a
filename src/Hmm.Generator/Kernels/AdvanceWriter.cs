using Hmm.Generator.Expressions;
using Hmm.Generator.Text;
using static Hmm.Generator.Expressions.Expression;

namespace Hmm.Generator.Kernels;

/// <summary>
/// Writes one scalar step of <see cref="Recurrence.Forward"/> for an online filter. It returns the sum of the output, by which
/// the filter scales, and the least value of the next carry, which the filter checks for underflow.
/// </summary>
internal static class AdvanceWriter
{
    public static void Write(SourceWriter writer, TransitionGraph graph)
    {
        Listing code = new();
        Step step = new(code, Recurrence.Forward, StepInputs.InMemory(graph));
        foreach (int state in graph.AllStates)
        {
            step.Weigh(state, storesX: false);
        }

        Local least = new("least");
        foreach (int target in graph.AllStates)
        {
            code.Paragraph();
            Expression next = step.SumEdges(graph.Predecessors[target], target);
            code.Store("following", target, next);
            code.Let(least, target == 0 ? next : new Minimum(least, next));
        }

        Expression total = graph.AllStates.Select<int, Expression>(Step.X).Aggregate((sum, x) => new Sum(sum, x));

        ScalarPrinter printer = new();
        writer.Line("\npublic override bool CanAdvance => true;\n");
        writer.Line("[MethodImpl(MethodImplOptions.AggressiveOptimization)]");
        using (writer.Block("public override (double Total, double Least) Advance(\n"
            + "    ref double transitions, ref double carry, ref double emission, ref double output, ref double following)"))
        {
            printer.Write(writer, code);
            writer.Line($"\nreturn ({printer.Print(total)}, {least.Name});");
        }
    }
}
