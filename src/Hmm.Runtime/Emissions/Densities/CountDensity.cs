using System.Runtime.CompilerServices;
using Hmm.Core;
using Hmm.Training;

namespace Hmm.Emissions;

/// <summary>Independent counts, with one parameter and two sums for each distribution and dimension.</summary>
internal abstract unsafe class CountDensity<TLanes> : Density<TLanes>
    where TLanes : unmanaged, ILanes<TLanes>
{
    /// <summary>Fewer points than this are evaluated, since EM on so little data would spend longer filling the table.</summary>
    private const int FewestPointsForTable = 128;

    private readonly AlignedArray _constants;

    protected CountDensity(FamilyRecipe recipe, bool isBinary)
        : base(recipe)
    {
        Tables = [new ParameterTable(recipe.Shape.Description.MainTable, Count, Dimensions)];
        Values = Tables[0].Values;
        Layout = new StatisticsLayout(2 * Values.Length);
        _constants = new AlignedArray(Values.Length * Terms<TLanes>.Constants);
        Table = new CountTable<TLanes>(this, isBinary);
    }

    public sealed override ParameterTable[] Tables { get; }

    public sealed override StatisticsLayout Layout { get; }

    public CountTable<TLanes> Table { get; }

    protected double[] Values { get; }

    protected double* Constants => _constants.Pointer;

    /// <summary>A count x adds x to the first sum, and A + B x to the second.</summary>
    protected abstract (double A, double B) SecondSum { get; }

    /// <summary>How many counts, from 0 up, the table should hold; 0 if those that fit it would not be nearly all.</summary>
    protected abstract int Levels { get; }

    public override void Refresh()
    {
        for (int cell = 0; cell < Values.Length; cell++)
        {
            Derive(Values[cell], Constants + (cell * Terms<TLanes>.Constants));
        }

        Table.Reset(Levels);
    }

    /// <summary>Gives the log-probabilities of the first counts under one parameter, <c>pitch</c> values apart.</summary>
    public abstract void Tabulate(int cell, int levels, double* logs, nint pitch);

    /// <summary>Tiles that are to be looked up are marked with NaN.</summary>
    [MethodImpl(Lanes.Hot)]
    public sealed override void Annotate(double* tiles, int count)
    {
        if (Table.Levels == 0 || count < FewestPointsForTable / TLanes.Count)
        {
            AnnotateCounts(tiles, count);
            return;
        }

        Table.Fill();
        for (nint tile = 0; tile < count; tile++)
        {
            Mark(tiles + (tile * Tiles.Length(Dimensions))) = double.NaN;
        }
    }

    [MethodImpl(Lanes.Hot)]
    public sealed override void LogDensities(double* tiles, int count, double* rows, int stride)
    {
        if (!double.IsNaN(Mark(tiles)))
        {
            EvaluateCounts(tiles, count, rows, stride);
            return;
        }

        for (nint tile = 0, length = Tiles.Length(Dimensions); tile < count; tile++)
        {
            tile += Table.LogDensities(tiles + (tile * length), count - (int)tile, rows + (tile * stride), stride);
            if (tile < count)
            {
                AnnotateCounts(tiles + (tile * length), 1);
                EvaluateCounts(tiles + (tile * length), 1, rows + (tile * stride), stride);
                Mark(tiles + (tile * length)) = double.NaN;
            }
        }
    }

    [MethodImpl(Lanes.Hot)]
    public sealed override void Probabilities(double* tiles, int count, double* rows, int stride, double* offsets)
    {
        if (!double.IsNaN(Mark(tiles)) || !Table.HasProbabilities)
        {
            base.Probabilities(tiles, count, rows, stride, offsets);
            return;
        }

        for (nint tile = 0, length = Tiles.Length(Dimensions); tile < count; tile++)
        {
            tile += Table.Probabilities(
                tiles + (tile * length), count - (int)tile, rows + (tile * stride), stride, offsets + (tile * TLanes.Count));
            if (tile < count)
            {
                base.Probabilities(tiles + (tile * length), 1, rows + (tile * stride), stride, offsets + (tile * TLanes.Count));
            }
        }
    }

    public override void RequireFit(Priors priors) => priors.Emissions.RequireFit(nameof(priors.Emissions), Count, Dimensions);

    public override bool AreAlike(int first, int second) =>
        Likeness.OfRows(Tables[0][first], Tables[0][second], Recipe.Shape.Trials);

    [MethodImpl(Lanes.Hot)]
    public sealed override void Accumulate(double* tiles, int count, double* gamma, int stride, Span<double> statistics)
    {
        const int AtOnce = WeightTiles<TLanes>.Distributions;
        using Scratch scratch = Scratch.Of<TLanes>((long)AtOnce * count);
        var weights = new WeightTiles<TLanes>((TLanes*)scratch.Pointer, count, Dimensions + 1);
        double* events = stackalloc double[2 * AtOnce], others = events + AtOnce;
        for (int first = 0; first < Count; first += AtOnce)
        {
            if (!weights.Load(gamma + (first * TLanes.Count), stride, Count - first))
            {
                continue;
            }

            for (int d = 0; d < Dimensions; d++)
            {
                weights.SumValues((TLanes*)tiles + d, SecondSum, events, others);
                for (int k = 0; k < Math.Min(AtOnce, Count - first); k++)
                {
                    int cell = ((first + k) * Dimensions) + d;
                    statistics[2 * cell] += events[k];
                    statistics[(2 * cell) + 1] += others[k];
                }
            }
        }
    }

    public sealed override void Maximize(Span<double> statistics, FitOptions options)
    {
        if (options.Updates(ParameterGroups.Emissions))
        {
            for (int cell = 0; cell < Values.Length; cell++)
            {
                double estimate = Estimate(statistics[2 * cell], statistics[(2 * cell) + 1], options.Priors, cell);
                Values[cell] = double.IsFinite(estimate) ? estimate : Values[cell];
            }
        }

        Refresh();
    }

    public sealed override bool HasClosedForm(bool hasGaps) => true;

    public sealed override void AddOwnStatistics(Span<double> statistics, double weight)
    {
        for (int cell = 0; cell < Values.Length; cell++)
        {
            double events = MomentsOf(Values[cell]).Mean;
            statistics[2 * cell] += weight * events;
            statistics[(2 * cell) + 1] += weight * (SecondSum.A + (SecondSum.B * events));
        }
    }

    public sealed override double LogPrior(FitOptions options) => options.Updates(ParameterGroups.Emissions)
        ? Values.Select((value, cell) => LogPrior(value, options.Priors, cell)).Sum()
        : 0;

    public sealed override long FreeParameters(ParameterGroups frozen) =>
        frozen.HasFlag(ParameterGroups.Emissions) ? 0 : Values.Length;

    public sealed override void Sample(int index, Random random, Span<double> observation)
    {
        for (int d = 0; d < Dimensions; d++)
        {
            observation[d] = Draw(Tables[0][index][d], random);
        }
    }

    public sealed override void AddMoments(
        int index, double weight, ReadOnlySpan<double> centre, Span<double> mean, Span<double> covariance)
    {
        using Scratch scratch = Scratch.Of<double>(Dimensions);
        var own = new Span<double>(scratch.Pointer, Dimensions);
        for (int d = 0; d < Dimensions; d++)
        {
            (own[d], double variance) = MomentsOf(Tables[0][index][d]);
            if (!covariance.IsEmpty)
            {
                covariance[d * (Dimensions + 1)] += weight * variance;
            }
        }

        AddMean(own, weight, centre, mean, covariance);
    }

    /// <summary>As <see cref="Density.Annotate"/>, for <see cref="EvaluateCounts"/>.</summary>
    protected virtual void AnnotateCounts(double* tiles, int count) => base.Annotate(tiles, count);

    /// <summary>As <see cref="Density.LogDensities(double*, int, double*, int)"/>, by the formula.</summary>
    protected abstract void EvaluateCounts(double* tiles, int count, double* rows, int stride);

    /// <summary>Computes the constants of one distribution and dimension from its parameter.</summary>
    protected abstract void Derive(double value, double* constants);

    /// <summary>The update of one parameter from its two sums; not finite if there is nothing to go by.</summary>
    protected abstract double Estimate(double events, double rest, Priors priors, int cell);

    protected abstract double LogPrior(double value, Priors priors, int cell);

    protected abstract double Draw(double value, Random random);

    protected abstract (double Mean, double Variance) MomentsOf(double value);

    /// <summary>A column that has no data keeps one half, which is valid both as a rate and as a probability.</summary>
    protected sealed override void Reset(PointSample sample, FitOptions options)
    {
        if (options.Updates(ParameterGroups.Emissions))
        {
            Array.Fill(Values, 0.5);
        }

        Refresh();
    }

    /// <summary>The variance of a count is at most its mean.</summary>
    protected sealed override double Overdispersion(PointSample sample, int[] labels) =>
        Math.Sqrt(sample.Variances.Zip(sample.Means, (variance, mean) => mean > 0 ? variance / mean : 1).Append(1).Max());

    /// <summary>Sets each point's last value to the sum of <c>term(count, trials)</c> over its counts.</summary>
    [MethodImpl(Lanes.Hot)]
    protected void Annotate(double* tiles, int count, delegate*<double, double, double> term, double trials)
    {
        for (int point = 0; point < count * TLanes.Count; point++)
        {
            double* x = tiles + ((nint)(point / TLanes.Count) * Tiles.Length(Dimensions)) + (point % TLanes.Count);
            double sum = 0;
            for (int d = 0; d < Dimensions; d++, x += TLanes.Count)
            {
                sum += *x >= 0 ? term(*x, trials) : 0;
            }

            *x = sum;
        }
    }

    private ref double Mark(double* tile) => ref tile[Dimensions * TLanes.Count];
}
