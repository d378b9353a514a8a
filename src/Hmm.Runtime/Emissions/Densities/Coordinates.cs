using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Hmm.Emissions;

/// <summary>Converts between observed values and coordinates, which are NaN if missing.</summary>
internal static class Coordinates
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double From<T>(T value)
        where T : unmanaged
    {
        if (typeof(T) == typeof(double))
        {
            return Unsafe.BitCast<T, double>(value);
        }

        if (typeof(T) == typeof(byte))
        {
            byte symbol = Unsafe.BitCast<T, byte>(value);
            return symbol != Observation.MissingByte ? symbol : double.NaN;
        }

        int count = Unsafe.BitCast<T, int>(value);
        return count != Observation.Missing ? count : double.NaN;
    }

    public static void ToValues<T>(ReadOnlySpan<double> coordinates, Span<T> values)
        where T : unmanaged
    {
        for (int d = 0; d < coordinates.Length; d++)
        {
            values[d] = ToValue<T>(coordinates[d]);
        }
    }

    /// <exception cref="OverflowException">A count is too large for an <c>int</c>.</exception>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T ToValue<T>(double coordinate)
        where T : unmanaged => typeof(T) == typeof(double) ? Unsafe.BitCast<double, T>(coordinate)
            : typeof(T) == typeof(byte)
                ? Unsafe.BitCast<byte, T>(double.IsNaN(coordinate) ? Observation.MissingByte : (byte)coordinate)
            : Unsafe.BitCast<int, T>(double.IsNaN(coordinate) ? Observation.Missing : checked((int)coordinate));

    /// <summary>The values if they are real, and otherwise none.</summary>
    public static ReadOnlySpan<double> IfReal<T>(ReadOnlySpan<T> values)
        where T : unmanaged => typeof(T) == typeof(double) ? MemoryMarshal.Cast<T, double>(values) : default;
}
