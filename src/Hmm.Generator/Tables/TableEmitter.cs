using Hmm.Generator.Declarations;
using Hmm.Generator.Kernels;
using Hmm.Generator.Text;
using static Hmm.Generator.Text.DeclarationEmitter;

namespace Hmm.Generator.Tables;

/// <summary>Writes the file of a tabular model.</summary>
internal static class TableEmitter
{
    public static string Emit(ModelSpec spec, DeclaredTable model)
    {
        (Shape chain, TableSpec table) = model;
        var emitter = new ClassEmitter($"global::Hmm.TabularHmm<{table.Row}>", "ModelDeclaration", Parameters: [])
        {
            Fields = Declaration(table),
            WriteMembers = (writer, compiled) =>
            {
                RowEmitter.Override(
                    writer, $"global::Hmm.CompilerServices.TableDeclaration CompiledTable => {compiled}.Table;\n");
                new RowEmitter(writer, table).Emit();
            },
        };
        string[] description =
        [
            $"A tabular hidden Markov model of {chain.States} states and {table.Columns.Count} columns, with {chain.Edges} "
                + $"transitions{(table.HasTime ? " in continuous time" : "")}{(chain.EndState ? " and an end state" : "")}.",
            !model.IsSpecialized ? "It uses the runtime's kernels."
                : table.TransitionsVary ? "Its kernels run one sequence to a vector lane, with a matrix for each step and lane."
                : "Its kernels run one sequence to a vector lane.",
        ];
        (string, string?)[] members =
        [
            .. Members(chain).Where(member => member.Name is "States" or "EndState" or "Topology" or "MaxJump" or "Successors"),
            ("Kernels", model.IsSpecialized ? "new Kernels()" : null),
        ];
        return emitter.Emit(spec, description, members, writer =>
        {
            if (!model.IsSpecialized)
            {
                return;
            }

            writer.Line();
            if (table.TransitionsVary)
            {
                new VaryingKernelEmitter(writer, model.StepGraph()).Emit("Kernels");
            }
            else
            {
                KernelEmitter.Emit(writer, model.StepGraph(), "Kernels");
            }
        });
    }

    private static string Declaration(TableSpec table) => $$"""
        public static readonly TableDeclaration Table = new()
        {
            Columns ={{Rows(table.Columns.Select(Factory)).Replace("\n", "\n    ")}},
            TransitionsOn = {{Names(table.TransitionsOn)}},
        };
        """;

    /// <summary>The call that makes a column. A time's scale is beside it, to be part of the declaration's hash.</summary>
    private static string Factory(ColumnSpec column)
    {
        string shared =
            string.Join(" | ", column.Shared.ToString().Split(',').Select(name => $"global::Hmm.Shared.{name.Trim()}"));
        string?[] arguments =
        [
            Quote(column.Name),
            column.Symbols > 0 ? $"symbols: {column.Symbols}" : null,
            column.Trials is null ? null : $"trials: {Quote(column.Trials)}",
            column.Family == ColumnFamily.Multinomial ? $"counts: {List(column.Members.Select(each => Quote(each.Name)))}" : null,
            column.On.Count > 0 ? $"on: {Names(column.On)}" : null,
            column.Lags > 0 ? $"lags: {column.Lags}" : null,
            column.Shared == Shared.None ? null : $"shared: {shared}",
            column.LagsAboutMean ? "lagsAboutMean: true" : null,
            column.ZeroMass ? "zeroMass: true" : null,
        ];
        return $"global::Hmm.Column.{column.Family}({string.Join(", ", arguments.OfType<string>())})"
            + string.Concat(column.Tied.Select(group => $".Tie({List(group)})"))
            + (column.Members[0].Unit > 0 ? $" /* In ticks, {column.Members[0].Scale}. */" : "");
    }
}
