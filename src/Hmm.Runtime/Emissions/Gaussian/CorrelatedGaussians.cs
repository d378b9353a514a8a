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

    // For each Gaussian: the mean, the logarithms of the variances, and the covariance.
    private readonly AlignedArray _marginals;

    public CorrelatedGaussians(FamilyRecipe recipe)
        : base(recipe)
    {
        _pitch = 1 + Dimensions + (((Dimensions + RowsAtOnce - 1) & -RowsAtOnce) * Dimensions);
        _constants = new AlignedArray(Count * _pitch);
        _marginals = new AlignedArray(Count * Dimensions * (Dimensions + 2));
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

            var marginal = new Span<double>(_marginals.Pointer + (k * size * (size + 2)), size * (size + 2));
            Means[k].CopyTo(marginal);
            Blocks.CovarianceOf(k).CopyTo(marginal[(2 * size)..]);
            for (int i = 0; i < size; i++)
            {
                marginal[size + i] = Math.Log(Blocks.Variance((k * size) + i));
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

        nint size = Dimensions;
        TLanes fewest = TLanes.Broadcast(size);
        for (TLanes* present = (TLanes*)tiles + size, end = present + (count * (size + 1)); present < end; present += size + 1)
        {
            fewest = TLanes.Min(fewest, *present);
        }

        if (TLanes.AnyLess(fewest, TLanes.Broadcast(1)))
        {
            ClearEmptyPoints((TLanes*)tiles, count, rows, stride);
        }

        if (TLanes.AnyLess(fewest, TLanes.Broadcast(size)))
        {
            MarginalizeGaps(tiles, count, rows, stride);
        }
    }

    [MethodImpl(Lanes.Hot)]
    public override void Accumulate(double* tiles, int count, double* gamma, int stride, Span<double> statistics)
    {
        for (nint first = 0, chunk = Math.Clamp(2048 / (Dimensions + 1), 16, 128); first < count; first += chunk)
        {
            double* points = tiles + (first * Tiles.Length(Dimensions));
            int taken = (int)Math.Min(chunk, count - first);
            AccumulateWholePoints((TLanes*)points, taken, gamma + (first * stride), stride, statistics);

            // A point without any value says nothing, and is left out.
            using var partial = new PartialPoints<TLanes>(points, taken, Dimensions, stride);
            if (partial.Tiles > 0)
            {
                AccumulatePartialPoints(partial, gamma + (first * stride), statistics);
            }
        }
    }

    [MethodImpl(Lanes.Hot)]
    private void AccumulateWholePoints(TLanes* tiles, int count, double* gamma, nint stride, Span<double> statistics)
    {
        nint size = Dimensions, pitch = size + 1, length = count * pitch;
        using Scratch scratch = Scratch.Of<TLanes>(length);
        var copy = (TLanes*)scratch.Pointer;
        for (nint at = 0; at < length; at++)
        {
            copy[at] = IfPresent(tiles[at], tiles[at]);
        }

        TLanes tooFew = TLanes.Broadcast(size - 1);
        for (int k = 0; k < Count; k++)
        {
            double* weight = gamma + (k * TLanes.Count);
            for (nint at = size; at < length; at += pitch, weight += stride)
            {
                copy[at] = TLanes.IfLess(tooFew, tiles[at], *(TLanes*)weight, default);
            }

            new CorrelatedMoments<TLanes>(copy, count, Dimensions).AddTo(Moments.At(statistics, Dimensions, k));
        }
    }

    [MethodImpl(Lanes.Hot)]
    private void AccumulatePartialPoints(in PartialPoints<TLanes> partial, double* gamma, Span<double> statistics)
    {
        int size = Dimensions, pitch = size + 1, length = partial.Tiles * pitch;
        using Scratch scratch = Scratch.Of<TLanes>((3 * length) + (2 * size * pitch));
        TLanes* x = (TLanes*)scratch.Pointer, filled = x + length, remainders = filled + length;
        TLanes* gapCovariance = remainders + length, room = gapCovariance + (size * size);
        for (int tile = 0; tile < partial.Tiles; tile++)
        {
            partial.Gather(tile, x + (tile * pitch));
        }

        for (int k = 0; k < Count; k++)
        {
            Lanes.Fill(gapCovariance, default, size * size);
            for (int tile = 0, at = 0; at < length; tile++, at += pitch)
            {
                partial.ReadWeights(tile, gamma + (k * TLanes.Count), filled + at + size);
                Impute(k, x + at, filled + at, remainders + at, gapCovariance, room);
            }

            new CorrelatedMoments<TLanes>(filled, partial.Tiles, size)
                .AddTo(Moments.At(statistics, size, k), gapCovariance, remainders);
        }
    }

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

    /// <summary>Gives each point without any value a log-density of 0.</summary>
    [MethodImpl(Lanes.Hot)]
    private void ClearEmptyPoints(TLanes* x, int count, double* rows, nint stride)
    {
        nint size = Dimensions, states = Count;
        for (int tile = 0; tile < count; tile++, x += size + 1, rows += stride)
        {
            TLanes present = x[size];
            for (nint k = 0; k < states; k++)
            {
                ((TLanes*)rows)[k] = TLanes.IfLess(default, present, ((TLanes*)rows)[k], default);
            }
        }
    }

    /// <summary>Gives each point that has gaps the log-density of the values that it does have.</summary>
    [MethodImpl(Lanes.Hot)]
    private void MarginalizeGaps(double* tiles, int count, double* rows, int stride)
    {
        int size = Dimensions;
        using var partial = new PartialPoints<TLanes>(tiles, count, size, stride);
        using Scratch scratch = Scratch.Of<TLanes>(partial.Tiles > 0 ? Count + 1 + (size * (size + 3)) : 0);
        TLanes* logs = (TLanes*)scratch.Pointer, x = logs + Count, room = x + size + 1;
        for (int tile = 0; tile < partial.Tiles; tile++)
        {
            partial.Gather(tile, x);
            for (int k = 0; k < Count; k++)
            {
                logs[k] = NaNToImpossible(Condition(k, x, room, imputing: false));
            }

            partial.Scatter(tile, logs, Count, rows);
        }
    }

    /// <summary>Fills gaps with their conditional means, and adds up their weighted conditional covariance.</summary>
    /// <remarks>Far from 0, rounding can exceed a conditional deviation, so what it takes is kept as a remainder.</remarks>
    [MethodImpl(Lanes.Hot)]
    private void Impute(int k, TLanes* x, TLanes* filled, TLanes* remainder, TLanes* gapCovariance, TLanes* residual)
    {
        int size = Dimensions;
        TLanes* matrix = residual + (2 * size);
        Condition(k, x, residual, imputing: true);
        for (int i = 0; i < size; i++)
        {
            TLanes weight = IfPresent(x[i], default, filled[size]), mean = TLanes.Broadcast(Means[k][i]);
            filled[i] = TLanes.IfLess(default, weight, mean - residual[i], IfPresent(x[i], x[i]));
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
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private TLanes Condition(int k, TLanes* x, TLanes* residual, bool imputing)
    {
        nint size = Dimensions;
        double* mean = _marginals.Pointer + (k * size * (size + 2)), logVariances = mean + size, covariance = logVariances + size;
        TLanes* column = residual + size, matrix = column + size;
        for (nint i = 0; i < size; i++)
        {
            residual[i] = IfPresent(x[i], x[i] - TLanes.Broadcast(mean[i]));
            for (nint cell = i * size; cell <= i * (size + 1); cell++)
            {
                matrix[cell] = TLanes.Broadcast(covariance[cell]);
            }
        }

        // Conditioning shrinks a variance by a factor of 1 to 1e14, so one logarithm serves for the product of many.
        TLanes cost = default, one = TLanes.Broadcast(1), shrinkage = one;
        for (nint p = 0; p < size; p++)
        {
            TLanes variance = TLanes.Broadcast(covariance[p * (size + 1)]), innovation = residual[p];
            TLanes pivot = TLanes.Max(matrix[p * (size + 1)], variance * TLanes.Broadcast(Cholesky.Singular));
            TLanes precision = IfPresent(x[p], one / pivot);
            if (!imputing)
            {
                TLanes logVariance = IfPresent(x[p], TLanes.Broadcast(logVariances[p]));
                cost += TLanes.MultiplyAdd(innovation * precision, innovation, logVariance);
                shrinkage *= TLanes.Max(variance * precision, one);
                if (p == size - 1 || (p & 15) == 15)
                {
                    cost -= TLanes.Log(shrinkage);
                    shrinkage = one;
                }
            }

            nint first = imputing ? 0 : p + 1;
            for (nint i = first; i < p; i++)
            {
                column[i] = matrix[(p * size) + i];
            }

            for (nint i = Math.Max(first, p); i < size; i++)
            {
                column[i] = matrix[(i * size) + p];
            }

            for (nint i = first; i < size; i++)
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
