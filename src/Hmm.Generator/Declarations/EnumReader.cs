using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;

namespace Hmm.Generator.Declarations;

/// <summary>Reads the enums of a typed model.</summary>
internal static class EnumReader
{
    public static EnumsSpec Read(INamedTypeSymbol model, ITypeSymbol state, ITypeSymbol symbol)
    {
        int reach = Math.Min(Reach(state), Reach(symbol));
        string accessibility = reach switch
        {
            _ when reach >= Reach(model) => "public",
            > 0 => "internal",
            _ => "private",
        };
        bool hasPriorities =
            model.Locations[0].SourceTree?.Options is CSharpParseOptions { LanguageVersion: >= LanguageVersion.CSharp13 };
        return new EnumsSpec(Read(state, mayBeByte: false), Read(symbol, mayBeByte: true), accessibility, hasPriorities);
    }

    private static EnumSpec Read(ITypeSymbol type, bool mayBeByte)
    {
        bool isByte = mayBeByte && type is INamedTypeSymbol { EnumUnderlyingType.SpecialType: SpecialType.System_Byte };
        IFieldSymbol[] members = [.. type.GetMembers().OfType<IFieldSymbol>().Where(field => field.HasConstantValue)
            .OrderBy(NumberOf)];
        bool isNumbered = type is INamedTypeSymbol { IsFileLocal: false } && members.Length > 0
            && members.Select((field, index) => NumberOf(field) == index).All(fits => fits);
        return new EnumSpec(type.ToDisplayString(SymbolDisplayFormat.FullyQualifiedFormat), isByte, isNumbered
            ? new(members.Select(field => field.Name))
            : null);

        // The largest byte marks a gap, so it is no symbol's number.
        int? NumberOf(IFieldSymbol field) =>
            isByte && field.ConstantValue is byte number and < byte.MaxValue ? number : field.ConstantValue as int?;
    }

    /// <summary>2 if a type can be seen anywhere, 1 if in all of its assembly, and otherwise 0.</summary>
    public static int Reach(ISymbol? type) =>
        type is null ? 2 : Math.Min(Reach(type.ContainingType), type.DeclaredAccessibility switch
        {
            Accessibility.Public => 2,
            Accessibility.Internal or Accessibility.ProtectedOrInternal => 1,
            _ => 0,
        });
}
