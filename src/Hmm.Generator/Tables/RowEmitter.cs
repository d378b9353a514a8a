using Hmm.Generator.Text;
using static Hmm.Generator.Declarations.DeclarationReader;

namespace Hmm.Generator.Tables;

/// <summary>Writes the overrides that turn rows into values, and values into rows.</summary>
internal sealed class RowEmitter(SourceWriter writer, TableSpec table)
{
    private const string Values = "global::System.ReadOnlySpan<double> values";

    private readonly MemberSpec[] _members = [.. table.Columns.SelectMany(column => column.Members)];

    public static void Override(SourceWriter writer, string member) => writer.Line(Header(member));

    public void Emit()
    {
        if (table.HasOnlyDoubles)
        {
            Override(writer, "bool HasOnlyDoubles => true;\n");
        }

        using (writer.Block(
            Header($"void WriteValues(global::System.ReadOnlySpan<{table.Row}> rows, global::System.Span<double> values)")))
        using (writer.Block($"foreach ({table.Row} row in rows)"))
        {
            for (int place = 0; place < _members.Length; place++)
            {
                writer.Line($"values[{place}] = {_members[place].ToValue(place)};");
            }

            writer.Line($"values = values.Slice({_members.Length});");
        }

        writer.Line();
        if (table.Construction is { } arguments)
        {
            HashSet<string> observed =
                [.. from column in table.Columns where column.IsObserved from member in column.Members select member.Name];
            Override(writer, $"{table.Row} CreateRow({Values}) => " + Creation(
                arguments.Where(each => each.IsNeeded), each => FromValues(each.Member) ?? $"default({each.Type})!"));
            Override(writer, $"{table.Row} CreateRow({Values}, {table.Row} given) => " + Creation(
                arguments, each => observed.Contains(each.Member) ? FromValues(each.Member)! : $"given.{Escape(each.Member)}"));
        }
    }

    private static string Header(string member) => $"/// <inheritdoc/>\n{GeneratedCode.Attribute}\nprotected override {member}";

    private static string Creation(IEnumerable<RowArgument> arguments, Func<RowArgument, string> value)
    {
        IEnumerable<string> passed = arguments.Where(each => each.Parameter is not null)
            .Select(each => $"\n    {Escape(each.Parameter!)}: {value(each)}");
        string[] assigned =
            [.. arguments.Where(each => each.Parameter is null).Select(each => $"\n    {Escape(each.Member)} = {value(each)},")];
        return $"new({string.Join(",", passed)}){(assigned is [] ? "" : $"\n{{{string.Concat(assigned)}\n}}")};\n";
    }

    private string? FromValues(string name) =>
        Array.FindIndex(_members, member => member.Name == name) is >= 0 and int place ? _members[place].FromValue(place) : null;
}
