using System.Runtime.CompilerServices;
using Hmm.Core;

namespace Hmm.Tabular;

internal sealed unsafe class BinomialColumn<TLanes>(TableShape shape, Column column)
    : RatioColumn<TLanes, BinomialColumn<TLanes>.Kernel>(shape, column)
    where TLanes : unmanaged, ILanes<TLanes>
{
    protected override Kernel CreateKernel(int state) => default;

    /// <summary>
    /// The trials are not known here, and many of them tell close probabilities apart, so it takes them to be many.
    /// </summary>
    protected override double DeviationOf(int state) => Math.Sqrt(Means[state] * (1 - Means[state]) / 1e4);

    protected override double Draw(in Prediction at, Random random) => Variates.Binomial(random, at.Trials, at.Mean, at.Rest);

    protected override (double Mean, double Variance) MomentsOf(in Prediction at) =>
        (at.Trials * at.Mean, at.Trials * at.Mean * at.Rest);

    protected override (double Lower, double Upper) TailsOf(in Prediction at, double value) =>
        Special.Middle(TailsAfter(at, value - 1), TailsAfter(at, value));

    /// <summary>P(X ≤ x) and P(X &gt; x).</summary>
    private static (double Lower, double Upper) TailsAfter(in Prediction at, double count) =>
        count < 0 ? (0, 1) : count >= at.Trials ? (1, 0) : Special.BetaTails(at.Trials - count, count + 1, at.Rest, at.Mean);

    /// <summary>The successes and the failures are two Poisson counts, given their total.</summary>
    internal readonly struct Kernel : IKernel<TLanes>
    {
        public static Link Link => Link.Logit;

        public static int Sums => 2;

        public static bool SumsSuffice => true;

        /// <summary>The logarithms are those of the shares of the trials.</summary>
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static Point<TLanes> Prepare(TLanes value, TLanes trials)
        {
            TLanes rest = trials - value;
            (TLanes log, TLanes logRest, TLanes logAll) =
                (LaneMath<TLanes>.Log(value), LaneMath<TLanes>.Log(rest), LaneMath<TLanes>.Log(trials));
            TLanes constant = LaneMath<TLanes>.AtOwnRate(value, log) + LaneMath<TLanes>.AtOwnRate(rest, logRest)
                - LaneMath<TLanes>.AtOwnRate(trials, logAll);
            return new() { Value = value, Log = log - logAll, Rest = rest, LogRest = logRest - logAll, Constant = constant };
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public TLanes LogDensity(in Point<TLanes> point, in Location<TLanes> mean)
        {
            TLanes score = Score(point, mean);
            return point.Constant - (LaneMath<TLanes>.Deviance(point.Value, default(TLanes) - score, mean.Log - point.Log)
                + LaneMath<TLanes>.Deviance(point.Rest, score, mean.LogRest - point.LogRest));
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public Working<TLanes> Work(in Point<TLanes> point, in Location<TLanes> mean, TLanes gamma, TLanes* sums, bool hasSlopes)
        {
            Count(sums, gamma, point.Value, point.Rest);
            TLanes information = (point.Value + point.Rest) * mean.Value * mean.Rest;
            return hasSlopes ? Working<TLanes>.Scoring(gamma, mean.Log - mean.LogRest, Score(point, mean), information) : default;
        }

        /// <summary>The successes less their mean, in a form that is accurate at both ends.</summary>
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private static TLanes Score(in Point<TLanes> point, in Location<TLanes> mean) =>
            (point.Value * mean.Rest) - (point.Rest * mean.Value);
    }
}
