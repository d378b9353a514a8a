using System.Runtime.CompilerServices;
using Hmm.Core;

namespace Hmm.Emissions;

/// <summary>
/// Points laid out for a <see cref="Density"/>. A point is one observation, and a tile is a vector's worth of points, one in
/// each lane of the widest vector. It holds a vector for each dimension, with NaN for a missing value, and then one more for
/// <see cref="Density.Annotate"/>.
/// </summary>
internal static unsafe class Tiles
{
    /// <summary>The number of values in one tile.</summary>
    public static int Length(int dimensions) => (dimensions + 1) * Lanes.Widest;

    /// <summary>The number of tiles that hold this many points.</summary>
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
                    *cell = Coordinates.From(*value);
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
}
