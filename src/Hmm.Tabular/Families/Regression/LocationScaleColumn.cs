using Hmm.Core;
using Hmm.Emissions;
using Hmm.Rules;
using Hmm.Training;

namespace Hmm.Tabular;

/// <summary>A family whose update is weighted least squares and then a variance, with a normal-inverse-gamma prior.</summary>
internal abstract class LocationScaleColumn<TLanes, TKernel>(TableShape shape, Column column)
    : RegressionColumn<TLanes, TKernel>(shape, column)
    where TLanes : unmanaged, ILanes<TLanes>
    where TKernel : struct, IKernel<TLanes>
{
    private const int MostRounds = 20;

    protected double[] Deviations => Parameters[SpreadIndex].Values;

    public override void RequireFit(Priors priors)
    {
        priors.Mean.RequireFit(nameof(priors.Mean), States, Shape.Width);
        priors.Covariance.RequireFit(nameof(priors.Covariance), Shape.Width, Shape.Width);
        bool isPositive = priors.CovarianceWeight == 0 || PriorVariance(priors) > 0;
        ParameterRules.Require(isPositive ? null : "Priors.Covariance is not positive definite.", "options");
    }

    public override double LogPrior(FitOptions options)
    {
        double total = 0;
        for (int state = 0; state < States; state++)
        {
            (double scatter, double weight) = PriorScatter(state, options.Priors);
            total -= Distribution.TimesLog(weight, Deviations[state]) + (scatter / Deviations[state] / Deviations[state] / 2);
        }

        return total;
    }

    public override void Maximize(PartStatistics statistics, FitOptions options)
    {
        // The means and slopes depend on the deviations only if states with different ones share some of them.
        bool isCoupled = !Column.Shared.HasFlag(Shared.Deviation) && (Column.Shared & (Shared.Mean | Shared.Slopes)) != 0;
        for (int round = 0; round < MostRounds; round++)
        {
            double gain = UpdateLocations(statistics, options);
            UpdateDeviations(statistics, options);
            if (!isCoupled || (round > 0 && gain < 1e-9))
            {
                break;
            }
        }

        Refresh();
    }

    public override bool HasCollapsed(int state, PartStatistics statistics) =>
        SpreadsOf(statistics).HasCollapsed(state, Parameters[SpreadIndex]);

    protected sealed override double DeviationOf(int state) => Deviations[state];

    protected override double Linearize(double value, double trials) => value;

    protected override double[] Pool(double[] values, double trials)
    {
        (double mean, double deviation) = Summarize(values.Select(value => Linearize(value, 1)));
        return [mean, deviation];
    }

    protected override void AddLikelihood(Quadratic quadratic, PartStatistics statistics)
    {
        AddRegression(quadratic, statistics, Precision);
        Spreads spreads = SpreadsOf(statistics);
        for (int state = 0; state < States; state++)
        {
            double score = (spreads.Scatter(state) * Precision(state)) - spreads.Weight(state);
            quadratic.Add(1, score, double.PositiveInfinity, new Term(SpreadIndex, state, 1));
        }
    }

    /// <summary>A state's weight, given that of its moments.</summary>
    protected virtual double WeightOf(int state, PartStatistics statistics, double weight) => weight;

    /// <summary>Updates the means and slopes, and returns the gain.</summary>
    protected virtual double UpdateLocations(PartStatistics statistics, FitOptions options) =>
        Regress(statistics, options, Limits);

    protected double Regress(PartStatistics statistics, FitOptions options, NewtonStep.Limits limits)
    {
        Quadratic quadratic = CreateQuadratic();
        AddRegression(quadratic, statistics, Precision);
        for (int state = 0; options.Priors.MeanWeight > 0 && state < States; state++)
        {
            double gap = PriorMean(state, options.Priors) - Means[state];
            quadratic.Add(options.Priors.MeanWeight * Precision(state), gap, Reach, new Term(MeanIndex, state, 1));
        }

        double gain = NewtonStep.Take(quadratic, options.Frozen, limits);
        Refresh();
        return gain;
    }

    /// <summary>The scatter and the weight of a state's imaginary data. A shared deviation has one prior in all.</summary>
    protected (double Scatter, double Weight) PriorScatter(int state, Priors priors)
    {
        double gap = priors.MeanWeight > 0 ? Means[state] - PriorMean(state, priors) : 0;
        double weight = Parameters[SpreadIndex].Sources[state] == state ? priors.CovarianceWeight : 0;
        return ((priors.MeanWeight * gap * gap) + (weight * PriorVariance(priors)), weight);
    }

    protected Spreads SpreadsOf(PartStatistics statistics)
    {
        var spreads = new Spreads(States);
        for (int state = 0; state < States; state++)
        {
            (double weight, double centre, double variance) = Residuals(state, statistics);
            double own = weight > 0 ? WeightOf(state, statistics, weight) : 0;
            spreads.Set(state, own, centre, variance * (weight / own), Deviations[state] * Deviations[state]);
        }

        return spreads;
    }

    private double Precision(int state) => 1 / Math.Clamp(Deviations[state] * Deviations[state], 1e-280, 1e280);

    /// <summary>The prior has one variance, one for each value of a row, or a matrix of them.</summary>
    private double PriorVariance(Priors priors) =>
        priors.Covariance[priors.Covariance.Count > Shape.Width ? Place * (Shape.Width + 1) : Place];

    private void UpdateDeviations(PartStatistics statistics, FitOptions options)
    {
        ParameterArray array = Parameters[SpreadIndex];
        Spreads spreads = SpreadsOf(statistics);
        double[] scatters = new double[States], weights = new double[States];
        for (int state = 0; state < States; state++)
        {
            (double scatter, double weight) = PriorScatter(state, options.Priors);
            scatters[array.Sources[state]] += scatter + spreads.Scatter(state);
            weights[array.Sources[state]] += weight + spreads.Weight(state);
        }

        double floor = Math.Sqrt(spreads.Floor(options));
        for (int state = 0; state < States; state++)
        {
            double deviation = Math.Sqrt(scatters[state] / weights[state]);
            if (array.CanChange(state, options.Frozen) && weights[state] > Density.NoWeight && double.IsFinite(deviation + floor))
            {
                Deviations[state] = Math.Max(deviation, Math.Min(floor, Deviations[state]));
            }
        }

        array.Spread();
    }
}
