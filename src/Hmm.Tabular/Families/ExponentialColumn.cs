using System.Runtime.CompilerServices;
using Hmm.Core;

namespace Hmm.Tabular;

/// <summary>
/// Waiting times. A state can collapse onto those that are exactly 0, so its mean has a floor, as a deviation does.
/// </summary>
internal sealed unsafe class ExponentialColumn<TLanes>(TableShape shape, Column column)
    : RatioColumn<TLanes, ExponentialColumn<TLanes>.Kernel>(shape, column)
    where TLanes : unmanaged, ILanes<TLanes>
{
    protected override bool CanSeparate => false;

    protected override bool HasPriors => false;

    public override bool HasCollapsed(int state, PartStatistics statistics)
    {
        Span<double> sums = SumsOf(state, statistics);
        return HasSlopes
            ? !Parameters[MeanIndex].IsFixed[state] && sums[Rest] > 0 && sums[Events] == 0
            : SpreadsOf(statistics).HasCollapsed(state, Parameters[MeanIndex]);
    }

    protected override Kernel CreateKernel(int state) => default;

    protected override double DeviationOf(int state) => Means[state];

    protected override double Dispersion(int state) => Means[state];

    protected override double Floor(PartStatistics statistics, FitOptions options) =>
        Math.Sqrt(SpreadsOf(statistics).Floor(options)) is var floor && double.IsFinite(floor) ? floor : LeastMean;

    protected override double[] Pool(double[] values, double trials) =>
        [Summarize(values).Mean is > 0 and var mean ? Math.Clamp(mean, LeastMean, MostMean) : 1];

    /// <summary>The logarithm has a long tail of short waits, which would take the clusters, and nothing for 0.</summary>
    protected override double Linearize(double value, double trials) => Math.Sqrt(Math.Sqrt(value));

    protected override double Draw(in Prediction at, Random random) => at.Mean * Math.Abs(Math.Log(1 - random.NextDouble()));

    protected override (double Mean, double Variance) MomentsOf(in Prediction at) => (at.Mean, at.Mean * at.Mean);

    protected override (double Lower, double Upper) TailsOf(in Prediction at, double value)
    {
        double ratio = value > 0 ? value / at.Mean : 0, upper = Math.Exp(-ratio);
        return (ratio < 1 ? 2 * Math.Sqrt(upper) * Math.Sinh(ratio / 2) : 1 - upper, upper);
    }

    private Spreads SpreadsOf(PartStatistics statistics)
    {
        var spreads = new Spreads(States);
        for (int state = 0; state < States; state++)
        {
            Span<double> sums = SumsOf(state, statistics);
            double mean = sums[Events] / sums[Rest];
            spreads.Set(state, sums[Rest], mean, mean * mean, Means[state] * Means[state]);
        }

        return spreads;
    }

    internal readonly struct Kernel : IKernel<TLanes>
    {
        public static Link Link => Link.Log;

        public static int Sums => 2;

        public static bool SumsSuffice => true;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static Point<TLanes> Prepare(TLanes value, TLanes trials) => new() { Value = value };

        /// <summary>The density at 0 has no bound as the mean falls, but a sum of its logarithms must stay finite.</summary>
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public TLanes LogDensity(in Point<TLanes> point, in Location<TLanes> mean) =>
            default(TLanes) - TLanes.Max(mean.Log, TLanes.Broadcast(-1e100)) - Ratio(point, mean);

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public Working<TLanes> Work(in Point<TLanes> point, in Location<TLanes> mean, TLanes gamma, TLanes* sums, bool hasSlopes)
        {
            TLanes one = LaneMath<TLanes>.One;
            Count(sums, gamma, point.Value, one);
            return hasSlopes ? Working<TLanes>.Scoring(gamma, mean.Log, Ratio(point, mean) - one, one) : default;
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private static TLanes Ratio(in Point<TLanes> point, in Location<TLanes> mean) =>
            TLanes.IfLess(default, point.Value, point.Value / mean.Value, default);
    }
}
