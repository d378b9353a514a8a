using static System.FormattableString;
using Numbers = System.Collections.Generic.IReadOnlyList<Hmm.Shared.JsonValue>;

namespace Hmm.Shared;

/// <summary>A valid model file of a categorical HMM. Its numbers are as they were written, and not yet normalised.</summary>
internal sealed class ModelFile
{
    public const int Format = 1;
    public const string CategoricalModel = "categorical-hmm";

    private ModelFile(JsonMembers file)
    {
        JsonValue initial = file.Require("initial");
        States = Elements(initial, "initial").Count;
        Require(initial, ModelLimits.CheckStates(States));
        Initial = Distribution(initial, "initial", States, "state");
        Final = file.Find("final") is { } final ? Probabilities(final, "final", States, "state") : null;
        Transitions = Matrix(file.Require("transitions"), "transitions", States, "state", Final);

        JsonValue emissions = file.Require("emissions");
        Symbols = Elements(Elements(emissions, "emissions", States, "state")[0], "emissions[0]").Count;
        Require(emissions, ModelLimits.CheckSymbols(States, Symbols));
        Emissions = Matrix(emissions, "emissions", Symbols, "symbol", stops: null);

        StateNames = Names(file, "stateNames", States, "state");
        SymbolNames = Names(file, "symbolNames", Symbols, "symbol");
        if (file.Find("learnedZeros") is { } learnedZeros)
        {
            var zeros = new JsonMembers(learnedZeros, "learnedZeros");
            LearnedInitialZeros = StateList(zeros.Find("initial"), "learnedZeros.initial");
            LearnedTransitionZeros = StatePairs(zeros.Find("transitions"), "learnedZeros.transitions");
            LearnedFinalZeros = StateList(zeros.Find("final"), "learnedZeros.final");
        }
    }

    public int States { get; }

    public int Symbols { get; }

    public Numbers Initial { get; }

    public IReadOnlyList<Numbers> Transitions { get; }

    public Numbers? Final { get; }

    public IReadOnlyList<Numbers> Emissions { get; }

    public string[]? StateNames { get; }

    public string[]? SymbolNames { get; }

    public int[] LearnedInitialZeros { get; } = [];

    /// <summary>Pairs of <c>[from, to]</c>.</summary>
    public int[][] LearnedTransitionZeros { get; } = [];

    public int[] LearnedFinalZeros { get; } = [];

    /// <exception cref="ModelFileException">The text is not a valid model file.</exception>
    public static ModelFile Read(string text)
    {
        var file = new JsonMembers(JsonReader.Read(text), "The model file");
        JsonValue format = file.Require("format");
        if (format is not { Kind: JsonKind.Number, Number: Format })
        {
            throw format.Fault(Invariant($"format is {Describe(format)}; this version of Hmm reads format {Format}."));
        }

        JsonValue model = file.Require("model");
        return string.Equals(model.Text, CategoricalModel, StringComparison.OrdinalIgnoreCase)
            ? new ModelFile(file)
            : throw model.Fault($"model is {Describe(model)}; it must be \"{CategoricalModel}\".");
    }

    /// <summary>For each state, in ascending order, the states whose transition is not a structural zero.</summary>
    public int[][] Successors()
    {
        ILookup<int, int> learned = LearnedTransitionZeros.ToLookup(pair => pair[0], pair => pair[1]);
        return [.. Transitions.Select((row, from) => Support(row, learned[from]))];
    }

    /// <summary>The states in which a sequence may start.</summary>
    public int[] Starts() => Support(Initial, LearnedInitialZeros);

    private static int[] Support(Numbers row, IEnumerable<int> learnedZeros) =>
        [.. Enumerable.Range(0, row.Count).Where(i => !row[i].IsZero).Union(learnedZeros).OrderBy(i => i)];

    private static void Require(JsonValue value, string? fault)
    {
        if (fault is not null)
        {
            throw value.Fault(fault);
        }
    }

    private static string Describe(JsonValue value) => value.Kind switch
    {
        JsonKind.Array => "an array",
        JsonKind.Object => "an object",
        JsonKind.String => $"\"{value.Text}\"",
        _ => value.Text,
    };

    private static ModelFileException Mismatch(JsonValue value, string member, string expected) =>
        value.Fault($"{member} is {Describe(value)}; it must be {expected}.");

    private static Numbers Elements(JsonValue value, string member) =>
        value.Kind == JsonKind.Array ? value.Items : throw Mismatch(value, member, "an array");

    private static Numbers Elements(JsonValue value, string member, int length, string unit)
    {
        Require(value, ParameterRules.CheckLength(member, Elements(value, member).Count, length, unit));
        return value.Items;
    }

    private static Numbers Probabilities(JsonValue value, string member, int length, string unit)
    {
        Numbers row = Elements(value, member, length, unit);
        for (int i = 0; i < row.Count; i++)
        {
            if (row[i].Kind != JsonKind.Number)
            {
                throw Mismatch(row[i], ParameterRules.Element(member, i), "a number");
            }

            Require(row[i], ParameterRules.CheckProbability(member, i, row[i].Number));
        }

        return row;
    }

    private static Numbers Distribution(
        JsonValue value, string member, int length, string unit, double stop = 0, string? stopMember = null)
    {
        Numbers row = Probabilities(value, member, length, unit);
        Require(value, ParameterRules.CheckSum(member, row.Sum(number => number.Number) + stop, stopMember));
        return row;
    }

    private static string[]? Names(JsonMembers file, string member, int length, string unit) => file.Find(member) is { } names
        ? [.. Elements(names, member, length, unit).Select((name, i) =>
            name.Kind == JsonKind.String ? name.Text : throw Mismatch(name, ParameterRules.Element(member, i), "a string"))]
        : null;

    private Numbers[] Matrix(JsonValue value, string member, int columns, string unit, Numbers? stops) =>
    [
        .. Elements(value, member, States, "state").Select((row, i) => Distribution(
            row,
            ParameterRules.Element(member, i),
            columns,
            unit,
            stops?[i].Number ?? 0,
            stops is null ? null : ParameterRules.Element("final", i))),
    ];

    private int[] StateList(JsonValue? list, string member) =>
        list is null ? [] : [.. Elements(list, member).Select((state, i) => State(state, ParameterRules.Element(member, i)))];

    private int[][] StatePairs(JsonValue? list, string member) =>
        list is null ? [] : [.. Elements(list, member).Select((pair, i) => StatePair(pair, ParameterRules.Element(member, i)))];

    private int[] StatePair(JsonValue pair, string member) =>
        StateList(pair, member) is { Length: 2 } states ? states : throw Mismatch(pair, member, "a pair [from, to]");

    private int State(JsonValue value, string member) =>
        value is { Kind: JsonKind.Number, Number: >= 0 and var state } && state < States && state == (int)state
            ? (int)state
            : throw Mismatch(value, member, Invariant($"a state, from 0 to {States - 1}"));
}
