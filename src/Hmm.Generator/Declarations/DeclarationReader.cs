using Hmm.Generator.Diagnostics;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace Hmm.Generator.Declarations;

/// <summary>Turns an attributed class into a <see cref="ModelSpec"/>, or finds why the class cannot be a model.</summary>
internal static class DeclarationReader
{
    private const string HmmAttribute = "HiddenMarkovModelAttribute";
    private const string SystemAttribute = "LinearDynamicalSystemAttribute";
    private const string TableAttribute = "TabularHmmAttribute";

    public static readonly string[] AttributeNames =
        [$"Hmm.{HmmAttribute}", $"Hmm.{HmmAttribute}`2", $"Hmm.{SystemAttribute}", $"Hmm.{TableAttribute}`1"];

    private static readonly SymbolDisplayFormat Plain = new(
        typeQualificationStyle: SymbolDisplayTypeQualificationStyle.NameAndContainingTypesAndNamespaces,
        miscellaneousOptions: SymbolDisplayMiscellaneousOptions.UseSpecialTypes
            | SymbolDisplayMiscellaneousOptions.EscapeKeywordIdentifiers);

    /// <summary>The attribute that makes a class a model. If there are several, the first counts.</summary>
    public static AttributeData? AttributeOf(ISymbol symbol) =>
        Attributes(symbol, HmmAttribute, SystemAttribute, TableAttribute).FirstOrDefault();

    public static bool IsTable(AttributeData attribute) => attribute.AttributeClass is { Name: TableAttribute, Arity: 1 };

    public static IEnumerable<AttributeData> TransitionsOf(ISymbol symbol) => Attributes(symbol, "TransitionsAttribute");

    /// <summary>The attributes of a class that are, or derive from, <c>JsonConverterAttribute</c>.</summary>
    public static IEnumerable<AttributeData> JsonConvertersOf(ISymbol symbol) => symbol.GetAttributes().Where(attribute =>
        Lineage(attribute.AttributeClass)
            .Any(type => type.ToDisplayString(Plain) == "System.Text.Json.Serialization.JsonConverterAttribute"));

    /// <summary>A class, and then each of its base classes.</summary>
    public static IEnumerable<INamedTypeSymbol> Lineage(INamedTypeSymbol? type)
    {
        for (; type is not null; type = type.BaseType)
        {
            yield return type;
        }
    }

    public static (ModelSpec? Spec, Diagnostic? Diagnostic) Read(INamedTypeSymbol type, AttributeData attribute)
    {
        if (type.TypeKind != TypeKind.Class || IsUnnamed(type)
            || attribute.ApplicationSyntaxReference?.GetSyntax() is not AttributeSyntax syntax)
        {
            return default;
        }

        bool isSystem = attribute.AttributeClass!.Name == SystemAttribute;
        if (CheckClass(type, syntax.GetLocation(), attribute.AttributeClass.Name) is { } unsuitable)
        {
            return (null, unsuitable);
        }

        if (Attributes(type, HmmAttribute, SystemAttribute, TableAttribute)
            .Any(other => other.AttributeClass!.MetadataName != attribute.AttributeClass!.MetadataName))
        {
            return (null, Diagnostic.Create(
                Descriptors.BadArguments, syntax.GetLocation(), "The class has the attributes of two models; keep one"));
        }

        ITypeSymbol[] enums = IsTable(attribute) ? [] : [.. attribute.AttributeClass!.TypeArguments];
        ValueList<TransitionsSpec> transitions = new(TransitionsOf(type).Select(ReadTransitions));
        return (new ModelSpec(Describe(type), DeclaredMembers.Of(type), transitions)
        {
            IsSystem = isSystem,
            States = Argument("States") as int?,
            Symbols = Argument("Symbols") as int?,
            Dimensions = Argument("Dimensions") as int?,
            Components = Argument("Components") as int?,
            Covariance = Argument("Covariance") as int?,
            Emission = Argument("Emission") as int?,
            Family = Named(attribute, "Family") is { Kind: TypedConstantKind.Type, Value: ITypeSymbol family }
                ? ReadFamily(family)
                : null,
            Base = FamilyOf(type.BaseType),
            Topology = Argument("Topology") as int?,
            MaxJump = Argument("MaxJump") as int?,
            EndState = Argument("EndState") as bool?,
            Controls = Argument("Controls") as int?,
            TransitionOffset = Argument("TransitionOffset") as bool?,
            ObservationOffset = Argument("ObservationOffset") as bool?,
            ModelFile = Argument("ModelFile") as string,
            Enums = enums.Length == 2 && enums.All(IsEnum) ? EnumReader.Read(type, enums[0], enums[1]) : null,
            HasJsonConverter = JsonConvertersOf(type).Any(),
            IsHalfTyped = !enums.All(IsEnum) || TransitionsOf(type).Append(attribute).Any(IsHalfTyped),
        }, null);

        static bool IsEnum(ITypeSymbol symbol) => symbol.TypeKind == TypeKind.Enum;

        object? Argument(string name) =>
            Named(attribute, name) is { Kind: TypedConstantKind.Primitive or TypedConstantKind.Enum } given ? given.Value : null;
    }

    /// <summary>A symbol's attributes of ours that have one of these names.</summary>
    public static IEnumerable<AttributeData> Attributes(ISymbol symbol, params string[] names) => symbol.GetAttributes().Where(
        attribute => attribute.AttributeClass is
        {
            ContainingNamespace:
            {
                Name: "Hmm",
                ContainingNamespace.IsGlobalNamespace: true
            }
        } type && names.Contains(type.Name));

    public static TypedConstant Named(AttributeData attribute, string name) =>
        attribute.NamedArguments.FirstOrDefault(argument => argument.Key == name).Value;

    /// <summary>The family whose model class this is, if it is one.</summary>
    private static EmissionType? FamilyOf(INamedTypeSymbol? type) => Enum.GetValues(typeof(EmissionType)).Cast<EmissionType?>()
        .FirstOrDefault(family => type?.ToDisplayString(Plain) == $"Hmm.{family}Hmm");

    private static FamilySpec ReadFamily(ITypeSymbol family)
    {
        string[] values =
        [
            .. family.AllInterfaces.Where(face => face.ToDisplayString(Plain) == "Hmm.IEmissionFamily")
                .Select(face => face.TypeArguments[0].ToDisplayString(Plain)),
        ];
        bool canCreate = family is INamedTypeSymbol { IsAbstract: false, IsUnboundGenericType: false, IsFileLocal: false } named
            && named.InstanceConstructors.Any(constructor => constructor.Parameters.IsEmpty && EnumReader.Reach(constructor) > 0);
        return new FamilySpec(
            family.ToDisplayString(SymbolDisplayFormat.FullyQualifiedFormat),
            canCreate && values is ["double" or "int"] ? values[0] : null);
    }

    private static TransitionsSpec ReadTransitions(AttributeData attribute) => new(
        attribute.ConstructorArguments.FirstOrDefault().Value as int? ?? 0,
        new(Named(attribute, "To") is { Kind: TypedConstantKind.Array, IsNull: false } to
            ? to.Values.Select(state => state.Value as int? ?? 0)
            : []));

    /// <summary>Whether the compiler has reported a fault in an attribute that is in source.</summary>
    public static bool IsHalfTyped(AttributeData attribute) =>
        attribute.AttributeConstructor is null
        || attribute.ConstructorArguments.Concat(attribute.NamedArguments.Select(argument => argument.Value))
            .SelectMany(value => value is { Kind: TypedConstantKind.Array, IsNull: false } ? value.Values : [value])
            .Any(value => value is { Kind: TypedConstantKind.Error } or { Kind: TypedConstantKind.Type, Value: IErrorTypeSymbol })
        || attribute.ApplicationSyntaxReference?.GetSyntax() is not AttributeSyntax { ContainsDiagnostics: false } syntax
        || (syntax.ArgumentList?.Arguments.Count(each => each.NameEquals is not null) ?? 0) != attribute.NamedArguments.Length;

    /// <summary>Whether the name of the type, of one around it or of a type parameter has yet to be typed.</summary>
    private static bool IsUnnamed(INamedTypeSymbol? type) => type is not null
        && (type.Name == "" || type.TypeParameters.GroupBy(p => p.Name).Any(same => same.Key == "" || same.Count() > 1)
            || IsUnnamed(type.ContainingType));

    private static Diagnostic? CheckClass(INamedTypeSymbol model, Location attribute, string kind)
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

        if (WhyUnsuitable(model, isFileLocal) is { } reason)
        {
            return Diagnostic.Create(Descriptors.UnsuitableClass, attribute, model.Name, reason);
        }

        if (model.BaseType is not { SpecialType: not SpecialType.System_Object, TypeKind: not TypeKind.Error } parent)
        {
            return null;
        }

        bool isOurs = kind switch
        {
            SystemAttribute => parent.ToDisplayString(Plain) == "Hmm.LinearDynamicalSystem",
            TableAttribute => parent.ToDisplayString(Plain) == "Hmm.TabularHmm" && parent.Arity == 1,
            _ => FamilyOf(parent) is not null,
        };
        return isOurs ? null : Diagnostic.Create(Descriptors.ForeignBase, attribute, model.Name, parent.Name);
    }

    private static string? WhyUnsuitable(INamedTypeSymbol model, bool isFileLocal) => model switch
    {
        { IsStatic: true } => "is static; remove 'static'",
        { IsAbstract: true } => "is abstract; remove 'abstract'",
        { IsRecord: true } => "is a record; make it a class",
        _ when model.GetMembers().Any(IsRequired) => "has a required member, which a model file could not set; remove 'required'",
        _ when isFileLocal => "is file-local; remove 'file'",
        _ when Parts(model).Any(part => part.ParameterList is not null) => "has a primary constructor; write an ordinary one",
        _ => null,
    };

    private static bool IsRequired(ISymbol member) =>
        member is IPropertySymbol { IsRequired: true } or IFieldSymbol { IsRequired: true };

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
        string name = type.Arity == 0
            ? identifier
            : $"{identifier}<{string.Join(", ", type.TypeParameters.Select(p => Escape(p.Name)))}>";
        return new TypeSpec($"partial {keyword} {name}", name, identifier, parent);
    }

    /// <summary>A name as an identifier of C#.</summary>
    public static string Escape(string name) =>
        SyntaxFacts.GetKeywordKind(name) == SyntaxKind.None && SyntaxFacts.GetContextualKeywordKind(name) == SyntaxKind.None
            ? name
            : "@" + name;
}
