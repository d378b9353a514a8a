using System.ComponentModel;
using System.Numerics;
using static System.FormattableString;

namespace Hmm.CompilerServices;

/// <summary>Converts the members of a row. Generated code calls it; applications do not.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public static class RowValues
{
    /// <summary>Converts an integer, of which <see cref="Observation.Missing"/> is NaN.</summary>
    /// <param name="value">The integer.</param>
    /// <returns>The value.</returns>
    public static double FromInteger(int value) => value == Observation.Missing ? double.NaN : value;

    /// <summary>Converts a time. The origin is subtracted in ticks, so a whole number of units is exact.</summary>
    /// <param name="time">The time. A local one is taken to UTC, so that it does not fall when the clocks go back.</param>
    /// <param name="origin">The ticks of time 0.</param>
    /// <param name="unit">The ticks in a unit.</param>
    /// <returns>The units since the origin.</returns>
    public static double FromTime(DateTime time, long origin, long unit) =>
        FromTicks((time.Kind == DateTimeKind.Local ? time.ToUniversalTime() : time).Ticks - origin, unit);

    /// <inheritdoc cref="FromTime(DateTime, long, long)"/>
    public static double FromTime(DateTimeOffset time, long origin, long unit) => FromTicks(time.UtcTicks - origin, unit);

    /// <inheritdoc cref="FromTime(DateTime, long, long)"/>
    public static double FromTime(DateOnly time, long origin, long unit) =>
        FromTicks((time.DayNumber * TimeSpan.TicksPerDay) - origin, unit);

    /// <inheritdoc cref="FromTime(DateTime, long, long)"/>
    public static double FromTime(TimeSpan time, long origin, long unit) => FromTicks(time.Ticks - origin, unit);

    /// <summary>Converts a time back, to the nearest tick.</summary>
    /// <param name="value">The units since the origin.</param>
    /// <param name="column">Its column, for a message.</param>
    /// <param name="origin">The ticks of time 0.</param>
    /// <param name="unit">The ticks in a unit.</param>
    /// <returns>The ticks.</returns>
    /// <exception cref="ArgumentException">The value is missing, or too large.</exception>
    public static long ToTicks(double value, string column, long origin, long unit)
    {
        double whole = Math.Truncate(value);
        return Math.Abs(origin + (value * unit)) < long.MaxValue
            ? origin + ((long)whole * unit) + (long)Math.Round((value - whole) * unit)
            : throw CannotHold(value, column, "a time");
    }

    /// <summary>Converts a value to a <see cref="decimal"/>, or to the nearest integer.</summary>
    /// <typeparam name="T">The member's type.</typeparam>
    /// <param name="value">The value. As an <see cref="int"/>, NaN is <see cref="Observation.Missing"/>.</param>
    /// <param name="column">Its column, for a message.</param>
    /// <returns>The number.</returns>
    /// <exception cref="ArgumentException">The type cannot hold the value.</exception>
    public static T ToNumber<T>(double value, string column)
        where T : INumberBase<T>
    {
        if (typeof(T) == typeof(int) && double.IsNaN(value))
        {
            return T.CreateChecked(Observation.Missing);
        }

        try
        {
            return T.CreateChecked(typeof(T) == typeof(decimal) ? value : Math.Round(value));
        }
        catch (OverflowException)
        {
            throw CannotHold(value, column, "its member");
        }
    }

    private static double FromTicks(long ticks, long unit)
    {
        (long whole, long rest) = Math.DivRem(ticks, unit);
        return whole + ((double)rest / unit);
    }

    private static ArgumentException CannotHold(double value, string column, string what) => new(double.IsNaN(value)
        ? $"Column \"{column}\" is missing, which {what} cannot be. Make its type nullable, or give rows that have it."
        : Invariant($"Column \"{column}\" is {value}, which {what} cannot hold."));
}
