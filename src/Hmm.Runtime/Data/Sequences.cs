using System.Numerics;
using System.Runtime.CompilerServices;
using Hmm.Data;

namespace Hmm;

/// <summary>Turns rows, records and lists into the flat data that models take, and flat results into rows and runs.</summary>
/// <remarks>Each method enumerates its source once, and returns a copy.</remarks>
/// <example>
/// <code>
/// (double Return, double? Volume)[] days = [(0.4, 1.2), (-2.1, null), (-1.7, 3.5), (0.2, 0.9)];
/// double[] data = Sequences.FromRows(days, day => day.Return, day => day.Volume);
/// var model = new GaussianHmm(states: 2, dimensions: 2);
/// model.Fit(data);
/// foreach (var (state, start, length) in Sequences.Runs(model.Viterbi(data).Path))
/// {
///     Console.WriteLine($"State {state} for {length} days from day {start}");
/// }
/// </code>
/// </example>
public static partial class Sequences
{
    /// <summary>Makes one sequence from its rows, a row for each step.</summary>
    /// <param name="rows">The rows, all of one length.</param>
    /// <returns>The rows, end to end.</returns>
    /// <exception cref="ArgumentException">A row is null, or differs in length from the first.</exception>
    /// <example><code>double[] sequence = Sequences.FromRows([[0.1, 5], [0.3, 4], [0.2, 6]]);</code></example>
    [OverloadResolutionPriority(1)]
    public static double[] FromRows(IEnumerable<double[]> rows) => Flatten.Rows(rows, width: null);

    /// <inheritdoc cref="FromRows(IEnumerable{double[]})"/>
    public static double[] FromRows(IEnumerable<IEnumerable<double>> rows) => Flatten.Rows(rows, width: null);

    /// <summary>Makes one sequence from rows in which null is a missing value, and becomes NaN.</summary>
    /// <inheritdoc cref="FromRows(IEnumerable{double[]})"/>
    public static double[] FromRows(IEnumerable<IEnumerable<double?>> rows) =>
        Array.ConvertAll(Flatten.Rows(rows, width: null), value => value ?? double.NaN);

    /// <summary>Makes one sequence from rows of floats or other numbers, as <see cref="ToDoubles"/> reads them.</summary>
    /// <typeparam name="T">The type of a number.</typeparam>
    /// <inheritdoc cref="FromRows(IEnumerable{double[]})"/>
    public static double[] FromRows<T>(IEnumerable<IEnumerable<T>> rows)
        where T : INumberBase<T> => Flatten.Widen(Flatten.Rows(rows, width: null));

    /// <summary>Makes one sequence of integers from its rows, as Poisson and Bernoulli models take.</summary>
    /// <inheritdoc cref="FromRows(IEnumerable{double[]})"/>
    public static int[] FromRows(IEnumerable<IEnumerable<int>> rows) => Flatten.Rows(rows, width: null);

    /// <summary>Makes one sequence from a rectangular array.</summary>
    /// <param name="rows">A row for each step, and a column for each dimension.</param>
    /// <returns>The rows, end to end.</returns>
    public static double[] FromRows(double[,] rows) => Flatten.Rows(rows, width: null).ToArray();

    /// <inheritdoc cref="FromRows(double[,])"/>
    public static double[] FromRows(float[,] rows) => Flatten.Widen(Flatten.Rows(rows, width: null));

    /// <inheritdoc cref="FromRows(double[,])"/>
    public static int[] FromRows(int[,] rows) => Flatten.Rows(rows, width: null).ToArray();

    /// <summary>Makes one sequence from records, a record for each step.</summary>
    /// <typeparam name="TRow">The type of a record.</typeparam>
    /// <param name="rows">The records.</param>
    /// <param name="columns">Each dimension's value in a record. Null and <see cref="Observation.Missing"/> become NaN.</param>
    /// <returns>The values of each record, end to end.</returns>
    /// <exception cref="ArgumentException">There is no column, or a record is null.</exception>
    /// <example>
    /// <code>
    /// (double Speed, double? Turn)[] track = [(1.5, null), (2.5, 0.3)];
    /// double[] sequence = Sequences.FromRows(track, fix => fix.Speed, fix => fix.Turn);
    /// </code>
    /// </example>
    [OverloadResolutionPriority(-1)]
    public static double[] FromRows<TRow>(IEnumerable<TRow> rows, params Func<TRow, double?>[] columns)
    {
        ArgumentNullException.ThrowIfNull(rows);
        RequireColumns(columns);
        return ReadColumns(rows, columns, double.NaN, sequence: null);
    }

    /// <summary>Makes one sequence of integers from records, as Poisson and Bernoulli models take.</summary>
    /// <typeparam name="TRow">The type of a record.</typeparam>
    /// <param name="rows">The records, one for each step.</param>
    /// <param name="columns">For each dimension, its value in a record. Null becomes <see cref="Observation.Missing"/>.</param>
    /// <returns>The values of each record, end to end.</returns>
    /// <exception cref="ArgumentException">There is no column, or a record is null.</exception>
    /// <example>
    /// <code>
    /// (int Calls, int? Faults)[] hours = [(12, 0), (30, null)];
    /// int[] sequence = Sequences.CountsFromRows(hours, hour => hour.Calls, hour => hour.Faults);
    /// </code>
    /// </example>
    public static int[] CountsFromRows<TRow>(IEnumerable<TRow> rows, params Func<TRow, int?>[] columns)
    {
        ArgumentNullException.ThrowIfNull(rows);
        RequireColumns(columns);
        return ReadColumns(rows, columns, Observation.Missing, sequence: null);
    }

    /// <summary>Converts floats, integers, decimals or other numbers for a model of real values.</summary>
    /// <typeparam name="T">The type of a number.</typeparam>
    /// <param name="values">The numbers. Among ints and longs, <see cref="Observation.Missing"/> becomes NaN.</param>
    /// <returns>The numbers as doubles.</returns>
    /// <example><code>double[] sequence = Sequences.ToDoubles([101.25m, 99.5m, 100m]);</code></example>
    public static double[] ToDoubles<T>(IEnumerable<T> values)
        where T : INumberBase<T> => Flatten.Widen(Flatten.Values(values));

    /// <summary>Cuts a flat table into its rows.</summary>
    /// <typeparam name="T">The type of a value.</typeparam>
    /// <param name="values">The rows, end to end.</param>
    /// <param name="columns">The length of a row, such as the number of states for the result of <c>Smooth</c>.</param>
    /// <returns>An array for each row.</returns>
    /// <exception cref="ArgumentException">The values do not fill a whole number of rows.</exception>
    /// <example><code>double[][] rows = Sequences.ToRows([0.9, 0.1, 0.4, 0.6], columns: 2);</code></example>
    public static T[][] ToRows<T>(ReadOnlySpan<T> values, int columns)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(columns);
        if (values.Length % columns != 0)
        {
            throw new ArgumentException(
                $"The length {values.Length} is not a whole number of rows of {columns}.", nameof(values));
        }

        var rows = new T[values.Length / columns][];
        for (int i = 0; i < rows.Length; i++)
        {
            rows[i] = values.Slice(i * columns, columns).ToArray();
        }

        return rows;
    }

    /// <summary>Cuts a path into its runs: the longest stretches that stay in one state.</summary>
    /// <param name="path">A state for each step.</param>
    /// <returns>The state, first step and number of steps of each run, in order.</returns>
    /// <example><code>var runs = Sequences.Runs([0, 0, 1, 1, 1, 0]);   // (0, 0, 2), (1, 2, 3), (0, 5, 1)</code></example>
    public static (int State, int Start, int Length)[] Runs(ReadOnlySpan<int> path) => FindRuns(path);

    /// <inheritdoc cref="Runs(ReadOnlySpan{int})"/>
    /// <typeparam name="TState">The type of a state, such as an enum or a string.</typeparam>
    [OverloadResolutionPriority(-1)]
    public static (TState State, int Start, int Length)[] Runs<TState>(IEnumerable<TState> path) =>
        FindRuns(Flatten.Values(path));

    private static (TState State, int Start, int Length)[] FindRuns<TState>(ReadOnlySpan<TState> path)
    {
        List<(TState, int, int)> runs = [];
        int start = 0;
        for (int t = 1; t <= path.Length; t++)
        {
            if (t == path.Length || !EqualityComparer<TState>.Default.Equals(path[t], path[start]))
            {
                runs.Add((path[start], start, t - start));
                start = t;
            }
        }

        return [.. runs];
    }

    private static void RequireColumns<TRow, T>(Func<TRow, T>[] columns)
    {
        ArgumentNullException.ThrowIfNull(columns);
        if (columns.Length == 0)
        {
            string value = typeof(System.Collections.IList).IsAssignableFrom(typeof(TRow)) ? "row[0]" : "row.Value";
            throw new ArgumentException(
                $"Rows of type {typeof(TRow).Name} need a function for each column, such as row => {value}.", nameof(columns));
        }

        if (Array.IndexOf(columns, null) is >= 0 and int column)
        {
            throw new ArgumentException($"Column {column} is null.", nameof(columns));
        }
    }

    private static T[] ReadColumns<TRow, T>(IEnumerable<TRow> rows, Func<TRow, T?>[] columns, T missing, int? sequence)
        where T : struct
    {
        List<T> values = [];
        foreach (TRow row in rows)
        {
            // A null number is a missing value, which its column reports.
            if (row is null && !typeof(TRow).IsValueType)
            {
                throw NullRow(values.Count / columns.Length, sequence);
            }

            foreach (Func<TRow, T?> column in columns)
            {
                // A column of integers has been widened by now, and its mark of a missing value with it.
                T value = column(row) ?? missing;
                values.Add(value is (double)Observation.Missing ? missing : value);
            }
        }

        return [.. values];
    }

    private static ArgumentException NullRow(int row, int? sequence) =>
        new(sequence is null ? $"Row {row} is null." : $"Row {row} of sequence {sequence} is null.");
}
