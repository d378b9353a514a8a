using System.Diagnostics;
using System.Reflection;
using System.Runtime;
using Hmm.Generator;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;

namespace Hmm.Benchmarks;

/// <summary>What a dense model costs to generate, to compile and to JIT. These happen once, so each is timed once.</summary>
internal static class BuildSuite
{
    public static void Run()
    {
        MetadataReference[] references =
        [
            .. ((string)AppContext.GetData("TRUSTED_PLATFORM_ASSEMBLIES")!).Split(Path.PathSeparator)
                .Where(path => Path.GetFileName(path) == "Hmm.Runtime.dll"
                    || Path.GetFileName(path).StartsWith("System.", StringComparison.Ordinal))
                .Select(path => MetadataReference.CreateFromFile(path)),
        ];

        // The first builds pay for compiling the compiler, and the runtime's own code.
        Array.ForEach([3, 12], states => Measure(states, references));
        Timing.Header("States", "Generator, ms", "Source, KB", "C# compiler, ms", "JIT of the kernels, ms");
        Array.ForEach([2, 5, 8, 16, 32, 48, 64], states => Timing.Row(Measure(states, references)));
    }

    private static string[] Measure(int states, MetadataReference[] references)
    {
        var project = CSharpCompilation.Create(
            $"Model{states}",
            [CSharpSyntaxTree.ParseText($"[Hmm.HiddenMarkovModel(States = {states}, Symbols = 4)] public partial class M;")],
            references,
            new CSharpCompilationOptions(OutputKind.DynamicallyLinkedLibrary, optimizationLevel: OptimizationLevel.Release));
        var clock = Stopwatch.StartNew();
        GeneratorDriver driver = CSharpGeneratorDriver.Create(new HmmGenerator())
            .RunGeneratorsAndUpdateCompilation(project, out Compilation whole, out _);
        long generating = clock.ElapsedMilliseconds;
        using var image = new MemoryStream();
        whole.Emit(image);
        long compiling = clock.ElapsedMilliseconds - generating;

        var model = (CategoricalHmm)Activator.CreateInstance(Assembly.Load(image.ToArray()).GetType("M")!)!;
        int[][] data = Workload.Many(Workload.Dense(2, 4), 1600);
        TimeSpan before = JitInfo.GetCompilationTime(currentThread: true);
        model.Fit(data, new FitOptions { MaxIterations = 1, MaxDegreeOfParallelism = 1 });
        model.Viterbi(data);
        double jitting = (JitInfo.GetCompilationTime(currentThread: true) - before).TotalMilliseconds;
        return [$"{states}", $"{generating}", $"{driver.GetRunResult().GeneratedTrees[0].Length >> 10}", $"{compiling}",
            $"{jitting:F0}"];
    }
}
