using Hmm.Emissions;
using Hmm.Generator.Declarations;
using Hmm.Rules;
using Microsoft.CodeAnalysis.CSharp;

namespace Hmm.Generator.Text;

/// <summary>Spells the <c>ModelDeclaration</c> that tells the runtime what a class was compiled for.</summary>
internal static class DeclarationEmitter
{
    public static IEnumerable<(string Name, string? Value)> Members(Shape shape)
    {
        EmissionShape emission = shape.Emission;
        FamilyDescription family = emission.Description;
        return
        [
            ("States", $"{shape.States}"),
            ("Emission", emission.Type == EmissionType.Categorical ? null : $"global::Hmm.EmissionType.{emission.Type}"),
            (family.SizeArgument ?? "Dimensions", emission.Type == EmissionType.Custom ? null : $"{emission.Size}"),
            ("Components", family.HasComponents ? $"{emission.Components}" : null),
            ("Covariance", family.HasCovariances ? $"global::Hmm.CovarianceType.{emission.Covariance}" : null),
            ("Family", shape.Family is null ? null : $"new {shape.Family.Type}()"),
            ("EndState", shape.EndState ? "true" : null),
            ("Topology", shape.MaxJump is null ? null : "global::Hmm.Topology.LeftToRight"),
            ("MaxJump", shape.MaxJump is null ? null : $"{shape.MaxJump}"),
            ("Successors", shape.Successors is null ? null : Rows(shape.Successors.Select(List))),
            ("StateNames", Names(shape.StateNames)),
            ("SymbolNames", Names(shape.SymbolNames)),
            ("Kernels", shape.IsSpecialized ? "new Kernels()" : null),
            ("Calls", shape.HasCalls ? "new Calls()" : null),
            ("Density", shape.HasDensity ? "new Density()" : null),
            ("Parameters", shape.File is null ? null : Document(shape.File)),
        ];
    }

    /// <summary>An expression that builds the members which the rules have read from a file.</summary>
    public static string Document(ModelMembers file) =>
        $"new global::Hmm.ModelDocument({Quote(file.Model)})" + string.Concat(file.Values.Select(member =>
            $"\n.Add({Quote(member.Name)}, {Cast(member.Value)}{Literal(file.Source(member.Name)!)})".Replace("\n", "\n    ")));

    private static string Cast(object value) => value switch
    {
        double[] => "(double[])",
        double[][] => "(double[][])",
        string[] => "(string[])",
        _ => "",
    };

    public static string Quote(string text) => SymbolDisplay.FormatLiteral(text, quote: true);

    public static string List<TItem>(IEnumerable<TItem> items) => $"[{string.Join(", ", items)}]";

    public static string Rows(IEnumerable<string> rows) => $"\n[\n{string.Concat(rows.Select(row => $"    {row},\n"))}]";

    /// <summary>Numbers pass to the C# compiler as they were written, so their bits do not depend on the host's parser.</summary>
    private static string Literal(JsonValue value) => value switch
    {
        { Kind: JsonKind.Number } => value.Text + "D",
        { Kind: JsonKind.String } => Quote(value.Text),
        { Items: [{ Kind: JsonKind.Array }, ..] } => Rows(value.Items.Select(Literal)),
        _ => List(value.Items.Select(Literal)),
    };

    public static string? Names(IReadOnlyList<string>? names) =>
        names is null ? null : List(names.Select(Quote));
}
