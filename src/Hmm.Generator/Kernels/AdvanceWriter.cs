using Hmm.Generator.Text;
using static Hmm.Generator.Kernels.Expression;

namespace Hmm.Generator.Kernels;

/// <summary>
/// Writes one scalar step of <see cref="Recurrence.Forward"/>, with the two numbers that an online filter checks.
/// </summary>
internal static class AdvanceWriter
{
    public static void Write(SourceWriter writer, TransitionGraph graph)
    {
        Printer printer = new ScalarPrinter();
        Semiring semiring = Recurrence.Forward.Semiring;
        int[] states = [.. Enumerable.Range(0, graph.States)];
        writer.Line("\npublic override bool CanAdvance => true;\n");
        writer.Line("[MethodImpl(MethodImplOptions.AggressiveOptimization)]");
        using (writer.Block("public override (double Total, double Least) Advance(\n"
            + "    ref double transitions, ref double carry, ref double emission, ref double output, ref double following)"))
        {
            foreach (int state in states)
            {
                writer.Line(
                    printer.Declare(X(state), semiring.Times(new Element("carry", state), new Element("emission", state))));
                writer.Line(printer.Store(new Element("output", state), X(state)));
            }

            foreach (int to in states)
            {
                Semiring.Term[] terms =
                    [.. graph.Predecessors[to].Select(from =>
                        new Semiring.Term(from, X(from), new Weight((from * graph.States) + to)))];
                writer.Line();
                semiring.Total(writer, printer, Next(to), terms);
                writer.Line(printer.Store(new Element("following", to), Next(to)));
                writer.Line(to == 0 ? "double least = next0;" : $"least = double.MinNative(least, {Next(to).Name});");
            }

            writer.Line($"\nreturn ({string.Join(" + ", states.Select(state => X(state).Name))}, least);");
        }
    }

    private static Local X(int state) => new($"x{state}");

    private static Local Next(int state) => new($"next{state}");
}
