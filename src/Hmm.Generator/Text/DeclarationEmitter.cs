using Hmm.Generator.Declarations;
using Hmm.Shared;
using Microsoft.CodeAnalysis.CSharp;

namespace Hmm.Generator.Text;

/// <summary>Writes the <c>ModelDeclaration</c> that tells the runtime what a class was compiled for.</summary>
internal static class DeclarationEmitter
{
    public static void Emit(SourceWriter writer, Shape shape)
    {
        using (writer.Block("public static readonly ModelDeclaration Declaration = new()", "};"))
        {
            Set("States", $"{shape.States}");
            EmissionShape emission = shape.Emission;
            Set("Emission", emission.Type == EmissionType.Categorical ? null : $"global::Hmm.EmissionType.{emission.Type}");
            Set(emission.Type == EmissionType.Categorical ? "Symbols" : "Dimensions", emission.Type == EmissionType.Custom ? null : $"{emission.Size}");
            Set("Components", emission.Type == EmissionType.GaussianMixture ? $"{emission.Components}" : null);
            Set("Covariance", emission.IsGaussian ? $"global::Hmm.CovarianceType.{emission.Covariance}" : null);
            Set("Family", shape.Family is null ? null : $"new {shape.Family.Type}()");
            Set("EndState", shape.EndState ? "true" : null);
            Set("Topology", shape.MaxJump is null ? null : "global::Hmm.Topology.LeftToRight");
            Set("MaxJump", shape.MaxJump is null ? null : $"{shape.MaxJump}");
            Set("Successors", shape.Successors is null ? null : Rows(shape.Successors.Select(List)));
            Set("StateNames", Names(shape.StateNames));
            Set("SymbolNames", Names(shape.SymbolNames));
            Set("Kernels", shape.IsSpecialized ? "new Kernels()" : null);
            Set("Density", shape.HasDensity ? "new Density()" : null);
            Set("Parameters", shape.File is null ? null : Document(shape.File));
        }

        void Set(string name, string? value)
        {
            if (value is not (null or "[]"))
            {
                writer.Line($"{name} ={(value[0] == '\n' ? "" : " ")}{value},");
            }
        }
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

    private static string Quote(string text) => SymbolDisplay.FormatLiteral(text, quote: true);

    private static string List<TItem>(IEnumerable<TItem> items) => $"[{string.Join(", ", items)}]";

    private static string Rows(IEnumerable<string> rows) => $"\n[\n{string.Concat(rows.Select(row => $"    {row},\n"))}]";

    /// <summary>Numbers pass to the C# compiler as they were written, so their bits do not depend on the host's parser.</summary>
    private static string Literal(JsonValue value) => value switch
    {
        { Kind: JsonKind.Number } => value.Text + "D",
        { Kind: JsonKind.String } => Quote(value.Text),
        { Items: [{ Kind: JsonKind.Array }, ..] } => Rows(value.Items.Select(Literal)),
        _ => List(value.Items.Select(Literal)),
    };

    private static string? Names(IReadOnlyList<string>? names) =>
        names is null ? null : List(names.Select(Quote));
}
