using Hmm.CompilerServices;
using Hmm.Data;
using Hmm.Kernels;
using Hmm.Models;
using Hmm.Rules;
using Hmm.Transitions;
using static System.FormattableString;
using static Hmm.Rules.ParameterRules;

namespace Hmm.Tabular;

/// <summary>The two parts of a tabular model.</summary>
internal sealed record TableParts(TabularChain Chain, TabularFamily Family)
{
    /// <summary>The chain, and then each observed column.</summary>
    public IParameterSet[] Sets => [Chain, .. Family.Columns];

    public ParameterArray[] Arrays => [.. Sets.SelectMany(set => set.Parameters)];

    public void Refresh() => Array.ForEach(Sets, set => set.Refresh());

    public ModelParts ToModel(bool hasParameters, Vocabulary? stateNames) =>
        new(Chain, Family, hasParameters, stateNames, SymbolNames: null);
}

/// <summary>Builds the parts of a tabular model, within what its class declares, if it is a generated one.</summary>
internal sealed class TableBuilder(ModelDeclaration? declaration, TableDeclaration? declaredTable)
{
    /// <summary>The parts that the class declares, without parameters.</summary>
    public TableParts Declared() => declaration is null || declaredTable is null
        ? throw new InvalidOperationException(
            "Only a class marked [TabularHmm<TRow>] knows its shape. Pass states and columns to the base constructor.")
        : BySize(new TableShape(declaration.States, declaredTable.Columns, declaredTable.TransitionsOn), declaration);

    /// <summary>Parts without parameters, but for those that the shape has fixed.</summary>
    public TableParts BySize(TableShape shape, ModelDeclaration graph)
    {
        shape = AsDeclared(shape);
        return Create(shape, ChainBuilder.BySize(GraphOf(graph, shape)!, GraphOf(declaration, shape)).Structure);
    }

    /// <summary>Parts with the start and the graph of some members that <see cref="HmmRules.CheckChain"/> has passed.</summary>
    public TableParts ByChain(TableShape shape, ModelMembers members)
    {
        shape = AsDeclared(shape);
        HiddenChain plain = ChainBuilder.ByParameters(members, GraphOf(declaration, shape));
        TableParts parts = Create(shape, plain.Structure);
        plain.Initial.CopyTo(parts.Chain.Initial, 0);
        plain.Transitions.CopyTo(parts.Chain.Transitions, 0);
        plain.Exit.CopyTo(parts.Chain.Exit, 0);
        return parts;
    }

    /// <summary>Makes a copy whose state i is state <c>order[i]</c>, or that is the same but for what is fixed.</summary>
    public TableParts Copy(TableParts old, int[] order, IEnumerable<KeyValuePair<string, double>> fixedValues)
    {
        TableShape shape = old.Chain.Shape;
        Column[] columns =
        [
            .. shape.Columns.Select(column =>
                column.WithTies(column.Tied.Select(group => group.Select(state => Array.IndexOf(order, state))))),
        ];
        var plain = new HiddenChain(old.Chain.Moves, generated: null);
        ChainStructure moves = ChainBuilder.Reordered(plain, order, GraphOf(declaration, shape)).Structure;
        ParameterArray[] arrays = old.Arrays;
        int[][] sources = [.. arrays.Select((array, i) => OldCells(array, order, i < old.Chain.Parameters.Length))];
        IEnumerable<KeyValuePair<string, double>> moved =
            from pair in fixedValues
            let place = FixedCells.Find(arrays, pair.Key)
            let cell = Array.IndexOf(sources[Array.IndexOf(arrays, place.Array)], place.Cell)
            select KeyValuePair.Create(place.Array.PathOf(cell), pair.Value);
        TableParts parts = Create(new TableShape(shape.States, columns, shape.TransitionsOn).WithFixed(moved), moves);
        foreach ((ParameterArray from, ParameterArray to, int[] cells) in arrays.Zip(parts.Arrays, sources))
        {
            Array.ConvertAll(cells, cell => from.Values[cell]).CopyTo(to.Values, 0);
        }

        old.Chain.Origin.CopyTo(parts.Chain.Origin, 0);
        parts.Family.CopyOrigins(old.Family);
        return parts;
    }

    /// <summary>
    /// For each cell of a reordered array, the cell that it was. In the chain's, a second index is a state too.
    /// </summary>
    private static int[] OldCells(ParameterArray array, int[] order, bool isChains)
    {
        int[] cells = StateOrder.Apply([.. Enumerable.Range(0, array.Values.Length)], order);
        return isChains && array.Lengths.Length > 1
            ? [.. cells.Chunk(array.RowLength).SelectMany(row => StateOrder.Apply(row, order))]
            : cells;
    }

    /// <summary>The graph alone. In continuous time every state can stay, whether or not its successors say so.</summary>
    private static ModelDeclaration? GraphOf(ModelDeclaration? given, TableShape shape) => given is null ? null : new()
    {
        States = given.States,
        Topology = given.Topology,
        MaxJump = given.MaxJump,
        EndState = given.EndState,
        Successors = shape.TimePlace is null
            ? given.Successors
            : given.Successors?.Select(int[] (targets, state) => [.. (targets ?? []).Union([state])]).ToArray(),
    };

    private TableParts Create(TableShape shape, ChainStructure moves)
    {
        Require(
            moves.Final is null || !shape.TransitionsVary
                ? null
                : "final, an end state, cannot go with transitions on inputs or time. Use a state that is never left.",
            "final");
        var parts = new TableParts(
            TabularChain.Create(shape, moves, KernelChoice.Choose(declaration?.Kernels)), new TabularFamily(shape));
        FixedCells.Mark(parts.Arrays, shape.Fixed);
        return parts;
    }

    /// <summary>Checks a shape against the class's, and gives it the class's own spelling of each name.</summary>
    private TableShape AsDeclared(TableShape shape)
    {
        if (declaration is null || declaredTable is null)
        {
            return shape;
        }

        var declared = new TableShape(declaration.States, declaredTable.Columns, declaredTable.TransitionsOn);
        Require(
            shape.States == declared.States
                ? null
                : Invariant($"The model has {shape.States} states, but its class declares {declared.States}."),
            "initial");
        Require(
            Words(shape).Equals(Words(declared), StringComparison.OrdinalIgnoreCase)
                ? null
                : "columns must be those that the class declares. "
                    + $"The model has {Words(shape)}; the class has {Words(declared)}.",
            "columns");
        return declared.WithFixed(shape.Fixed.Select(pair => KeyValuePair.Create(declared.Respelt(pair.Key), pair.Value)));

        static string Words(TableShape shape) => $"{shape} named {string.Join(", ", shape.ValueNames)}" + string.Concat(
            from column in shape.Columns
            let shared = column.Shared == Shared.None ? "" : $", {column.Name} shares {column.Shared}"
            select shared + string.Concat(column.Tied.Select(tie => $", {column.Name} ties {string.Join(' ', tie)}").Order()));
    }
}
