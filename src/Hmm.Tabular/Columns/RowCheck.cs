using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Hmm.Core;
using static System.FormattableString;

namespace Hmm.Tabular;

/// <summary>Refuses a value that its column cannot have, with its row and its column.</summary>
internal sealed class RowCheck(TableShape shape)
{
    /// <summary>Above this, a double does not hold every whole number.</summary>
    private const double LargestCount = 1L << 53;

    /// <summary>The smallest positive value whose logarithm the kernels can take.</summary>
    private const double Least = 1e-300;

    private readonly Rule[] _rules =
    [
        .. from column in shape.Columns
           let rule = RuleOf(column)
           where rule is not null
           from offset in Enumerable.Range(0, column.Width)
           select rule with { Place = shape.PlaceOf(column) + offset },
    ];

    private readonly Column[] _compound =
        [.. shape.Columns.Where(column => column.Family is ColumnFamily.Binomial or ColumnFamily.Multinomial)];

    /// <summary>Checks some rows of a sequence.</summary>
    /// <param name="values">
    /// The rows. Unless the first begins the sequence, it has been checked, and is here for its time.
    /// </param>
    /// <param name="sequence">The sequence's number, for the message.</param>
    /// <param name="firstRow">The number of the first row in its sequence.</param>
    [MethodImpl(Lanes.Hot)]
    public void Require(ReadOnlySpan<double> values, int sequence, long firstRow = 0)
    {
        var rows = new Rows(shape, values, sequence, firstRow);
        int width = shape.Width;
        int infinite = MemoryMarshal.Cast<double, long>(values).IndexOfAny(
            BitConverter.DoubleToInt64Bits(double.PositiveInfinity), BitConverter.DoubleToInt64Bits(double.NegativeInfinity));
        if (infinite >= 0)
        {
            throw rows.Fault(infinite, "a value must be finite, or NaN if it is missing");
        }

        foreach (Rule rule in _rules)
        {
            for (int at = rule.Place; at < values.Length; at += width)
            {
                double value = values[at];
                if (value < rule.Least || value > rule.Most || (rule.IsWhole && Math.Floor(value) < value))
                {
                    throw rows.Fault(at, $"{rule.Expected}, or NaN if it is missing");
                }
            }
        }

        RequireTransitions(rows);
        foreach (Column column in _compound)
        {
            RequireCounts(rows, column);
        }
    }

    private static Rule? RuleOf(Column column) => column.Family switch
    {
        ColumnFamily.Gamma when !column.ZeroMass =>
            new(Least, double.MaxValue, "a gamma value must be above 0, unless the column has a zeroMass"),
        ColumnFamily.LogNormal => new(Least, double.MaxValue, "a log-normal value must be above 0"),
        ColumnFamily.Gamma or ColumnFamily.Exponential =>
            new(0, double.MaxValue, $"a value of the {column.Facts.Name} family must be 0 or more"),
        ColumnFamily.Beta => new(Least, Math.BitDecrement(1), "a beta value must be above 0 and below 1"),
        ColumnFamily.Bernoulli => new(0, 1, "a bernoulli value must be 0 or 1", IsWhole: true),
        ColumnFamily.Categorical =>
            new(0, column.Symbols - 1, Invariant($"a symbol must be a whole number from 0 to {column.Symbols - 1}"),
                IsWhole: true),
        ColumnFamily.Poisson or ColumnFamily.NegativeBinomial or ColumnFamily.Binomial or ColumnFamily.Multinomial =>
            new(0, LargestCount, "a count must be a whole number from 0", IsWhole: true),
        _ => null,
    };

    [MethodImpl(Lanes.Hot)]
    private void RequireTransitions(in Rows rows)
    {
        ReadOnlySpan<double> values = rows.Values;
        int width = shape.Width;
        foreach (int place in shape.TransitionInputs)
        {
            for (int at = width + place; at < values.Length; at += width)
            {
                if (double.IsNaN(values[at]))
                {
                    throw rows.Fault(at, "an input of the transitions can be missing only in a sequence's first row");
                }
            }
        }

        for (int at = shape.TimePlace ?? values.Length; at < values.Length; at += width)
        {
            double before = values[at < width ? at : at - width];
            if (!(values[at] - before is >= 0 and <= double.MaxValue))
            {
                throw rows.Fault(at, double.IsNaN(values[at])
                    ? "a time cannot be missing"
                    : Invariant($"the row before has {before}, and times cannot fall. Sort the rows, or start a new sequence"));
            }
        }
    }

    private void RequireCounts(in Rows rows, Column column)
    {
        ReadOnlySpan<double> values = rows.Values;
        int place = shape.PlaceOf(column), trials = column.Trials is null ? 0 : shape.PlaceOf(column.Trials);
        for (int row = 0; row < values.Length; row += shape.Width)
        {
            if (column.Trials is not null && values[row + trials] is var count && !double.IsNaN(count))
            {
                if (count is < 0 or > LargestCount || !double.IsInteger(count))
                {
                    throw rows.Fault(row + trials, $"the trials of \"{column.Name}\" must be a whole number from 0");
                }

                if (values[row + place] > count)
                {
                    throw rows.Fault(row + place, Invariant($"it cannot be more than its {count} trials"));
                }
            }

            for (int at = row + place + 1; at < row + place + column.Width; at++)
            {
                if (double.IsNaN(values[at]) != double.IsNaN(values[at - 1]))
                {
                    throw rows.Fault(at, $"the counts of \"{column.Name}\" must all be given, or all be missing");
                }
            }
        }
    }

    private sealed record Rule(double Least, double Most, string Expected, bool IsWhole = false)
    {
        public int Place { get; init; }
    }

    private readonly ref struct Rows(TableShape shape, ReadOnlySpan<double> values, int sequence, long firstRow)
    {
        public ReadOnlySpan<double> Values { get; } = values;

        public ArgumentException Fault(int at, string cause)
        {
            (int row, int place) = Math.DivRem(at, shape.Width);
            return new(Invariant(
                $"In row {firstRow + row} of sequence {sequence}, column \"{shape.ValueNames[place]}\" is {Values[at]}; ")
                + $"{cause}.");
        }
    }
}
