using Hmm.Generator.Expressions;
using Hmm.Generator.Text;

namespace Hmm.Generator.Kernels;

/// <summary>Writes the class that holds every recurrence of one transition graph, at every width.</summary>
internal static class KernelEmitter
{
    /// <summary>The directives that the class needs, one to a line, for the inside of its namespace.</summary>
    public const string Usings = """
        using global::Hmm.CompilerServices;
        using global::System;
        using global::System.Runtime.CompilerServices;
        using global::System.Runtime.InteropServices;
        using global::System.Runtime.Intrinsics;
        """;

    public static void Emit(SourceWriter writer, TransitionGraph graph, string className)
    {
        Printer[] vectors = [new VectorPrinter(2), new VectorPrinter(4), new VectorPrinter(8)];
        Printer[] printers = KernelLimits.HasScalarKernels(graph) ? [new ScalarPrinter(), .. vectors] : vectors;
        writer.Line(GeneratedCode.Attribute);
        using (writer.Block($"file sealed class {className} : HmmKernels"))
        {
            if (StripWriter.Suits(graph))
            {
                writer.Line("public override bool ExpectsInPlace => true;\n");
            }

            string widths = string.Join(" or ", printers.Select(printer => printer.Lanes));
            writer.Line($"public override bool Supports(int lanes) => lanes is {widths};");
            if (KernelLimits.HasScalarKernels(graph))
            {
                AdvanceWriter.Write(writer, graph);
            }

            List<Recurrence> recurrences = [Recurrence.Forward, Recurrence.Backward, Recurrence.Expect, Recurrence.Viterbi];
            if (KernelLimits.IsBoundByStores(graph))
            {
                writer.Line("\npublic override bool CanPropagate => true;");
                recurrences.Add(Recurrence.Propagate);
            }

            foreach (Recurrence recurrence in recurrences)
            {
                writer.Line();
                writer.Line($"// {recurrence.Formula}");
                WriteDispatch(writer, recurrence.Name, "KernelBlock", printers);
                foreach (Printer printer in printers)
                {
                    writer.Line();
                    new KernelWriter(writer, graph, recurrence, printer).Write();
                }
            }
        }
    }

    /// <summary>Writes a method of the runtime's contract, which calls the one for the block's width.</summary>
    public static void WriteDispatch(SourceWriter writer, string method, string block, IEnumerable<Printer> printers)
    {
        using (writer.Block($"public override void {method}(in {block} block)"))
        using (writer.Block("switch (block.Lanes)"))
        {
            foreach (Printer printer in printers)
            {
                writer.Line($"case {printer.Lanes}: {method}X{printer.Lanes}(in block); break;");
            }

            writer.Line(
                "default: throw new global::System.ArgumentOutOfRangeException(nameof(block), \"Unsupported lane count.\");");
        }
    }
}
