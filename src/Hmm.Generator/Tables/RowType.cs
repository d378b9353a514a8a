using Hmm.Generator.Declarations;
using Hmm.Generator.Diagnostics;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace Hmm.Generator.Tables;

/// <summary>A member with the attribute of a family.</summary>
/// <param name="Member">The field or property.</param>
/// <param name="Site">What has the attribute: the member, or a constructor's parameter of its name.</param>
/// <param name="Attribute">The attribute.</param>
internal sealed record MarkedMember(ISymbol Member, ISymbol Site, AttributeData Attribute)
{
    public ColumnFamily Family => (ColumnFamily)Array.IndexOf(RowType.FamilyAttributes, Attribute.AttributeClass!.Name);

    public ITypeSymbol Type => RowType.TypeOf(Member);

    public IEnumerable<AttributeData> Ties => new[] { Site, Member }.Distinct(SymbolEqualityComparer.Default)
        .SelectMany(symbol => DeclarationReader.Attributes(symbol!, RowType.TiedAttribute));
}

/// <summary>The fields, properties and constructors of a row type, as the model's class sees them.</summary>
internal sealed class RowType(Compilation compilation, INamedTypeSymbol model, INamedTypeSymbol row)
{
    public const string TiedAttribute = "TiedAttribute";

    /// <summary>In the order of <see cref="ColumnFamily"/>.</summary>
    public static readonly string[] FamilyAttributes =
        [.. Enum.GetNames(typeof(ColumnFamily)).Select(name => $"{name}Attribute")];

    /// <summary>The members that an instance shows: where a name is used again, that of the most derived type.</summary>
    private readonly ISymbol[] _members =
    [
        .. DeclarationReader.Lineage(row).SelectMany(type => type.GetMembers())
            .Where(member => member is (IFieldSymbol or IPropertySymbol { IsIndexer: false })
                and { IsStatic: false, CanBeReferencedByName: true })
            .GroupBy(member => member.Name, (_, same) => same.First()),
    ];

    public static ITypeSymbol TypeOf(ISymbol member) =>
        member is IFieldSymbol field ? field.Type : ((IPropertySymbol)member).Type;

    /// <summary>Whether reading a member runs none of the user's code.</summary>
    public static bool IsStored(ISymbol member) => member is IFieldSymbol
        || (member is IPropertySymbol { GetMethod: { IsExtern: false } getter } && (getter.IsImplicitlyDeclared
            || getter.GetAttributes().Any(attribute => attribute.AttributeClass?.Name == "CompilerGeneratedAttribute")
            || (getter is { IsPartialDefinition: false, DeclaringSyntaxReferences: [var source] }
                && source.GetSyntax() is AccessorDeclarationSyntax { Body: null, ExpressionBody: null })));

    /// <summary>Finds the columns' members, a base type's first.</summary>
    public List<MarkedMember> FindMarked(RowErrors errors)
    {
        List<MarkedMember> marked = [];
        List<ISymbol> tied = [];
        foreach (INamedTypeSymbol type in DeclarationReader.Lineage(row).Reverse())
        {
            errors.NoteHalfTyped(type);
            HashSet<string> markedHere = [];
            foreach (ISymbol site in Sites(type))
            {
                errors.NoteHalfTyped(site);
                tied.AddRange(DeclarationReader.Attributes(site, TiedAttribute).Take(1).Select(_ => site));
                foreach (AttributeData attribute in DeclarationReader.Attributes(site, FamilyAttributes))
                {
                    ISymbol? member = MemberFor(site);
                    if (member is null || !CanRead(member))
                    {
                        errors.At(site, Descriptors.UnsuitableMember, (site as IFieldSymbol)?.AssociatedSymbol?.Name ?? site.Name,
                            "cannot be read by the model; put the attribute on an accessible instance field or property, "
                            + "or on a constructor's parameter of the same name");
                    }
                    else if (!markedHere.Add(member.Name))
                    {
                        errors.At(attribute, "", Descriptors.UnsuitableMember, member.Name, "has two families; keep one");
                    }
                    else
                    {
                        marked.Add(new(member, site, attribute));
                    }
                }
            }
        }

        foreach (ISymbol site in tied.Where(site => errors.FirstId is null && !marked.Exists(each => Matches(each, site))))
        {
            errors.At(site, Descriptors.UnsuitableMember, site.Name, "has [Tied] but no family; put the two side by side");
        }

        // A derived type may mark a member anew, and it keeps its place.
        return [.. marked.GroupBy(each => each.Member.Name, (_, same) => same.Last())];

        static bool Matches(MarkedMember each, ISymbol site) => site.Name == each.Site.Name || site.Name == each.Member.Name;
    }

    /// <summary>Finds how to make a row with these members, by the longest constructor that serves.</summary>
    public ValueList<RowArgument>? FindConstruction(ICollection<string> columns) => row.IsAbstract ? null
        : row.InstanceConstructors.Where(IsAccessible).OrderByDescending(constructor => constructor.Parameters.Length)
            .Select(constructor => Construct(constructor, columns)).FirstOrDefault(arguments => arguments is not null);

    /// <summary>What may have an attribute, in order. A constructor that marks a parameter gives its members its order.</summary>
    private static IEnumerable<ISymbol> Sites(INamedTypeSymbol type)
    {
        List<IParameterSymbol> positional =
        [
            .. type.InstanceConstructors.Select(constructor => constructor.Parameters)
                .Where(list => list.Any(each => DeclarationReader.Attributes(each, FamilyAttributes).Any()))
                .SelectMany(list => list),
        ];
        return type.InstanceConstructors.SelectMany(constructor => constructor.Parameters)
            .Concat(type.GetMembers().Where(each => each is IFieldSymbol or IPropertySymbol))
            .OrderBy(Position);

        int Position(ISymbol site)
        {
            int index = positional.FindIndex(each => string.Equals(each.Name, site.Name, StringComparison.OrdinalIgnoreCase));
            return index < 0 ? positional.Count : index;
        }
    }

    private static bool IsRequired(ISymbol member) =>
        member is IPropertySymbol { IsRequired: true } or IFieldSymbol { IsRequired: true };

    private static RowArgument Argument(string? parameter, ISymbol member, bool isNeeded) =>
        new(parameter, member.Name, TypeOf(member).ToDisplayString(SymbolDisplayFormat.FullyQualifiedFormat), isNeeded);

    private ValueList<RowArgument>? Construct(IMethodSymbol constructor, ICollection<string> columns)
    {
        List<RowArgument> arguments = [];
        foreach (IParameterSymbol parameter in constructor.Parameters)
        {
            if (parameter.RefKind is RefKind.None or RefKind.In && MemberFor(parameter) is { } member && CanRead(member)
                && SymbolEqualityComparer.Default.Equals(TypeOf(member), parameter.Type))
            {
                arguments.Add(Argument(parameter.Name, member, !parameter.IsOptional || columns.Contains(member.Name)));
            }
            else if (!parameter.IsOptional)
            {
                return null;
            }
        }

        HashSet<string> passed = [.. arguments.Select(argument => argument.Member)];
        ISymbol[] settable = [.. _members.Where(member => CanRead(member) && CanSet(member))];
        if (_members.Where(IsNeeded).Except(settable, SymbolEqualityComparer.Default).Any())
        {
            return null;
        }

        // Copying another member may set a column too, so then all columns are set after it.
        ISymbol[] others =
            [.. settable.Where(member => !columns.Contains(member.Name) && (IsNeeded(member) || !passed.Contains(member.Name)))];
        IEnumerable<ISymbol> own =
            settable.Where(member => columns.Contains(member.Name) && (IsNeeded(member) || others.Length > 0));
        return new([.. arguments, .. others.Concat(own).Select(member => Argument(null, member, IsNeeded(member)))]);

        bool IsNeeded(ISymbol member) => IsRequired(member) || (columns.Contains(member.Name) && !passed.Contains(member.Name));
    }

    private ISymbol? MemberFor(ISymbol site)
    {
        ISymbol? exact = Array.Find(_members, member => member.Name == site.Name);
        return site is not IParameterSymbol || (exact is not null && CanRead(exact)) ? exact : Array.Find(
            _members, member => string.Equals(member.Name, site.Name, StringComparison.OrdinalIgnoreCase) && CanRead(member));
    }

    private bool CanRead(ISymbol member) => TypeOf(member).TypeKind is not (TypeKind.Pointer or TypeKind.FunctionPointer)
        && IsAccessible(member is IPropertySymbol property ? property.GetMethod : member);

    private bool CanSet(ISymbol member) =>
        member is IPropertySymbol property ? IsAccessible(property.SetMethod) : member is IFieldSymbol { IsReadOnly: false };

    private bool IsAccessible(ISymbol? symbol) => symbol is not null && compilation.IsSymbolAccessibleWithin(symbol, model, row);
}
