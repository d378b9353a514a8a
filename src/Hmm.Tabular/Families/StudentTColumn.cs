using System.Runtime.CompilerServices;
using Hmm.Core;
using Hmm.Emissions;
using Hmm.Training;

namespace Hmm.Tabular;

/// <summary>
/// Student's t. Its centre is that of EM's weighted least squares. EM is slow for the degrees ν, so they and the scale take a
/// step of Fisher scoring together, in ln σ and ξ = 1/ν, whose information stays finite as the data becomes Gaussian.
/// </summary>
internal sealed unsafe class StudentTColumn<TLanes>(TableShape shape, Column column)
    : LocationScaleColumn<TLanes, StudentTColumn<TLanes>.Kernel>(shape, column)
    where TLanes : unmanaged, ILanes<TLanes>
{
    private const int DegreesIndex = 2;

    /// <summary>The sums: the weight, that times the ln σ and the ξ under which it was found, and the score of ξ.</summary>
    private const int Weight = 0, LogScale = 1, Tail = 2, Score = 3;

    private const double LeastDegrees = 0.05, MostDegrees = 1e7;

    /// <summary>
    /// The clusters of a start have their tails cut off, so it takes too few updates for the degrees to run away.
    /// </summary>
    public override int StartUpdates => 2;

    private double[] Degrees => Parameters[DegreesIndex].Values;

    public override void Maximize(PartStatistics statistics, FitOptions options)
    {
        double floor = Math.Sqrt(SpreadsOf(statistics).Floor(options));
        base.Maximize(statistics, options);
        Quadratic quadratic = CreateQuadratic();
        for (int state = 0; state < States; state++)
        {
            AddScoring(quadratic, state, SumsOf(state, statistics), PriorScatter(state, options.Priors).Weight);
        }

        NewtonStep.Take(quadratic, options.Frozen, (parameter, state) => parameter == DegreesIndex
            ? (Math.Max(LeastDegrees, 1 / ((3 / Degrees[state]) + 0.2)), Math.Min(MostDegrees, 5 * Degrees[state]))
            : (Math.Max(floor, Deviations[state] / 2), 2 * Deviations[state]));
        Refresh();
    }

    public override bool AreAlike(int first, int second) =>
        base.AreAlike(first, second) && Math.Abs((1 / Degrees[first]) - (1 / Degrees[second])) < 0.02;

    protected override Kernel CreateKernel(int state) => new(Deviations[state], Degrees[state]);

    protected override double[] Pool(double[] values, double trials) => [.. base.Pool(values, trials), 5];

    protected override double WeightOf(int state, PartStatistics statistics, double weight) => SumsOf(state, statistics)[Weight];

    protected override void AddLikelihood(Quadratic quadratic, PartStatistics statistics)
    {
        base.AddLikelihood(quadratic, statistics);
        for (int state = 0; state < States; state++)
        {
            quadratic.Add(1, SumsOf(state, statistics)[Score], Reach, new Term(DegreesIndex, state, 1));
        }
    }

    protected override double Draw(in Prediction at, Random random) =>
        at.Mean + (Deviations[at.State] * Draws.Normal(random) / Math.Sqrt(Variates.UnitGamma(random, Degrees[at.State] / 2)));

    protected override (double Mean, double Variance) MomentsOf(in Prediction at) => Degrees[at.State] switch
    {
        <= 1 => (double.NaN, double.NaN),
        <= 2 => (at.Mean, double.PositiveInfinity),
        var degrees => (at.Mean, Deviations[at.State] * Deviations[at.State] / (1 - (2 / degrees))),
    };

    protected override (double Lower, double Upper) TailsOf(in Prediction at, double value)
    {
        double gap = (value - at.Mean) / Deviations[at.State], degrees = Degrees[at.State], ratio = gap * gap / degrees;
        if (degrees > 1e10)
        {
            return Special.NormalTails(gap);
        }

        double tail = Special.BetaTails(degrees / 2, 0.5, 1 / (1 + ratio), 1 / (1 + (1 / ratio))).Lower / 2;
        return gap < 0 ? (tail, 1 - tail) : (1 - tail, tail);
    }

    /// <summary>
    /// The information of one point about ξ. For a small one its formula cancels, and the start of its series serves.
    /// </summary>
    private static double TailInformation(double tail)
    {
        double degrees = 1 / tail, half = (degrees + 1) / 2;
        double trigammas = (4 * Special.PeakSlopes(degrees / 2).Information * tail * tail) + (2 * tail)
            - (Special.PeakSlopes(half).Information / (half * half)) - (1 / half);
        return tail < 0.01
            ? 3.5 / (1 + (3.7 * tail))
            : Math.Pow(degrees, 4) * ((trigammas / 4) - ((degrees + 5) / (2 * degrees * (degrees + 1) * (degrees + 3))));
    }

    /// <summary>
    /// Adds the information as two rows. The scale has had its update of EM, whose length stands for its score, so that the prior
    /// and the floor hold.
    /// </summary>
    private void AddScoring(Quadratic quadratic, int state, Span<double> sums, double priorWeight)
    {
        double weight = sums[Weight], tail = sums[Tail] / weight;
        if (weight > Density.NoWeight && tail > 0)
        {
            double moved = Math.Log(Deviations[state]) - (sums[LogScale] / weight), back = tail - (1 / Degrees[state]);
            double score = 2 * (weight + priorWeight) * moved, information = 2 * ((weight / (1 + (3 * tail))) + priorWeight);
            double coupling = 2 * weight / ((1 + tail) * (1 + (3 * tail)) * information);
            double rest = (weight * TailInformation(tail)) - (information * coupling * coupling);
            var degrees = new Term(DegreesIndex, state, 1);
            quadratic.Add(
                information,
                (score / information) - moved + (coupling * back),
                Reach,
                new Term(SpreadIndex, state, 1),
                degrees with { Coefficient = coupling });
            quadratic.Add(rest, ((sums[Score] - (coupling * score)) / rest) + back, Reach, degrees);
        }
    }

    internal readonly struct Kernel : IKernel<TLanes>
    {
        private readonly double _scale, _logScale, _degrees, _peak, _score;

        public Kernel(double deviation, double degrees)
        {
            _degrees = Math.Clamp(degrees, 1e-300, 1e100);
            double half = _degrees / 2, tail = 1 / _degrees, log = Special.LogOnePlus(tail);
            (_scale, _logScale) = (Math.Min(Math.Sqrt(tail) / deviation, double.MaxValue), Math.Log(deviation));
            _peak = ((half + 0.5) * log) - 0.5 + Special.LogPeak(half) - Special.LogPeak(half + 0.5)
                - Special.LogRootTwoPi - _logScale;
            _score = (Special.PeakSlopes(half).Score / half) - (Special.PeakSlopes(half + 0.5).Score / (half + 0.5))
                - Special.Excess(tail, log);
        }

        public static Link Link => Link.Identity;

        public static int Sums => 4;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static Point<TLanes> Prepare(TLanes value, TLanes trials) => new() { Value = value };

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public TLanes LogDensity(in Point<TLanes> point, in Location<TLanes> mean) =>
            TLanes.Broadcast(_peak)
                - (TLanes.Broadcast((_degrees + 1) / 2) * Log((point.Value - mean.Value) * TLanes.Broadcast(_scale)));

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public Working<TLanes> Work(in Point<TLanes> point, in Location<TLanes> mean, TLanes gamma, TLanes* sums, bool hasSlopes)
        {
            TLanes gap = (point.Value - mean.Value) * TLanes.Broadcast(_scale), tail = TLanes.Broadcast(1 / _degrees);
            TLanes zero = default;
            TLanes square = TLanes.Min(gap * gap, TLanes.Broadcast(1e300));
            TLanes near = LaneMath<TLanes>.One / (LaneMath<TLanes>.One + square);
            TLanes far = square * near, excess = LaneMath<TLanes>.Excess(zero - far, zero - Log(gap));
            TLanes score = (excess - (far * tail) - TLanes.Broadcast(_score)) * TLanes.Broadcast(_degrees * _degrees / 2);
            sums[Weight] += gamma;
            sums[LogScale] += gamma * TLanes.Broadcast(_logScale);
            sums[Tail] += gamma * tail;
            sums[Score] += LaneMath<TLanes>.Weigh(gamma, score);
            return new(LaneMath<TLanes>.Weigh(gamma, near * (LaneMath<TLanes>.One + tail)), point.Value);
        }

        /// <summary>ln(1 + gap²), also where the square overflows.</summary>
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private static TLanes Log(TLanes gap)
        {
            TLanes square = gap * gap, large = TLanes.Broadcast(1e300), log = LaneMath<TLanes>.LogOnePlus(square);
            if (!TLanes.AnyLess(large, square))
            {
                return log;
            }

            TLanes half = LaneMath<TLanes>.Log(TLanes.Max(gap, default(TLanes) - gap));
            return TLanes.IfLess(large, square, half + half, log);
        }
    }
}
