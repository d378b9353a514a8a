using System.Collections.Immutable;
using Hmm.Generator.Declarations;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.Diagnostics;

namespace Hmm.Generator.Diagnostics;

/// <summary>Reports what is wrong with a declaration. Unlike a generator's diagnostics, an analyzer's obey <c>#pragma</c>.</summary>
[DiagnosticAnalyzer(LanguageNames.CSharp)]
public sealed class ModelAnalyzer : DiagnosticAnalyzer
{
    /// <inheritdoc/>
    public override ImmutableArray<DiagnosticDescriptor> SupportedDiagnostics { get; } =
        [Descriptors.NotPartial, Descriptors.UnsuitableClass, Descriptors.ForeignBase, Descriptors.BadSize, Descriptors.FallsBack];

    /// <inheritdoc/>
    public override void Initialize(AnalysisContext context)
    {
        context.EnableConcurrentExecution();
        context.ConfigureGeneratedCodeAnalysis(GeneratedCodeAnalysisFlags.Analyze | GeneratedCodeAnalysisFlags.ReportDiagnostics);
        context.RegisterSymbolAction(Analyze, SymbolKind.NamedType);
    }

    private static void Analyze(SymbolAnalysisContext context)
    {
        if (DeclarationReader.AttributeOf(context.Symbol) is { } attribute
            && DeclarationReader.Read((INamedTypeSymbol)context.Symbol, attribute).Diagnostic is { } diagnostic)
        {
            context.ReportDiagnostic(diagnostic);
        }
    }
}
