using System.Runtime.CompilerServices;
using Hmm.Core;
using Hmm.Training;

namespace Hmm.Tabular;

internal class GaussianColumn<TLanes>(TableShape shape, Column column)
    : LocationScaleColumn<TLanes, GaussianKernel<TLanes>>(shape, column)
    where TLanes : unmanaged, ILanes<TLanes>
{
    protected sealed override GaussianKernel<TLanes> CreateKernel(int state) => new(Deviations[state]);

    protected sealed override double Draw(in Prediction at, Random random) =>
        at.Mean + (Deviations[at.State] * Draws.Normal(random));

    protected sealed override (double Mean, double Variance) MomentsOf(in Prediction at) =>
        (at.Mean, Deviations[at.State] * Deviations[at.State]);

    protected sealed override (double Lower, double Upper) TailsOf(in Prediction at, double value) =>
        Special.NormalTails((value - at.Mean) / Deviations[at.State]);
}

internal readonly unsafe struct GaussianKernel<TLanes>(double deviation) : IKernel<TLanes>
    where TLanes : unmanaged, ILanes<TLanes>
{
    private readonly double _scale = Math.Min(Math.Sqrt(0.5) / deviation, double.MaxValue);
    private readonly double _peak = -Math.Log(deviation) - Special.LogRootTwoPi;

    public static Link Link => Link.Identity;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Point<TLanes> Prepare(TLanes value, TLanes trials) => new() { Value = value };

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public TLanes LogDensity(in Point<TLanes> point, in Location<TLanes> mean)
    {
        TLanes gap = (point.Value - mean.Value) * TLanes.Broadcast(_scale);
        return TLanes.Broadcast(_peak) - (gap * gap);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Working<TLanes> Work(in Point<TLanes> point, in Location<TLanes> mean, TLanes gamma, TLanes* sums, bool hasSlopes) =>
        new(gamma, point.Value);
}
