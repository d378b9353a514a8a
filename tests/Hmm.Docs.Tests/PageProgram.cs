using System.Globalization;
using System.Reflection;
using Hmm.Generator;
using Hmm.Generator.Diagnostics;
using Hmm.Generator.Tests;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;
using Microsoft.CodeAnalysis.Diagnostics;

namespace Hmm.Docs.Tests;

/// <summary>
/// What a reader gets who pastes a page's examples into a new console project: the statements in order, and the types after them.
/// Each <c>json</c> block is a file of that project, by the name that follows its fence.
/// </summary>
internal sealed class PageProgram
{
    private const string ImplicitUsings = """
        global using System;
        global using System.Collections.Generic;
        global using System.IO;
        global using System.Linq;
        global using System.Net.Http;
        global using System.Threading;
        global using System.Threading.Tasks;
        """;

    private static readonly MetadataReference[] References =
    [
        .. ((string)AppContext.GetData("TRUSTED_PLATFORM_ASSEMBLIES")!).Split(Path.PathSeparator)
            .Where(path => Path.GetFileName(path).Split('.') is ["System", ..]
                or ["Hmm", "Runtime" or "Latent" or "Tabular", "dll"]
                or ["Microsoft", "AspNetCore" or "Extensions" or "Net", ..])
            .Select(path => MetadataReference.CreateFromFile(path)),
    ];

    private readonly AdditionalText[] _files;
    private readonly Compilation _compilation;

    public PageProgram(Page page)
    {
        _files = [.. page.Blocks.Where(block => block is { Language: "json", Argument: not "" })
            .Select(block => new ModelText(block.Argument, block.Text))];
        var input = CSharpCompilation.Create(
            "Example", [CSharpSyntaxTree.ParseText(ImplicitUsings), CSharpSyntaxTree.ParseText(Source(page))], References,
            new(OutputKind.ConsoleApplication, nullableContextOptions: NullableContextOptions.Enable));
        GeneratorDriverRunResult result = CSharpGeneratorDriver.Create([new HmmGenerator().AsSourceGenerator()], _files)
            .RunGeneratorsAndUpdateCompilation(input, out _compilation, out _).GetRunResult();
        Assert.Null(result.Results.Single().Exception);
        GeneratedText = string.Concat(result.GeneratedTrees);
    }

    public string GeneratedText { get; }

    /// <summary>Compiles the program without a warning, runs it in a folder of its own, and returns what it printed.</summary>
    /// <remarks>It borrows the process's console and current directory, so only one can run at a time.</remarks>
    public async Task<string> RunAsync()
    {
        MethodInfo main = (await CompileAsync()).EntryPoint!;
        (TextWriter console, string directory) = (Console.Out, Environment.CurrentDirectory);
        DirectoryInfo folder = Directory.CreateTempSubdirectory();
        using var output = new StringWriter(CultureInfo.InvariantCulture) { NewLine = "\n" };
        try
        {
            Console.SetOut(output);
            (Environment.CurrentDirectory, CultureInfo.CurrentCulture) = (folder.FullName, CultureInfo.InvariantCulture);
            Array.ForEach(_files, file => File.WriteAllText(file.Path, file.GetText()!.ToString()));
            main.Invoke(null, BindingFlags.DoNotWrapExceptions, null, [Array.Empty<string>()], null);
            return output.ToString();
        }
        finally
        {
            Console.SetOut(console);
            Environment.CurrentDirectory = directory;
            folder.Delete(recursive: true);
        }
    }

    /// <summary>Each part keeps its line of the page, so that is where the compiler reports a mistake.</summary>
    private static string Source(Page page) => string.Concat(
        from block in page.BlocksOf("csharp")
        let unit = SyntaxFactory.ParseCompilationUnit(block.Text)
        from part in unit.ChildNodesAndTokens()
        orderby part.AsNode() switch { UsingDirectiveSyntax => 0, GlobalStatementSyntax => 1, _ => 2 }
        let line = block.Line + block.Text.AsSpan(0, part.FullSpan.Start).Count('\n')
        select $"#line {line} \"{page.Name}\"\n{part.ToFullString()}\n");

    private async Task<Assembly> CompileAsync()
    {
        using var image = new MemoryStream();
        Diagnostic[] faults =
        [
            .. await _compilation
                .WithAnalyzers([new ModelAnalyzer(), new MissingValueAnalyzer()], new AnalyzerOptions([.. _files]))
                .GetAnalyzerDiagnosticsAsync(),
            .. _compilation.Emit(image).Diagnostics,
        ];
        string report = string.Join('\n', faults.Where(fault => fault.Severity >= DiagnosticSeverity.Warning));
        Assert.True(report == "", report);
        return Assembly.Load(image.ToArray());
    }
}
