using System.Runtime.CompilerServices;
using Hmm.Core;
using Hmm.Emissions;
using Hmm.Training;

namespace Hmm.Tabular;

/// <summary>
/// Positive values, and perhaps zeros. The mean and the shape k are orthogonal, and ln k = 2 (ln mean − ln deviation) is linear
/// in the coordinates, so a shared or fixed deviation is a plain constraint.
/// </summary>
/// <remarks>
/// A point's deviance is x/μ − 1 − ln(x/μ). With slopes the statistics hold its sum. Without any they hold Σ ln x and the moments
/// of x, which give it for any mean, so that an update is exact.
/// </remarks>
internal sealed unsafe class GammaColumn<TLanes>(TableShape shape, Column column)
    : RegressionColumn<TLanes, GammaColumn<TLanes>.Kernel>(shape, column)
    where TLanes : unmanaged, ILanes<TLanes>
{
    private const int ZeroMassIndex = 2, MostRounds = 100;

    /// <summary>
    /// The sums: the weight of the zeros, and that of the other points times their deviance or their logarithm.
    /// </summary>
    private const int Zeros = 0, Logs = 1;

    private double[] Deviations => Parameters[SpreadIndex].Values;

    public override void RequireFit(Priors priors)
    {
        if (Column.ZeroMass)
        {
            priors.Emissions.RequireFit(nameof(priors.Emissions), States, Shape.Width);
        }
    }

    public override double LogPrior(FitOptions options) => Enumerable.Range(0, Column.ZeroMass ? States : 0).Sum(state =>
        Ratios.LogLikelihood(
            Parameters[ZeroMassIndex], state, PseudoCount(state, options.Priors), PseudoCount(state, options.Priors)));

    public override bool IsCount(int sum) => sum % SumsPerState == Zeros;

    public override void Maximize(PartStatistics statistics, FitOptions options)
    {
        if (Column.ZeroMass)
        {
            var ratios = new Ratios(Parameters[ZeroMassIndex]);
            for (int state = 0; state < States; state++)
            {
                double count = PseudoCount(state, options.Priors);
                ratios.Add(state, SumsOf(state, statistics)[Zeros] + count, MomentsOf(state, statistics).Weight + count);
            }

            ratios.Store(options.Frozen);
        }

        if (HasSlopes)
        {
            Step(statistics, options, share: 1);
        }
        else
        {
            Climb(statistics, options);
        }

        Refresh();
    }

    public override bool HasCollapsed(int state, PartStatistics statistics) =>
        SpreadsOf(statistics).HasCollapsed(state, Parameters[SpreadIndex]);

    public override bool AreAlike(int first, int second) =>
        base.AreAlike(first, second) && Likeness.OfRows([ZeroMassOf(first)], [ZeroMassOf(second)]);

    protected override Kernel CreateKernel(int state) => new(ShapeOf(state), ZeroMassOf(state));

    protected override double DeviationOf(int state) => Deviations[state];

    protected override double[] Pool(double[] values, double trials)
    {
        double[] positive = Array.FindAll(values, value => value > 0);
        double mean = positive is [] ? 1 : Math.Clamp(Summarize(positive).Mean, LeastMean, MostMean);
        double deviation = mean * Summarize(positive.Select(value => value / mean)).Deviation;
        return Column.ZeroMass
            ? [mean, deviation, (values.Length - positive.Length + 0.5) / (values.Length + 1)]
            : [mean, deviation];
    }

    protected override double Linearize(double value, double trials) => value > 0 ? Math.Log(value) : double.NaN;

    protected override void AddLikelihood(Quadratic quadratic, PartStatistics statistics)
    {
        AddRows(quadratic, statistics, SpreadsOf(statistics), floor: 0);
        for (int state = 0; Column.ZeroMass && state < States; state++)
        {
            double zeros = SumsOf(state, statistics)[Zeros], all = zeros + MomentsOf(state, statistics).Weight;
            quadratic.Add(1, zeros - (all * ZeroMassOf(state)), Reach, new Term(ZeroMassIndex, state, 1));
        }
    }

    protected override double Draw(in Prediction at, Random random) =>
        Column.ZeroMass && random.NextDouble() < ZeroMassOf(at.State)
            ? 0
            : Math.Max(at.Mean * Variates.UnitGamma(random, ShapeOf(at.State)), Variates.LeastPositive);

    protected override (double Mean, double Variance) MomentsOf(in Prediction at)
    {
        double zero = ZeroMassOf(at.State), mean = (1 - zero) * at.Mean;
        return (mean, mean * at.Mean * (zero + (1 / ShapeOf(at.State))));
    }

    protected override (double Lower, double Upper) TailsOf(in Prediction at, double value)
    {
        double zero = ZeroMassOf(at.State), shape = ShapeOf(at.State);
        (double lower, double upper) = Special.GammaTails(shape, value > 0 ? value / at.Mean * shape : 0);
        return value > 0 ? (zero + ((1 - zero) * lower), (1 - zero) * upper) : (zero / 2, 1 - (zero / 2));
    }

    /// <summary>Solves ln k − ψ(k) = deviance. That is nearly linear in 1/k, which is from 1 to 2 times the deviance.</summary>
    private static double BestShape(double deviance)
    {
        double inverse = 1.5 * deviance;
        for (int step = 0; step < 5; step++)
        {
            (double score, double information) = Special.PeakSlopes(1 / inverse);
            inverse -= ((score * inverse) - deviance) / information;
        }

        return 1 / inverse;
    }

    private double ShapeOf(int state) => Math.Clamp(Math.Pow(Means[state] / Deviations[state], 2), 1e-280, 1e280);

    private double ZeroMassOf(int state) => Column.ZeroMass ? Parameters[ZeroMassIndex].Values[state] : 0;

    /// <summary>Takes steps to the top of the objective. Under constraints one may overshoot, and is then halved.</summary>
    private void Climb(PartStatistics statistics, FitOptions options)
    {
        double objective = Objective(statistics), share = 1;
        for (int round = 0; round < MostRounds; round++)
        {
            (double[] means, double[] deviations) = ([.. Means], [.. Deviations]);
            if (!(Step(statistics, options, share) > 1e-13))
            {
                return;
            }

            double reached = Objective(statistics);
            if (reached < objective - (1e-13 * Math.Abs(objective)))
            {
                means.CopyTo(Means, 0);
                deviations.CopyTo(Deviations, 0);
                share /= 2;
            }
            else
            {
                (objective, share) = (reached, Math.Min(1, 1.25 * share));
            }
        }
    }

    private double Step(PartStatistics statistics, FitOptions options, double share)
    {
        Quadratic quadratic = CreateQuadratic();
        Spreads spreads = SpreadsOf(statistics);
        AddRows(quadratic, statistics, spreads, spreads.Floor(options));
        return NewtonStep.Take(quadratic, options.Frozen, Limits, share);
    }

    private double Objective(PartStatistics statistics)
    {
        double total = 0;
        for (int state = 0; state < States; state++)
        {
            if (MomentsOf(state, statistics).Weight is > Density.NoWeight and var weight)
            {
                total += weight * (Special.LogPeak(ShapeOf(state)) - (ShapeOf(state) * Deviance(state, statistics)));
            }
        }

        return total;
    }

    /// <summary>The mean deviance of a state's points.</summary>
    private double Deviance(int state, PartStatistics statistics)
    {
        Moments moments = MomentsOf(state, statistics);
        double logs = SumsOf(state, statistics)[Logs] / moments.Weight;
        if (HasSlopes)
        {
            return Math.Max(logs, 0);
        }

        // The logarithms of values that nearly agree cancel, and half their squared coefficient of variation is the same.
        double mean = moments.MeanFrom(0, 0), relative = moments.Scatter(0, 0) / moments.Weight / mean / mean;
        double own = Math.Max(0, relative < 1e-9 && mean > 1e-100 ? relative / 2 : Math.Log(mean) - logs);
        return own + Special.Excess(moments.MeanFrom(0, Means[state]) / Means[state], Math.Log(mean) - Math.Log(Means[state]));
    }

    /// <summary>On the scale of the logarithm, where twice the deviance is about the variance.</summary>
    private Spreads SpreadsOf(PartStatistics statistics)
    {
        var spreads = new Spreads(States);
        for (int state = 0; state < States; state++)
        {
            Moments moments = MomentsOf(state, statistics);
            double centre = moments.MeanFrom(Regressors.Length, 0), shape = ShapeOf(state);
            double deviance = Deviance(state, statistics);
            double held = 2 * Special.PeakSlopes(shape).Score / shape;
            spreads.Set(state, moments.Weight, HasSlopes ? centre : Math.Log(centre), deviance < 1e-28 ? 0 : 2 * deviance, held);
        }

        return spreads;
    }

    /// <summary>
    /// Each row asks for the change that is best if nothing else moves, with the weight that gives it the true slope.
    /// </summary>
    private void AddRows(Quadratic quadratic, PartStatistics statistics, Spreads spreads, double floor)
    {
        if (HasSlopes)
        {
            AddRegression(quadratic, statistics, ShapeOf);
        }

        for (int state = 0; state < States; state++)
        {
            double weight = spreads.Weight(state), shape = ShapeOf(state);
            if (weight == 0)
            {
                continue;
            }

            if (!HasSlopes)
            {
                Moments moments = MomentsOf(state, statistics);
                double gap = moments.MeanFrom(0, Means[state]) / Means[state];
                double move = gap > -0.5 ? Special.LogOnePlus(gap) : Math.Log(moments.MeanFrom(0, 0)) - Math.Log(Means[state]);
                quadratic.Add(
                    weight * shape * (gap == 0 ? 1 : gap / move), move, double.PositiveInfinity, new Term(MeanIndex, state, 1));
            }

            (double peak, double information) = Special.PeakSlopes(shape);
            double deviance = Math.Max(spreads.Variance(state), Math.Min(floor, spreads.Held(state))) / 2;
            double score = peak - (shape * deviance), change = Math.Log(BestShape(Math.Max(deviance, 1e-280)) / shape);
            information = Math.Abs(change) > 1e-8 ? score / change : information;
            quadratic.Add(
                weight * information,
                score / information,
                double.PositiveInfinity,
                new Term(MeanIndex, state, 2),
                new Term(SpreadIndex, state, -2));
        }
    }

    internal readonly struct Kernel(double shape, double zeroMass) : IKernel<TLanes>
    {
        private readonly double _peak = Special.LogPeak(shape) + Math.Log(1 - zeroMass);
        private readonly double _atZero = Math.Log(zeroMass);

        public static Link Link => Link.Log;

        public static int Sums => 2;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static Point<TLanes> Prepare(TLanes value, TLanes trials) =>
            new() { Value = value, Log = LaneMath<TLanes>.Log(value) };

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public TLanes LogDensity(in Point<TLanes> point, in Location<TLanes> mean)
        {
            TLanes log = TLanes.Broadcast(_peak) - point.Log - (TLanes.Broadcast(shape) * Deviance(point, mean));
            return TLanes.IfLess(default, point.Value, log, TLanes.Broadcast(_atZero));
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public Working<TLanes> Work(in Point<TLanes> point, in Location<TLanes> mean, TLanes gamma, TLanes* sums, bool hasSlopes)
        {
            TLanes positive = TLanes.IfLess(default, point.Value, gamma, default), one = LaneMath<TLanes>.One;
            sums[Zeros] += gamma - positive;
            sums[Logs] += LaneMath<TLanes>.Weigh(positive, hasSlopes ? Deviance(point, mean) : point.Log);
            return hasSlopes
                ? Working<TLanes>.Scoring(positive, mean.Log, (point.Value / mean.Value) - one, one)
                : new(positive, point.Value);
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private static TLanes Deviance(in Point<TLanes> point, in Location<TLanes> mean) =>
            LaneMath<TLanes>.Excess((point.Value - mean.Value) / mean.Value, point.Log - mean.Log);
    }
}
