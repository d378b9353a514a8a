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
        if (overloads is [] || ClashesWithUsersMethod(call, model, context.CancellationToken))
        {
            return;
        }

        if (overloads[0].Name == "ChooseStates")
        {
            AnalyzeSelection(context, call, model);
            return;
        }

        int[] refused = Refused(overloads);
        if (refused is [])
        {
            // Each argument suits some overload, but none suits them all, as with a span of data and a list of states.
            refused = Refused([.. overloads.Where(method => !method.IsExtensionMethod)]);
        }

        ExpressionSyntax? receiver = (call.Expression as MemberAccessExpressionSyntax)?.Expression;
        DataCure.Reader reader = ReaderOf(receiver, receiver is null ? null : model.GetTypeInfo(receiver).Type, model);
        foreach (int i in refused)
        {
            ExpressionSyntax data = arguments[i].Expression;
            IParameterSymbol[] parameters = [.. overloads.Select(method => ParameterFor(method, arguments, i)!)];

            // MatchStates has two models, whose vocabularies may differ.
            bool takesTokens = overloads[0].Name != "MatchStates"
                && parameters.Any(each => each.Name is "sequence" or "sequences" or "history");
            string? cure = DataCure.For(data, parameters, takesTokens ? reader : reader with { Vocabulary = null }, model);
            Report(context, overloads[0].Name, data, cure);
        }

        int[] Refused(IMethodSymbol[] methods) =>
        [
            .. Enumerable.Range(0, arguments.Count).Where(i => !methods.Any(method =>
                model.ClassifyConversion(arguments[i].Expression, ParameterFor(method, arguments, i)!.Type).IsImplicit)),
        ];
    }

    /// <summary>Such a call's data is fine. Only the compiler's error tells it from one that no overload takes.</summary>
    private static bool ClashesWithUsersMethod(InvocationExpressionSyntax call, SemanticModel model, CancellationToken token) =>
        !model.GetSymbolInfo(call, token).CandidateSymbols.OfType<IMethodSymbol>().All(IsOurs)
        && model.GetDiagnostics(call.Expression.GetLastToken().Span, token).Any(error => error.Id == "CS0121");

    /// <summary>Any data converts to the type parameter of <c>ChooseStates</c>. What fails is the model's constraint.</summary>
    private static void AnalyzeSelection(OperationAnalysisContext context, InvocationExpressionSyntax call, SemanticModel model)
    {
        SeparatedSyntaxList<ArgumentSyntax> arguments = call.ArgumentList.Arguments;
        ExpressionSyntax? creation = arguments.Select(each => each.Expression).OfType<LambdaExpressionSyntax>()
            .FirstOrDefault()?.ExpressionBody;
        ITypeSymbol? trained = model.GetSymbolInfo(call, context.CancellationToken).CandidateSymbols.OfType<IMethodSymbol>()
            .Select(method => method.TypeArguments[0])
            .Append(creation is null ? null : model.GetTypeInfo(creation, context.CancellationToken).Type)
            .FirstOrDefault(type => type is { TypeKind: not (TypeKind.TypeParameter or TypeKind.Error) });
        if (trained is null)
        {
            return;
        }

        DataCure.Reader reader = ReaderOf(creation, trained, model);
        foreach (ArgumentSyntax argument in arguments.Where((each, i) =>
            each.NameColon is { } label ? label.Name.Identifier.ValueText is "data" or "heldOut" : i is 2 or 3))
        {
            string? cure = DataCure.ForSelection(argument.Expression, trained, reader, model);
            Report(context, "ChooseStates", argument.Expression, cure);
        }
    }

    private static void Report(OperationAnalysisContext context, string method, ExpressionSyntax data, string? cure)
    {
        if (cure is not null)
        {
            SemanticModel model = context.Operation.SemanticModel!;
            ITypeSymbol? type = model.GetTypeInfo(data, context.CancellationToken).Type;
            string given = type?.ToMinimalDisplayString(model, data.SpanStart) ?? "this collection expression";
            context.ReportDiagnostic(Diagnostic.Create(Descriptors.UnsuitableData, data.GetLocation(), method, given, cure));
        }
    }

    /// <summary>Reads what the source shows of a model: a call's receiver, or the expression that makes one.</summary>
    private static DataCure.Reader ReaderOf(ExpressionSyntax? source, ITypeSymbol? type, SemanticModel model)
    {
        if (LibraryTypes.OursOf(type)?.Name is not ("CategoricalHmm" or "MarkovChain"))
        {
            int? dimensions = source is null || IsReassigned(source) ? null : new WrittenSizes(model).DimensionsOf(source);
            return new(dimensions, HasSymbols: false, "<vocabulary>");
        }

        string? vocabulary = source switch
        {
            ObjectCreationExpressionSyntax creation => DataCure.Quote(creation.ArgumentList?.Arguments
                .LastOrDefault(each => model.GetTypeInfo(each.Expression).Type?.Name == "Vocabulary")?.Expression),
            { Parent: MemberAccessExpressionSyntax } when DataCure.Quote(source) is { } name => $"{name}.Vocabulary!",
            _ => null,
        };
        return new(Dimensions: 1, HasSymbols: true, vocabulary ?? "<vocabulary>");
    }

    /// <summary>Whether the file assigns to this name, so that its initializer may not be the model in hand.</summary>
    private static bool IsReassigned(ExpressionSyntax variable) =>
        variable is IdentifierNameSyntax or MemberAccessExpressionSyntax
        && variable.SyntaxTree.GetRoot().DescendantNodes().OfType<AssignmentExpressionSyntax>()
            .Any(assignment => assignment.Left.GetLastToken().ValueText == variable.GetLastToken().ValueText);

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
