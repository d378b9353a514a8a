using Hmm.Generator.Declarations;
using Hmm.Generator.Diagnostics;
using Hmm.Generator.LinearSystems;
using Hmm.Generator.Tables;
using Hmm.Generator.Text;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace Hmm.Generator;

/// <summary>Generates constructors and kernels for each class with the attribute of a model.</summary>
[Generator(LanguageNames.CSharp)]
public sealed class HmmGenerator : IIncrementalGenerator
{
    /// <inheritdoc/>
    public void Initialize(IncrementalGeneratorInitializationContext context)
    {
        foreach (string attribute in DeclarationReader.AttributeNames)
        {
            IncrementalValuesProvider<(ModelSpec Spec, FileSpec File)> models = context.SyntaxProvider
                .ForAttributeWithMetadataName(
                    attribute, static (node, _) => node is ClassDeclarationSyntax, static (target, _) => Read(target))
                .Where(static spec => spec is not null)
                .Combine(context.AdditionalTextsProvider.Collect())
                .Select(
                    static (pair, cancellation) => (pair.Left!, FileSpec.Find(pair.Left!.ModelFile, pair.Right, cancellation)));
            context.RegisterSourceOutput(models, static (output, model) =>
                output.AddSource(FileName(model.Spec.Type.FullName), Emit(model.Spec, model.File)));
        }
    }

    private static string Emit(ModelSpec spec, FileSpec file)
    {
        if (spec.IsSystem)
        {
            (DeclaredSystem system, Fault[] systemFaults) = DeclaredSystem.Resolve(spec, file);
            return SystemEmitter.Emit(WithError(systemFaults), system);
        }

        if (spec.Table is not null)
        {
            (DeclaredTable table, Fault[] chainFaults) = DeclaredTable.Resolve(spec, spec.Table);
            return TableEmitter.Emit(WithError(chainFaults), table);
        }

        (Shape shape, Fault[] faults) = Shape.Resolve(spec, file);
        return ModelEmitter.Emit(WithError(faults), shape);

        ModelSpec WithError(Fault[] found) => spec with
        {
            Error = Array.Find(found, fault => fault.Descriptor.DefaultSeverity == DiagnosticSeverity.Error)?.Descriptor.Id
                ?? spec.Table?.Error,
        };
    }

    /// <summary>
    /// If the attribute is repeated on another part of the class, which the compiler reports, only the first counts.
    /// </summary>
    private static ModelSpec? Read(GeneratorAttributeSyntaxContext target)
    {
        if (target.TargetSymbol is not INamedTypeSymbol type || DeclarationReader.AttributeOf(type) is not { } first
            || !target.Attributes.Contains(first) || DeclarationReader.Read(type, first).Spec is not { } spec)
        {
            return null;
        }

        return DeclarationReader.IsTable(first)
            ? spec with { Table = TableReader.Read(target.SemanticModel.Compilation, type, first).Table }
            : spec;
    }

    /// <summary>File names must differ in more than case, so each ends in a hash of the type's name.</summary>
    private static string FileName(string type) =>
        $"{string.Concat(type.Where(letter => char.IsLetterOrDigit(letter) || letter is '.' or '_'))}."
            + $"{Fingerprint.Short(type)}.g.cs";
}
