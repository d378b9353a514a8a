using System.Runtime.CompilerServices;
using Hmm.Core;
using Hmm.Training;

namespace Hmm.Tabular;

internal sealed unsafe class LogNormalColumn<TLanes>(TableShape shape, Column column)
    : LocationScaleColumn<TLanes, LogNormalColumn<TLanes>.Kernel>(shape, column)
    where TLanes : unmanaged, ILanes<TLanes>
{
    protected override Kernel CreateKernel(int state) => new(Deviations[state]);

    protected override double Linearize(double value, double trials) => Math.Log(value);

    protected override double Draw(in Prediction at, Random random) =>
        Math.Max(Math.Exp(at.Mean + (Deviations[at.State] * Draws.Normal(random))), Variates.LeastPositive);

    protected override (double Mean, double Variance) MomentsOf(in Prediction at)
    {
        double half = Deviations[at.State] * Deviations[at.State] / 2, mean = Math.Exp(at.Mean + half);
        return (mean, mean * mean * 2 * Math.Exp(half) * Math.Sinh(half));
    }

    protected override (double Lower, double Upper) TailsOf(in Prediction at, double value) =>
        Special.NormalTails((Math.Log(value) - at.Mean) / Deviations[at.State]);

    /// <summary>A point is the logarithm of a value, and the density has the Jacobian of that.</summary>
    internal readonly struct Kernel(double deviation) : IKernel<TLanes>
    {
        private readonly GaussianKernel<TLanes> _gaussian = new(deviation);

        public static Link Link => Link.Identity;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static Point<TLanes> Prepare(TLanes value, TLanes trials) => new() { Value = LaneMath<TLanes>.Log(value) };

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public TLanes LogDensity(in Point<TLanes> point, in Location<TLanes> mean) =>
            _gaussian.LogDensity(point, mean) - point.Value;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public Working<TLanes> Work(
            in Point<TLanes> point, in Location<TLanes> mean, TLanes gamma, TLanes* sums, bool hasSlopes) =>
            new(gamma, point.Value);
    }
}
