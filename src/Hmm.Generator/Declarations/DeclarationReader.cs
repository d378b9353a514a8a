using Hmm.Generator.Diagnostics;
using Hmm.Generator.Kernels;
using Hmm.Shared;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace Hmm.Generator.Declarations;

/// <summary>Turns an attributed class into a <see cref="ModelSpec"/>, or finds the first thing wrong with it.</summary>
internal static class DeclarationReader
{
    public const string AttributeName = "Hmm.HiddenMarkovModelAttribute";

    private static readonly SymbolDisplayFormat Plain = new(
        typeQualificationStyle: SymbolDisplayTypeQualificationStyle.NameAndContainingTypesAndNamespaces,
        miscellaneousOptions: SymbolDisplayMiscellaneousOptions.UseSpecialTypes | SymbolDisplayMiscellaneousOptions.EscapeKeywordIdentifiers);

    public static AttributeData? AttributeOf(ISymbol symbol) => symbol.GetAttributes().FirstOrDefault(
        attribute => attribute.AttributeClass is { Name: "HiddenMarkovModelAttribute" } type && type.ToDisplayString() == AttributeName);

    public static (ModelSpec? Spec, Diagnostic? Diagnostic) Read(INamedTypeSymbol type, AttributeData attribute)
    {
        if (type.TypeKind != TypeKind.Class || attribute.ApplicationSyntaxReference?.GetSyntax() is not AttributeSyntax syntax)
        {
            return default;
        }

        if (CheckClass(type, syntax.GetLocation()) is { } unsuitable)
        {
            return (null, unsuitable);
        }

        // The compiler has already reported arguments that are half typed.
        bool halfTyped = syntax.ContainsDiagnostics || attribute.NamedArguments.Any(argument => argument.Value.Kind == TypedConstantKind.Error)
            || (syntax.ArgumentList?.Arguments.Count ?? 0) != attribute.NamedArguments.Length;
        int? states = Argument("States") as int?, symbols = Argument("Symbols") as int?;
        Diagnostic? badSize = CheckSize("States", states, ModelLimits.MaxStates) ?? CheckSize("Symbols", symbols, ModelLimits.MaxSymbols(states!.Value));
        var spec = new ModelSpec(Describe(type), states ?? 0, symbols ?? 0, Argument("EndState") is true, DeclaredMembers(type));
        if (badSize is not null)
        {
            // The class still gets its members, so that code which uses it raises no further errors.
            return (spec with { States = 1, Symbols = 1 }, halfTyped ? null : badSize);
        }

        return (spec, spec.IsSpecialized ? null : Diagnostic.Create(Descriptors.FallsBack, Place("States"), type.Name, states, (int)Math.Sqrt(KernelLimits.MaxTransitions)));

        object? Argument(string name) =>
            attribute.NamedArguments.FirstOrDefault(argument => argument.Key == name).Value is { Kind: TypedConstantKind.Primitive } given ? given.Value : null;

        Location Place(string name) =>
            (syntax.ArgumentList?.Arguments.FirstOrDefault(argument => argument.NameEquals?.Name.Identifier.ValueText == name) ?? (SyntaxNode)syntax).GetLocation();

        Diagnostic? CheckSize(string name, int? size, int most) => size >= 1 && size <= most
            ? null
            : Diagnostic.Create(Descriptors.BadSize, Place(name), name, size?.ToString(System.Globalization.CultureInfo.InvariantCulture) ?? "missing", most);
    }

    private static Diagnostic? CheckClass(INamedTypeSymbol model, Location attribute)
    {
        bool isFileLocal = false;
        for (INamedTypeSymbol? type = model; type is not null; type = type.ContainingType)
        {
            isFileLocal |= type.IsFileLocal;
            if (Parts(type).FirstOrDefault(part => !part.Modifiers.Any(SyntaxKind.PartialKeyword)) is { } whole)
            {
                return Diagnostic.Create(Descriptors.NotPartial, whole.Identifier.GetLocation(), type.Name);
            }
        }

        string? reason = model.IsStatic ? "is static; remove 'static'"
            : model.IsAbstract ? "is abstract; remove 'abstract'"
            : model.IsRecord ? "is a record; make it a class"
            : isFileLocal ? "is file-local; remove 'file'"
            : Parts(model).Any(part => part.ParameterList is not null) ? "has a primary constructor; write an ordinary one"
            : null;
        return reason is not null ? Diagnostic.Create(Descriptors.UnsuitableClass, attribute, model.Name, reason)
            : model.BaseType is { SpecialType: not SpecialType.System_Object, TypeKind: not TypeKind.Error } parent
                && parent.ToDisplayString(Plain) != "Hmm.CategoricalHmm" ? Diagnostic.Create(Descriptors.ForeignBase, attribute, model.Name, parent.Name)
            : null;
    }

    private static IEnumerable<TypeDeclarationSyntax> Parts(INamedTypeSymbol type) =>
        type.DeclaringSyntaxReferences.Select(reference => reference.GetSyntax()).OfType<TypeDeclarationSyntax>();

    private static TypeSpec Describe(INamedTypeSymbol type)
    {
        string keyword = type.TypeKind switch
        {
            TypeKind.Interface => "interface",
            TypeKind.Struct => type.IsRecord ? "record struct" : "struct",
            _ => type.IsRecord ? "record" : "class",
        };
        string space = type.ContainingNamespace.ToDisplayString(Plain), identifier = Escape(type.Name);
        TypeSpec? parent = type.ContainingType is not null ? Describe(type.ContainingType)
            : type.ContainingNamespace.IsGlobalNamespace ? null
            : new TypeSpec($"namespace {space}", space, space, null);
        string name = type.Arity == 0 ? identifier : $"{identifier}<{string.Join(", ", type.TypeParameters.Select(p => Escape(p.Name)))}>";
        return new TypeSpec($"partial {keyword} {name}", name, identifier, parent);
    }

    private static string Escape(string name) =>
        SyntaxFacts.GetKeywordKind(name) == SyntaxKind.None && SyntaxFacts.GetContextualKeywordKind(name) == SyntaxKind.None ? name : "@" + name;

    private static Members DeclaredMembers(INamedTypeSymbol type)
    {
        // A member may not have the name of its class.
        Members declared = Named(type.Name);
        foreach (ISymbol member in type.GetMembers().Where(member => !member.IsImplicitlyDeclared))
        {
            declared |= member is not IMethodSymbol method ? Named(member.Name)
                : (method.Name, string.Join(" ", method.Parameters.Select(p => p.Type.ToDisplayString(Plain)))) switch
                {
                    (".ctor", "") => Members.BySize,
                    (".ctor", "double[] double[][] double[][] double[] string[] string[]") => Members.ByParameters,
                    ("Parse", "string") => Members.Parse,
                    ("Load", "string") => Members.LoadPath,
                    ("Load", "System.IO.Stream") => Members.LoadStream,
                    ("Clone", "") => Members.Clone,
                    _ => Members.None,
                };
        }

        return declared;

        static Members Named(string name) => name switch
        {
            "Parse" => Members.Parse,
            "Load" => Members.LoadPath | Members.LoadStream,
            "Clone" => Members.Clone,
            _ => Members.None,
        };
    }
}
