using System.Runtime.CompilerServices;
using Hmm.Core;
using Hmm.Rules;

namespace Hmm.Emissions;

// Points that have only some of their values. One gap, the usual case, costs about D² operations, and more cost D³ / 6.
internal sealed unsafe partial class CorrelatedGaussians<TLanes>
{
    private const int MarginalRows = 3;

    /// <summary>
    /// The largest ratio of a variance to the variance given all other dimensions at which <see cref="Project"/> is used. It
    /// multiplies rounding by the square root of that ratio, even where the values that are present are far from collinear.
    /// </summary>
    private const double MostInflation = 1e8;

    // For each Gaussian, three rows and then its covariance. For each dimension, with v its variance given all the others, the
    // rows hold √(2v), ln √(2πv), and the logarithm of its own variance.
    private readonly AlignedArray _marginals;
    private readonly bool[] _canProject;

    private double* MarginalsOf(int k) => _marginals.Pointer + ((nint)k * Dimensions * (Dimensions + MarginalRows));

    private double* MeanOf(int k) => _constants.Pointer + ((nint)k * _pitch) + 1;

    private void RefreshMarginals(int k, ReadOnlySpan<double> triangle)
    {
        int size = Dimensions;
        var rows = new Span<double>(MarginalsOf(k), size * (size + MarginalRows));
        Blocks.CovarianceOf(k).CopyTo(rows[(MarginalRows * size)..]);
        _canProject[k] = true;
        for (int d = 0; d < size; d++)
        {
            // A column of U has the length 1 / √(2v). It is summed in units of the deviation, so that its square cannot overflow.
            double deviation = Math.Sqrt(rows[(MarginalRows * size) + (d * (size + 1))]), squares = 0;
            for (int i = d; i < size; i++)
            {
                double entry = triangle[(i * size) + d] * deviation;
                squares += entry * entry;
            }

            _canProject[k] &= 2 * squares <= MostInflation;
            rows[d] = deviation / Math.Sqrt(squares);
            rows[size + d] = Math.Log(Math.Sqrt(Math.PI) * rows[d]);
            rows[(2 * size) + d] = 2 * Math.Log(deviation);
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
            bool hasSingleGaps = HasSingleGaps(x);
            for (int k = 0; k < Count; k++)
            {
                logs[k] = NaNToImpossible(
                    hasSingleGaps && _canProject[k] ? MarginalizeOneGap(k, x, room) : Condition(k, x, room, imputing: false));
            }

            partial.Scatter(tile, logs, Count, rows);
        }
    }

    /// <summary>Adds the moments of the points that have gaps. A point without any value says nothing, and is left out.</summary>
    [MethodImpl(Lanes.Hot)]
    private void AccumulatePartialPoints(double* tiles, int count, double* gamma, int stride, Span<double> statistics)
    {
        using var partial = new PartialPoints<TLanes>(tiles, count, Dimensions, stride);
        if (partial.Tiles == 0)
        {
            return;
        }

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
                if (HasSingleGaps(x + at) && _canProject[k])
                {
                    ImputeOneGap(k, x + at, filled + at, remainders + at, gapCovariance, room);
                }
                else
                {
                    Impute(k, x + at, filled + at, remainders + at, gapCovariance, room);
                }
            }

            new CorrelatedMoments<TLanes>(filled, partial.Tiles, size, filled + size, pitch)
                .AddTo(Moments.At(statistics, size, k), gapCovariance, remainders);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool HasSingleGaps(TLanes* x) => !TLanes.AnyLess(x[Dimensions], TLanes.Broadcast(Dimensions - 1));

    /// <summary>The density where the gap has its conditional mean, divided by the conditional density there.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private TLanes MarginalizeOneGap(int k, TLanes* x, TLanes* room)
    {
        nint size = Dimensions;
        double* logWidths = MarginalsOf(k) + size;
        TLanes along = Project(k, x, room), log = TLanes.Broadcast(MeanOf(k)[-1]);
        for (nint i = 0; i < size; i++)
        {
            TLanes rest = room[2 * i] - (along * room[(2 * i) + 1]);
            log += IfPresent(x[i], default, TLanes.Broadcast(logWidths[i])) - (rest * rest);
        }

        return log;
    }

    /// <summary>As <see cref="Impute"/>, where each point has one gap.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void ImputeOneGap(int k, TLanes* x, TLanes* filled, TLanes* remainder, TLanes* gapCovariance, TLanes* room)
    {
        nint size = Dimensions;
        double* means = MeanOf(k), widths = MarginalsOf(k);
        TLanes along = Project(k, x, room);
        for (nint i = 0; i < size; i++)
        {
            TLanes weight = IfPresent(x[i], default, filled[size]), width = TLanes.Broadcast(widths[i]);
            FillGap(x[i], weight, TLanes.Broadcast(means[i]), along * width, filled + i, remainder + i);
            gapCovariance[i * (size + 1)] += weight * (width * width * TLanes.Broadcast(0.5));
        }
    }

    /// <summary>
    /// Finds z = U (x − mean) with the gap at its mean, and u, the unit vector along which the gap moves z. It leaves their
    /// entries in pairs, and returns z · u.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private TLanes Project(int k, TLanes* x, TLanes* pairs)
    {
        nint size = Dimensions;
        double* means = MeanOf(k), row = means + size, widths = MarginalsOf(k);
        TLanes* inputs = pairs + (2 * size);
        TLanes along = default;
        for (nint i = 0; i < size; i++, row += size)
        {
            TLanes deviation = inputs[2 * i] = IfPresent(x[i], x[i] - TLanes.Broadcast(means[i]));
            TLanes width = inputs[(2 * i) + 1] = IfPresent(x[i], default, TLanes.Broadcast(widths[i]));
            TLanes z = deviation * TLanes.Broadcast(row[i]), u = width * TLanes.Broadcast(row[i]);
            TLanes* input = inputs;
            for (nint j = 0; j < i; j++, input += 2)
            {
                OuterProducts<TLanes>.AddPair(TLanes.Broadcast(row[j]), input[0], input[1], ref z, ref u);
            }

            (pairs[2 * i], pairs[(2 * i) + 1]) = (z, u);
            along = TLanes.MultiplyAdd(z, u, along);
        }

        return along;
    }

    /// <summary>Fills gaps with their conditional means, and adds up their weighted conditional covariance.</summary>
    [MethodImpl(Lanes.Hot)]
    private void Impute(int k, TLanes* x, TLanes* filled, TLanes* remainder, TLanes* gapCovariance, TLanes* room)
    {
        nint size = Dimensions;
        double* means = MeanOf(k);
        TLanes* matrix = room + (2 * size);
        Condition(k, x, room, imputing: true);
        for (nint i = 0; i < size; i++)
        {
            TLanes weight = IfPresent(x[i], default, filled[size]);
            FillGap(x[i], weight, TLanes.Broadcast(means[i]), room[i], filled + i, remainder + i);
            for (nint j = 0, cell = i * size; j <= i; j++, cell++)
            {
                gapCovariance[cell] += IfPresent(x[j], default, weight * matrix[cell]);
            }
        }
    }

    /// <summary>Gives a gap that has a weight the mean less a residual, and copies a value that is present.</summary>
    /// <remarks>Far from 0, rounding can exceed a conditional deviation, so what it takes is kept as a remainder.</remarks>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void FillGap(TLanes x, TLanes weight, TLanes mean, TLanes residual, TLanes* filled, TLanes* remainder)
    {
        TLanes value = mean - residual;
        *filled = TLanes.IfLess(default, weight, value, IfPresent(x, x));
        *remainder = TLanes.IfLess(default, weight, mean - value - residual, default);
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
        double* mean = MeanOf(k), logVariances = MarginalsOf(k) + (2 * size), covariance = logVariances + size;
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
                    cost -= Logarithm<TLanes>.Of(shrinkage);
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
