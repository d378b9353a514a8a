using Hmm.Core;
using Hmm.Emissions;
using Hmm.Files;
using Hmm.Training;

namespace Hmm.Tabular;

/// <summary>What the states emit in all columns. Those are independent given the state, so their log-densities add up.</summary>
internal sealed unsafe partial class TabularFamily : Family, IEmissionSource<double>
{
    public TabularFamily(TableShape shape)
        : base(new FamilyRecipe(new EmissionShape(EmissionType.Custom, shape.Width), shape.States))
    {
        (Shape, Columns) = (shape, ColumnModel.CreateAll(shape));
        Tables = [.. Arrays.Select(array => new ParameterTable(array.Name, array.Values, array.RowLength))];
    }

    public TableShape Shape { get; }

    /// <summary>The observed columns.</summary>
    public ColumnModel[] Columns { get; }

    public IEnumerable<ParameterArray> Arrays => Columns.SelectMany(column => column.Parameters);

    public override string Name => Shape.ToString();

    public override IEnumerable<string> Sizes => [ShortText.Count(Shape.Columns.Count, "column")];

    public override ParameterTable[] Tables { get; }

    public override StatisticsLayout Layout => Shape.Statistics.Layout;

    public override int Counts => 0;

    /// <summary>The states of the engine, for which a row has a vector each.</summary>
    public int EngineStates => Count * Shape.Substates;

    public Emission<double> CreateEmission()
    {
        var factory = new EmissionFactory(this);
        Lanes.Dispatch(Lanes.Widest, ref factory);
        return factory.Emission!;
    }

    public override Family Clone()
    {
        var clone = new TabularFamily(Shape);
        foreach ((ParameterArray own, ParameterArray copy) in Arrays.Zip(clone.Arrays))
        {
            own.IsFixed.CopyTo(copy.IsFixed, 0);
        }

        clone.CopyFrom(this);
        return clone;
    }

    public override void CopyFrom(Family other)
    {
        CopyOrigins((TabularFamily)other);
        base.CopyFrom(other);
    }

    public void CopyOrigins(TabularFamily other)
    {
        foreach ((ColumnModel source, ColumnModel target) in other.Columns.Zip(Columns))
        {
            source.Origin.CopyTo(target.Origin, 0);
        }
    }

    public override void Refresh() => Array.ForEach(Columns, column => column.Refresh());

    public override void RequireFit(Priors priors) => Array.ForEach(Columns, column => column.RequireFit(priors));

    public override double LogPrior(FitOptions options) => Columns.Sum(column => column.LogPrior(options));

    /// <summary>If the statistics give any column no valid update, none changes.</summary>
    public override void Maximize(Span<double> statistics, FitOptions options)
    {
        double[][][] before = Array.ConvertAll(Columns, column => column.Snapshot());
        foreach (ColumnModel column in Columns)
        {
            if (!column.TryUpdate(Shape.Statistics.InFamily(column.Part, statistics), options))
            {
                Array.ForEach([.. Columns.Zip(before)], each => each.First.Restore(each.Second));
                throw new ArgumentException(
                    $"The statistics of {column.Column} have overflowed, or hold a negative count. Scale down the data or its "
                        + "weights.",
                    nameof(statistics));
            }
        }
    }

    public override bool HasCollapsed(int index, Span<double> statistics)
    {
        foreach (ColumnModel column in Columns)
        {
            if (column.HasCollapsed(index, Shape.Statistics.InFamily(column.Part, statistics)))
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>States that are tied in every column are meant to be alike, and are no twins.</summary>
    public override bool AreAlike(int first, int second) => Columns.All(column => column.AreAlike(first, second))
        && !Arrays.All(array => array.Sources[first * array.RowLength] == array.Sources[second * array.RowLength]);

    public override long FreeParameters(ParameterGroups frozen) => Arrays.Sum(array =>
        array.CountOwnCells(frozen) - (array.Range == ParameterRange.Distribution ? CountOwnRows(array, frozen) : 0));

    public override void Sample(int index, Random random, Span<double> observation) =>
        throw new InvalidOperationException("A row depends on those before it, so the model draws it.");

    public override void AddMoments(
        int index, double weight, ReadOnlySpan<double> centre, Span<double> mean, Span<double> covariance)
    {
        using Scratch scratch = Scratch.Of<double>(2 * Dimensions);
        Span<double> row = new(scratch.Pointer, Dimensions), own = new((double*)scratch.Pointer + Dimensions, Dimensions);
        row.Fill(double.NaN);
        own.Fill(double.NaN);
        foreach (ColumnModel column in Columns)
        {
            if (column.Column.Lags > 0 || RowSampler.NeedsInput(column.Column))
            {
                throw new InvalidOperationException(
                    $"Column \"{column.Column.Name}\" depends on other values, so a filter cannot predict it. "
                    + "Call the model's Forecast(history, future).");
            }

            (own[column.Place], double variance) = RowSampler.Moments(column, row, index * Shape.Substates, offset: 0);
            if (!covariance.IsEmpty)
            {
                covariance[column.Place * (Dimensions + 1)] += weight * variance;
            }
        }

        AddMean(own, weight, centre, mean, covariance);
    }

    public override IEnumerable<string> Describe(int index, IReadOnlyList<string>? symbolNames) => Columns
        .Take(TextTable.MostListed).Select(
            column => $"{column.Parameters[0].Name}: {ShortText.Numbers(column.Parameters[0].Row(index))}");

    /// <summary>Each column has a table of its own instead.</summary>
    public override void AddCells(TextTable table, int index, IReadOnlyList<string>? symbolNames)
    {
    }

    /// <summary>Whether a column's rows have a vector for each substate.</summary>
    public static bool SeesSubstates(ColumnModel column) => column.Column.LagsAboutMean;

    /// <summary>The rows of distributions that have a cell which can change. In each, the sum determines one.</summary>
    private static int CountOwnRows(ParameterArray array, ParameterGroups frozen) => Enumerable.Range(0, array.Values.Length)
        .Chunk(array.RowLength).Count(row => array.Sources[row[0]] == row[0] && row.Any(cell => array.CanChange(cell, frozen)));

    private struct EmissionFactory(TabularFamily family) : IVectorWork
    {
        public Emission<double>? Emission { get; private set; }

        public void RunAtWidth<TLanes>()
            where TLanes : unmanaged, ILanes<TLanes> => Emission = new TabularEmission<TLanes>(family);
    }
}
