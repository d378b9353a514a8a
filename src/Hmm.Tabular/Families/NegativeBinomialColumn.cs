using System.Runtime.CompilerServices;
using Hmm.Core;
using Hmm.Emissions;

namespace Hmm.Tabular;

/// <summary>
/// Overdispersed counts. The size takes a Newton step in α = 1/size, in which the likelihood is smooth down to the Poisson at 0.
/// It is orthogonal to the mean.
/// </summary>
internal sealed unsafe class NegativeBinomialColumn<TLanes>(TableShape shape, Column column)
    : RatioColumn<TLanes, NegativeBinomialColumn<TLanes>.Kernel>(shape, column)
    where TLanes : unmanaged, ILanes<TLanes>
{
    /// <summary>
    /// The further sums: the weight times the α under which it was found, and the score and the information of α.
    /// </summary>
    private const int Alpha = 2, Score = 3, Information = 4;

    /// <summary>At this many times the mean count, the variance is that of a Poisson count to six digits.</summary>
    private const double MostSize = 1e6;

    public override int StartUpdates => Math.Max(base.StartUpdates, 2);

    private double[] Sizes => Parameters[SpreadIndex].Values;

    public override void Maximize(PartStatistics statistics, FitOptions options)
    {
        base.Maximize(statistics, options);
        (double[] events, double[] weights) = (new double[States], new double[States]);
        for (int state = 0; state < States; state++)
        {
            events[Parameters[SpreadIndex].Sources[state]] += SumsOf(state, statistics)[Events];
            weights[Parameters[SpreadIndex].Sources[state]] += SumsOf(state, statistics)[Rest];
        }

        Quadratic quadratic = CreateQuadratic();
        AddSizes(quadratic, statistics);
        NewtonStep.Take(quadratic, options.Frozen, (_, state) =>
            (1e-8, Math.Min(8 * Sizes[state], MostSize * Math.Max(1, events[state] / weights[state]))));
        Refresh();
    }

    protected override Kernel CreateKernel(int state) => new(Sizes[state]);

    protected override double Dispersion(int state) => 1 + (Means[state] / Sizes[state]);

    protected override double DeviationOf(int state) => Math.Sqrt(Means[state]) * Math.Sqrt(Dispersion(state));

    protected override double[] Pool(double[] values, double trials)
    {
        double mean = base.Pool(values, trials)[0], deviation = Summarize(values).Deviation;
        return [mean, mean / Math.Max((deviation * deviation / mean) - 1, 0.1)];
    }

    protected override void AddLikelihood(Quadratic quadratic, PartStatistics statistics)
    {
        base.AddLikelihood(quadratic, statistics);
        AddSizes(quadratic, statistics);
    }

    protected override double Draw(in Prediction at, Random random) =>
        Variates.Poisson(random, at.Mean * Variates.UnitGamma(random, Sizes[at.State]));

    protected override (double Mean, double Variance) MomentsOf(in Prediction at) =>
        (at.Mean, at.Mean * (1 + (at.Mean / Sizes[at.State])));

    protected override (double Lower, double Upper) TailsOf(in Prediction at, double value)
    {
        // Beyond this size, the count is Poisson to more digits than the beta's tails would keep.
        double size = Math.Min(Sizes[at.State], 1e9 * Math.Max(1, at.Mean));
        double stop = 1 / (1 + (at.Mean / size)), go = 1 / (1 + (size / at.Mean));
        return Special.Middle(
            value > 0 ? Special.BetaTails(size, value, stop, go) : (0, 1), Special.BetaTails(size, value + 1, stop, go));
    }

    private void AddSizes(Quadratic quadratic, PartStatistics statistics)
    {
        for (int state = 0; state < States; state++)
        {
            Span<double> sums = SumsOf(state, statistics);
            if (sums[Rest] > Density.NoWeight)
            {
                // Where the likelihood is convex, or all but flat, the step is held to one on the scale of α.
                double alpha = sums[Alpha] / sums[Rest], longest = sums[Score] > 0 ? (8 * alpha) + 1 : alpha;
                double information = Math.Max(sums[Information], Math.Abs(sums[Score]) / longest);
                double residual = (sums[Score] / information) + alpha - (1 / Sizes[state]);
                quadratic.Add(information, residual, double.PositiveInfinity, new Term(SpreadIndex, state, 1));
            }
        }
    }

    /// <summary>With n = size + x, the density is nearly binomial: of x successes and size failures in n trials.</summary>
    internal readonly struct Kernel(double size) : IKernel<TLanes>
    {
        private readonly double _size = Math.Clamp(size, 1e-280, 1e100);
        private readonly double _peak = Special.LogPeak(Math.Clamp(size, 1e-280, 1e100));
        private readonly (double Score, double Information) _slopes = Special.PeakSlopes(Math.Clamp(size, 1e-280, 1e100));

        public static Link Link => Link.Log;

        public static int Sums => 5;

        public static bool SumsSuffice => true;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static Point<TLanes> Prepare(TLanes value, TLanes trials) => PoissonColumn<TLanes>.Kernel.Prepare(value, trials);

        [MethodImpl(Lanes.Hot)]
        public TLanes LogDensity(in Point<TLanes> point, in Location<TLanes> mean)
        {
            TLanes size = TLanes.Broadcast(_size), all = size + point.Value, expected = size + mean.Value;
            TLanes excess = (point.Value - mean.Value) / expected, log = LaneMath<TLanes>.Log(all / expected);

            // The tail is so heavy that it matters by how much a mean has overflowed.
            TLanes logMean = TLanes.Min(mean.Log, TLanes.Broadcast(LaneMath<TLanes>.MostExponent));
            TLanes beyond = TLanes.IfLess(logMean, mean.Log, mean.Log - logMean, default);
            return point.Constant + (TLanes.Broadcast(_peak) - LaneMath<TLanes>.LogPeak(all))
                - (size * LaneMath<TLanes>.Excess(excess, log - beyond))
                - LaneMath<TLanes>.Deviance(point.Value, default(TLanes) - (size * excess), log + logMean - point.Log);
        }

        [MethodImpl(Lanes.Hot)]
        public Working<TLanes> Work(in Point<TLanes> point, in Location<TLanes> mean, TLanes gamma, TLanes* sums, bool hasSlopes)
        {
            TLanes size = TLanes.Broadcast(_size), all = size + point.Value, expected = size + mean.Value, share = size / all;
            TLanes excess = (point.Value - mean.Value) / expected;
            (TLanes peakScore, TLanes peakInformation) = LaneMath<TLanes>.PeakSlopes(all);

            // The first two derivatives by the size, times it and its square.
            TLanes first = TLanes.Broadcast(_slopes.Score) - (share * peakScore)
                - (size * LaneMath<TLanes>.Excess(excess, LaneMath<TLanes>.Log(all / expected)));
            TLanes second = (share * ((share * peakInformation) + (size * excess * excess)))
                - TLanes.Broadcast(_slopes.Information);
            Count(sums, gamma, point.Value, LaneMath<TLanes>.One);
            sums[Alpha] += gamma / size;
            sums[Score] -= LaneMath<TLanes>.Weigh(gamma, size * first);
            sums[Information] -= LaneMath<TLanes>.Weigh(gamma, size * size * (second + first + first));
            return hasSlopes ? Working<TLanes>.Scoring(gamma, mean.Log, size * excess, mean.Value / expected * size) : default;
        }
    }
}
