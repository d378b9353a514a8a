using Hmm.Models;
using Hmm.Rules;
using Hmm.Transitions;

namespace Hmm.Tabular;

/// <summary>Writes the file of a tabular model; or, if it has no parameters, its specification.</summary>
internal static class TableWriter
{
    public static ModelDocument Write(TableParts parts, Vocabulary? stateNames)
    {
        (TabularChain chain, TableShape shape) = (parts.Chain, parts.Chain.Shape);
        ModelDocument document = new ModelDocument(ModelKinds.Tabular)
            .Add("stateNames", stateNames?.ToArray())
            .Add(UnknownName.OfStates, stateNames?.Unknown);
        ModelMembers members = document.Members;
        if (chain.HasParameters)
        {
            Array.ForEach(chain.Parameters, array => members.Add(array.Name, Nested(array)));
            members.Add("transitionOrigin", UnlessZero(chain.Origin));
        }
        else
        {
            AddGraph(members, chain.Moves);
        }

        members.Add("transitionsOn", UnlessEmpty(shape.TransitionsOn));
        members.Add(
            "columns", shape.Columns.Select(column => Members(column, chain.HasParameters ? parts.Family : null)).ToArray());
        members.Add("fixed", UnlessEmpty(shape.Fixed.Select(pair =>
        {
            var entry = new ModelMembers(ModelKinds.Tabular);
            entry.Add("parameter", pair.Key);
            entry.Add("value", chain.HasParameters ? null : pair.Value);
            return entry;
        })));
        if (!chain.HasParameters)
        {
            return document;
        }

        // The rate of staying is 0 in a state that is never left, and is not learnt.
        bool[] moves = [.. chain.Moves.Transitions.Select((exists, cell) => exists && !IsRateOfStaying(cell))];
        return ChainWriter.AddLearnedZeros(document, chain, (chain.Parameters[1].Values, moves));

        bool IsRateOfStaying(int cell) => shape.TimePlace is not null && cell % (shape.States + 1) == 0;
    }

    private static void AddGraph(ModelMembers members, ChainStructure moves)
    {
        int states = moves.States;
        double[][] successors =
        [
            .. moves.Transitions.Chunk(states)
                .Select(row => Enumerable.Range(0, states).Where(j => row[j]).Select(j => (double)j).ToArray()),
        ];
        members.Add("states", (double)states);
        if (moves.Initial.Contains(false))
        {
            members.Add("topology", "left-to-right");
            members.Add("maxJump", successors[0].Max());
        }
        else if (moves.Edges < states * states)
        {
            members.Add("successors", successors);
        }

        members.Add("endState", moves.Final is null ? null : true);
    }

    private static ModelMembers Members(Column column, TabularFamily? family)
    {
        var members = new ModelMembers(ModelKinds.Tabular);
        members.Add("name", column.Name);
        members.Add("family", column.Facts.Name);
        members.Add("trials", column.Trials);
        members.Add("counts", UnlessEmpty(column.Counts));
        members.Add("lags", column.Lags > 0 ? (double)column.Lags : null);
        members.Add("lagsAboutMean", column.LagsAboutMean ? true : null);
        members.Add("on", UnlessEmpty(column.On));
        members.Add("shared", UnlessEmpty(
            column.Parameters.Select(each => each.Parameter).Where(each => column.Shared.HasFlag(each))
                .Select(FamilyFacts.NameOf)));
        members.Add("tied", UnlessEmpty(column.Tied.Select(group => group.Select(state => (double)state).ToArray())));
        if (family is null)
        {
            members.Add("symbols", column.Symbols > 0 ? (double)column.Symbols : null);
            members.Add("zeroMass", column.ZeroMass ? true : null);
            return members;
        }

        ColumnModel? model = Array.Find(family.Columns, each => each.Column == column);
        members.Add("origin", UnlessZero(model?.Origin ?? []));
        foreach (ParameterArray array in model?.Parameters ?? [])
        {
            members.Add(array.Name[(column.Name.Length + 1)..], Nested(array));
        }

        return members;
    }

    private static Array Nested(ParameterArray array) => array.Lengths switch
    {
        [_, int columns] => array.Values.Chunk(columns).ToArray(),
        [_, int rows, int columns] => array.Values.Chunk(columns).Chunk(rows).ToArray(),
        _ => array.Values.ToArray(),
    };

    private static double[]? UnlessZero(double[] origin) => origin.Any(input => input != 0) ? [.. origin] : null;

    private static TItem[]? UnlessEmpty<TItem>(IEnumerable<TItem> items) =>
        items.ToArray() is { Length: > 0 } array ? array : null;
}
