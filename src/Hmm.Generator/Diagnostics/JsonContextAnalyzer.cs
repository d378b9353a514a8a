using System.Collections.Immutable;
using Hmm.Generator.Declarations;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.Diagnostics;

namespace Hmm.Generator.Diagnostics;

/// <summary>
/// Finds a generated model that a <c>JsonSerializerContext</c> would write as <c>{}</c>. One source generator does not see what
/// another writes, so to System.Text.Json's the class has no base, no members and no converter.
/// </summary>
[DiagnosticAnalyzer(LanguageNames.CSharp)]
public sealed class JsonContextAnalyzer : DiagnosticAnalyzer
{
    /// <summary>How many of the project's generic types to look through, since their instances can nest without end.</summary>
    private const int MostGenerics = 6;

    /// <inheritdoc/>
    public override ImmutableArray<DiagnosticDescriptor> SupportedDiagnostics { get; } = [Descriptors.UnseenJsonConverter];

    /// <inheritdoc/>
    public override void Initialize(AnalysisContext context)
    {
        context.EnableConcurrentExecution();
        context.ConfigureGeneratedCodeAnalysis(GeneratedCodeAnalysisFlags.Analyze);
        context.RegisterSymbolAction(Analyze, SymbolKind.NamedType);
    }

    private static void Analyze(SymbolAnalysisContext context)
    {
        if (((INamedTypeSymbol)context.Symbol).BaseType?.Name != "JsonSerializerContext")
        {
            return;
        }

        ImmutableArray<AttributeData> attributes = context.Symbol.GetAttributes();
        if (attributes.Any(attribute => attribute.NamedArguments.Any(argument => argument.Key == "Converters")))
        {
            return;
        }

        HashSet<ITypeSymbol> seen = new(SymbolEqualityComparer.Default);
        foreach (AttributeData listed in attributes.Where(each => each.AttributeClass?.Name == "JsonSerializableAttribute"))
        {
            foreach (INamedTypeSymbol model in ModelsIn(listed.ConstructorArguments.FirstOrDefault().Value as ITypeSymbol, seen))
            {
                if (!HasOwnConverter(context.Compilation.Assembly.GlobalNamespace, model))
                {
                    Location? place = listed.ApplicationSyntaxReference?.GetSyntax(context.CancellationToken).GetLocation();
                    context.ReportDiagnostic(Diagnostic.Create(Descriptors.UnseenJsonConverter, place, model.Name));
                }
            }
        }
    }

    /// <summary>
    /// The project's generated models that a type is or holds, but for those whose converter the user has named.
    /// </summary>
    private static IEnumerable<INamedTypeSymbol> ModelsIn(ITypeSymbol? type, HashSet<ITypeSymbol> seen, int depth = 0)
    {
        if (type is IArrayTypeSymbol array)
        {
            return ModelsIn(array.ElementType, seen, depth);
        }

        if (type is not INamedTypeSymbol named || depth > MostGenerics || !seen.Add(named) || NamesConverter(named))
        {
            return [];
        }

        bool isInProject = named is { DeclaringSyntaxReferences.Length: > 0, IsTupleType: false };
        if (isInProject && DeclarationReader.AttributeOf(named) is not null)
        {
            return [named];
        }

        IEnumerable<ITypeSymbol> members = named.GetMembers().OfType<IPropertySymbol>()
            .Where(property => isInProject && property is { IsStatic: false, DeclaredAccessibility: Accessibility.Public }
                && !NamesConverter(property)
                && !property.GetAttributes().Any(attribute => attribute.AttributeClass?.Name == "JsonIgnoreAttribute"))
            .Select(property => property.Type);

        // A type of the project's holds only its members and, as a collection, its elements. Id<TModel> need hold no model.
        IEnumerable<ITypeSymbol> held = isInProject
            ? named.AllInterfaces.Where(each => each.Name == "IEnumerable").SelectMany(each => each.TypeArguments)
            : named.TypeArguments;
        depth += isInProject && named.IsGenericType ? 1 : 0;
        return [.. held.Concat(members).Append(named.BaseType).SelectMany(inner => ModelsIn(inner, seen, depth))];
    }

    private static bool NamesConverter(ISymbol symbol) => DeclarationReader.JsonConvertersOf(symbol).Any(attribute =>
        attribute.ApplicationSyntaxReference?.SyntaxTree.FilePath.EndsWith(".g.cs", StringComparison.Ordinal) != true);

    /// <summary>Whether the project has a converter that could take the model, and that may be added at run time.</summary>
    private static bool HasOwnConverter(INamespaceOrTypeSymbol container, INamedTypeSymbol model) =>
        container.GetMembers().OfType<INamespaceOrTypeSymbol>().Any(member => HasOwnConverter(member, model))
        || DeclarationReader.Lineage(container as INamedTypeSymbol).Any(type => type switch
        {
            { Name: "JsonConverterFactory" } => true,
            { Name: "JsonConverter", TypeArguments: [ITypeParameterSymbol] } => true,
            { Name: "JsonConverter", TypeArguments: [{ } converted] } =>
                DeclarationReader.Lineage(model).Contains(converted, SymbolEqualityComparer.Default),
            _ => false,
        });
}
