using Microsoft.CodeAnalysis;

namespace Hmm.Generator.Diagnostics;

/// <summary>Every diagnostic. Each has a section in docs/attributes.md.</summary>
internal static class Descriptors
{
    private const string Category = "Hmm";

    public static readonly DiagnosticDescriptor NotPartial = new(
        "HMM001", "A model and the types around it must be partial",
        "Add the 'partial' modifier to '{0}', so that the model's code can be generated",
        Category, DiagnosticSeverity.Error, isEnabledByDefault: true);

    public static readonly DiagnosticDescriptor UnsuitableClass = new(
        "HMM002", "A model must be an ordinary class",
        "'{0}' cannot be a model because it {1}",
        Category, DiagnosticSeverity.Error, isEnabledByDefault: true);

    public static readonly DiagnosticDescriptor ForeignBase = new(
        "HMM003", "A model cannot have another base class",
        "'{0}' will derive from CategoricalHmm; remove its base class '{1}'",
        Category, DiagnosticSeverity.Error, isEnabledByDefault: true);

    public static readonly DiagnosticDescriptor BadSize = new(
        "HMM004", "A size is missing or out of range",
        "{0} is {1}; set it to a number from 1 to {2}",
        Category, DiagnosticSeverity.Error, isEnabledByDefault: true);

    public static readonly DiagnosticDescriptor FallsBack = new(
        "HMM005", "A large model uses the dynamic kernels",
        "'{0}' has {1} states and kernels are generated for at most {2}, so it uses the dynamic ones; suppress this warning to accept that",
        Category, DiagnosticSeverity.Warning, isEnabledByDefault: true);
}
