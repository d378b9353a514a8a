using System.Runtime.CompilerServices;
using Hmm.Core;

namespace Hmm.Tabular;

internal sealed unsafe class BernoulliColumn<TLanes>(TableShape shape, Column column)
    : RatioColumn<TLanes, BernoulliColumn<TLanes>.Kernel>(shape, column)
    where TLanes : unmanaged, ILanes<TLanes>
{
    protected override Kernel CreateKernel(int state) => default;

    protected override double DeviationOf(int state) => Math.Sqrt(Means[state] * (1 - Means[state]));

    protected override double Draw(in Prediction at, Random random) => random.NextDouble() < at.Mean ? 1 : 0;

    protected override (double Mean, double Variance) MomentsOf(in Prediction at) => (at.Mean, at.Mean * at.Rest);

    protected override (double Lower, double Upper) TailsOf(in Prediction at, double value) =>
        value > 0 ? (1 - (at.Mean / 2), at.Mean / 2) : (at.Rest / 2, 1 - (at.Rest / 2));

    internal readonly struct Kernel : IKernel<TLanes>
    {
        public static Link Link => Link.Logit;

        public static int Sums => 2;

        public static bool SumsSuffice => true;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static Point<TLanes> Prepare(TLanes value, TLanes trials) =>
            new() { Value = value, Rest = LaneMath<TLanes>.One - value };

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public TLanes LogDensity(in Point<TLanes> point, in Location<TLanes> mean) =>
            TLanes.IfLess(default, point.Value, mean.Log, mean.LogRest);

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public Working<TLanes> Work(
            in Point<TLanes> point, in Location<TLanes> mean, TLanes gamma, TLanes* sums, bool hasSlopes) =>
            default(BinomialColumn<TLanes>.Kernel).Work(point, mean, gamma, sums, hasSlopes);
    }
}
