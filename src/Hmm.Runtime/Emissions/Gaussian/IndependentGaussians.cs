using System.Runtime.CompilerServices;
using Hmm.Core;

namespace Hmm.Emissions;

/// <summary>Gaussians with diagonal or spherical covariances.</summary>
internal sealed unsafe class IndependentGaussians<TLanes>(FamilyRecipe recipe) : Gaussians<TLanes>(recipe)
    where TLanes : unmanaged, ILanes<TLanes>
{
    private readonly AlignedArray _constants = new(recipe.Count * recipe.Shape.Size * Terms<TLanes>.Constants);

    public override void Refresh()
    {
        base.Refresh();
        double* next = _constants.Pointer;
        for (int cell = 0; cell < Means.Values.Length; cell++, next += Terms<TLanes>.Constants)
        {
            double deviation = Blocks.FactorOf(cell)[0];
            (next[0], next[1], next[2]) = (Means.Values[cell], Math.Sqrt(0.5) / deviation, -HalfLogTwoPi - Math.Log(deviation));
        }
    }

    public override void LogDensities(double* tiles, int count, double* rows, int stride)
    {
        if (!TryGeneratedKernel(tiles, count, rows, stride, _constants.Pointer, Dimensions * Terms<TLanes>.Constants))
        {
            Terms<TLanes>.LogDensities(this, default(Term), _constants.Pointer, tiles, count, rows, stride);
        }
    }

    [MethodImpl(Lanes.Hot)]
    public override void Accumulate(double* tiles, int count, double* gamma, int stride, Span<double> statistics)
    {
        using Scratch scratch = Scratch.Of<TLanes>((2 * count) + Lanes.Most);
        for (int cell = 0; cell < Means.Values.Length; cell++)
        {
            (int k, int d) = Math.DivRem(cell, Dimensions);
            TLanes* x = (TLanes*)tiles + d, pair = (TLanes*)scratch.Pointer;
            for (nint tile = 0; tile < count; tile++, x += Dimensions + 1, pair += 2)
            {
                pair[0] = IfPresent(*x, *x);
                pair[1] = IfPresent(*x, ((TLanes*)(gamma + (tile * stride)))[k]);
            }

            AddBlockMoments(Moments.At(statistics, 1, cell), (TLanes*)scratch.Pointer, count);
        }
    }

    private readonly struct Term : ITerm<TLanes>
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public TLanes Log(TLanes x, double* constants)
        {
            TLanes z = (x - TLanes.Broadcast(constants[0])) * TLanes.Broadcast(constants[1]);
            return TLanes.Broadcast(constants[2]) - (z * z);
        }
    }
}
