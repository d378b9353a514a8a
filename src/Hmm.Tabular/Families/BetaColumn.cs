using System.Runtime.CompilerServices;
using Hmm.Core;
using Hmm.Emissions;

namespace Hmm.Tabular;

/// <summary>
/// Values between 0 and 1. The mean and the concentration φ are correlated, so they take a step of Fisher scoring together. φ
/// moves as 1/φ, in which the step is exact for a narrow state.
/// </summary>
internal sealed unsafe class BetaColumn<TLanes>(TableShape shape, Column column)
    : RegressionColumn<TLanes, BetaColumn<TLanes>.Kernel>(shape, column)
    where TLanes : unmanaged, ILanes<TLanes>
{
    /// <summary>
    /// The sums: the weight; that times the 1/φ under which it was found; the scores of the logit and of ln φ; and the
    /// information of ln φ, alone and with the logit.
    /// </summary>
    private const int Weight = 0, Inverse = 1, MeanScore = 2, Score = 3, Information = 4, Coupling = 5;

    public override int StartUpdates => 8;

    private double[] Concentrations => Parameters[SpreadIndex].Values;

    public override void Maximize(PartStatistics statistics, FitOptions options)
    {
        Quadratic quadratic = CreateQuadratic();
        AddLikelihood(quadratic, statistics);
        Spreads spreads = SpreadsOf(statistics);
        double floor = spreads.Floor(options);
        NewtonStep.Take(quadratic, options.Frozen, (parameter, cell) => parameter == SpreadIndex
            ? (Concentrations[cell] / 1e4, Concentrations[cell] * Math.Clamp(spreads.Held(cell) / floor, 1, 10))
            : Limits(parameter, cell));
        Refresh();
    }

    public override bool HasCollapsed(int state, PartStatistics statistics) =>
        SpreadsOf(statistics).HasCollapsed(state, Parameters[SpreadIndex]);

    protected override Kernel CreateKernel(int state) =>
        new(Math.Clamp(Concentrations[state], 1e-280, 1e280), HasSlopes ? null : Means[state]);

    protected override double DeviationOf(int state) =>
        Math.Sqrt(Means[state] * (1 - Means[state]) / (1 + Concentrations[state]));

    protected override double[] Pool(double[] values, double trials)
    {
        (double mean, double deviation) = Summarize(values);
        mean = values is [] ? 0.5 : Math.Clamp(mean, LeastMean, MostProbability);
        return [mean, Math.Clamp((mean * (1 - mean) / deviation / deviation) - 1, 0.5, 1e100)];
    }

    protected override double Linearize(double value, double trials) => Link.Apply(value);

    protected override void AddLikelihood(Quadratic quadratic, PartStatistics statistics)
    {
        AddRegression(quadratic, statistics);
        for (int state = 0; state < States; state++)
        {
            // The centre's row has the information that ln φ shares with the logit, and this one has the rest.
            Span<double> sums = SumsOf(state, statistics);
            if (sums[Weight] > Density.NoWeight)
            {
                (Term term, double back) = LogConcentration(state, sums);
                double share = sums[Coupling] / MomentsOf(state, statistics).Weight;
                double rest = Math.Max(sums[Information] - (share * sums[Coupling]), 1e-6 * sums[Information]);
                quadratic.Add(rest, ((sums[Score] - (share * sums[MeanScore])) / rest) + back, double.PositiveInfinity, term);
            }
        }
    }

    protected override double AddCentreTerms(List<Term> terms, int cell, PartStatistics statistics)
    {
        base.AddCentreTerms(terms, cell, statistics);
        (Term term, double back) = LogConcentration(cell, SumsOf(cell, statistics));
        double share = SumsOf(cell, statistics)[Coupling] / MomentsOf(cell, statistics).Weight;
        terms.Add(term with { Coefficient = share * term.Coefficient });
        return share * back;
    }

    protected override double Draw(in Prediction at, Random random)
    {
        (double first, double second) = ShapesOf(at);
        double logit = Variates.LogGamma(random, first) - Variates.LogGamma(random, second);
        return Math.Clamp(Link.Invert(logit), Variates.LeastPositive, Math.BitDecrement(1));
    }

    protected override (double Mean, double Variance) MomentsOf(in Prediction at) =>
        (at.Mean, at.Mean * at.Rest / (1 + Concentrations[at.State]));

    protected override (double Lower, double Upper) TailsOf(in Prediction at, double value)
    {
        (double first, double second) = ShapesOf(at);
        return Special.BetaTails(first, second, value, 1 - value);
    }

    private (double First, double Second) ShapesOf(in Prediction at) =>
        (Math.Max(at.Mean * Concentrations[at.State], 1e-300), Math.Max(at.Rest * Concentrations[at.State], 1e-300));

    /// <summary>How ln φ changes with 1/φ, and the change that would take it back to where the statistics were found.</summary>
    private (Term Term, double Back) LogConcentration(int state, Span<double> sums)
    {
        double old = sums[Weight] / sums[Inverse];
        return (new Term(SpreadIndex, state, -old), (old / Concentrations[state]) - 1);
    }

    /// <summary>On the scale of the logit, where a point's variance is 1 over its information.</summary>
    private Spreads SpreadsOf(PartStatistics statistics)
    {
        var spreads = new Spreads(States);
        for (int state = 0; state < States; state++)
        {
            (double information, double centre, double variance) = Residuals(state, statistics);
            Span<double> sums = SumsOf(state, statistics);
            spreads.Set(state, sums[Weight], centre, variance, information > 0 ? sums[Weight] / information : 1);
        }

        return spreads;
    }

    /// <param name="concentration">The sum of the shapes.</param>
    /// <param name="constantMean">The mean if it is the same at all points, which spares the gamma functions.</param>
    internal readonly struct Kernel(double concentration, double? constantMean) : IKernel<TLanes>
    {
        private readonly double _peak = Special.LogPeak(concentration);
        private readonly (double Score, double Information) _slopes = Special.PeakSlopes(concentration);
        private readonly double? _peaks = constantMean is double mean
            ? Special.LogPeak(Math.Max(mean * concentration, 1e-300))
                + Special.LogPeak(Math.Max((1 - mean) * concentration, 1e-300))
            : null;

        public static Link Link => Link.Logit;

        public static int Sums => 6;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static Point<TLanes> Prepare(TLanes value, TLanes trials) => new()
        {
            Value = value,
            Log = LaneMath<TLanes>.Log(value),
            Rest = LaneMath<TLanes>.One - value,
            LogRest = LaneMath<TLanes>.LogOnePlus(default(TLanes) - value),
        };

        [MethodImpl(Lanes.Hot)]
        public TLanes LogDensity(in Point<TLanes> point, in Location<TLanes> mean)
        {
            TLanes peaks = _peaks is double constant
                ? TLanes.Broadcast(constant)
                : Peak(mean.Value, mean.Log) + Peak(mean.Rest, mean.LogRest);
            return peaks - TLanes.Broadcast(_peak) - Deviance(point, mean) - point.Log - point.LogRest;
        }

        [MethodImpl(Lanes.Hot)]
        public Working<TLanes> Work(in Point<TLanes> point, in Location<TLanes> mean, TLanes gamma, TLanes* sums, bool hasSlopes)
        {
            TLanes total = TLanes.Broadcast(concentration), spread = total * mean.Value * mean.Rest;
            TLanes logit = mean.Log - mean.LogRest;
            (TLanes Score, TLanes Information) first = LaneMath<TLanes>.PeakSlopes(total * mean.Value);
            (TLanes Score, TLanes Information) second = LaneMath<TLanes>.PeakSlopes(total * mean.Rest);
            TLanes score = (spread * (point.Log - point.LogRest - logit)) + (mean.Rest * first.Score)
                - (mean.Value * second.Score);
            TLanes up = mean.Rest * first.Information, down = mean.Value * second.Information;
            sums[Weight] += gamma;
            sums[Inverse] += gamma / total;
            sums[MeanScore] += LaneMath<TLanes>.Weigh(gamma, score);
            sums[Score] += LaneMath<TLanes>.Weigh(
                gamma, first.Score + second.Score - TLanes.Broadcast(_slopes.Score) - Deviance(point, mean));
            sums[Information] += LaneMath<TLanes>.Weigh(
                gamma, first.Information + second.Information - TLanes.Broadcast(_slopes.Information));
            sums[Coupling] += LaneMath<TLanes>.Weigh(gamma, up - down);
            return Working<TLanes>.Scoring(gamma, logit, score, spread + (mean.Rest * up) + (mean.Value * down));
        }

        /// <summary>For a tiny shape this is its logarithm, which is known even if the shape has underflowed.</summary>
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private TLanes Peak(TLanes share, TLanes log)
        {
            TLanes shape = share * TLanes.Broadcast(concentration), tiny = TLanes.Broadcast(1e-100);
            TLanes peak = LaneMath<TLanes>.LogPeak(shape);
            return TLanes.AnyLess(shape, tiny)
                ? TLanes.IfLess(shape, tiny, log + TLanes.Broadcast(Math.Log(concentration)), peak)
                : peak;
        }

        /// <summary>That of each shape, as a count, from φ times the value or its rest.</summary>
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private TLanes Deviance(in Point<TLanes> point, in Location<TLanes> mean)
        {
            TLanes gap = TLanes.IfLess(mean.Value, mean.Rest, point.Value - mean.Value, mean.Rest - point.Rest);
            return TLanes.Broadcast(concentration) * (LaneMath<TLanes>.Deviance(mean.Value, gap, point.Log - mean.Log)
                + LaneMath<TLanes>.Deviance(mean.Rest, default(TLanes) - gap, point.LogRest - mean.LogRest));
        }
    }
}
