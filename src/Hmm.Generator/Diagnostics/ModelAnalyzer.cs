using System.Collections.Immutable;
using Hmm.Generator.Declarations;
using Hmm.Generator.LinearSystems;
using Hmm.Generator.Tables;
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
        Descriptors.UnsuitableEnum, Descriptors.UnsuitableMember, Descriptors.NoSuchInput, Descriptors.BadColumnArgument,
        Descriptors.UnsuitableTable,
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
            Fault[] faults = spec switch
            {
                { IsSystem: true } => DeclaredSystem.Resolve(spec, file).Faults,
                _ when DeclarationReader.IsTable(attribute) => DeclaredTable.Resolve(spec, AnalyzeRow(context, attribute)).Faults,
                _ => Shape.Resolve(spec, file).Faults,
            };
            foreach (Fault fault in faults)
            {
                Location place = Locate(context, fault, attribute, file);
                DiagnosticSeverity severity = fault.IsNote ? DiagnosticSeverity.Info : fault.Descriptor.DefaultSeverity;
                context.ReportDiagnostic(Diagnostic.Create(fault.Descriptor, place, severity, null, null, fault.Values));
            }
        }
    }

    private static TableSpec AnalyzeRow(SymbolAnalysisContext context, AttributeData attribute)
    {
        (TableSpec table, Diagnostic[] errors) =
            TableReader.Read(context.Compilation, (INamedTypeSymbol)context.Symbol, attribute);
        Array.ForEach(errors, context.ReportDiagnostic);
        return table;
    }

    /// <summary>The fault's place in the model file, or else the argument that it is about, or else the attribute.</summary>
    private static Location Locate(SymbolAnalysisContext context, Fault fault, AttributeData model, FileSpec file)
    {
        if (fault.InFile is LinePosition position)
        {
            return Location.Create(file.Path, default, new LinePositionSpan(position, position));
        }

        AttributeData owner =
            fault.Transitions is int index ? DeclarationReader.TransitionsOf(context.Symbol).ElementAt(index) : model;
        var attribute = (AttributeSyntax)owner.ApplicationSyntaxReference!.GetSyntax(context.CancellationToken);
        SyntaxNode? argument = attribute.ArgumentList?.Arguments
            .FirstOrDefault(each => each.NameEquals?.Name.Identifier.ValueText == fault.Argument);
        return (argument ?? attribute).GetLocation();
    }
}
