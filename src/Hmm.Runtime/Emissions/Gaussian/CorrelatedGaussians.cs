using System.Runtime.CompilerServices;
using Hmm.CompilerServices;
using Hmm.Core;
using Hmm.Shared;

namespace Hmm.Emissions;

/// <summary>Gaussians with full or tied covariances. A tile's last vector counts the values that each point has.</summary>
/// <remarks>A gap is a missing value of a point.</remarks>
internal sealed unsafe class CorrelatedGaussians<TLanes> : Gaussians<TLanes>
    where TLanes : unmanaged, ILanes<TLanes>
{
    /// <summary>The rows of the triangle that are multiplied at once. It is padded with zeros to a multiple of this.</summary>
    private const int RowsAtOnce = 4;

    // Laid out as DensityBlock says.
    private readonly AlignedArray _constants;
    private readonly int _pitch;

    public CorrelatedGaussians(FamilyRecipe recipe)
        : base(recipe)
    {
        _pitch = 1 + Dimensions + (((Dimensions + RowsAtOnce - 1) & -RowsAtOnce) * Dimensions);
        _constants = new AlignedArray(Count * _pitch);
    }

    public override void Refresh()
    {
        base.Refresh();
        for (int k = 0, size = Dimensions; k < Count; k++)
        {
            var constants = new Span<double>(_constants.Pointer + (k * _pitch), _pitch);
            Span<double> triangle = constants.Slice(1 + size, size * size);
            Means[k].CopyTo(constants[1..]);
            Cholesky.Invert(Blocks.FactorOf(k), triangle, size);
            constants[0] = 0;
            for (int i = 0; i < size; i++)
            {
                constants[0] -= HalfLogTwoPi + Math.Log(Blocks.FactorOf(k)[i * (size + 1)]);
            }

            foreach (ref double cell in triangle)
            {
                cell *= Math.Sqrt(0.5);
            }
        }
    }

    [MethodImpl(Lanes.Hot)]
    public override void Annotate(double* tiles, int count)
    {
        for (TLanes* x = (TLanes*)tiles, end = x + (count * (Dimensions + 1L)); x < end; x++)
        {
            TLanes present = default;
            for (TLanes* last = x + Dimensions; x < last; x++)
            {
                present += IfPresent(*x, TLanes.Broadcast(1));
            }

            *x = present;
        }
    }

    [MethodImpl(Lanes.Hot)]
    public override void LogDensities(double* tiles, int count, double* rows, int stride)
    {
        if (!TryGeneratedKernel(tiles, count, rows, stride, _constants.Pointer, _pitch))
        {
            LogDensitiesWithoutGaps((TLanes*)tiles, count, rows, stride);
        }

        var x = (TLanes*)tiles;
        for (int tile = 0; tile < count; tile++, x += Dimensions + 1, rows += stride)
        {
            if (TLanes.AnyLess(x[Dimensions], TLanes.Broadcast(Dimensions)))
            {
                MarginalizeGaps(x, (TLanes*)rows);
            }
        }
    }

    [MethodImpl(Lanes.Hot)]
    public override void Accumulate(double* tiles, int count, double* gamma, int stride, Span<double> statistics)
    {
        int size = Dimensions, pitch = size + 1, chunk = Math.Clamp(2048 / pitch, 16, 128);
        using Scratch scratch = Scratch.Of<TLanes>((chunk * pitch) + Lanes.Most);

        // Only imputation needs these, so they are not cleared until a point has a gap.
        using Scratch extras = Scratch.Of<TLanes>((size * size) + (chunk * pitch));
        TLanes* remainders = (TLanes*)extras.Pointer + (size * size);
        for (int first = 0; first < count; first += chunk)
        {
            for (int k = 0, taken = Math.Min(chunk, count - first); k < Count; k++)
            {
                TLanes* x = (TLanes*)tiles + ((nint)first * pitch), filled = (TLanes*)scratch.Pointer, gapCovariance = null;
                for (nint tile = first; tile < first + taken; tile++, x += pitch, filled += pitch)
                {
                    // A point without any value says nothing, and is left out.
                    filled[size] = TLanes.IfLess(default, x[size], ((TLanes*)(gamma + (tile * stride)))[k], default);
                    for (nint d = 0; d < size; d++)
                    {
                        filled[d] = IfPresent(x[d], x[d]);
                    }

                    if (HasPartialPoints(x))
                    {
                        if (gapCovariance is null)
                        {
                            gapCovariance = (TLanes*)extras.Pointer;
                            Lanes.Fill(gapCovariance, default, (size * size) + (taken * pitch));
                        }

                        Impute(k, x, filled, remainders + ((tile - first) * pitch), gapCovariance);
                    }
                }

                AddBlockMoments(
                    Moments.At(statistics, size, k), (TLanes*)scratch.Pointer, taken, gapCovariance,
                    gapCovariance is null ? null : remainders);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool HasPartialPoints(TLanes* x) =>
        TLanes.AnyLess(default, x[Dimensions] * (TLanes.Broadcast(Dimensions) - x[Dimensions]));

    /// <summary>Does what generated <see cref="DensityKernels"/> do. Points with gaps are corrected afterwards.</summary>
    [MethodImpl(Lanes.Hot)]
    private void LogDensitiesWithoutGaps(TLanes* tiles, int count, double* rows, nint stride)
    {
        nint size = Dimensions;
        using Scratch scratch = Scratch.Of<TLanes>(size);
        var centred = (TLanes*)scratch.Pointer;
        for (nint k = 0; k < Count; k++)
        {
            double* constants = _constants.Pointer + (k * _pitch), output = rows + (k * TLanes.Count);
            for (TLanes* x = tiles, end = x + (count * (size + 1)); x < end; x += size + 1, output += stride)
            {
                for (nint d = 0; d < size; d++)
                {
                    centred[d] = x[d] - TLanes.Broadcast(constants[1 + d]);
                }

                TLanes distance = default;
                for (nint i = 0; i < size; i += RowsAtOnce)
                {
                    TLanes z0 = default, z1 = default, z2 = default, z3 = default;
                    double* u0 = constants + 1 + size + (i * size), u1 = u0 + size, u2 = u1 + size, u3 = u2 + size;
                    for (nint j = 0, columns = Math.Min(size, i + RowsAtOnce); j < columns; j++)
                    {
                        TLanes value = centred[j];
                        z0 = TLanes.MultiplyAdd(value, TLanes.Broadcast(u0[j]), z0);
                        z1 = TLanes.MultiplyAdd(value, TLanes.Broadcast(u1[j]), z1);
                        z2 = TLanes.MultiplyAdd(value, TLanes.Broadcast(u2[j]), z2);
                        z3 = TLanes.MultiplyAdd(value, TLanes.Broadcast(u3[j]), z3);
                    }

                    distance += TLanes.MultiplyAdd(z0, z0, z1 * z1) + TLanes.MultiplyAdd(z2, z2, z3 * z3);
                }

                *(TLanes*)output = NaNToImpossible(TLanes.Broadcast(*constants) - distance);
            }
        }
    }

    /// <summary>A distance that overflowed can be NaN. Its density is 0.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static TLanes NaNToImpossible(TLanes log) => IfPresent(log, log, TLanes.Broadcast(double.NegativeInfinity));

    /// <summary>Gives each point of a tile that has gaps the log-density of the values that it does have.</summary>
    [MethodImpl(Lanes.Hot)]
    private void MarginalizeGaps(TLanes* x, TLanes* row)
    {
        int size = Dimensions;
        bool partial = HasPartialPoints(x);
        using Scratch scratch = Scratch.Of<TLanes>(partial ? size * (size + 2) : 0);
        for (int k = 0; k < Count; k++)
        {
            TLanes marginal = partial ? Condition(k, x, (TLanes*)scratch.Pointer, imputing: false) : default;
            row[k] = TLanes.IfLess(x[size], TLanes.Broadcast(size), NaNToImpossible(marginal), row[k]);
        }
    }

    /// <summary>Fills gaps with their conditional means, and adds up their weighted conditional covariance.</summary>
    /// <remarks>Far from 0, rounding can exceed a conditional deviation, so what it takes is kept as a remainder.</remarks>
    [MethodImpl(Lanes.Hot)]
    private void Impute(int k, TLanes* x, TLanes* filled, TLanes* remainder, TLanes* gapCovariance)
    {
        int size = Dimensions;
        using Scratch scratch = Scratch.Of<TLanes>(size * (size + 2));
        TLanes* residual = (TLanes*)scratch.Pointer, matrix = residual + (2 * size);
        Condition(k, x, residual, imputing: true);
        for (int i = 0; i < size; i++)
        {
            TLanes weight = IfPresent(x[i], default, filled[size]), mean = TLanes.Broadcast(Means[k][i]);
            filled[i] = TLanes.IfLess(default, weight, mean - residual[i], filled[i]);
            remainder[i] = TLanes.IfLess(default, weight, mean - filled[i] - residual[i], default);
            for (int j = 0, cell = i * size; j <= i; j++, cell++)
            {
                gapCovariance[cell] += IfPresent(x[j], default, weight * matrix[cell]);
            }
        }
    }

    /// <summary>
    /// Conditions a Gaussian on each value that is present, one after another: an LDLᵀ factorisation in every lane, which skips
    /// the pivots of that lane's gaps.
    /// </summary>
    /// <param name="k">The Gaussian.</param>
    /// <param name="x">A tile.</param>
    /// <param name="residual">
    /// Room for D + 2 rows of D vectors. For gaps, the first ends up as the mean less the conditional mean, and those from the
    /// third on as the lower triangle of the conditional covariance.
    /// </param>
    /// <param name="imputing">Whether those results are wanted, rather than the one that is returned.</param>
    /// <returns>The log-density of the values that are present.</returns>
    [MethodImpl(Lanes.Hot)]
    private TLanes Condition(int k, TLanes* x, TLanes* residual, bool imputing)
    {
        int size = Dimensions;
        ReadOnlySpan<double> mean = Means[k], covariance = Blocks.CovarianceOf(k);
        TLanes* column = residual + size, matrix = column + size;
        for (int i = 0; i < size; i++)
        {
            residual[i] = IfPresent(x[i], x[i] - TLanes.Broadcast(mean[i]));
            for (int cell = i * size; cell <= i * (size + 1); cell++)
            {
                matrix[cell] = TLanes.Broadcast(covariance[cell]);
            }
        }

        TLanes cost = default, one = TLanes.Broadcast(1);
        for (int p = 0; p < size; p++)
        {
            TLanes pivot = TLanes.Max(matrix[p * (size + 1)], TLanes.Broadcast(Cholesky.Singular * covariance[p * (size + 1)]));
            TLanes precision = IfPresent(x[p], one / pivot), innovation = residual[p];
            cost += imputing
                ? default
                : TLanes.MultiplyAdd(innovation * precision, innovation, IfPresent(x[p], TLanes.Log(pivot)));
            for (int first = imputing ? 0 : p + 1, i = first; i < size; i++)
            {
                column[i] = matrix[(Math.Max(i, p) * size) + Math.Min(i, p)];
            }

            for (int first = imputing ? 0 : p + 1, i = first; i < size; i++)
            {
                TLanes gain = default(TLanes) - (column[i] * precision);
                TLanes* row = matrix + (i * size);
                residual[i] = TLanes.MultiplyAdd(gain, innovation, residual[i]);
                for (nint j = first; j <= i; j++)
                {
                    row[j] = TLanes.MultiplyAdd(gain, column[j], row[j]);
                }
            }
        }

        return (TLanes.Broadcast(-0.5) * cost) - (TLanes.Broadcast(HalfLogTwoPi) * x[size]);
    }
}
