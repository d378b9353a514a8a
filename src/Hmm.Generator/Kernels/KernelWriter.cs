using Hmm.Generator.Expressions;
using Hmm.Generator.Text;
using static Hmm.Generator.Expressions.Expression;

namespace Hmm.Generator.Kernels;

/// <summary>Writes one recurrence at one width: the loop over a block's steps, and the helper methods that it calls.</summary>
internal sealed class KernelWriter(SourceWriter writer, TransitionGraph graph, Recurrence recurrence, Printer printer)
{
    private readonly HelperMethods _helpers = new(Name(recurrence, printer));
    private readonly StepInputs _inputs = StepInputs.InMemory(graph);

    /// <summary>Whether the transitions fit in registers beside the carry and <c>x</c>, and so are loaded only once.</summary>
    private bool HoistsTransitions => graph.Edges.Length + (2 * graph.States) <= printer.Registers + 3;

    public void Write()
    {
        writer.Line("[MethodImpl(MethodImplOptions.AggressiveOptimization)]");
        using (writer.Block($"private static void {Name(recurrence, printer)}(in KernelBlock block)"))
        {
            if (recurrence.CountsTransitions && StripWriter.Suits(graph))
            {
                new StripWriter(graph, printer, _helpers).Write(writer);
            }
            else
            {
                WriteWholeSteps();
            }
        }

        _helpers.Write(writer);
    }

    private static string Name(Recurrence recurrence, Printer printer) => $"{recurrence.Name}X{printer.Lanes}";

    private static Local Hoisted(int from, int to) => new($"a{from}_{to}");

    private void WriteWholeSteps()
    {
        WriteReferences();
        if (KernelLimits.KeepsCarryInLocals(graph))
        {
            WriteLoopInLocals();
        }
        else
        {
            WriteLoopInSlices();
        }

        if (recurrence.CountsTransitions)
        {
            writer.Line();
            new CountWriter(graph, printer, _helpers).Write(writer);
        }
    }

    private void WriteReferences()
    {
        writer.Line("ref double transitions = ref block.Transitions, carry = ref block.Carry;");
        writer.Line("ref double emissions = ref block.Emissions, outputs = ref block.Output;");
        if (recurrence.CountsTransitions)
        {
            writer.Line("ref double alphas = ref block.Alpha;");
        }

        if (recurrence.Semiring.HasWinners)
        {
            writer.Line("ref byte winners = ref block.Winners;");
        }

        writer.Line("nint stride = block.Stride, end = block.Steps * stride;");
    }

    /// <summary>For a small model: the carry stays in locals from the first step to the last.</summary>
    private void WriteLoopInLocals()
    {
        Listing before = new(), after = new();
        StepInputs inputs = _inputs;
        if (HoistsTransitions)
        {
            foreach ((int from, int to) in graph.Edges)
            {
                before.Let(Hoisted(from, to), _inputs.Transition(from, to));
            }

            inputs = _inputs with { Transition = Hoisted };
        }

        foreach (int state in graph.AllStates)
        {
            before.Let(Step.Carry(state), _inputs.Carry(state));
            after.Store("carry", state, Step.Carry(state));
        }

        Listing step = Step.InLocals(recurrence, graph, inputs);
        printer.Write(writer, before);
        WriteLoop(() => printer.Write(writer, step));
        writer.Line();
        printer.Write(writer, after);
    }

    /// <summary>For a large model: each step stores <c>x</c>, and helper methods compute the next carry from it.</summary>
    private void WriteLoopInSlices()
    {
        SliceWriter slices = new(graph, recurrence, printer, _helpers);
        if (slices.TryBuildWholeStep() is { } whole)
        {
            WriteLoop(() => printer.Write(writer, whole));
            return;
        }

        Listing weighing = new();
        Step step = new(weighing, recurrence, _inputs);
        foreach (int state in graph.AllStates)
        {
            step.Weigh(state, storesX: true);
        }

        if (recurrence.WeightedRow == Recurrence.SpareRow)
        {
            writer.Line($"ref double {Recurrence.SpareRow} = ref block.Spare;");
        }

        WriteLoop(() =>
        {
            printer.Write(writer, weighing);
            writer.Line();
            slices.Write(writer);
        });
    }

    private void WriteLoop(Action writeStep)
    {
        writer.Line();
        using (writer.Block(recurrence.RunsBackward
            ? "for (nint at = end - stride; at >= 0; at -= stride)"
            : "for (nint at = 0; at < end; at += stride)"))
        {
            writer.Line("ref double emission = ref Unsafe.Add(ref emissions, at), output = ref Unsafe.Add(ref outputs, at);");
            if (recurrence.CountsTransitions)
            {
                writer.Line("ref double alpha = ref Unsafe.Add(ref alphas, at + stride);");
            }

            writeStep();
            if (recurrence.Semiring.HasWinners)
            {
                writer.Line($"winners = ref {Printer.At("winners", graph.States * printer.Lanes)};");
            }
        }
    }
}
