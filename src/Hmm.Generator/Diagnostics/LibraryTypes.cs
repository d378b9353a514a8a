using Microsoft.CodeAnalysis;

namespace Hmm.Generator.Diagnostics;

/// <summary>Recognises the types that data and models have in a user's calls.</summary>
internal static class LibraryTypes
{
    /// <summary>Returns the type, or the nearest of its base classes, that one of our packages declares.</summary>
    public static ITypeSymbol? OursOf(ITypeSymbol? type) =>
        type is null || type.ContainingAssembly?.Name is "Hmm.Runtime" or "Hmm.Latent" ? type : OursOf(type.BaseType);

    /// <summary>Returns T for an array, span, memory or <see cref="IEnumerable{T}"/> of T, but not for a string.</summary>
    public static ITypeSymbol? ElementOf(ITypeSymbol? type) => type switch
    {
        IArrayTypeSymbol array => array.ElementType,
        INamedTypeSymbol named when IsSpanOrMemory(named) => named.TypeArguments[0],
        INamedTypeSymbol { SpecialType: not SpecialType.System_String } named => named.AllInterfaces.Prepend(named)
            .FirstOrDefault(each => each.OriginalDefinition.SpecialType == SpecialType.System_Collections_Generic_IEnumerable_T)
            ?.TypeArguments[0],
        _ => null,
    };

    public static bool IsSpanOrMemory(ITypeSymbol? type) => type is INamedTypeSymbol
    {
        Name: "Span" or "ReadOnlySpan" or "Memory" or "ReadOnlyMemory", Arity: 1, ContainingNamespace.Name: "System",
    };

    /// <summary>Returns T for a <c>SequenceBatch</c> of T.</summary>
    public static ITypeSymbol? BatchValueOf(ITypeSymbol type) =>
        type is INamedTypeSymbol { Name: "SequenceBatch", TypeArguments: [ITypeSymbol value] } ? value : null;
}
