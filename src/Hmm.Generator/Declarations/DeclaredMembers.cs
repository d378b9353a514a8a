using Hmm.Generator.Text;
using Microsoft.CodeAnalysis;

namespace Hmm.Generator.Declarations;

/// <summary>The members that the user wrote in a model's class. One that ours would clash with takes its place.</summary>
/// <param name="Signatures">The name of each member and of the class; for a method, with its parameters' types.</param>
internal sealed record DeclaredMembers(ValueList<string> Signatures)
{
    public const string Constructor = ".ctor";

    /// <summary>The names that we emit. No other member is recorded, so that adding one regenerates nothing.</summary>
    private static readonly HashSet<string> Emitted =
    [
        Constructor, "Parse", "Load", "Clone", "LogLikelihood", "LogProbability", "Forward", "Backward", "Smooth", "SmoothPairs",
        "Viterbi", "DecodePosterior", "Sample", "SamplePaths", "CreateFilterAfter", "Expect", "Initialize", "Fit", "FitViterbi",
        "FitSupervised", "BestPaths",
    ];

    public static DeclaredMembers Of(INamedTypeSymbol type) => new(new ValueList<string>(
        type.GetMembers().Where(member => !member.IsImplicitlyDeclared && Emitted.Contains(member.Name))
            .Select(member => member is IMethodSymbol method
                ? Signature(
                    method.Name, method.Parameters.Select(p => p.Type.ToDisplayString(SymbolDisplayFormat.FullyQualifiedFormat)))
                : member.Name)
            .Append(type.Name)));

    /// <summary>Writes a documented member, unless the user has.</summary>
    /// <param name="writer">Where to write.</param>
    /// <param name="name">The member's name, or <see cref="Constructor"/>.</param>
    /// <param name="parameters">Its parameters as C#, each a fully qualified type without spaces, and then its name.</param>
    /// <param name="summary">Its documentation.</param>
    /// <param name="code">All of its code.</param>
    public void Write(SourceWriter writer, string name, IEnumerable<string> parameters, string summary, string code)
    {
        if (!Has(name, parameters))
        {
            writer.Line($"/// <summary>{summary}</summary>\n{code}\n");
        }
    }

    public bool Has(string name, IEnumerable<string> parameters) =>
        Signatures.Contains(name) || Signatures.Contains(Signature(name, parameters.Select(each => each.Split(' ')[0])));

    private static string Signature(string name, IEnumerable<string> types) =>
        $"{name}({string.Join(",", types).Replace("?", "")})";
}
