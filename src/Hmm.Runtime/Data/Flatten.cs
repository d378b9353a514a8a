using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Hmm.Data;

/// <summary>Turns collections into flat, row-major values, and enumerates each once. Hmm.Latent compiles this file too.</summary>
internal static class Flatten
{
    /// <summary>Reads an array or a list in place, and copies any other collection.</summary>
    public static ReadOnlySpan<T> Values<T>(IEnumerable<T> values, [CallerArgumentExpression(nameof(values))] string name = "") =>
        values switch
        {
            null => throw new ArgumentNullException(name),
            T[] array => array,
            List<T> list => CollectionsMarshal.AsSpan(list),
            _ => values.ToArray(),
        };

    /// <summary>Reads a rectangular array in place.</summary>
    /// <param name="rows">The array.</param>
    /// <param name="width">The values in a row of the model, or null if there is no model.</param>
    public static ReadOnlySpan<T> Rows<T>(T[,] rows, int? width)
        where T : unmanaged
    {
        ArgumentNullException.ThrowIfNull(rows);
        (int height, int columns) = (rows.GetLength(0), rows.GetLength(1));
        if (height > 0 && width is not null && columns != width)
        {
            throw new ArgumentException(
                $"The array is {height} by {columns}, but the model takes rows of {width}.{Advice(height, width)}", nameof(rows));
        }

        ref T first = ref Unsafe.As<byte, T>(ref MemoryMarshal.GetArrayDataReference(rows));
        return MemoryMarshal.CreateReadOnlySpan(ref first, rows.Length);
    }

    /// <summary>Copies rows of one length end to end.</summary>
    /// <param name="rows">The rows.</param>
    /// <param name="width">The values in a row of the model, or null if there is no model.</param>
    public static T[] Rows<T>(IEnumerable<IEnumerable<T>> rows, int? width)
    {
        ArgumentNullException.ThrowIfNull(rows);
        List<T> values = [];
        (int index, int? first) = (0, null);
        int height = rows.TryGetNonEnumeratedCount(out int count) ? count : 0;
        foreach (IEnumerable<T> row in rows)
        {
            int before = values.Count;
            values.AddRange(row ?? throw new ArgumentException($"Row {index} is null.", nameof(rows)));
            int length = values.Count - before;
            first ??= length;
            if (length != first)
            {
                throw new ArgumentException(
                    $"Row {index} has length {length}, but row 0 has length {first}. Give every row the same length, with NaN or "
                    + "Observation.Missing for a missing value.",
                    nameof(rows));
            }

            if (width is not null && length != width)
            {
                throw new ArgumentException(
                    $"Row {index} has length {length}, but the model takes rows of {width}.{Advice(height, width)}",
                    nameof(rows));
            }

            index++;
        }

        return [.. values];
    }

    /// <summary>Converts numbers to doubles, among which a missing integer is NaN.</summary>
    public static double[] Widen<T>(ReadOnlySpan<T> values)
        where T : INumberBase<T>
    {
        double[] wide = new double[values.Length];
        for (int i = 0; i < wide.Length; i++)
        {
            bool isMissing = values[i] is (int and Observation.Missing) or (long and Observation.Missing);
            wide[i] = isMissing ? double.NaN : double.CreateChecked(values[i]);
        }

        return wide;
    }

    private static string Advice(int height, int? width) =>
        height == width ? " The data looks transposed: give it a row for each observation, and a column for each dimension." : "";
}
