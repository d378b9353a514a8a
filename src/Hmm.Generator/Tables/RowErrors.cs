using Hmm.Generator.Declarations;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace Hmm.Generator.Tables;

/// <summary>Collects a row type's errors, at their members or arguments; for another project's type, at the model.</summary>
internal sealed class RowErrors(Compilation compilation, AttributeData model)
{
    private readonly List<Diagnostic> _found = [];
    private bool _isHalfTyped;

    public string? FirstId => _found.FirstOrDefault()?.Id;

    /// <summary>The errors, or none if they may only follow from one that the compiler reports.</summary>
    public Diagnostic[] ToReport => _isHalfTyped ? [] : [.. _found];

    public static bool IsUnresolved(ITypeSymbol type) =>
        type.TypeKind is TypeKind.Error or TypeKind.TypeParameter
        || (type is INamedTypeSymbol named && named.TypeArguments.Any(IsUnresolved));

    public void NoteHalfTyped(ITypeSymbol type) => _isHalfTyped |= IsUnresolved(type);

    public void NoteHalfTyped(ISymbol member) => _isHalfTyped |= member.GetAttributes().Any(
        attribute => attribute.ApplicationSyntaxReference is not null && DeclarationReader.IsHalfTyped(attribute));

    public void At(ISymbol member, DiagnosticDescriptor descriptor, params object[] values) =>
        Add(member.Locations.FirstOrDefault(), descriptor, values);

    /// <summary>Adds an error at a named argument, or if that is absent at the attribute.</summary>
    public void At(AttributeData attribute, string argument, DiagnosticDescriptor descriptor, params object[] values) =>
        Add(ArgumentOf(attribute, argument)?.GetLocation() ?? SyntaxOf(attribute)?.GetLocation(), descriptor, values);

    /// <summary>Adds an error at one item of an argument that is a list.</summary>
    public void AtItem(
        AttributeData attribute, string argument, int index, DiagnosticDescriptor descriptor, params object[] values)
    {
        SyntaxNode? whole = ArgumentOf(attribute, argument);
        SyntaxNode? list = whole?.DescendantNodes()
            .FirstOrDefault(node => node is CollectionExpressionSyntax or InitializerExpressionSyntax);
        Add((list?.ChildNodes().ElementAtOrDefault(index) ?? whole ?? SyntaxOf(attribute))?.GetLocation(), descriptor, values);
    }

    private static AttributeSyntax? SyntaxOf(AttributeData attribute) =>
        attribute.ApplicationSyntaxReference?.GetSyntax() as AttributeSyntax;

    private static AttributeArgumentSyntax? ArgumentOf(AttributeData attribute, string name) =>
        SyntaxOf(attribute)?.ArgumentList?.Arguments.FirstOrDefault(each => each.NameEquals?.Name.Identifier.ValueText == name);

    private void Add(Location? place, DiagnosticDescriptor descriptor, object[] values)
    {
        bool isHere = place?.SourceTree is { } tree && compilation.ContainsSyntaxTree(tree);
        _found.Add(Diagnostic.Create(descriptor, isHere ? place : SyntaxOf(model)?.GetLocation(), values));
    }
}
