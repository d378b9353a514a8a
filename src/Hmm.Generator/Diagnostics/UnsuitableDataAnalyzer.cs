using System.Collections.Immutable;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;
using Microsoft.CodeAnalysis.Diagnostics;

namespace Hmm.Generator.Diagnostics;

/// <summary>Where a call does not compile because of its data's type, says how to convert the data.</summary>
[DiagnosticAnalyzer(LanguageNames.CSharp)]
public sealed class UnsuitableDataAnalyzer : DiagnosticAnalyzer
{
    /// <inheritdoc/>
    public override ImmutableArray<DiagnosticDescriptor> SupportedDiagnostics { get; } = [Descriptors.UnsuitableData];

    /// <inheritdoc/>
    public override void Initialize(AnalysisContext context)
    {
        context.EnableConcurrentExecution();
        context.ConfigureGeneratedCodeAnalysis(GeneratedCodeAnalysisFlags.None);

        // Code that compiles has no invalid operation, so it is never reported and costs nothing.
        context.RegisterOperationAction(Analyze, OperationKind.Invalid);
    }

    private static void Analyze(OperationAnalysisContext context)
    {
        if (context.Operation is not { IsImplicit: false, Syntax: InvocationExpressionSyntax call, SemanticModel: { } model }
            || model.GetSymbolInfo(call, context.CancellationToken).CandidateReason != CandidateReason.OverloadResolutionFailure)
        {
            return;
        }

        SeparatedSyntaxList<ArgumentSyntax> arguments = call.ArgumentList.Arguments;
        IMethodSymbol[] overloads =
        [
            .. model.GetMemberGroup(call.Expression, context.CancellationToken).OfType<IMethodSymbol>()
                .Where(method => IsOurs(method) && HasPlacesFor(method, arguments)),
        ];
        int[] refused = Refused(overloads);
        if (refused is [])
        {
            // Each argument suits some overload, but none suits them all, as with a span of data and a list of states.
            refused = Refused([.. overloads.Where(method => !method.IsExtensionMethod)]);
        }

        foreach (int i in refused)
        {
            ExpressionSyntax data = arguments[i].Expression;
            IParameterSymbol[] parameters = [.. overloads.Select(method => ParameterFor(method, arguments, i)!)];
            if (DataCure.For(data, parameters, model) is { } cure)
            {
                ITypeSymbol? type = model.GetTypeInfo(data, context.CancellationToken).Type;
                string given = type?.ToMinimalDisplayString(model, data.SpanStart) ?? "this collection expression";
                context.ReportDiagnostic(
                    Diagnostic.Create(Descriptors.UnsuitableData, data.GetLocation(), overloads[0].Name, given, cure));
            }
        }

        int[] Refused(IMethodSymbol[] methods) =>
        [
            .. Enumerable.Range(0, arguments.Count).Where(i => !methods.Any(method =>
                model.ClassifyConversion(arguments[i].Expression, ParameterFor(method, arguments, i)!.Type).IsImplicit)),
        ];
    }

    /// <summary>Whether a package declares the method, or the generator wrote it for a model's enums.</summary>
    private static bool IsOurs(IMethodSymbol method) =>
        LibraryTypes.OursOf(method.ContainingType) is { } ours
        && (SymbolEqualityComparer.Default.Equals(ours, method.ContainingType)
            || method.GetAttributes().Any(attribute => attribute.AttributeClass?.Name == "GeneratedCodeAttribute"));

    private static bool HasPlacesFor(IMethodSymbol method, SeparatedSyntaxList<ArgumentSyntax> arguments)
    {
        IParameterSymbol?[] filled = [.. arguments.Select((_, i) => ParameterFor(method, arguments, i))];
        return filled.All(parameter => parameter is not null)
            && method.Parameters.All(parameter => parameter.IsOptional || filled.Any(each => each!.Name == parameter.Name));
    }

    private static IParameterSymbol? ParameterFor(IMethodSymbol method, SeparatedSyntaxList<ArgumentSyntax> arguments, int i) =>
        arguments[i].NameColon is { } label
            ? method.Parameters.FirstOrDefault(parameter => parameter.Name == label.Name.Identifier.ValueText)
            : method.Parameters.ElementAtOrDefault(i);
}
