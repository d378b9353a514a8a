using System.Collections.Immutable;
using System.Reflection;
using System.Runtime.Loader;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.Diagnostics;

namespace Hmm.Generator.Tests;

/// <summary>
/// A user's project with strict settings: every warning, overflow checks, no unsafe code and no implicit usings. It is not
/// optimised, and its kernels run because the test projects set the switch for that.
/// </summary>
internal sealed class UserProject
{
    private static readonly CSharpParseOptions Parsing = new(documentationMode: DocumentationMode.Diagnose);

    private static readonly MetadataReference[] References =
    [
        .. Directory.GetFiles(Path.GetDirectoryName(typeof(object).Assembly.Location)!, "System.*.dll")
            .Where(path => !path.Contains("Native", StringComparison.Ordinal))
            .Append(typeof(CategoricalHmm).Assembly.Location)
            .Append(typeof(TabularHmm).Assembly.Location)
            .Select(path => MetadataReference.CreateFromFile(path)),
    ];

    public static readonly ImmutableArray<DiagnosticAnalyzer> Analyzers =
    [
        .. typeof(HmmGenerator).Assembly.GetExportedTypes().Where(type => type.IsSubclassOf(typeof(DiagnosticAnalyzer)))
            .Select(type => (DiagnosticAnalyzer)Activator.CreateInstance(type)!),
    ];

    private readonly Compilation _input;
    private readonly Compilation _output;
    private readonly AdditionalText[] _files;

    public UserProject(string source, string modelFile = "")
        : this([source], [new ModelText("/project/models/m.hmm.json", modelFile)])
    {
    }

    /// <param name="sources">The text of each C# file.</param>
    /// <param name="files">The additional files.</param>
    /// <param name="configure">Changes the project's name, options or references before the generator runs.</param>
    public UserProject(string[] sources, AdditionalText[] files, Func<CSharpCompilation, CSharpCompilation>? configure = null)
    {
        _files = files;
        var options = new CSharpCompilationOptions(
            OutputKind.DynamicallyLinkedLibrary, checkOverflow: true, warningLevel: 9999,
                nullableContextOptions: NullableContextOptions.Enable);
        var input = CSharpCompilation.Create(
            "User", sources.Select(source => CSharpSyntaxTree.ParseText(source, Parsing)), References, options);
        _input = configure?.Invoke(input) ?? input;
        Driver = CSharpGeneratorDriver
            .Create([new HmmGenerator().AsSourceGenerator()], files, parseOptions: Parsing,
                driverOptions: new(default, trackIncrementalGeneratorSteps: true))
            .RunGeneratorsAndUpdateCompilation(_input, out _output, out _);
        Assert.Null(Driver.GetRunResult().Results.Single().Exception);
    }

    public GeneratorDriver Driver { get; }

    public string GeneratedText => string.Concat(Driver.GetRunResult().GeneratedTrees);

    /// <summary>The project before the generator has added to it.</summary>
    public Compilation Input => _input;

    /// <summary>What the compiler and our analyzers report: by default, the warnings and errors.</summary>
    public async Task<Diagnostic[]> DiagnoseAsync(DiagnosticSeverity least = DiagnosticSeverity.Warning) =>
        [.. (await _output.WithAnalyzers(Analyzers, new AnalyzerOptions([.. _files])).GetAllDiagnosticsAsync())
            .Where(found => found.Severity >= least)];

    /// <summary>What the generator does with its output when the source becomes this.</summary>
    public IncrementalStepRunReason Edit(string source, string? modelFile = null) => Driver
        .ReplaceAdditionalText(_files[0], modelFile is null ? _files[0] : new ModelText(_files[0].Path, modelFile))
        .RunGenerators(_input.ReplaceSyntaxTree(_input.SyntaxTrees.Single(), CSharpSyntaxTree.ParseText(source, Parsing)))
        .GetRunResult().Results.Single().TrackedOutputSteps.Values.SelectMany(steps => steps).Single().Outputs.Single().Reason;

    /// <summary>Compiles the project without a warning.</summary>
    public async Task<byte[]> CompileAsync()
    {
        Assert.Empty(await DiagnoseAsync());
        return Emit();
    }

    /// <summary>Compiles the project without our analyzer, and loads it.</summary>
    public Assembly LoadUnchecked() => new AssemblyLoadContext(null).LoadFromStream(new MemoryStream(Emit()));

    /// <summary>Compiles the project without a warning, and creates each model in it.</summary>
    public async Task<CategoricalHmm[]> CreateModelsAsync()
    {
        Assert.Empty(await DiagnoseAsync());
        Type[] models = [.. LoadUnchecked().GetTypes().Where(type => type.BaseType == typeof(CategoricalHmm))];
        Assert.NotEmpty(models);
        return [.. models.Select(type => (CategoricalHmm)Activator.CreateInstance(type.ContainsGenericParameters
            ? type.MakeGenericType(typeof(int))
            : type)!)];
    }

    /// <summary>Checks that each model in the project trains and decodes as a dynamic one does.</summary>
    public async Task AssertRunsAsync(bool specialized = true)
    {
        foreach (CategoricalHmm model in await CreateModelsAsync())
        {
            var random = new Random(1);
            int[][] data = [.. Enumerable.Range(5, 17)
                .Select(length => random.GetItems<int>([.. Enumerable.Range(0, model.Symbols)], length))];
            var options = new FitOptions { MaxIterations = 3 };
            model.Initialize(data);
            CategoricalHmm dynamic = CategoricalHmm.Parse(model.ToJson());
            Assert.Equal(specialized, model.IsSpecialized);
            Assert.Equal(dynamic.Fit(data, options).LogLikelihood, model.Fit(data, options).LogLikelihood, 1e-9);
            Assert.Equal(dynamic.Viterbi(data).LogProbabilities.Sum(), model.Viterbi(data).LogProbabilities.Sum(), 1e-9);
            Assert.Equal(dynamic.Smooth(data[0]).Smoothed[0], model.Smooth(data[0]).Smoothed[0], 1e-9);
            Assert.IsType(model.GetType(), model.Clone());
        }
    }

    private byte[] Emit()
    {
        using var image = new MemoryStream();
        Assert.True(_output.Emit(image).Success);
        return image.ToArray();
    }
}
