using Microsoft.CodeAnalysis;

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
        return new EnumsSpec(Read(state), Read(symbol), accessibility);
    }

    private static EnumSpec Read(ITypeSymbol type)
    {
        IFieldSymbol[] members = [.. type.GetMembers().OfType<IFieldSymbol>().Where(field => field.HasConstantValue)
            .OrderBy(field => field.ConstantValue as int?)];
        bool isNumbered = type is INamedTypeSymbol { IsFileLocal: false } && members.Length > 0
            && members.Select((field, index) => field.ConstantValue as int? == index).All(fits => fits);
        return new EnumSpec(type.ToDisplayString(SymbolDisplayFormat.FullyQualifiedFormat), isNumbered
            ? new(members.Select(field => field.Name))
            : null);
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
