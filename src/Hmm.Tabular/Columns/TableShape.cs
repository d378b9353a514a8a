using System.Collections.Immutable;
using Hmm.Rules;
using static System.FormattableString;
using static Hmm.Rules.ParameterRules;

namespace Hmm.Tabular;

/// <summary>All of a tabular model but its graph and its free parameters. It finds each column's place in a row.</summary>
internal sealed class TableShape
{
    /// <summary>
    /// The most states that the engine may need for lags about the mean, and that transitions which vary may have.
    /// </summary>
    public const int MostSubstates = 1024, MostVaryingStates = 64;

    private const int MostValues = 4096, MostSlopes = 512, MostCells = 1 << 24;

    private readonly Dictionary<string, (Column Column, int Place)> _places = [];

    public TableShape(int states, IEnumerable<Column> columns, IEnumerable<string>? transitionsOn)
    {
        ArgumentNullException.ThrowIfNull(columns);
        (States, Columns, TransitionsOn) = (states, columns.ToArray().AsReadOnly(), Column.Copy(transitionsOn));
        RequireInRange(ModelLimits.CheckStates(states), nameof(states));
        Require(Columns.Contains(null!) ? "columns has a null." : null, nameof(columns));
        Require(Columns.Any(column => column.IsObserved) ? null : "columns must have one that the states emit.", nameof(columns));
        ValueNames = [.. Columns.SelectMany(column => column.Counts.Count > 0 ? column.Counts : [column.Name])];
        Require(
            Width <= MostValues ? null : Invariant($"columns has {Width} values; the most is {MostValues}."), nameof(columns));
        Place();
        foreach ((int index, Column column) in Columns.Index())
        {
            Check(column, Element(nameof(columns), index));
        }

        Require(
            TransitionsOn.Distinct().Count() == TransitionsOn.Count ? null : "transitionsOn names an input twice.",
            nameof(transitionsOn));
        TransitionInputs = [.. TransitionsOn.Select((name, i) => InputPlace(name, Element(nameof(transitionsOn), i)))];
        int[] times = [.. Columns.Where(column => column.Family == ColumnFamily.Time).Select(PlaceOf)];
        Require(times.Length > 1 ? "columns has more than one time column." : null, nameof(columns));
        TimePlace = times is [int time] ? time : null;
        History = Math.Max(Columns.Max(column => column.Lags), times.Length);
        StateLags = Columns.Max(column => column.LagsAboutMean ? column.Lags : 0);
        CheckSizes();
        Substates = (int)Math.Pow(states, StateLags);
    }

    public int States { get; }

    public IReadOnlyList<Column> Columns { get; }

    public IReadOnlyList<string> TransitionsOn { get; }

    /// <summary>The parameters that training leaves alone, by their paths, and their values.</summary>
    public ImmutableSortedDictionary<string, double> Fixed { get; private set; } =
        ImmutableSortedDictionary.Create<string, double>(StringComparer.Ordinal);

    /// <summary>The name of each value of a row.</summary>
    public string[] ValueNames { get; }

    public int Width => ValueNames.Length;

    /// <summary>The places of <see cref="TransitionsOn"/>.</summary>
    public int[] TransitionInputs { get; }

    public int? TimePlace { get; }

    public bool TransitionsVary => TransitionInputs.Length > 0 || TimePlace is not null;

    /// <summary>How many earlier rows a step depends on.</summary>
    public int History { get; }

    /// <summary>How many earlier states an emission depends on, through lags about the mean.</summary>
    public int StateLags { get; }

    /// <inheritdoc cref="Transitions.TransitionModel.Substates"/>
    public int Substates { get; }

    public StatisticsMap Statistics => field ??= new StatisticsMap(this);

    /// <summary>The place of a column's first value in a row.</summary>
    public int PlaceOf(Column column) => PlaceOf(column.Name);

    public int PlaceOf(string name) => _places[name].Place;

    public TableShape WithFixed(IEnumerable<KeyValuePair<string, double>> values)
    {
        var copy = (TableShape)MemberwiseClone();
        copy.Fixed = Fixed.Clear().SetItems(values);
        return copy;
    }

    /// <summary>A parameter's path with its column's name as it is spelt here, if it differs only in case.</summary>
    public string Respelt(string path) => Columns.Select(column => $"{column.Name}.")
        .Where(start => path.StartsWith(start, StringComparison.OrdinalIgnoreCase))
        .OrderBy(start => !path.StartsWith(start, StringComparison.Ordinal))
        .Select(start => start + path[start.Length..]).FirstOrDefault(path);

    /// <summary>Puts the shape into words. Saved statistics and filter states hold them, so they must not change.</summary>
    public override string ToString()
    {
        string on = TransitionInputs is [] ? "" : $", with transitions on {string.Join(' ', TransitionInputs)}";
        return $"the columns {string.Join(", ", Columns.Select(Words))}{on}";

        string Words(Column column) => column.Facts.Name
            + (column.Outcomes > 0 ? Invariant($" of {column.Outcomes}") : "")
            + (column.Trials is null ? "" : Invariant($" of {PlaceOf(column.Trials)}"))
            + (column.ZeroMass ? " or 0" : "")
            + (column.Lags > 0 ? Invariant($" lags {column.Lags}{(column.LagsAboutMean ? " about the mean" : "")}") : "")
            + (column.On.Count > 0 ? $" on {string.Join(' ', column.On.Select(PlaceOf))}" : "");
    }

    private void Place()
    {
        int place = 0;
        foreach ((int index, Column column) in Columns.Index())
        {
            foreach ((int offset, string name) in column.Counts.Index().Prepend((0, column.Name)))
            {
                Require(
                    _places.TryAdd(name, (column, place + offset))
                        ? null
                        : Invariant($"columns[{index}] has the name \"{name}\" again; give each name once."),
                    "columns");
            }

            place += column.Width;
        }
    }

    private void Check(Column column, string path)
    {
        foreach ((int i, string name) in column.On.Index())
        {
            InputPlace(name, Element($"{path}.on", i));
        }

        if (column.Trials is not null)
        {
            InputPlace(column.Trials, $"{path}.trials");
        }

        Require(
            column.Tied.All(group => group[^1] < States) ? null : Invariant($"{path}.tied must have states below {States}."),
            path);
        Require(column.Slopes <= MostSlopes ? null : Invariant($"{path} has more than {MostSlopes} lags and inputs."), path);
    }

    /// <summary>The time can serve as an input too, for a trend.</summary>
    private int InputPlace(string? name, string path)
    {
        string[] inputs = [.. Columns.Where(column => !column.IsObserved).Select(column => column.Name)];
        string advice = inputs is [] ? "Add it with Column.Input." : $"The inputs are {string.Join(", ", inputs)}.";
        Require(inputs.Contains(name) ? null : $"{path} is \"{name}\", which is no input column. {advice}", path);
        return PlaceOf(name!);
    }

    private void CheckSizes()
    {
        double engineStates = Math.Pow(States, StateLags + 1), varying = TransitionsVary ? States * (double)States : 0;
        RequireInRange(
            StateLags == 0 || engineStates <= MostSubstates
                ? null
                : Invariant($"columns has {StateLags} lags about the mean, so {States} states make {engineStates} histories; ")
                    + Invariant($"the most is {MostSubstates}."),
            "columns");
        RequireInRange(
            !TransitionsVary || States <= MostVaryingStates
                ? null
                : Invariant($"states is {States}; with transitions on inputs or time, the most is {MostVaryingStates}."),
            "states");
        double cells = (varying * Math.Pow(TransitionInputs.Length + 1, 2))
            + Columns.Sum(
                column => (column.LagsAboutMean ? engineStates : States) * (Math.Pow(column.Slopes + 2, 2) + column.Outcomes));
        RequireInRange(
            cells <= MostCells
                ? null
                : Invariant($"columns would need more than {MostCells} statistics; use fewer states or slopes."),
            "columns");
    }
}
