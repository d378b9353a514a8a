using System.ComponentModel;
using System.Runtime.CompilerServices;
using Hmm.Core;
using Hmm.Data;
using Hmm.Tabular;
using static System.FormattableString;

namespace Hmm;

/// <summary>
/// A <see cref="TabularHmm"/> whose methods also take rows of a type. A class marked <see cref="TabularHmmAttribute{TRow}"/>
/// derives from it.
/// </summary>
/// <typeparam name="TRow">The type of a row.</typeparam>
/// <remarks>
/// A struct that has nothing but its columns, as doubles, is read in place. Any other row is converted, for one sequence in
/// pooled memory. For a method that takes only values, use <see cref="ToValues(ReadOnlySpan{TRow})"/> or <see cref="ToBatch"/>.
/// </remarks>
public abstract partial class TabularHmm<TRow> : TabularHmm
{
    private readonly bool _isReadInPlace;

    /// <summary>Creates the model that a generated class declares.</summary>
    [EditorBrowsable(EditorBrowsableState.Never)]
    protected TabularHmm() => _isReadInPlace = RowIsItsValues();

    /// <inheritdoc cref="TabularHmm(ModelDocument)"/>
    [EditorBrowsable(EditorBrowsableState.Never)]
    protected TabularHmm(ModelDocument document)
        : base(document) => _isReadInPlace = RowIsItsValues();

    /// <summary>Whether each column is a <see cref="double"/> that the row stores as it is read.</summary>
    [EditorBrowsable(EditorBrowsableState.Never)]
    protected virtual bool HasOnlyDoubles => false;

    /// <summary>Converts rows to the values that a <see cref="TabularHmm"/> takes.</summary>
    /// <param name="rows">The rows.</param>
    /// <param name="values">Receives their columns, row after row, with NaN for null.</param>
    /// <exception cref="ArgumentException">A row is null, or the values have too little room.</exception>
    public void ToValues(ReadOnlySpan<TRow> rows, Span<double> values)
    {
        Require.Room(values.Length, (long)rows.Length * Dimensions, nameof(values));
        RequireRows(rows, sequence: 0);
        WriteValues(rows, values);
    }

    /// <summary>Converts rows to the values that a <see cref="TabularHmm"/> takes.</summary>
    /// <param name="rows">The rows.</param>
    /// <returns>Their columns, row after row, with NaN for null.</returns>
    /// <exception cref="ArgumentException">A row is null.</exception>
    [OverloadResolutionPriority(1)]
    public double[] ToValues(ReadOnlySpan<TRow> rows) => NewValues(rows, sequence: 0);

    /// <inheritdoc cref="ToValues(ReadOnlySpan{TRow})"/>
    public double[] ToValues(IEnumerable<TRow> rows) => ToValues(Flatten.Values(rows));

    /// <summary>Converts sequences of rows to a batch. It refers to any array of rows that can be read in place.</summary>
    /// <param name="sequences">The rows of each sequence.</param>
    /// <param name="weights">A finite, non-negative weight for each sequence; by default, all are 1.</param>
    /// <returns>The batch.</returns>
    /// <exception cref="ArgumentException">A sequence or a row is null, or a weight is not valid.</exception>
    public SequenceBatch<double> ToBatch(IEnumerable<IEnumerable<TRow>> sequences, ReadOnlyMemory<double> weights = default)
    {
        ArgumentNullException.ThrowIfNull(sequences);
        IEnumerable<IEnumerable<TRow>> all = sequences.Select((rows, i) => rows ?? throw SequenceReader.NullSequence(i));
        return _isReadInPlace
            ? new(all.Select(rows => new RowMemory<TRow>(rows as TRow[] ?? [.. rows]).Memory).ToArray(), weights)
            : new(all.Select((rows, i) => NewValues(Flatten.Values(rows), i)).ToArray(), weights);
    }

    /// <summary>Converts values to rows. An integer is rounded, and a member that is no column has its default.</summary>
    /// <param name="values">The columns, row after row.</param>
    /// <returns>The rows.</returns>
    /// <exception cref="ArgumentException">The last row is not whole, or a member's type cannot hold its value.</exception>
    /// <exception cref="NotSupportedException">The row type has a column that no constructor or setter can set.</exception>
    public TRow[] ToRows(ReadOnlySpan<double> values)
    {
        int width = Dimensions;
        if (values.Length % width != 0)
        {
            throw new ArgumentException(Invariant($"There are {values.Length} values, but a row has {width}."), nameof(values));
        }

        var rows = new TRow[values.Length / width];
        for (int t = 0; t < rows.Length; t++)
        {
            rows[t] = CreateRow(values.Slice(t * width, width));
        }

        return rows;
    }

    /// <summary>Converts rows until the result is disposed of.</summary>
    internal unsafe ConvertedRows Convert(ReadOnlySpan<TRow> rows)
    {
        int length = Require.ArrayLength((long)rows.Length * Dimensions, "split the sequence");
        if (_isReadInPlace)
        {
            return new(RowMemory<TRow>.AsValues(rows), default);
        }

        RequireRows(rows, sequence: 0);
        Scratch room = Scratch.Of<double>(length);
        try
        {
            var values = new Span<double>(room.Pointer, length);
            WriteValues(rows, values);
            return new(values, room);
        }
        catch
        {
            // A property of the row has thrown.
            room.Dispose();
            throw;
        }
    }

    /// <summary>Writes the columns of some rows.</summary>
    /// <param name="rows">The rows, none of which is null.</param>
    /// <param name="values">Receives their columns, row after row.</param>
    [EditorBrowsable(EditorBrowsableState.Never)]
    protected abstract void WriteValues(ReadOnlySpan<TRow> rows, Span<double> values);

    /// <summary>Makes a row.</summary>
    /// <param name="values">Its columns.</param>
    /// <returns>The row.</returns>
    [EditorBrowsable(EditorBrowsableState.Never)]
    protected virtual TRow CreateRow(ReadOnlySpan<double> values) => throw new NotSupportedException(
        $"A {typeof(TRow).Name} cannot be made from values. Give each column a setter, or a constructor's parameter of its name "
        + "and type; or cast the model to TabularHmm, which gives the values.");

    /// <summary>Makes a row like another, but for the columns that the states emit.</summary>
    /// <param name="values">Its columns.</param>
    /// <param name="given">The row that has its inputs, its time and its other members.</param>
    /// <returns>The row.</returns>
    [EditorBrowsable(EditorBrowsableState.Never)]
    protected virtual TRow CreateRow(ReadOnlySpan<double> values, TRow given) => CreateRow(values);

    private static void RequireRows(ReadOnlySpan<TRow> rows, int sequence)
    {
        if (typeof(TRow).IsValueType)
        {
            return;
        }

        for (int t = 0; t < rows.Length; t++)
        {
            if (rows[t] is null)
            {
                throw new ArgumentException(Invariant($"Row {t} of sequence {sequence} is null; only its members can be."));
            }
        }
    }

    private double[] NewValues(ReadOnlySpan<TRow> rows, int sequence)
    {
        RequireRows(rows, sequence);
        double[] values = Require.Array<double>((long)rows.Length * Dimensions, "split the sequence");
        WriteValues(rows, values);
        return values;
    }

    /// <summary>Only the runtime knows how a struct is laid out, so this tries one whose values all differ.</summary>
    private bool RowIsItsValues()
    {
        if (!HasOnlyDoubles || RuntimeHelpers.IsReferenceOrContainsReferences<TRow>()
            || Unsafe.SizeOf<TRow>() != Dimensions * sizeof(double))
        {
            return false;
        }

        double[] stored = [.. Enumerable.Range(1, Dimensions).Select(place => (double)place)], read = new double[Dimensions];
        WriteValues([Unsafe.As<double, TRow>(ref stored[0])], read);
        return stored.AsSpan().SequenceEqual(read);
    }
}
