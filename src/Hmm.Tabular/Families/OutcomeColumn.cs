using Hmm.Emissions;
using Hmm.Files;
using Hmm.Training;

namespace Hmm.Tabular;

/// <summary>A family with a row of probabilities for each state. Its statistics are the counts of the outcomes.</summary>
internal abstract class OutcomeColumn(TableShape shape, Column column) : ColumnModel(shape, column)
{
    /// <summary>For the search, further outcomes share the coordinates of these.</summary>
    protected const int MostFeatures = 32;

    public sealed override StatisticsLayout Layout => new(Logs.Length);

    protected int Outcomes { get; } = column.Outcomes;

    protected ParameterArray Probabilities => Parameters[0];

    protected double[] Logs { get; } = new double[shape.States * column.Outcomes];

    public override void Refresh()
    {
        for (int cell = 0; cell < Logs.Length; cell++)
        {
            Logs[cell] = Math.Log(Probabilities.Values[cell]);
        }
    }

    public sealed override void RequireFit(Priors priors) =>
        priors.Emissions.RequireFit(nameof(priors.Emissions), States, Outcomes);

    /// <summary>A fixed cell has no prior, as it may be 0.</summary>
    public sealed override double LogPrior(FitOptions options)
    {
        double total = 0;
        for (int cell = 0; !options.Priors.Emissions.IsZero && cell < Logs.Length; cell++)
        {
            double count = Probabilities.IsFixed[cell] ? 0 : options.Priors.Emissions[cell];
            total += count > 0 ? count * Logs[cell] : 0;
        }

        return total;
    }

    public sealed override bool IsCount(int sum) => true;

    public sealed override void Maximize(PartStatistics statistics, FitOptions options)
    {
        double[] counts = new double[Logs.Length];
        for (int cell = 0; cell < counts.Length; cell++)
        {
            counts[Probabilities.Sources[cell]] += statistics.Sums[cell] + options.Priors.Emissions[cell];
        }

        Normalize(counts, options.Frozen);
    }

    public sealed override void Reset(in Points points, int steps, ParameterGroups frozen) =>
        Normalize([.. Enumerable.Repeat(1.0, Logs.Length)], frozen);

    public sealed override void Gradient(Span<double> statistics, double[][] gradient)
    {
        Span<double> counts = Shape.Statistics.InModel(Part, statistics).Sums;
        for (int cell = 0; cell < counts.Length; cell++)
        {
            gradient[0][cell] = counts[cell] > 0 ? counts[cell] / Probabilities.Values[cell] : 0;
        }
    }

    public sealed override (double Lower, double Upper) Tails(ReadOnlySpan<double> rows, int state) => (double.NaN, double.NaN);

    /// <summary>
    /// The totals of counts are not known here, and large ones tell close rows apart, so it takes them to be large.
    /// </summary>
    public sealed override bool AreAlike(int first, int second) =>
        Likeness.OfRows(Probabilities.Row(first), Probabilities.Row(second), draws: Column.Symbols > 0 ? 1 : 10_000);

    public sealed override void AddCells(TextTable table, int state)
    {
        (IReadOnlyList<string>? names, string things) = Column.Symbols > 0 ? (null, "symbols") : (Column.Counts, "counts");
        table.Outcomes(
            Probabilities.Row(state), names, name => $"P({name})", things, k => ShortText.Ratio(Probabilities.Row(state)[k]));
    }

    /// <summary>In each row, the cells that can change share out what the others leave, in proportion to their counts.</summary>
    private void Normalize(double[] counts, ParameterGroups frozen)
    {
        for (int first = 0; first < counts.Length; first += Outcomes)
        {
            double room = 1, total = 0;
            for (int cell = first; cell < first + Outcomes; cell++)
            {
                bool isFree = Probabilities.CanChange(cell, frozen);
                (room, total) = isFree ? (room, total + counts[cell]) : (room - Probabilities.Values[cell], total);
            }

            for (int cell = first; total > Density.NoWeight && cell < first + Outcomes; cell++)
            {
                if (Probabilities.CanChange(cell, frozen))
                {
                    Probabilities.Values[cell] = Math.Max(room, 0) * (counts[cell] / total);
                }
            }
        }

        Probabilities.Spread();
        Refresh();
    }
}
