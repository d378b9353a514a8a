using Hmm.Generator.Expressions;
using Hmm.Generator.Text;
using static Hmm.Generator.Expressions.Expression;

namespace Hmm.Generator.Kernels;

/// <summary>
/// Writes the recurrences of a graph whose weights differ in each step and lane. That of i → j is at
/// <c>((t × N + i) × N + j) × lanes + l</c>: out of step t in the forward recurrences, and into it in the backward ones.
/// </summary>
internal sealed class VaryingKernelEmitter(SourceWriter writer, TransitionGraph graph)
{
    private const string Weights = "weights";

    private readonly StepInputs _inputs =
        StepInputs.InMemory(graph) with { Transition = (from, to) => new Element(Weights, graph.Offset((from, to))) };

    public void Emit(string className)
    {
        Printer[] printers = [new ScalarPrinter(), new VectorPrinter(2), new VectorPrinter(4), new VectorPrinter(8)];
        Recurrence[] recurrences = [Recurrence.Forward, Recurrence.Backward, Recurrence.ExpectEachStep, Recurrence.Viterbi];
        writer.Line(GeneratedCode.Attribute);
        using (writer.Block($"file sealed class {className} : HmmKernels"))
        {
            writer.Line("public override bool Supports(int lanes) => lanes is 1 or 2 or 4 or 8;");
            foreach (Recurrence recurrence in recurrences)
            {
                writer.Line($"\n// {recurrence.Formula}");
                KernelEmitter.WriteDispatch(writer, recurrence.Name, "KernelBlock", printers);
                foreach (Printer printer in printers)
                {
                    writer.Line("\n[MethodImpl(MethodImplOptions.AggressiveOptimization)]");
                    using (writer.Block($"private static void {recurrence.Name}X{printer.Lanes}(in KernelBlock block)"))
                    {
                        WriteBody(recurrence, printer);
                    }
                }
            }
        }
    }

    private void WriteBody(Recurrence recurrence, Printer printer)
    {
        bool expects = recurrence == Recurrence.ExpectEachStep;
        Listing before = new(), after = new(), step = Step.InLocals(recurrence, graph, _inputs);
        foreach (int state in graph.AllStates)
        {
            before.Let(Step.Carry(state), _inputs.Carry(state));
            after.Store("carry", state, Step.Carry(state));
        }

        writer.Line("ref double transitions = ref block.Transitions, carry = ref block.Carry;");
        writer.Line("ref double emissions = ref block.Emissions, outputs = ref block.Output;");
        if (expects)
        {
            writer.Line("ref double alphas = ref block.Alpha;");
            StoreExpectedTransitions(step);
        }

        if (recurrence.Semiring.HasWinners)
        {
            writer.Line("ref byte winners = ref block.Winners;");
        }

        writer.Line("nint stride = block.Stride, steps = block.Steps;");
        printer.Write(writer, before);
        writer.Line();
        using (writer.Block(
            recurrence.RunsBackward ? "for (nint t = steps - 1; t >= 0; t--)" : "for (nint t = 0; t < steps; t++)"))
        {
            writer.Line("nint at = t * stride;");
            writer.Line("ref double emission = ref Unsafe.Add(ref emissions, at), output = ref Unsafe.Add(ref outputs, at);");
            writer.Line(
                $"ref double {Weights} = ref Unsafe.Add(ref transitions, t * {graph.States * graph.States * printer.Lanes});");
            if (expects)
            {
                writer.Line("ref double earlier = ref Unsafe.Add(ref alphas, at), alpha = ref Unsafe.Add(ref earlier, stride);");
            }

            printer.Write(writer, step);
            if (recurrence.Semiring.HasWinners)
            {
                writer.Line($"winners = ref {Printer.At("winners", graph.States * printer.Lanes)};");
            }
        }

        writer.Line();
        printer.Write(writer, after);
    }

    /// <summary>Replaces each weight with <c>xi[i, j] = earlier alpha[i] × a[i, j] × x[j]</c>.</summary>
    private void StoreExpectedTransitions(Listing step)
    {
        foreach (int from in graph.AllStates)
        {
            step.Paragraph();
            foreach (int to in graph.AllStates)
            {
                Expression? xi = graph.Successors[from].Contains(to)
                    ? new Product(step.Load("earlier", from), new Product(_inputs.Transition(from, to), Step.X(to)))
                    : null;
                step.Store(Weights, graph.Offset((from, to)), xi);
            }
        }
    }
}
