using System.Runtime.CompilerServices;
using Hmm.CompilerServices;
using Hmm.Core;
using Hmm.Rules;

namespace Hmm.Emissions;

/// <summary>Gaussians with full or tied covariances. A tile's last vector counts the values that each point has.</summary>
/// <remarks>A gap is a missing value of a point.</remarks>
internal sealed unsafe partial class CorrelatedGaussians<TLanes> : Gaussians<TLanes>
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
        _marginals = new AlignedArray(Count * Dimensions * (Dimensions + MarginalRows));
        _canProject = new bool[Count];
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

            RefreshMarginals(k, triangle);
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

        TLanes fewest = FewestValues((TLanes*)tiles, count);
        if (TLanes.AnyLess(fewest, TLanes.Broadcast(1)))
        {
            ClearEmptyPoints((TLanes*)tiles, count, rows, stride);
        }

        if (TLanes.AnyLess(fewest, TLanes.Broadcast(Dimensions)))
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
            double* weights = gamma + (first * stride);
            if (TLanes.AnyLess(FewestValues((TLanes*)points, taken), TLanes.Broadcast(Dimensions)))
            {
                AccumulateWholePoints((TLanes*)points, taken, weights, stride, statistics);
                AccumulatePartialPoints(points, taken, weights, stride, statistics);
                continue;
            }

            for (int k = 0; k < Count; k++)
            {
                new CorrelatedMoments<TLanes>((TLanes*)points, taken, Dimensions, (TLanes*)weights + k, stride / TLanes.Count)
                    .AddTo(Moments.At(statistics, Dimensions, k));
            }
        }
    }

    /// <summary>In each lane, the fewest values that a point has.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private TLanes FewestValues(TLanes* tiles, int count)
    {
        nint size = Dimensions;
        TLanes fewest = TLanes.Broadcast(size);
        for (TLanes* present = tiles + size, end = present + (count * (size + 1)); present < end; present += size + 1)
        {
            fewest = TLanes.Min(fewest, *present);
        }

        return fewest;
    }

    /// <summary>Adds the moments of the whole points, from a copy in which the others have no weight.</summary>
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

            new CorrelatedMoments<TLanes>(copy, count, Dimensions, copy + size, pitch)
                .AddTo(Moments.At(statistics, Dimensions, k));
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
}
