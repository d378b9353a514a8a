using System.Runtime.CompilerServices;
using Hmm.Data;

namespace Hmm;

// The priorities settle collection expressions, which fit several depths of nesting, and keep numbers from counting as records.
public static partial class Sequences
{
    /// <summary>Makes a batch from any collection of sequences.</summary>
    /// <typeparam name="T">The type of a value.</typeparam>
    /// <param name="sequences">The sequences, each flat and row-major.</param>
    /// <returns>A batch of copies.</returns>
    /// <exception cref="ArgumentException">A sequence is null.</exception>
    /// <example><code>SequenceBatch&lt;int&gt; batch = Sequences.Batch([[0, 1, 1], [2, 0]]);</code></example>
    public static SequenceBatch<T> Batch<T>(IEnumerable<IEnumerable<T>> sequences)
        where T : unmanaged => Each(sequences, (sequence, _) => sequence.ToArray());

    /// <summary>Makes a batch of doubles from sequences of floats.</summary>
    /// <inheritdoc cref="Batch{T}(IEnumerable{IEnumerable{T}})" path="/param|/returns|/exception"/>
    public static SequenceBatch<double> Batch(IEnumerable<IEnumerable<float>> sequences) =>
        Each(sequences, (sequence, _) => ToDoubles(sequence));

    /// <summary>Makes a batch from sequences of rows.</summary>
    /// <typeparam name="T">The type of a value.</typeparam>
    /// <param name="sequences">For each sequence, a row for each step. All rows have one length.</param>
    /// <returns>A batch of copies.</returns>
    /// <exception cref="ArgumentException">A sequence or a row is null, or a row differs in length from the first.</exception>
    [OverloadResolutionPriority(-1)]
    public static SequenceBatch<T> Batch<T>(IEnumerable<IEnumerable<IEnumerable<T>>> sequences)
        where T : unmanaged => JoinRows(sequences);

    /// <inheritdoc cref="Batch{T}(IEnumerable{IEnumerable{IEnumerable{T}}})"/>
    [OverloadResolutionPriority(-1)]
    public static SequenceBatch<T> Batch<T>(IEnumerable<T[,]> sequences)
        where T : unmanaged => JoinRows(sequences);

    /// <summary>Makes a batch of doubles from sequences of rows of floats.</summary>
    /// <inheritdoc cref="Batch{T}(IEnumerable{IEnumerable{IEnumerable{T}}})" path="/param|/returns|/exception"/>
    [OverloadResolutionPriority(-1)]
    public static SequenceBatch<double> Batch(IEnumerable<IEnumerable<IEnumerable<float>>> sequences) =>
        Batch(JoinRows(sequences));

    /// <inheritdoc cref="Batch(IEnumerable{IEnumerable{IEnumerable{float}}})"/>
    [OverloadResolutionPriority(-1)]
    public static SequenceBatch<double> Batch(IEnumerable<float[,]> sequences) => Batch(JoinRows(sequences));

    /// <summary>Makes a batch from sequences of records.</summary>
    /// <typeparam name="TRow">The type of a record.</typeparam>
    /// <param name="sequences">For each sequence, a record for each step.</param>
    /// <param name="columns">Each dimension's value in a record. Null and <see cref="Observation.Missing"/> become NaN.</param>
    /// <returns>The batch.</returns>
    /// <exception cref="ArgumentException">There is no column, or a sequence or a record is null.</exception>
    /// <example>
    /// <code>
    /// (string Animal, double Speed)[] fixes = [("elk", 1.5), ("elk", 2.5), ("fox", 0.5)];
    /// SequenceBatch&lt;double&gt; tracks = Sequences.Batch(fixes.GroupBy(fix => fix.Animal), fix => fix.Speed);
    /// </code>
    /// </example>
    [OverloadResolutionPriority(-2)]
    public static SequenceBatch<double> Batch<TRow>(
        IEnumerable<IEnumerable<TRow>> sequences, params Func<TRow, double?>[] columns)
    {
        RequireColumns(columns);
        return Each(sequences, (rows, index) => ReadColumns(rows, columns, double.NaN, index));
    }

    /// <summary>Makes a batch of integers from sequences of records, as Poisson and Bernoulli models take.</summary>
    /// <typeparam name="TRow">The type of a record.</typeparam>
    /// <param name="sequences">For each sequence, a record for each step.</param>
    /// <param name="columns">For each dimension, its value in a record. Null becomes <see cref="Observation.Missing"/>.</param>
    /// <returns>The batch.</returns>
    /// <exception cref="ArgumentException">There is no column, or a sequence or a record is null.</exception>
    public static SequenceBatch<int> CountsBatch<TRow>(
        IEnumerable<IEnumerable<TRow>> sequences, params Func<TRow, int?>[] columns)
    {
        RequireColumns(columns);
        return Each(sequences, (rows, index) => ReadColumns(rows, columns, Observation.Missing, index));
    }

    private static T[][] Each<TSequence, T>(IEnumerable<TSequence> sequences, Func<TSequence, int, T[]> read)
    {
        ArgumentNullException.ThrowIfNull(sequences);
        return [.. sequences.Select((sequence, index) => read(sequence ?? throw SequenceReader.NullSequence(index), index))];
    }

    private static T[][] JoinRows<T>(IEnumerable<IEnumerable<IEnumerable<T>>> sequences)
    {
        int? width = null;
        return Each(sequences, (rows, sequence) =>
        {
            List<T> values = [];
            foreach ((int index, IEnumerable<T> row) in rows.Index())
            {
                int before = values.Count;
                values.AddRange(row ?? throw NullRow(index, sequence));
                RequireWidth(ref width, values.Count - before, index, sequence);
            }

            return values.ToArray();
        });
    }

    private static T[][] JoinRows<T>(IEnumerable<T[,]> sequences)
        where T : unmanaged
    {
        int? width = null;
        return Each(sequences, (rows, sequence) =>
        {
            if (rows.GetLength(0) > 0)
            {
                RequireWidth(ref width, rows.GetLength(1), row: 0, sequence);
            }

            return Flatten.Rows(rows, width: null).ToArray();
        });
    }

    private static void RequireWidth(ref int? width, int length, int row, int sequence)
    {
        width ??= length;
        if (length != width)
        {
            throw new ArgumentException(
                $"Row {row} of sequence {sequence} has length {length}, but the rows before it have length {width}.");
        }
    }
}
