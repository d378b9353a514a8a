using Hmm.Core;

namespace Hmm.Tabular;

/// <summary>Draws the observed values of a row, given its state, its inputs and the rows before it.</summary>
/// <remarks>The row is the last of <c>rows</c>, and a state is one of the engine's.</remarks>
internal static unsafe class RowSampler
{
    /// <summary>Makes every value that will be drawn missing, and so leaves those that are given.</summary>
    /// <param name="family">The columns.</param>
    /// <param name="rows">The rows.</param>
    /// <param name="keepsStart">Whether the first rows of a lagged column are given.</param>
    public static void ClearDrawn(TabularFamily family, Span<double> rows, bool keepsStart)
    {
        int width = family.Shape.Width;
        foreach (ColumnModel column in family.Columns)
        {
            // A multinomial column's counts give its total.
            if (column.Column.Family != ColumnFamily.Multinomial)
            {
                for (long at = ((keepsStart ? column.Column.Lags : 0) * width) + column.Place; at < rows.Length; at += width)
                {
                    rows[(int)at] = double.NaN;
                }
            }
        }
    }

    /// <summary>Throws if the model needs given values, and the rows have none at all.</summary>
    /// <param name="shape">The columns.</param>
    /// <param name="rows">The rows.</param>
    /// <param name="hasTransition">Whether a transition leads into any of them.</param>
    /// <param name="method">The call that takes such values.</param>
    public static void RequireGiven(TableShape shape, ReadOnlySpan<double> rows, bool hasTransition, string method)
    {
        foreach (double value in rows)
        {
            if (!double.IsNaN(value))
            {
                return;
            }
        }

        bool needsInput = shape.TimePlace is not null || (hasTransition && shape.TransitionsVary);
        for (int i = 0; i < shape.Columns.Count; i++)
        {
            needsInput |= NeedsInput(shape.Columns[i]);
        }

        if (needsInput && !rows.IsEmpty)
        {
            throw new ArgumentException(
                $"The model needs inputs, times or totals of counts, and none is given. Put them in rows, and call {method}.");
        }
    }

    /// <summary>Whether a column's distribution depends on a value that is given in its row.</summary>
    public static bool NeedsInput(Column column) => column.On.Count > 0 || column.Trials is not null || column.Counts.Count > 0;

    /// <summary>The number by which a column knows one of the engine's states.</summary>
    public static int StateFor(ColumnModel column, int state) =>
        TabularFamily.SeesSubstates(column) ? state : state / column.Shape.Substates;

    /// <summary>Whether a column's mean is linear in its lags.</summary>
    public static bool IsLinear(ColumnModel column) => column.Column.Family is ColumnFamily.Gaussian or ColumnFamily.StudentT;

    /// <summary>A regression's slopes in one of the model's states. They are the last of its parameters.</summary>
    public static ReadOnlySpan<double> Slopes(ColumnModel column, int state) => column.Parameters[^1].Row(state);

    /// <summary>The mean and variance of a value; NaN if it has none, or depends on a missing one.</summary>
    public static (double Mean, double Variance) Moments(ColumnModel column, ReadOnlySpan<double> rows, int state, int offset) =>
        CanDraw(column, rows) ? column.MomentsAt(rows, StateFor(column, state), offset) : (double.NaN, double.NaN);

    /// <summary>Draws a column's values, which are missing if one that they depend on is.</summary>
    public static void Draw(ColumnModel column, Span<double> rows, int state, Random random)
    {
        Span<double> values = rows[^column.Shape.Width..].Slice(column.Place, column.Column.Width);
        if (!CanDraw(column, rows))
        {
            values.Fill(double.NaN);
            return;
        }

        column.Sample(rows, StateFor(column, state), random);
        if (column.Column.Slopes > 0 && !double.IsFinite(values[0]))
        {
            throw new InvalidOperationException(
                $"A value of \"{column.Column.Name}\" is too large to draw. Its slopes make it explode, or an input is huge.");
        }
    }

    /// <summary>As <see cref="Draw"/>, but a lag that is missing is taken to be at the state's <see cref="Level"/>.</summary>
    public static void DrawOrRestart(ColumnModel column, Span<double> rows, int state, Random random)
    {
        if (HasLags(column, rows))
        {
            Draw(column, rows, state, random);
            return;
        }

        int width = column.Shape.Width, length = (column.Column.Lags + 1) * width, known = Math.Min(length, rows.Length);
        using Scratch scratch = Scratch.Of<double>(length);
        var window = new Span<double>(scratch.Pointer, length);
        window.Fill(double.NaN);
        rows[^known..].CopyTo(window[^known..]);
        double level = Level(column, rows[^width..], state / column.Shape.Substates);
        for (int at = column.Place; at < length - width; at += width)
        {
            window[at] = double.IsNaN(window[at]) ? level : window[at];
        }

        Draw(column, window, state, random);
        rows[^(width - column.Place)] = window[^(width - column.Place)];
    }

    /// <summary>
    /// Where a linear autoregression settles if the state and the inputs last. For any other, it is the lag that has no effect.
    /// </summary>
    private static double Level(ColumnModel column, ReadOnlySpan<double> row, int state)
    {
        if (!IsLinear(column))
        {
            return 0;
        }

        ReadOnlySpan<double> slopes = Slopes(column, state);
        double mean = column.Parameters[0].Values[state];
        double centre = column.Column.LagsAboutMean ? mean : 0, drive = mean - centre, persistence = 0;
        for (int k = 0; k < slopes.Length; k++)
        {
            (int place, int lag) = column.Regressors[k];
            persistence += lag > 0 ? slopes[k] : 0;
            drive += lag > 0 ? 0 : slopes[k] * row[place];
        }

        return Math.Abs(persistence) < 1 ? centre + (drive / (1 - persistence)) : centre;
    }

    private static bool CanDraw(ColumnModel column, ReadOnlySpan<double> rows)
    {
        ReadOnlySpan<double> row = rows[^column.Shape.Width..];
        foreach ((int place, _) in column.Regressors.AsSpan(column.Column.Lags))
        {
            if (double.IsNaN(row[place]))
            {
                return false;
            }
        }

        return HasLags(column, rows)
            && !(column.Column.Trials is { } trials && double.IsNaN(row[column.Shape.PlaceOf(trials)]))
            && !(column.Column.Counts.Count > 0 && double.IsNaN(row[column.Place]));
    }

    private static bool HasLags(ColumnModel column, ReadOnlySpan<double> rows)
    {
        for (int lag = 1; lag <= column.Column.Lags; lag++)
        {
            int at = rows.Length - ((lag + 1) * column.Shape.Width) + column.Place;
            if (at < 0 || double.IsNaN(rows[at]))
            {
                return false;
            }
        }

        return true;
    }
}
