using System.Runtime.CompilerServices;
using Hmm.Core;

namespace Hmm.Tabular;

internal sealed unsafe class PoissonColumn<TLanes>(TableShape shape, Column column)
    : RatioColumn<TLanes, PoissonColumn<TLanes>.Kernel>(shape, column)
    where TLanes : unmanaged, ILanes<TLanes>
{
    protected override Kernel CreateKernel(int state) => default;

    protected override double DeviationOf(int state) => Math.Sqrt(Means[state]);

    protected override double Draw(in Prediction at, Random random) => Variates.Poisson(random, at.Mean);

    protected override (double Mean, double Variance) MomentsOf(in Prediction at) => (at.Mean, at.Mean);

    /// <summary>P(X ≤ x) is the upper tail, at the mean, of a gamma distribution with shape x + 1.</summary>
    protected override (double Lower, double Upper) TailsOf(in Prediction at, double value) => Special.Swap(
        Special.Middle(value > 0 ? Special.GammaTails(value, at.Mean) : (1, 0), Special.GammaTails(value + 1, at.Mean)));

    internal readonly struct Kernel : IKernel<TLanes>
    {
        public static Link Link => Link.Log;

        public static int Sums => 2;

        public static bool SumsSuffice => true;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static Point<TLanes> Prepare(TLanes value, TLanes trials)
        {
            TLanes log = LaneMath<TLanes>.Log(value);
            return new() { Value = value, Log = log, Constant = LaneMath<TLanes>.AtOwnRate(value, log) };
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public TLanes LogDensity(in Point<TLanes> point, in Location<TLanes> mean) =>
            point.Constant - LaneMath<TLanes>.Deviance(point.Value, mean.Value - point.Value, mean.Log - point.Log);

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public Working<TLanes> Work(in Point<TLanes> point, in Location<TLanes> mean, TLanes gamma, TLanes* sums, bool hasSlopes)
        {
            Count(sums, gamma, point.Value, LaneMath<TLanes>.One);
            return hasSlopes ? Working<TLanes>.Scoring(gamma, mean.Log, point.Value - mean.Value, mean.Value) : default;
        }
    }
}
