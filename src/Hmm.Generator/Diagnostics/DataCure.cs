using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace Hmm.Generator.Diagnostics;

/// <summary>Writes the expression that turns an argument into data that a method takes.</summary>
/// <param name="wanted">The type of the values that the method takes.</param>
/// <param name="takesOne">Whether an overload takes one sequence.</param>
/// <param name="takesBatch">Whether an overload takes a batch.</param>
internal sealed class DataCure(ITypeSymbol wanted, bool takesOne, bool takesBatch)
{
    private const int LongestQuote = 40;

    private bool WantsReal => wanted.SpecialType == SpecialType.System_Double;

    private bool WantsInteger => wanted.SpecialType == SpecialType.System_Int32;

    /// <summary>Returns advice on an argument that none of these parameters takes, or null if it is not data.</summary>
    public static string? For(ExpressionSyntax argument, IParameterSymbol[] parameters, SemanticModel model)
    {
        ITypeSymbol[] ofOne =
            [.. parameters.Where(each => each.Type.Name == "ReadOnlySpan").Select(each => LibraryTypes.ElementOf(each.Type)!)];
        ITypeSymbol[] ofBatch = [.. parameters.Select(each => LibraryTypes.BatchValueOf(each.Type)).OfType<ITypeSymbol>()];
        ITypeSymbol[] values = [.. ofOne.Concat(ofBatch).Where(value => value.TypeKind != TypeKind.TypeParameter)];
        if (values is [] || ShapeOf(argument, model) is not { } shape)
        {
            return null;
        }

        // A categorical model takes integers, bytes and perhaps an enum. Other data is converted to the integers.
        ITypeSymbol wanted = values.FirstOrDefault(value => SymbolEqualityComparer.Default.Equals(value, shape.Value))
            ?? values.FirstOrDefault(value => value.SpecialType == SpecialType.System_Int32)
            ?? values[0];
        var cure = new DataCure(wanted, ofOne is not [], ofBatch is not []);
        string text = argument.ToString();
        string data = argument is IdentifierNameSyntax
            || (argument is MemberAccessExpressionSyntax or InvocationExpressionSyntax or ElementAccessExpressionSyntax
                && text.Length <= LongestQuote && !text.Contains("\n"))
            ? text
            : "data";
        if (shape.Value.SpecialType is SpecialType.System_String or SpecialType.System_Char)
        {
            bool takesSymbols = cure.WantsInteger && parameters.Any(each => each.Name is "sequence" or "sequences" or "history");
            return takesSymbols ? cure.ForText(data, shape) : null;
        }

        if (argument is CollectionExpressionSyntax)
        {
            bool fits = model.Compilation.HasImplicitConversion(shape.Value, wanted);
            return fits && shape.Depth > 1 && ofBatch is not [] ? $"pass 'Sequences.Batch<{Name(wanted)}>({data})'" : null;
        }

        return shape.Depth == 0 ? null : cure.ForCollection(data, model.GetTypeInfo(argument).Type!, shape);
    }

    private static Shape? ShapeOf(ExpressionSyntax expression, SemanticModel model)
    {
        if (expression is CollectionExpressionSyntax { Elements: [ExpressionElementSyntax first, ..] })
        {
            return ShapeOf(first.Expression, model) is { } inner ? inner with { Depth = inner.Depth + 1 } : null;
        }

        if (model.GetTypeInfo(expression).Type is not { } type)
        {
            return null;
        }

        // The limit also stops at a type that is a collection of itself.
        var shape = new Shape(type, Depth: 0, IsRectangular: false);
        while (shape.Depth <= 3 && LibraryTypes.ElementOf(shape.Value) is { } element)
        {
            int rank = shape.Value is IArrayTypeSymbol array ? array.Rank : 1;
            shape = new(element, shape.Depth + rank, rank > 1);
        }

        return shape.Depth > 3 || shape.Value.TypeKind == TypeKind.Error ? null : shape;
    }

    private static bool IsNumber(ITypeSymbol type) =>
        type.SpecialType is >= SpecialType.System_SByte and <= SpecialType.System_Double;

    private static bool IsFraction(ITypeSymbol type) =>
        type.SpecialType is SpecialType.System_Decimal or SpecialType.System_Single or SpecialType.System_Double;

    private static ITypeSymbol WithoutNull(ITypeSymbol type) =>
        type is INamedTypeSymbol { OriginalDefinition.SpecialType: SpecialType.System_Nullable_T } nullable
            ? nullable.TypeArguments[0]
            : type;

    private static string Name(ITypeSymbol type) => type.ToDisplayString(SymbolDisplayFormat.MinimallyQualifiedFormat);

    private string? ForText(string data, Shape shape)
    {
        const string Characters = "number its characters with 'var vocabulary = Vocabulary.FromCharacters";
        return (shape.Value.SpecialType, shape.Depth) switch
        {
            (SpecialType.System_String, 0) => $"{Characters}({data})', and pass 'vocabulary.EncodeCharacters({data})'",
            (SpecialType.System_Char, 1) => $"as a string, {Characters}(text)', and pass 'vocabulary.EncodeCharacters(text)'",
            (SpecialType.System_String, 1) => $"pass 'model.Vocabulary!.Encode({data})'",
            (SpecialType.System_String, 2) when takesBatch => $"pass 'model.Vocabulary!.EncodeEach({data})'",
            _ => null,
        };
    }

    private string? ForCollection(string data, ITypeSymbol type, Shape shape)
    {
        bool isWanted = SymbolEqualityComparer.Default.Equals(shape.Value, wanted);
        if (WantsInteger && IsFraction(WithoutNull(shape.Value)))
        {
            return "it takes integers, so round or bin the values, or use a model of real values such as GaussianHmm";
        }

        if (shape.Depth == 1)
        {
            string? one = !isWanted ? Convert(LibraryTypes.IsSpanOrMemory(type) ? $"{data}.ToArray()" : data, shape.Value)
                : type.Name is "Memory" or "ReadOnlyMemory" && takesOne ? $"{data}.Span"
                : type is IArrayTypeSymbol ? data
                : $"{data}.ToArray()";
            return one is null ? null : takesOne ? $"pass '{one}'" : $"pass 'Sequences.Batch([{one}])'";
        }

        // Sequences widens floats itself. Any other conversion is applied to each innermost collection.
        if (!isWanted && !(WantsReal && shape.Value.SpecialType == SpecialType.System_Single))
        {
            if (shape is { Depth: 2, IsRectangular: true })
            {
                string? flat = Convert($"{data}.Cast<{Name(shape.Value)}>()", shape.Value);
                return takesOne && flat is not null ? $"pass '{flat}'" : null;
            }

            if (shape.IsRectangular || Convert("each", shape.Value) is not { } each)
            {
                return null;
            }

            data = shape.Depth == 2 ? $"{data}.Select(each => {each})" : $"{data}.Select(rows => rows.Select(each => {each}))";
        }

        bool canBeRows = takesOne && shape.Depth == 2 && (WantsReal || WantsInteger) && IsNumber(WithoutNull(shape.Value));
        bool canBeBatch = takesBatch && shape is not { Depth: 2, IsRectangular: true };
        return (canBeRows, canBeBatch) switch
        {
            (true, true) =>
                $"pass 'Sequences.FromRows({data})' for the rows of one sequence, or 'Sequences.Batch({data})' for many",
            (true, false) => $"pass 'Sequences.FromRows({data})'",
            (false, true) => $"pass 'Sequences.Batch({data})'",
            _ => null,
        };
    }

    /// <summary>Returns the expression that makes an array of the wanted values from a collection of other ones.</summary>
    private string? Convert(string data, ITypeSymbol element)
    {
        if (WantsReal && IsNumber(element))
        {
            return $"Sequences.ToDoubles({data})";
        }

        string[] columns = Column("value", element) is { } value
            ? [$"value => {value}"]
            :
            [
                .. element.GetMembers()
                    .Where(member => member is { IsStatic: false, DeclaredAccessibility: Accessibility.Public })
                    .Select(member => member switch
                    {
                        IPropertySymbol { IsIndexer: false } property => Column($"row.{property.Name}", property.Type),

                        // A tuple has each named field under its default name too.
                        IFieldSymbol field when IsElementOrPlain(field) => Column($"row.{field.Name}", field.Type),
                        _ => null,
                    })
                    .OfType<string>().Take(2).Select(column => $"row => {column}"),
            ];
        return columns is [] ? null
            : WantsReal ? $"Sequences.FromRows({data}, {string.Join(", ", columns)})"
            : $"{data}.Select({columns[0]}).ToArray()";

        static bool IsElementOrPlain(IFieldSymbol field) =>
            field.ContainingType is not { IsTupleType: true } tuple || tuple.TupleElements.Any(each => each.Name == field.Name);
    }

    /// <summary>Returns the expression that reads one value as the wanted type, or null if it cannot be one.</summary>
    private string? Column(string value, ITypeSymbol type)
    {
        ITypeSymbol plain = WithoutNull(type);
        bool isNullable = !SymbolEqualityComparer.Default.Equals(plain, type);
        if (type.SpecialType == SpecialType.System_Boolean && (WantsReal || WantsInteger))
        {
            return $"{value} ? 1 : 0";
        }

        if (WantsReal && IsNumber(plain))
        {
            return plain.SpecialType == SpecialType.System_Decimal ? $"(double?){value}" : value;
        }

        if (WantsInteger && ((IsNumber(plain) && !IsFraction(plain)) || plain.TypeKind == TypeKind.Enum))
        {
            string cast = plain.SpecialType == SpecialType.System_Int32 ? "" : isNullable ? "(int?)" : "(int)";
            return isNullable ? $"{cast}{value} ?? Observation.Missing" : cast + value;
        }

        return null;
    }

    /// <summary>The type of the innermost values, how many indices reach one, and whether their array is rectangular.</summary>
    private sealed record Shape(ITypeSymbol Value, int Depth, bool IsRectangular);
}
