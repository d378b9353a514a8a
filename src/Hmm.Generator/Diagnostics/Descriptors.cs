using Microsoft.CodeAnalysis;

namespace Hmm.Generator.Diagnostics;

/// <summary>Every diagnostic. Each links to its section of the manual.</summary>
internal static class Descriptors
{
    private const string Category = "Hmm";

    /// <summary>
    /// Where the manual is. It has no web address, so this is its path in the repository. An IDE opens only an absolute URL.
    /// </summary>
    private const string Manual = "docs/";

    private const string HelpPage = Manual + "attributes.md";

    public static readonly DiagnosticDescriptor NotPartial = new(
        "HMM001", "A model and the types around it must be partial",
        "Add the 'partial' modifier to '{0}', so that the model's code can be generated",
        Category, DiagnosticSeverity.Error, isEnabledByDefault: true, helpLinkUri: HelpPage + "#hmm001");

    public static readonly DiagnosticDescriptor UnsuitableClass = new(
        "HMM002", "A model must be an ordinary class",
        "'{0}' cannot be a model because it {1}",
        Category, DiagnosticSeverity.Error, isEnabledByDefault: true, helpLinkUri: HelpPage + "#hmm002");

    public static readonly DiagnosticDescriptor ForeignBase = new(
        "HMM003", "A model cannot have another base class",
        "'{0}' will derive from the class of its kind of model; remove its base class '{1}'",
        Category, DiagnosticSeverity.Error, isEnabledByDefault: true, helpLinkUri: HelpPage + "#hmm003");

    public static readonly DiagnosticDescriptor BadSize = new(
        "HMM004", "A size is missing or out of range",
        "{0} is {1}; set it to a number from 1 to {2}{3}",
        Category, DiagnosticSeverity.Error, isEnabledByDefault: true, helpLinkUri: HelpPage + "#hmm004");

    public static readonly DiagnosticDescriptor FallsBack = new(
        "HMM005", "A large model uses the dynamic kernels",
        "Kernels are generated for at most {0} states and {1} {2}, so this model uses the dynamic ones; "
            + "suppress this warning to accept that",
        Category, DiagnosticSeverity.Warning, isEnabledByDefault: true, helpLinkUri: HelpPage + "#hmm005");

    public static readonly DiagnosticDescriptor BadArguments = new(
        "HMM006", "Arguments are contradictory or out of range", "{0}",
        Category, DiagnosticSeverity.Error, isEnabledByDefault: true, helpLinkUri: HelpPage + "#hmm006");

    public static readonly DiagnosticDescriptor NoWayOut = new(
        "HMM007", "A state has no way out",
        "State {0} has no way out; give it a transition, if only to itself, or set EndState",
        Category, DiagnosticSeverity.Error, isEnabledByDefault: true, helpLinkUri: HelpPage + "#hmm007");

    public static readonly DiagnosticDescriptor Unreachable = new(
        "HMM008", "A state cannot be reached",
        "No path leads to state {0}; add a transition to it, or suppress this warning if that is meant",
        Category, DiagnosticSeverity.Warning, isEnabledByDefault: true, helpLinkUri: HelpPage + "#hmm008");

    public static readonly DiagnosticDescriptor MissingFile = new(
        "HMM009", "The model file was not found", "{0}",
        Category, DiagnosticSeverity.Error, isEnabledByDefault: true, helpLinkUri: HelpPage + "#hmm009");

    public static readonly DiagnosticDescriptor InvalidFile = new(
        "HMM010", "The model file is not valid", "{0}",
        Category, DiagnosticSeverity.Error, isEnabledByDefault: true, helpLinkUri: HelpPage + "#hmm010");

    public static readonly DiagnosticDescriptor UnsuitableEnum = new(
        "HMM011", "An enum must be numbered from 0",
        "Make '{0}' an int enum that is not file-local, with at least one member, "
            + "numbered 0, 1, 2 and so on without gaps or repeats. Up to 255 symbols can also be a byte enum.",
        Category, DiagnosticSeverity.Error, isEnabledByDefault: true, helpLinkUri: HelpPage + "#hmm011");

    public static readonly DiagnosticDescriptor MissingInRealData = new(
        "HMM012", "Observation.Missing is for integer data",
        "As a real number, Observation.Missing is the ordinary value -2147483648; write double.NaN for a missing one",
        Category, DiagnosticSeverity.Warning, isEnabledByDefault: true, helpLinkUri: HelpPage + "#hmm012");

    public static readonly DiagnosticDescriptor UnsuitableData = new(
        "HMM013", "The data must be converted for this call",
        "This call of {0} cannot take {1}; {2}",
        Category, DiagnosticSeverity.Error, isEnabledByDefault: true, helpLinkUri: HelpPage + "#hmm013");

    public static readonly DiagnosticDescriptor RowsAsBatch = new(
        "HMM014", "Rows are passed as a batch",
        "{0} takes each of these arrays as a sequence of its own; if they are the rows of one sequence, "
            + "pass them through Sequences.FromRows",
        Category, DiagnosticSeverity.Info, isEnabledByDefault: true, helpLinkUri: HelpPage + "#hmm014");

    public static readonly DiagnosticDescriptor UnseenJsonConverter = new(
        "HMM015", "A JSON context cannot see a generated model's converter",
        "This context would write '{0}' as an empty object; add [JsonConverter(typeof(ModelJsonConverter<{0}>))] to that class",
        Category, DiagnosticSeverity.Warning, isEnabledByDefault: true, helpLinkUri: HelpPage + "#hmm015");

    public static readonly DiagnosticDescriptor UnsuitableMember = new(
        "HMM016", "A member cannot be a column of this family", "'{0}' {1}",
        Category, DiagnosticSeverity.Error, isEnabledByDefault: true, helpLinkUri: HelpPage + "#hmm016");

    public static readonly DiagnosticDescriptor NoSuchInput = new(
        "HMM017", "A name is not that of an input", "{0} names '{1}', which is no input of the row; {2}",
        Category, DiagnosticSeverity.Error, isEnabledByDefault: true, helpLinkUri: HelpPage + "#hmm017");

    public static readonly DiagnosticDescriptor BadColumnArgument = new(
        "HMM018", "An argument does not suit its column", "{0}",
        Category, DiagnosticSeverity.Error, isEnabledByDefault: true, helpLinkUri: HelpPage + "#hmm018");

    public static readonly DiagnosticDescriptor UnsuitableTable = new(
        "HMM019", "The columns do not make a model", "{0}",
        Category, DiagnosticSeverity.Error, isEnabledByDefault: true, helpLinkUri: HelpPage + "#hmm019");
}
