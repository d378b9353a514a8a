using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Hmm.Core;

namespace Hmm.Emissions;

/// <summary>
/// Points laid out for a <see cref="Density"/>. A tile is as many points as the widest vector has lanes: a vector for each
/// dimension, with NaN for a missing value, and one more for <see cref="Density.Annotate"/>.
/// </summary>
internal static unsafe class Tiles
{
    /// <summary>The values of one tile.</summary>
    public static int Length(int dimensions) => (dimensions + 1) * Lanes.Widest;

    /// <summary>The tiles that hold this many points.</summary>
    public static int For(int points) => (points + Lanes.Widest - 1) / Lanes.Widest;

    /// <summary>Puts rows of values into consecutive points, ready for a density, and returns the number of tiles.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int Load<T>(Density density, double* tiles, ReadOnlySpan<T> values)
        where T : unmanaged
    {
        int count = For(values.Length / density.Dimensions);
        Put(tiles, density.Dimensions, first: 0, gap: 1, count * Lanes.Widest, values);
        density.Annotate(tiles, count);
        return count;
    }

    /// <summary>Fills <paramref name="count"/> points, <paramref name="gap"/> apart. Those past the values are missing.</summary>
    [MethodImpl(Lanes.Hot)]
    public static void Put<T>(double* tiles, int dimensions, int first, int gap, int count, ReadOnlySpan<T> values)
        where T : unmanaged
    {
        nuint width = (nuint)Lanes.Widest, length = (nuint)Length(dimensions), end = (nuint)(first + (count * gap));
        fixed (T* start = values)
        {
            nuint point = (nuint)first;
            for (T* value = start, last = start + values.Length; value < last && point < end; point += (nuint)gap)
            {
                double* cell = tiles + (point / width * length) + (point % width);
                for (T* next = value + dimensions; value < next; value++, cell += width)
                {
                    *cell = ToDouble(*value);
                }
            }

            for (; point < end; point += (nuint)gap)
            {
                double* cell = tiles + (point / width * length) + (point % width);
                for (int d = 0; d < dimensions; d++, cell += width)
                {
                    *cell = double.NaN;
                }
            }
        }
    }

    /// <summary>An observed value, which is an <c>int</c> or a <c>double</c>, as a coordinate.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double ToDouble<T>(T value)
        where T : unmanaged => typeof(T) == typeof(double) ? Unsafe.BitCast<T, double>(value)
            : Unsafe.BitCast<T, int>(value) is not Observation.Missing and var count ? count
            : double.NaN;

    /// <summary>Fills coordinates from values, and with missing ones after those.</summary>
    [MethodImpl(Lanes.Hot)]
    public static void ToDoubles<T>(ReadOnlySpan<T> values, Span<double> coordinates)
        where T : unmanaged
    {
        if (typeof(T) == typeof(double))
        {
            MemoryMarshal.Cast<T, double>(values).CopyTo(coordinates);
        }

        for (int i = 0; typeof(T) != typeof(double) && i < values.Length; i++)
        {
            coordinates[i] = ToDouble(values[i]);
        }

        if (values.Length < coordinates.Length)
        {
            coordinates[values.Length..].Fill(double.NaN);
        }
    }

    public static void FromDoubles<T>(ReadOnlySpan<double> coordinates, Span<T> values)
        where T : unmanaged
    {
        for (int d = 0; d < coordinates.Length; d++)
        {
            values[d] = FromDouble<T>(coordinates[d]);
        }
    }

    /// <exception cref="OverflowException">A count is too large for an <c>int</c>.</exception>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T FromDouble<T>(double value)
        where T : unmanaged => typeof(T) == typeof(double)
            ? Unsafe.BitCast<double, T>(value)
            : Unsafe.BitCast<int, T>(double.IsNaN(value) ? Observation.Missing : checked((int)value));
}
