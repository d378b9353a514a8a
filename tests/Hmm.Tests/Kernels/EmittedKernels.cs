using System.Collections.Immutable;
using System.Reflection;
using Hmm.CompilerServices;
using Hmm.Emissions;
using Hmm.Generator.Kernels;
using Hmm.Generator.Text;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;

namespace Hmm.Tests.Kernels;

/// <summary>Prints the kernels of a graph or of a density, and compiles and loads them. A warning is a failure.</summary>
internal static class EmittedKernels
{
    private static readonly MetadataReference[] References =
    [
        .. new[] { typeof(HmmKernels).Assembly, typeof(object).Assembly, Assembly.Load("System.Runtime") }
            .Append(Assembly.Load("System.Runtime.Intrinsics"))
            .Select(assembly => MetadataReference.CreateFromFile(assembly.Location)),
    ];

    public static HmmKernels Compile(int states, bool[] exists, bool checkOverflow)
    {
        IEnumerable<int> all = Enumerable.Range(0, states);
        TransitionGraph graph = new([.. all.Select(from => all.Where(to => exists[(from * states) + to]).ToImmutableArray())]);
        SourceWriter writer = new();
        writer.Line(KernelEmitter.Usings);
        KernelEmitter.Emit(writer, graph, "Kernels");
        return Load<HmmKernels>(writer, checkOverflow);
    }

    public static DensityKernels Compile(EmissionShape shape, TermFormula[] term)
    {
        SourceWriter writer = new();
        writer.Line(KernelEmitter.Usings);
        DensityEmitter.Emit(writer, shape, term, "Density");
        return Load<DensityKernels>(writer, checkOverflow: true);
    }

    private static TKernels Load<TKernels>(SourceWriter writer, bool checkOverflow)
    {
        CSharpCompilationOptions options = new(
            OutputKind.DynamicallyLinkedLibrary, optimizationLevel: OptimizationLevel.Release, checkOverflow: checkOverflow);
        using MemoryStream image = new();
        ImmutableArray<Diagnostic> diagnostics = CSharpCompilation
            .Create("Emitted", [CSharpSyntaxTree.ParseText(writer.ToString())], References, options).Emit(image).Diagnostics;
        if (diagnostics.FirstOrDefault(diagnostic => diagnostic.Severity >= DiagnosticSeverity.Warning) is { } fault)
        {
            throw new InvalidOperationException(fault.ToString());
        }

        Type kernels = Assembly.Load(image.ToArray()).GetTypes().Single(type => type.IsSubclassOf(typeof(TKernels)));
        return (TKernels)Activator.CreateInstance(kernels)!;
    }
}
