using Hmm.Generator.Declarations;
using Hmm.Generator.Diagnostics;
using Microsoft.CodeAnalysis;
using static System.FormattableString;

namespace Hmm.Generator.Tables;

/// <summary>Turns the row type of a tabular model into a <see cref="TableSpec"/>, and checks its columns together.</summary>
internal sealed class TableReader(Compilation compilation, INamedTypeSymbol model, AttributeData attribute)
{
    private readonly RowErrors _errors = new(compilation, attribute);
    private readonly int? _states = ColumnReader.Argument(attribute, "States") is int states and > 0 ? states : null;

    public static (TableSpec Table, Diagnostic[] Errors) Read(
        Compilation compilation, INamedTypeSymbol model, AttributeData attribute)
    {
        var reader = new TableReader(compilation, model, attribute);
        return (reader.Read(attribute.AttributeClass!.TypeArguments[0]), reader._errors.ToReport);
    }

    /// <summary>Whether the type can be part of the base class of a model that is seen this far.</summary>
    private static bool Reaches(ITypeSymbol type, int reach) => type is not INamedTypeSymbol named
        || (!named.IsFileLocal && EnumReader.Reach(named) >= reach && named.TypeArguments.All(each => Reaches(each, reach))
            && (named.ContainingType is null || Reaches(named.ContainingType, reach)));

    private TableSpec Read(ITypeSymbol type)
    {
        _errors.NoteHalfTyped(type);
        if (type is not INamedTypeSymbol { IsRefLikeType: false, IsStatic: false, SpecialType: not SpecialType.System_Void } row
            || RowErrors.IsUnresolved(row) || !Reaches(row, EnumReader.Reach(model)))
        {
            Refuse(attribute, "",
                $"The row must be a record, struct or class that is as accessible as '{model.Name}', and not file-local");
            return Placeholder("object");
        }

        var rowType = new RowType(compilation, model, row);
        List<MarkedMember> marked = rowType.FindMarked(_errors);
        string name = row.ToDisplayString(SymbolDisplayFormat.FullyQualifiedFormat);

        // A member that was left out would raise further errors wherever it is named.
        if (_errors.FirstId is not null)
        {
            return Placeholder(name);
        }

        string[] inputs =
            [.. marked.Where(each => each.Family is ColumnFamily.Input or ColumnFamily.Time).Select(ColumnReader.NameOf)];
        var reader = new ColumnReader(_errors, inputs, _states);
        MarkedMember[][] groups =
            [.. marked.GroupBy(each => (each.Family, ColumnReader.NameOf(each)), (_, same) => same.ToArray())];
        var table = new TableSpec(name, new(groups.Select(reader.Read)), reader.ReadInputs(attribute, "TransitionsOn"))
        {
            Construction = rowType.FindConstruction([.. marked.Select(each => each.Member.Name)]),
            HasOnlyDoubles = row.IsValueType
                && marked.All(each => each.Type.SpecialType == SpecialType.System_Double && RowType.IsStored(each.Member)),
        };
        CheckColumns(table, groups, row);
        CheckChain(table);
        return _errors.FirstId is null ? table : Placeholder(name);
    }

    private TableSpec Placeholder(string row) => new(row, new([]), new([])) { Error = _errors.FirstId };

    private void CheckColumns(TableSpec table, MarkedMember[][] groups, INamedTypeSymbol row)
    {
        if (!table.Columns.Any(column => column.IsObserved))
        {
            Refuse(attribute, "", $"'{row.Name}' has no column that the states emit; give a member a family, such as [Gaussian]");
        }

        bool hasTime = false;
        HashSet<string> members = [.. groups.SelectMany(group => group).Select(each => each.Member.Name)];
        for (int i = 0; i < groups.Length; i++)
        {
            (ColumnSpec column, AttributeData family) = (table.Columns[i], groups[i][0].Attribute);
            if (column.Family == ColumnFamily.Time && hasTime)
            {
                Refuse(family, "", $"'{column.Name}' is a second time column; keep one, and make any other an [Input]");
            }

            hasTime |= column.Family == ColumnFamily.Time;
            if (column.Family == ColumnFamily.Multinomial && members.Contains(column.Name))
            {
                Refuse(family, "", $"The multinomial '{column.Name}' has the name of a column; give it another");
            }

            double histories = Math.Pow(_states ?? 1, column.Lags + 1.0);
            if (column is { LagsAboutMean: true, Lags: > 0 and <= TableLimits.MostLags } && histories > TableLimits.MostHistories)
            {
                Refuse(family, "Lags",
                    Invariant($"With {column.Lags} lags about the mean, the {_states} states of '{model.Name}' make {histories} ")
                    + Invariant($"histories, and the most is {TableLimits.MostHistories}; use fewer lags or states"));
            }
        }
    }

    private void CheckChain(TableSpec table)
    {
        if (table.TransitionsVary && ColumnReader.Argument(attribute, "EndState") is true)
        {
            Refuse(attribute, "EndState", "Transitions that depend on inputs or time cannot have an end state; remove EndState");
        }

        if (table.TransitionsVary && _states > TableLimits.MostVaryingStates)
        {
            Refuse(attribute, "States",
                Invariant($"States is {_states}; if the transitions vary, the most is {TableLimits.MostVaryingStates}"));
        }
    }

    private void Refuse(AttributeData owner, string argument, string fault) =>
        _errors.At(owner, argument, Descriptors.UnsuitableTable, fault);
}
