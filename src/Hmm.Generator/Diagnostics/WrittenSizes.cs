using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;
using Microsoft.CodeAnalysis.Operations;

namespace Hmm.Generator.Diagnostics;

/// <summary>Reads the sizes of models and arrays where the source spells them out. It stays within one file.</summary>
internal sealed class WrittenSizes(SemanticModel model)
{
    /// <summary>The variables and calls to look through. It also ends a cycle of initializers.</summary>
    private const int MostHops = 6;

    /// <summary>Returns the values in a step of a model, with its controls, if its attribute or constructor shows them.</summary>
    public int? DimensionsOf(ExpressionSyntax receiver)
    {
        ExpressionSyntax source = DeclarationOf(receiver)?.Initializer?.Value ?? receiver;
        var creation = model.GetOperation(source) as IObjectCreationOperation;
        ITypeSymbol? type = creation?.Type ?? model.GetTypeInfo(receiver).Type;
        AttributeData? attribute = type?.GetAttributes().FirstOrDefault(each =>
            each.AttributeClass?.Name is "HiddenMarkovModelAttribute" or "LinearDynamicalSystemAttribute");
        if (Named("Dimensions") is int declared)
        {
            return declared + (Named("Controls") ?? 0);
        }

        if (Argument("dimensions")?.ConstantValue.Value is int dimensions)
        {
            return dimensions + (Argument("controls") is { } controls ? controls.ConstantValue.Value as int? : 0);
        }

        IOperation? table = Argument("means") ?? Argument("rates") ?? Argument("probabilities");
        return table is { Type: IArrayTypeSymbol { ElementType: IArrayTypeSymbol { ElementType.IsValueType: true } } }
            && table.Syntax is ExpressionSyntax rows && RowLengthsOf(rows) is [int length]
            ? length
            : null;

        int? Named(string name) => attribute?.NamedArguments.FirstOrDefault(each => each.Key == name).Value.Value as int?;

        IOperation? Argument(string name) => creation?.Arguments.FirstOrDefault(each => each.Parameter?.Name == name)?.Value;
    }

    /// <summary>Returns the different lengths that the inner arrays of a collection are seen to have.</summary>
    public int[] RowLengthsOf(ExpressionSyntax rows) => [.. RowLengths(rows, MostHops).OfType<int>().Distinct()];

    private static string? NameOf(InvocationExpressionSyntax call) =>
        (call.Expression as MemberAccessExpressionSyntax)?.Name.Identifier.ValueText;

    private static IEnumerable<ExpressionSyntax> Items(ExpressionSyntax collection) => collection switch
    {
        CollectionExpressionSyntax literal => literal.Elements.OfType<ExpressionElementSyntax>().Select(each => each.Expression),
        ArrayCreationExpressionSyntax { Initializer: { } items } => items.Expressions,
        ImplicitArrayCreationExpressionSyntax array => array.Initializer.Expressions,
        BaseObjectCreationExpressionSyntax { Initializer: { } items } => items.Expressions,
        InitializerExpressionSyntax items => items.Expressions,
        _ => [],
    };

    private IEnumerable<int?> RowLengths(ExpressionSyntax rows, int hops)
    {
        if (hops == 0)
        {
            return [];
        }

        if (rows is InvocationExpressionSyntax { Expression: MemberAccessExpressionSyntax member } call)
        {
            return (NameOf(call), call.ArgumentList.Arguments.LastOrDefault()?.Expression) switch
            {
                ("Select" or "ConvertAll", LambdaExpressionSyntax { ExpressionBody: { } row }) => [Length(row)],
                ("Chunk" or "ToRows", { } length) => [model.GetConstantValue(length).Value as int?],
                ("ToArray" or "ToList" or "Where" or "Skip" or "Take", _) => RowLengths(member.Expression, hops - 1),
                _ => [],
            };
        }

        if (DeclarationOf(rows) is { } variable)
        {
            IEnumerable<int?> stored = StoredIn(variable).Select(Length);
            return variable.Initializer is { } initializer ? stored.Concat(RowLengths(initializer.Value, hops - 1)) : stored;
        }

        IEnumerable<SpreadElementSyntax> spreads = rows.ChildNodes().OfType<SpreadElementSyntax>();
        return Items(rows).Select(Length).Concat(spreads.SelectMany(spread => RowLengths(spread.Expression, hops - 1)));
    }

    private int? Length(ExpressionSyntax row)
    {
        if (row is ArrayCreationExpressionSyntax { Initializer: null, Type.RankSpecifiers: [{ Sizes: [var size] }] })
        {
            return model.GetConstantValue(size).Value as int?;
        }

        int count = Items(row).Count();
        return count == 0 || row.ChildNodes().OfType<SpreadElementSyntax>().Any() ? null : count;
    }

    /// <summary>The rows that the block of a local variable puts in it, by <c>Add</c> or by an index.</summary>
    private static IEnumerable<ExpressionSyntax> StoredIn(VariableDeclaratorSyntax variable)
    {
        SyntaxNode? block = (variable.Parent?.Parent as LocalDeclarationStatementSyntax)?.Parent;
        block = block is GlobalStatementSyntax ? block.Parent : block;
        return (block?.DescendantNodes().OfType<IdentifierNameSyntax>() ?? [])
            .Where(use => use.Identifier.ValueText == variable.Identifier.ValueText)
            .Select(use => use.Parent?.Parent switch
            {
                InvocationExpressionSyntax { ArgumentList.Arguments: [var row] } call when NameOf(call) == "Add" =>
                    row.Expression,
                AssignmentExpressionSyntax { Left: ElementAccessExpressionSyntax cell } store when cell.Expression == use =>
                    store.Right,
                _ => null,
            })
            .OfType<ExpressionSyntax>();
    }

    private VariableDeclaratorSyntax? DeclarationOf(ExpressionSyntax expression) =>
        expression is IdentifierNameSyntax or MemberAccessExpressionSyntax
        && model.GetSymbolInfo(expression).Symbol?.DeclaringSyntaxReferences is [SyntaxReference place]
        && place.SyntaxTree == model.SyntaxTree
            ? place.GetSyntax() as VariableDeclaratorSyntax
            : null;
}
