using System.ComponentModel;
using System.Diagnostics;
using System.Globalization;
using System.Text.Json.Serialization;
using Hmm.CompilerServices;
using Hmm.Rules;
using Hmm.Training;
using static System.FormattableString;

namespace Hmm;

/// <summary>
/// A value for each cell of a table of parameters: one number for all, one row for all rows, or the whole table. A number, an
/// array or an array of rows converts to it.
/// </summary>
[JsonConverter(typeof(TrainingJsonConverter))]
[TypeConverter(typeof(PriorValuesConverter))]
public readonly record struct PriorValues
{
    private readonly double _all;
    private readonly double[]? _cells;

    private PriorValues(double all, double[]? cells)
    {
        ParameterRules.RequireFinite(cells ?? [all], "values");
        ParameterRules.Require(cells is [] ? "values is empty." : null, "values");
        (_all, _cells) = (all, cells);
    }

    /// <summary>Gets the number of values that were given.</summary>
    public int Count => _cells?.Length ?? 1;

    /// <summary>Gets the value for a cell of a flat, row-major table.</summary>
    /// <param name="cell">The cell's index.</param>
    public double this[int cell] => _cells is null ? _all : _cells[cell % _cells.Length];

    /// <summary>Gets <see langword="false"/>. It is here for the configuration binder alone.</summary>
    /// <remarks>
    /// The binder cannot give an array to a type that is no collection, and would drop it without a word. When it meets one, it
    /// sets every property of the type instead, so this one throws.
    /// </remarks>
    /// <exception cref="NotSupportedException">It is set.</exception>
    [EditorBrowsable(EditorBrowsableState.Never)]
    [DebuggerBrowsable(DebuggerBrowsableState.Never)]
    public bool IsConfigurationSection
    {
        get => false;
        init => throw new NotSupportedException(
            "A prior in configuration must be one value. Put an array in quotes, as in \"Transitions\": \"[[9, 1], [1, 9]]\".");
    }

    internal double[] Cells => _cells ?? [_all];

    internal bool IsZero => _cells is null && _all == 0;

    /// <summary>Gives every cell the same value.</summary>
    /// <param name="value">A finite number.</param>
    public static implicit operator PriorValues(double value) => new(value, null);

    /// <summary>Copies one row for all rows, or a whole flat table.</summary>
    /// <param name="values">Finite numbers.</param>
    public static implicit operator PriorValues(double[] values) => new(0, values.ToArray());

    /// <summary>Copies a whole table.</summary>
    /// <param name="rows">Rows of finite numbers.</param>
    [CLSCompliant(false)]
    public static implicit operator PriorValues(double[][] rows)
    {
        ArgumentNullException.ThrowIfNull(rows);
        int odd = Array.FindIndex(rows, row => row is null || row.Length != rows[0].Length);
        ParameterRules.Require(odd < 0 ? null : $"rows[{odd}] is null, or differs in length from the first.", nameof(rows));
        return new(0, [.. rows.SelectMany(row => row)]);
    }

    /// <summary>Checks that the values fit a table.</summary>
    /// <param name="name">The name of the prior, for the message.</param>
    /// <param name="rows">The rows of the table.</param>
    /// <param name="columns">The columns of the table.</param>
    /// <exception cref="ArgumentException">They do not.</exception>
    [EditorBrowsable(EditorBrowsableState.Never)]
    public void RequireFit(string name, int rows, int columns)
    {
        if (Count != 1 && Count != columns && Count != (long)rows * columns)
        {
            throw new ArgumentException(
                Invariant($"Priors.{name} has {Count} values; it must have 1, a row of {columns}, or {rows} such rows."));
        }
    }

    /// <summary>Tells whether two priors were given the same numbers, in the same order.</summary>
    /// <param name="other">The other prior.</param>
    /// <returns><see langword="true"/> if they were.</returns>
    public bool Equals(PriorValues other) =>
        Count == other.Count && (Count == 1 ? this[0] == other[0] : _cells.AsSpan().SequenceEqual(other._cells));

    /// <inheritdoc/>
    public override int GetHashCode() => Cells.Aggregate(0, HashCode.Combine);

    /// <summary>Returns the number, or the numbers in brackets, as JSON and configuration take them.</summary>
    /// <returns>Text such as <c>0.5</c> or <c>[9, 1, 1, 9]</c>.</returns>
    public override string ToString()
    {
        string numbers = string.Join(", ", Cells.Select(cell => cell.ToString(CultureInfo.InvariantCulture)));
        return Count == 1 ? numbers : $"[{numbers}]";
    }

    internal PriorValues NotNegative(string name)
    {
        ParameterRules.RequireEach(
            Cells, name, count => count >= 0, "a pseudo-count cannot be negative, as such a prior has no mode");
        return this;
    }

    internal PriorValues AtLeast(double least) =>
        new(Math.Max(_all, least), _cells?.Select(cell => Math.Max(cell, least)).ToArray());
}
