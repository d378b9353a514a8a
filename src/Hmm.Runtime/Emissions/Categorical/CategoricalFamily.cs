using System.Globalization;
using Hmm.Files;
using Hmm.Training;

namespace Hmm.Emissions;

/// <summary>Distributions over symbols. Where a mean is asked for, a symbol stands for its indicator vector.</summary>
internal sealed class CategoricalFamily : Family
{
    private const int MostSymbolsShown = 6;

    private readonly Lock _gate = new();
    private SymbolTable? _logs;
    private volatile bool _logsAreCurrent;

    public CategoricalFamily(FamilyRecipe recipe)
        : base(recipe)
    {
        Symbols = recipe.Shape.Size;
        Probabilities = new ParameterTable(recipe.Shape.Description.MainTable, Count, Symbols, isDistribution: true);
        Tables = [Probabilities];
        Layout = new StatisticsLayout(Count * Symbols);
        Table = new SymbolTable(Count, Symbols);
    }

    public int Symbols { get; }

    public ParameterTable Probabilities { get; }

    public SymbolTable Table { get; }

    /// <summary>The logarithms of <see cref="Table"/>. They are taken on first use, since training seldom needs them.</summary>
    public SymbolTable LogTable => _logsAreCurrent ? _logs! : TakeLogs();

    public override ParameterTable[] Tables { get; }

    public override StatisticsLayout Layout { get; }

    public override void Refresh()
    {
        Table.Fill(Probabilities.Values, logs: false);
        _logsAreCurrent = false;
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
        int[] likeliest = [.. Enumerable.Range(0, Symbols).Where(x => row[x] > 0).OrderByDescending(x => row[x])];
        IEnumerable<string> lines = likeliest.Take(MostSymbolsShown)
            .Select(x => $"{symbolNames?[x] ?? x.ToString(CultureInfo.InvariantCulture)}: {ShortText.Number(row[x])}");
        return likeliest.Length > MostSymbolsShown ? lines.Append("...") : lines;
    }

    private SymbolTable TakeLogs()
    {
        lock (_gate)
        {
            _logs ??= new SymbolTable(Count, Symbols);
            if (!_logsAreCurrent)
            {
                _logs.Fill(Probabilities.Values, logs: true);
                _logsAreCurrent = true;
            }

            return _logs;
        }
    }
}
