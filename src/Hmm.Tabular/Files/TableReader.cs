using Hmm.CompilerServices;
using Hmm.Models;
using Hmm.Rules;
using static System.FormattableString;
using static Hmm.Rules.ParameterRules;

namespace Hmm.Tabular;

/// <summary>Reads the file of a tabular model, or its specification, which has no parameters.</summary>
/// <param name="members">The file.</param>
/// <param name="builder">Builds the parts.</param>
/// <param name="before">The model of which the members are a copy with something changed, if they are.</param>
internal sealed class TableReader(ModelMembers members, TableBuilder builder, TableParts? before = null)
{
    private readonly ModelMembers[] _columns = members.Children("columns");
    private readonly bool _hasParameters = members.Has("initial");

    public ModelParts Read()
    {
        Require(
            _hasParameters || members.Has("states")
                ? null
                : "The file has neither \"initial\" nor, as a specification, \"states\".",
            "model");
        int states = _hasParameters ? members.Vector("initial").Length : Whole(members, "states", absent: 0);
        Require(
            Whole(members, "states", states) == states ? null : Invariant($"states must be {states}, as in initial."), "states");
        Column[] columns =
            [.. _columns.Select((column, i) => ColumnReader.At(i, () => ColumnReader.Read(column, _hasParameters)))];
        var shape = new TableShape(states, columns, members.Has("transitionsOn") ? members.Names("transitionsOn") : null);
        string[] unused = _hasParameters
            ?
            [
                "topology", "maxJump", "successors", "endState", shape.TimePlace is null ? "intensities" : "transitions",
                .. shape.TransitionInputs is [] ? ["transitionSlopes", "transitionOrigin"] : Array.Empty<string>(),
            ]
            : ["transitions", "intensities", "final", "transitionSlopes", "transitionOrigin"];
        Refuse(members, unused, _hasParameters ? "these columns and parameters" : "a specification, which has no \"initial\"");
        TableParts parts =
            _hasParameters ? ByParameters(shape) : builder.BySize(shape.WithFixed(FixedValues(null)), Graph(states));
        RequireNames(members, "stateNames", states, "state");
        string[]? names = members.Has("stateNames") ? members.Names("stateNames") : null;
        return parts.ToModel(
            _hasParameters,
            names is null ? null : Vocabulary.OfNames(names, UnknownName.Read(members, UnknownName.OfStates, names)));
    }

    /// <summary>Refuses members that would be ignored.</summary>
    public static void Refuse(ModelMembers members, IEnumerable<string> names, string context)
    {
        foreach (string name in names.Where(name => members.File?.Exactly(name) is not null))
        {
            Require($"{name} has no effect in {context}; remove or rename it.", name);
        }
    }

    public static int Whole(ModelMembers members, string name, int absent) =>
        members.Has(name) ? Whole(members.Number(name), name) : absent;

    public static int[][] WholeRows(ModelMembers members, string name) =>
        [.. members.Matrix(name).Select((row, i) => Array.ConvertAll(row, value => Whole(value, Element(name, i))))];

    private static int Whole(double value, string name) => value == (int)value
        ? (int)value
        : throw new ArgumentException(Invariant($"{name} has {value}; it must be a small whole number."), name.Split('[')[0]);

    /// <summary>The values of a member, flat, once their lengths are known to be right.</summary>
    private static double[] Flat(ModelMembers owner, string member, int[] lengths)
    {
        Require(owner.Has(member) ? null : $"{member} is missing.", member);
        Array values = lengths.Length switch
        {
            1 => owner.Vector(member),
            2 => owner.Matrix(member),
            _ => owner.Matrices(member),
        };
        return [.. Cells(values, member, level: 0)];

        IEnumerable<double> Cells(Array items, string path, int level)
        {
            bool isByState = level == 0 || (member.StartsWith("transition", StringComparison.Ordinal) && level == 1)
                || member == "intensities";
            RequireLength(items, path, lengths[level], isByState ? "state" : member == "probabilities" ? "outcome" : "slope");
            return items as double[] ?? items.Cast<Array>().SelectMany((item, i) => Cells(item, Element(path, i), level + 1));
        }
    }

    private static double[] LoadOrigin(ModelMembers owner, string member, double[] target, string item)
    {
        double[] origin = owner.Has(member) ? owner.Vector(member) : target;
        RequireLength(origin, member, target.Length, item);
        RequireFinite(origin, member);
        origin.CopyTo(target, 0);
        return target;
    }

    private ModelDeclaration Graph(int states) => new()
    {
        States = states,
        Topology = (members.Has("topology") ? members.Text("topology").ToUpperInvariant() : "DENSE") switch
        {
            "DENSE" => Topology.Dense,
            "LEFT-TO-RIGHT" => Topology.LeftToRight,
            _ => throw new ArgumentException("topology must be \"dense\" or \"left-to-right\"."),
        },
        MaxJump = Whole(members, "maxJump", absent: 1),
        Successors = members.Has("successors") ? WholeRows(members, "successors") : null,
        EndState = members.Has("endState") && members.Boolean("endState"),
    };

    private TableParts ByParameters(TableShape shape)
    {
        ModelMembers chain = shape.TimePlace is null ? members : JumpsAsTransitions(shape.States);
        HmmRules.CheckChain(chain);
        TableParts parts = builder.ByChain(shape, chain);
        foreach (ParameterArray array in parts.Chain.Parameters.Where(array => array.Range != ParameterRange.Distribution))
        {
            Load(array, members, array.Name);
        }

        LoadOrigin(members, "transitionOrigin", parts.Chain.Origin, "input of the transitions");

        foreach (ColumnModel column in parts.Family.Columns)
        {
            int index = parts.Chain.Shape.Columns.Index().First(each => each.Item == column.Column).Index;
            ColumnReader.At(index, () => LoadOrigin(_columns[index], "origin", column.Origin, "slope"));
            ColumnReader.At(index, () => column.Parameters
                .Select(array => Load(array, _columns[index], array.Name[(column.Column.Name.Length + 1)..])).ToArray());
        }

        if (members.Has("fixed"))
        {
            parts = builder.Copy(parts, [.. Enumerable.Range(0, shape.States)], FixedValues(parts));
        }

        parts.Refresh();
        return parts;
    }

    /// <summary>The members of a plain chain that has the same start, and can stay, or move where a rate is above 0.</summary>
    private ModelMembers JumpsAsTransitions(int states)
    {
        double[][] pattern =
        [
            .. Flat(members, "intensities", [states, states]).Chunk(states)
                .Select((row, i) => row.Select((rate, j) => i == j || rate > 0 ? 1.0 : 0).ToArray()),
        ];
        var chain = new ModelMembers(members.Model);
        chain.Add("transitions", Array.ConvertAll(pattern, row => Array.ConvertAll(row, one => one / row.Sum())));
        chain.Add("initial", members.Vector("initial"));
        chain.Add(HmmRules.LearnedInitial, HmmRules.Learned(members, HmmRules.LearnedInitial));
        chain.Add(HmmRules.LearnedTransitions, HmmRules.LearnedPairs(members));
        Refuse(members, ["final"], "continuous time");
        return chain;
    }

    /// <summary>In a model, a fixed parameter has the value that the file gives it anyway.</summary>
    private IEnumerable<KeyValuePair<string, double>> FixedValues(TableParts? model) =>
        from entry in members.Has("fixed") ? members.Children("fixed") : []
        let path = entry.Text("parameter")
        select model is null ? KeyValuePair.Create(path, entry.Number("value")) : Held(model, entry, path);

    private static KeyValuePair<string, double> Held(TableParts model, ModelMembers entry, string path)
    {
        Refuse(entry, ["value"], "a file that has parameters");
        (ParameterArray array, int cell) = FixedCells.Find(model.Arrays, model.Chain.Shape.Respelt(path));
        return KeyValuePair.Create(array.PathOf(cell), array.Values[cell]);
    }

    private ParameterArray Load(ParameterArray array, ModelMembers owner, string member)
    {
        Flat(owner, member, array.Lengths).CopyTo(array.Values, 0);
        if (before?.Arrays.FirstOrDefault(old => old.Name == array.Name) is { } earlier)
        {
            FollowChange(array, earlier);
        }

        for (int cell = 0; cell < array.Values.Length; cell++)
        {
            if (FaultOf(array, cell) is { } fault)
            {
                Require(
                    Invariant($"{member}{array.PathOf(cell)[array.Name.Length..]} is {array.Values[cell]}; {fault}."), member);
            }
        }

        for (int state = 0; array.Range == ParameterRange.Distribution && state < array.Lengths[0]; state++)
        {
            double[] row = array.Row(state).ToArray();
            RequireDistribution(row, Element(member, state));
            CopyDistribution(row, array.Row(state));
        }

        ValueRules.CompleteDiagonal(array);
        return array;
    }

    private static string? FaultOf(ParameterArray array, int cell)
    {
        (double value, int state) = (array.Values[cell], cell / array.RowLength);
        if (array.Range == ParameterRange.Intensities && cell % array.RowLength == state)
        {
            double others = array.Row(state).ToArray().Where((_, j) => j != state).Sum();
            return !(others >= 0) || Math.Abs(value + others) <= 1e-3 * others
                ? null
                : Invariant($"a row of intensities must sum to 0, so it must be {0 - others}");
        }

        if (array.Lengths is [_, _, int inputs] && cell % array.RowLength / inputs == state && value != 0)
        {
            return "the slopes of staying in a state must be 0";
        }

        int source = array.Sources[cell];
        return ValueRules.Expected(array.Range, value) ?? (value == array.Values[source]
            ? null
            : Invariant($"it is shared or tied, so it must be {array.Values[source]}, as for state {source / array.RowLength}"));
    }

    /// <summary>Where one cell of a shared parameter has changed, the others follow it, as the diagonal of rates does.</summary>
    private static void FollowChange(ParameterArray array, ParameterArray earlier)
    {
        if (array.Values.Length != earlier.Values.Length)
        {
            return;
        }

        int[] changed = [.. Enumerable.Range(0, array.Values.Length).Where(cell => array.Values[cell] != earlier.Values[cell])];
        foreach (int cell in changed)
        {
            foreach (int same in array.CellsLike(cell).Except(changed))
            {
                array.Values[same] = array.Values[cell];
            }
        }

        if (changed.All(cell => cell % (array.RowLength + 1) != 0))
        {
            ValueRules.CompleteDiagonal(array);
        }
    }
}
