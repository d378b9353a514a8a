using System.Collections.Immutable;
using Hmm.Generator.Declarations;
using Hmm.Generator.LinearSystems;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp.Syntax;
using Microsoft.CodeAnalysis.Diagnostics;
using Microsoft.CodeAnalysis.Text;

namespace Hmm.Generator.Diagnostics;

/// <summary>
/// Reports what is wrong with a declaration. Unlike a generator's diagnostics, an analyzer's obey <c>#pragma</c>.
/// </summary>
[DiagnosticAnalyzer(LanguageNames.CSharp)]
public sealed class ModelAnalyzer : DiagnosticAnalyzer
{
    /// <inheritdoc/>
    public override ImmutableArray<DiagnosticDescriptor> SupportedDiagnostics { get; } =
    [
        Descriptors.NotPartial, Descriptors.UnsuitableClass, Descriptors.ForeignBase, Descriptors.BadSize, Descriptors.FallsBack,
        Descriptors.BadArguments, Descriptors.NoWayOut, Descriptors.Unreachable, Descriptors.MissingFile, Descriptors.InvalidFile,
        Descriptors.UnsuitableEnum,
    ];

    /// <inheritdoc/>
    public override void Initialize(AnalysisContext context)
    {
        context.EnableConcurrentExecution();
        context.ConfigureGeneratedCodeAnalysis(GeneratedCodeAnalysisFlags.Analyze | GeneratedCodeAnalysisFlags.ReportDiagnostics);
        context.RegisterSymbolAction(Analyze, SymbolKind.NamedType);
    }

    private static void Analyze(SymbolAnalysisContext context)
    {
        if (DeclarationReader.AttributeOf(context.Symbol) is not { } attribute)
        {
            return;
        }

        (ModelSpec? spec, Diagnostic? unsuitable) = DeclarationReader.Read((INamedTypeSymbol)context.Symbol, attribute);
        if (unsuitable is not null)
        {
            context.ReportDiagnostic(unsuitable);
        }
        else if (spec is { IsHalfTyped: false })
        {
            FileSpec file = FileSpec.Find(spec.ModelFile, context.Options.AdditionalFiles, context.CancellationToken);
            foreach (Fault fault in spec.IsSystem ? DeclaredSystem.Resolve(spec, file).Faults : Shape.Resolve(spec, file).Faults)
            {
                AttributeData owner = fault.Transitions is int index
                    ? DeclarationReader.TransitionsOf(context.Symbol).ElementAt(index)
                    : attribute;
                Location place = fault.InFile is LinePosition position
                    ? Location.Create(file.Path, default, new LinePositionSpan(position, position))
                    : Locate(
                        (AttributeSyntax)owner.ApplicationSyntaxReference!.GetSyntax(context.CancellationToken), fault.Argument);
                DiagnosticSeverity severity = fault.IsNote ? DiagnosticSeverity.Info : fault.Descriptor.DefaultSeverity;
                context.ReportDiagnostic(Diagnostic.Create(fault.Descriptor, place, severity, null, null, fault.Values));
            }
        }
    }

    private static Location Locate(AttributeSyntax attribute, string name) =>
        (attribute.ArgumentList?.Arguments.FirstOrDefault(argument => argument.NameEquals?.Name.Identifier.ValueText == name)
            ?? (SyntaxNode)attribute).GetLocation();
}
