using System.Runtime.CompilerServices;
using Hmm.Core;

namespace Hmm.Emissions;

/// <summary>Gaussians with diagonal or spherical covariances, or in one dimension.</summary>
internal sealed unsafe class IndependentGaussians<TLanes>(FamilyRecipe recipe) : Gaussians<TLanes>(recipe)
    where TLanes : unmanaged, ILanes<TLanes>
{
    /// <summary>The tiles that are evaluated at once, each in two Gaussians.</summary>
    private const int TilesAtOnce = 4;

    private readonly AlignedArray _constants = new(recipe.Count * recipe.Shape.Size * Terms<TLanes>.Constants);

    // Each Gaussian's log-density at its mean.
    private readonly double[] _peaks = new double[recipe.Count];

    public override void Refresh()
    {
        base.Refresh();
        Array.Clear(_peaks);
        double* next = _constants.Pointer;
        for (int cell = 0; cell < Means.Values.Length; cell++, next += Terms<TLanes>.Constants)
        {
            double deviation = Blocks.FactorOf(cell)[0];
            (next[0], next[1], next[2]) = (Means.Values[cell], Math.Sqrt(0.5) / deviation, -HalfLogTwoPi - Math.Log(deviation));
            _peaks[cell / Dimensions] += next[2];
        }
    }

    [MethodImpl(Lanes.Hot)]
    public override void LogDensities(double* tiles, int count, double* rows, int stride)
    {
        int done = LogDensitiesWithoutGaps((TLanes*)tiles, count, rows, stride);
        if (done == count)
        {
            return;
        }

        tiles += (nint)done * Tiles.Length(Dimensions);
        rows += (nint)done * stride;

        // Version 1.0.0 generated a kernel for a full covariance in one dimension, which takes other constants.
        if (Recipe.Shape.HasCorrelations
            || !TryGeneratedKernel(tiles, count - done, rows, stride, _constants.Pointer, Dimensions * Terms<TLanes>.Constants))
        {
            Terms<TLanes>.LogDensities(this, default(Term), _constants.Pointer, tiles, count - done, rows, stride);
        }
    }

    /// <summary>Takes the moments of each dimension about their own mean, which a first pass finds.</summary>
    [MethodImpl(Lanes.Hot)]
    public override void Accumulate(double* tiles, int count, double* gamma, int stride, Span<double> statistics)
    {
        const int AtOnce = WeightTiles<TLanes>.Distributions;
        using Scratch scratch = Scratch.Of<TLanes>((long)AtOnce * count);
        var weights = new WeightTiles<TLanes>((TLanes*)scratch.Pointer, count, Dimensions + 1);
        double* totals = stackalloc double[4 * AtOnce], shifts = totals + AtOnce, sums = shifts + AtOnce, squares = sums + AtOnce;
        for (int first = 0; first < Count; first += AtOnce)
        {
            if (!weights.Load(gamma + (first * TLanes.Count), stride, Count - first))
            {
                continue;
            }

            for (int d = 0; d < Dimensions; d++)
            {
                weights.SumValues((TLanes*)tiles + d, (1, 0), sums, totals);
                for (int k = 0; k < AtOnce; k++)
                {
                    shifts[k] = totals[k] > 0 ? sums[k] / totals[k] : 0;
                }

                weights.SumDeviations((TLanes*)tiles + d, shifts, sums, squares);
                for (int k = 0; k < Math.Min(AtOnce, Count - first); k++)
                {
                    Moments.At(statistics, 1, ((first + k) * Dimensions) + d).Add(totals[k], shifts[k], sums[k], squares[k]);
                }
            }
        }
    }

    /// <summary>Fills rows until it meets a missing value or too few tiles are left, and returns their number.</summary>
    [MethodImpl(Lanes.Hot)]
    private int LogDensitiesWithoutGaps(TLanes* tiles, int count, double* rows, nint stride)
    {
        nint size = Dimensions, pitch = size + 1, states = Count, perState = size * Terms<TLanes>.Constants;
        double* constants = _constants.Pointer;
        int done = 0;
        for (; done + TilesAtOnce <= count; done += TilesAtOnce, tiles += TilesAtOnce * pitch, rows += TilesAtOnce * stride)
        {
            TLanes* x0 = tiles, x1 = x0 + pitch, x2 = x1 + pitch, x3 = x2 + pitch;
            TLanes total = default;
            for (nint d = 0; d < size; d++)
            {
                total += x0[d] + x1[d] + (x2[d] + x3[d]);
            }

            if (TLanes.LessBits(total, TLanes.Broadcast(double.PositiveInfinity)) != (1UL << TLanes.Count) - 1)
            {
                break;
            }

            for (nint k = 0; k < states; k += 2)
            {
                // The last of an odd number of Gaussians is taken twice.
                nint other = Math.Min(k + 1, states - 1);
                double* first = constants + (k * perState), second = constants + (other * perState);
                TLanes a0 = default, a1 = default, a2 = default, a3 = default;
                TLanes b0 = default, b1 = default, b2 = default, b3 = default;
                for (nint d = 0; d < size; d++, first += Terms<TLanes>.Constants, second += Terms<TLanes>.Constants)
                {
                    TLanes v0 = x0[d], v1 = x1[d], v2 = x2[d], v3 = x3[d];
                    TLanes mean = TLanes.Broadcast(first[0]), scale = TLanes.Broadcast(first[1]);
                    (a0, a1) = (AddSquare(a0, (v0 - mean) * scale), AddSquare(a1, (v1 - mean) * scale));
                    (a2, a3) = (AddSquare(a2, (v2 - mean) * scale), AddSquare(a3, (v3 - mean) * scale));
                    (mean, scale) = (TLanes.Broadcast(second[0]), TLanes.Broadcast(second[1]));
                    (b0, b1) = (AddSquare(b0, (v0 - mean) * scale), AddSquare(b1, (v1 - mean) * scale));
                    (b2, b3) = (AddSquare(b2, (v2 - mean) * scale), AddSquare(b3, (v3 - mean) * scale));
                }

                Store(rows + (k * TLanes.Count), stride, TLanes.Broadcast(_peaks[k]), a0, a1, a2, a3);
                Store(rows + (other * TLanes.Count), stride, TLanes.Broadcast(_peaks[other]), b0, b1, b2, b3);
            }
        }

        return done;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        static TLanes AddSquare(TLanes sum, TLanes z) => TLanes.MultiplyAdd(z, z, sum);

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        static void Store(double* cell, nint stride, TLanes peak, TLanes first, TLanes second, TLanes third, TLanes fourth)
        {
            *(TLanes*)cell = peak - first;
            *(TLanes*)(cell + stride) = peak - second;
            *(TLanes*)(cell + (2 * stride)) = peak - third;
            *(TLanes*)(cell + (3 * stride)) = peak - fourth;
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
