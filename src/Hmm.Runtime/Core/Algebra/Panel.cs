using System.ComponentModel;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Hmm.Core;
using Hmm.Rules;

namespace Hmm.CompilerServices;

/// <summary>A view of a matrix that is stored column after column. Applications do not use it.</summary>
/// <remarks>
/// In a <see cref="KalmanSystem"/> or a <see cref="KalmanStep"/>, the stride is the number of rows rounded up to a multiple of 4,
/// and whoever writes a column fills that padding with zeros.
/// </remarks>
[EditorBrowsable(EditorBrowsableState.Never)]
public readonly unsafe struct Panel
{
    internal readonly double* Values;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal Panel(double* values, int rows, int columns, int stride)
    {
        Values = values;
        Rows = rows;
        Columns = columns;
        Stride = stride;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal Panel(double* values, int rows, int columns)
        : this(values, rows, columns, SystemShape.Pad(rows))
    {
    }

    /// <summary>Gets the first value of the first column.</summary>
    public ref double First => ref *Values;

    /// <summary>Gets the distance from one column to the next. At 0, all columns are the same memory.</summary>
    public int Stride { get; }

    internal int Rows { get; }

    internal int Columns { get; }

    internal ref double this[int row, int column]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => ref Column(column)[row];
    }

    /// <summary>Tells whether some values are all 0.</summary>
    /// <param name="offsets">Their distances from the first value.</param>
    /// <returns><see langword="true"/> if they are.</returns>
    public bool IsZeroAt(ReadOnlySpan<int> offsets)
    {
        var values = new ReadOnlySpan<double>(Values, Stride * Columns);
        foreach (int offset in offsets)
        {
            if (values[offset] != 0)
            {
                return false;
            }
        }

        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal static Panel Take(ref BufferLayout layout, int rows, int columns = 1) =>
        new(layout.Take<double>((long)SystemShape.Pad(rows) * columns), rows, columns);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal double* Column(int column) => Values + ((nint)column * Stride);

    internal Span<double> ColumnSpan(int column = 0) => new(Column(column), Rows);

    /// <summary>Some of the rows. Vector code needs <paramref name="start"/> to be a multiple of 4.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal Panel RowsFrom(int start, int count) => new(Values + start, count, Columns, Stride);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal Panel ColumnsFrom(int start, int count) => new(Column(start), Rows, count, Stride);

    /// <summary>The first column, as every column.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal Panel Repeated() => new(Values, Rows, Columns, stride: 0);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal void Clear()
    {
        for (int i = 0; i < Rows; i += 4)
        {
            double* cell = Values + i;
            for (int j = Columns; j > 0; j--, cell += Stride)
            {
                Vector256<double>.Zero.Store(cell);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal void CopyTo(Panel target)
    {
        for (int i = 0; i < Rows; i += 4)
        {
            double* from = Values + i, to = target.Values + i;
            for (int j = Columns; j > 0; j--, from += Stride, to += target.Stride)
            {
                Vector256.Load(from).Store(to);
            }
        }
    }

    internal void SetIdentity()
    {
        Clear();
        for (int i = 0; i < Rows; i++)
        {
            this[i, i] = 1;
        }
    }

    /// <summary>Takes the values of a flat, row-major matrix. An empty one stands for zeros.</summary>
    internal void LoadRows(ReadOnlySpan<double> matrix)
    {
        Clear();
        for (int cell = 0; cell < matrix.Length; cell++)
        {
            this[cell / Columns, cell % Columns] = matrix[cell];
        }
    }

    /// <summary>Writes the columns end to end, without padding.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal void StoreColumns(Span<double> target)
    {
        for (int j = 0, cell = 0; j < Columns; j++)
        {
            for (int i = 0; i < Rows; i++)
            {
                target[cell++] = this[i, j];
            }
        }
    }

    /// <summary>The sum of the squares of a row: its variance, if this is the root of a covariance.</summary>
    internal double Squares(int row) => Products(row, row);

    internal double Products(int row, int other)
    {
        double sum = 0;
        for (int j = 0; j < Columns; j++)
        {
            sum += this[row, j] * this[other, j];
        }

        return sum;
    }
}
