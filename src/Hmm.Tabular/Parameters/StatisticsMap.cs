using Hmm.Training;
using Hmm.Transitions;

namespace Hmm.Tabular;

/// <summary>The statistics of one part of a model, as its own layout has them.</summary>
internal readonly ref struct PartStatistics(Span<double> sums, Span<double> moments)
{
    public Span<double> Sums { get; } = sums;

    /// <summary>Its runs of <see cref="Hmm.Moments"/>, end to end.</summary>
    public Span<double> Moments { get; } = moments;
}

/// <summary>
/// Where each part has its statistics. They follow the counts of the chain: first the sums of all parts, and then their moments.
/// </summary>
internal sealed class StatisticsMap
{
    /// <summary>
    /// The part that holds what transitions on inputs or time need. The observed columns follow it in their order.
    /// </summary>
    public const int ChainPart = 0;

    private readonly (Range Sums, Range Moments)[] _parts;
    private readonly int _counts;

    public StatisticsMap(TableShape shape)
    {
        StatisticsLayout[] parts =
            [TabularChain.LayoutFor(shape), .. ColumnModel.CreateAll(shape).Select(column => column.Layout)];
        Layout = new StatisticsLayout(parts.Sum(part => part.Sums), [.. parts.SelectMany(part => part.Runs)]);
        (_parts, _counts) = (new (Range, Range)[parts.Length], ChainEstimator.Length(shape.States));
        (int sums, int moments) = (0, Layout.Sums);
        foreach ((int index, StatisticsLayout part) in parts.Index())
        {
            _parts[index] = (sums..(sums + part.Sums), moments..(moments + part.Length - part.Sums));
            (sums, moments) = (_parts[index].Sums.End.Value, _parts[index].Moments.End.Value);
        }
    }

    /// <summary>That of the family, which keeps the statistics of all parts.</summary>
    public StatisticsLayout Layout { get; }

    /// <summary>A part of the family's statistics, or of the emission's sums, which are laid out alike.</summary>
    public PartStatistics InFamily(int part, Span<double> statistics) =>
        new(statistics[_parts[part].Sums], statistics[_parts[part].Moments]);

    /// <summary>A part of all of a model's statistics.</summary>
    public PartStatistics InModel(int part, Span<double> statistics) => InFamily(part, statistics[_counts..]);
}
