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
            Set("Symbols", $"{shape.Symbols}");
            Set("EndState", shape.EndState ? "true" : null);
            Set("Topology", shape.MaxJump is null ? null : "global::Hmm.Topology.LeftToRight");
            Set("MaxJump", shape.MaxJump is null ? null : $"{shape.MaxJump}");
            Set("Successors", shape.Successors is null ? null : Rows(shape.Successors.Select(List)));
            Set("StateNames", Names(shape.StateNames));
            Set("SymbolNames", Names(shape.SymbolNames));
            Set("Kernels", shape.IsSpecialized ? "new Kernels()" : null);
            if (shape.File is not ModelFile file)
            {
                return;
            }

            using (writer.Block("Parameters = new()", "},"))
            {
                Set("Initial", Numbers(file.Initial));
                Set("Transitions", Rows(file.Transitions.Select(Numbers)));
                Set("Final", file.Final is null ? null : Numbers(file.Final));
                Set("Emissions", Rows(file.Emissions.Select(Numbers)));
                Set("LearnedInitialZeros", List(file.LearnedInitialZeros));
                Set("LearnedTransitionZeros", List(file.LearnedTransitionZeros.Select(List)));
                Set("LearnedFinalZeros", List(file.LearnedFinalZeros));
            }
        }

        void Set(string name, string? value)
        {
            if (value is not (null or "[]"))
            {
                writer.Line($"{name} ={(value[0] == '\n' ? "" : " ")}{value},");
            }
        }
    }

    private static string List<TItem>(IEnumerable<TItem> items) => $"[{string.Join(", ", items)}]";

    private static string Rows(IEnumerable<string> rows) => $"\n[\n{string.Concat(rows.Select(row => $"    {row},\n"))}]";

    /// <summary>Numbers pass to the C# compiler as they were written, so their bits do not depend on the host's parser.</summary>
    private static string Numbers(IReadOnlyList<JsonValue> numbers) => List(numbers.Select(number => number.Text + "D"));

    private static string? Names(IReadOnlyList<string>? names) =>
        names is null ? null : List(names.Select(name => SymbolDisplay.FormatLiteral(name, quote: true)));
}
