using System.Globalization;
using System.Runtime.CompilerServices;
using Hmm.Files;
using Hmm.Training;

namespace Hmm.Emissions;

/// <summary>Distributions over symbols. Where a mean is asked for, a symbol stands for its indicator vector.</summary>
internal sealed class CategoricalFamily : Family
{
    /// <summary>Up to this many probabilities, <see cref="Table"/> is cheap enough to keep up to date.</summary>
    private const int SmallTable = 1 << 14;

    private readonly Lock _gate = new();
    private SymbolTable? _table, _logTable;
    private EmitterLists? _emitters, _logEmitters;
    private volatile Views _current;

    public CategoricalFamily(FamilyRecipe recipe)
        : base(recipe)
    {
        Symbols = recipe.Shape.Size;
        Probabilities = new ParameterTable(recipe.Shape.Description.MainTable, Count, Symbols, isDistribution: true);
        Tables = [Probabilities];
        Layout = new StatisticsLayout(Count * Symbols);
    }

    /// <summary>The other layouts of the probabilities. Each is made on first use, since most work needs only one.</summary>
    [Flags]
    private enum Views
    {
        None = 0,
        Table = 1,
        LogTable = 2,
        Emitters = 4,
        LogEmitters = 8,
    }

    public int Symbols { get; }

    public ParameterTable Probabilities { get; }

    /// <summary>The probabilities by symbol. Ask again after the parameters have changed.</summary>
    public SymbolTable Table => Current(Views.Table, ref _table)!;

    /// <summary>The logarithms of <see cref="Table"/>.</summary>
    public SymbolTable LogTable => Current(Views.LogTable, ref _logTable)!;

    /// <summary>The states that can emit each symbol; <see langword="null"/> unless most probabilities are 0.</summary>
    public EmitterLists? Emitters => Current(Views.Emitters, ref _emitters);

    /// <summary>The logarithms of <see cref="Emitters"/>.</summary>
    public EmitterLists? LogEmitters => Current(Views.LogEmitters, ref _logEmitters);

    /// <summary>Grows whenever the parameters change, so that a table made from them can tell that it is out of date.</summary>
    public long Version { get; private set; }

    public override IEnumerable<string> Sizes => [ShortText.Count(Symbols, "symbol")];

    public override ParameterTable[] Tables { get; }

    public override StatisticsLayout Layout { get; }

    public override void Refresh()
    {
        _current = Views.None;
        if (Probabilities.Values.Length <= SmallTable)
        {
            Update(Views.Table);
        }

        Version++;
    }

    public override void RequireFit(Priors priors) => priors.Emissions.RequireFit(nameof(priors.Emissions), Count, Symbols);

    public override void Maximize(Span<double> statistics, FitOptions options)
    {
        if (options.Updates(ParameterGroups.Emissions))
        {
            Distribution.RowsFromCounts(statistics, Probabilities.Values, Symbols, options.Priors.Emissions);
            Refresh();
        }
    }

    /// <summary>The update from a count for each of some cells, outside which the probabilities are 0.</summary>
    public void Maximize(EmitterCells cells, ReadOnlySpan<double> counts, FitOptions options)
    {
        if (options.Updates(ParameterGroups.Emissions))
        {
            cells.Normalize(counts, Probabilities.Values);
            Refresh();
            (_emitters ??= new EmitterLists(Count, Symbols)).Fill(Probabilities.Values, cells);
            _current |= Views.Emitters;
        }
    }

    public override void Initialize(PointSample sample, int[] labels, Random random, FitOptions options)
    {
        double[] counts = new double[Count * Symbols];
        for (int point = 0; point < labels.Length; point++)
        {
            if (!double.IsNaN(sample.Values[point]))
            {
                counts[(labels[point] * Symbols) + (int)sample.Values[point]]++;
            }
        }

        Maximize(counts, new FitOptions { Frozen = options.Frozen, Priors = new Priors { Emissions = 0.5 } });
    }

    public override double[] LogDensities(PointSample sample)
    {
        double[] logs = Array.ConvertAll(Probabilities.Values, Math.Log), rows = new double[sample.Count * Count];
        for (int cell = 0; cell < rows.Length; cell++)
        {
            (int point, int k) = Math.DivRem(cell, Count);
            rows[cell] = double.IsNaN(sample.Values[point]) ? 0 : logs[(k * Symbols) + (int)sample.Values[point]];
        }

        return rows;
    }

    public override bool HasClosedForm(bool hasGaps) => true;

    /// <summary>Gives each state that has no counts the frequencies of all states, with half a count for each symbol.</summary>
    public void StartStatesWithoutCounts(ReadOnlySpan<double> counts)
    {
        double[]? pooled = null;
        for (int state = 0; state < Count; state++)
        {
            if (counts.Slice(state * Symbols, Symbols).ContainsAnyExcept(0.0))
            {
                continue;
            }

            if (pooled is null)
            {
                pooled = new double[Symbols];
                for (int other = 0; other < Count; other++)
                {
                    Distribution.AddScaled(counts.Slice(other * Symbols, Symbols), 1, pooled);
                }
            }

            Distribution.FromCounts(pooled, Probabilities[state], prior: new PseudoCounts(0.5));
        }
    }

    public override double LogPrior(FitOptions options) => options.Updates(ParameterGroups.Emissions)
        ? Distribution.LogPrior(Probabilities.Values, new PseudoCounts(options.Priors.Emissions))
        : 0;

    public override long FreeParameters(ParameterGroups frozen) =>
        frozen.HasFlag(ParameterGroups.Emissions) ? 0 : Count * (Symbols - 1);

    public override void Sample(int index, Random random, Span<double> observation) =>
        observation[0] = Draws.Outcome(random, Probabilities[index]);

    public override void AddMoments(
        int index, double weight, ReadOnlySpan<double> centre, Span<double> mean, Span<double> covariance)
    {
        Span<double> row = Probabilities[index];
        AddMean(row, weight, centre, mean, covariance);
        for (int cell = 0; cell < covariance.Length; cell++)
        {
            (int x, int y) = Math.DivRem(cell, Symbols);
            covariance[cell] += weight * row[x] * ((x == y ? 1 : 0) - row[y]);
        }
    }

    public override IEnumerable<string> Describe(int index, IReadOnlyList<string>? symbolNames)
    {
        double[] row = Probabilities[index].ToArray();
        List<int> likeliest = ParameterCells.Likeliest(row, TextTable.MostListed + 1);
        IEnumerable<string> lines = likeliest.Take(TextTable.MostListed)
            .Select(x => $"{symbolNames?[x] ?? x.ToString(CultureInfo.InvariantCulture)}: {ShortText.Number(row[x])}");
        return likeliest.Count > TextTable.MostListed ? lines.Append("...") : lines;
    }

    public override void AddCells(TextTable table, int index, IReadOnlyList<string>? symbolNames) => table.Outcomes(
        Probabilities[index], symbolNames, name => $"P({name})", "symbols", x => ShortText.Ratio(Probabilities[index][x]));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private TView Current<TView>(Views view, ref TView holder)
    {
        if ((_current & view) == 0)
        {
            Update(view);
        }

        return holder;
    }

    private void Update(Views view)
    {
        lock (_gate)
        {
            switch (view & ~_current)
            {
                case Views.Table: (_table ??= new(Count, Symbols)).Fill(Probabilities.Values, logs: false); break;
                case Views.LogTable: (_logTable ??= new(Count, Symbols)).Fill(Probabilities.Values, logs: true); break;
                case Views.Emitters: _emitters = EmitterLists.Of(_emitters, Probabilities, logs: false); break;
                case Views.LogEmitters: _logEmitters = EmitterLists.Of(_logEmitters, Probabilities, logs: true); break;
            }

            _current |= view;
        }
    }
}
