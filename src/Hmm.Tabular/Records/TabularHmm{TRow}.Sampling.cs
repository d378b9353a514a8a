using System.Runtime.CompilerServices;
using Hmm.Data;
using Hmm.Tabular;

namespace Hmm;

// Samples and forecasts, on rows.
public abstract partial class TabularHmm<TRow>
{
    /// <summary>Draws rows and their states, in a model that needs no inputs or times.</summary>
    /// <param name="steps">The number of rows; with an end state, the most.</param>
    /// <param name="seed">The same seed gives the same sequence.</param>
    /// <returns>The rows, as <see cref="ToRows"/> makes them, and their states.</returns>
    /// <exception cref="NotSupportedException">The row type has a column that no constructor or setter can set.</exception>
    public new (TRow[] Observations, int[] States) Sample(int steps, int seed)
    {
        (double[] values, int[] states) = base.Sample(steps, seed);
        return (ToRows(values), states);
    }

    /// <inheritdoc cref="TabularHmm.Sample(ReadOnlySpan{double}, int)"/>
    /// <exception cref="NotSupportedException">The row type has a column that no constructor or setter can set.</exception>
    [OverloadResolutionPriority(1)]
    public (TRow[] Observations, int[] States) Sample(ReadOnlySpan<TRow> rows, int seed)
    {
        using ConvertedRows given = Convert(rows);
        return Redrawn(rows, Sample(given.Values, seed));
    }

    /// <inheritdoc cref="Sample(ReadOnlySpan{TRow}, int)"/>
    public (TRow[] Observations, int[] States) Sample(IEnumerable<TRow> rows, int seed) => Sample(Flatten.Values(rows), seed);

    /// <inheritdoc cref="TabularHmm.SampleAfter(ReadOnlySpan{double}, ReadOnlySpan{double}, int, int)"/>
    [OverloadResolutionPriority(1)]
    public (TRow[] Observations, int[] States)[] SampleAfter(
        ReadOnlySpan<TRow> history, ReadOnlySpan<TRow> future, int count, int seed)
    {
        using ConvertedRows past = Convert(history), given = Convert(future);
        TRow[] rows = [.. future];
        return Array.ConvertAll(SampleAfter(past.Values, given.Values, count, seed), drawn => Redrawn(rows, drawn));
    }

    /// <inheritdoc cref="TabularHmm.SampleAfter(ReadOnlySpan{double}, ReadOnlySpan{double}, int, int)"/>
    public (TRow[] Observations, int[] States)[] SampleAfter(
        IEnumerable<TRow> history, IEnumerable<TRow> future, int count, int seed) =>
        SampleAfter(Flatten.Values(history), Flatten.Values(future), count, seed);

    /// <inheritdoc cref="TabularHmm.SampleAfter(ReadOnlySpan{double}, int, int, int)"/>
    [OverloadResolutionPriority(1)]
    public (TRow[] Observations, int[] States)[] SampleAfter(ReadOnlySpan<TRow> history, int steps, int count, int seed)
    {
        using ConvertedRows past = Convert(history);
        return Array.ConvertAll(
            SampleAfter(past.Values, steps, count, seed), drawn => (ToRows(drawn.Observations), drawn.States));
    }

    /// <inheritdoc cref="TabularHmm.SampleAfter(ReadOnlySpan{double}, int, int, int)"/>
    public (TRow[] Observations, int[] States)[] SampleAfter(IEnumerable<TRow> history, int steps, int count, int seed) =>
        SampleAfter(Flatten.Values(history), steps, count, seed);

    /// <inheritdoc cref="TabularHmm.Forecast(ReadOnlySpan{double}, ReadOnlySpan{double})"/>
    [OverloadResolutionPriority(1)]
    public (double[] States, double[] Mean, double[] Deviation) Forecast(ReadOnlySpan<TRow> history, ReadOnlySpan<TRow> future)
    {
        using ConvertedRows past = Convert(history), given = Convert(future);
        return Forecast(past.Values, given.Values);
    }

    /// <inheritdoc cref="TabularHmm.Forecast(ReadOnlySpan{double}, ReadOnlySpan{double})"/>
    public (double[] States, double[] Mean, double[] Deviation) Forecast(IEnumerable<TRow> history, IEnumerable<TRow> future) =>
        Forecast(Flatten.Values(history), Flatten.Values(future));

    /// <inheritdoc cref="TabularHmm.Forecast(ReadOnlySpan{double}, int)"/>
    [OverloadResolutionPriority(1)]
    public (double[] States, double[] Mean, double[] Deviation) Forecast(ReadOnlySpan<TRow> history, int steps)
    {
        using ConvertedRows past = Convert(history);
        return Forecast(past.Values, steps);
    }

    /// <inheritdoc cref="TabularHmm.Forecast(ReadOnlySpan{double}, int)"/>
    public (double[] States, double[] Mean, double[] Deviation) Forecast(IEnumerable<TRow> history, int steps) =>
        Forecast(Flatten.Values(history), steps);

    /// <summary>Copies of some rows, with the observed values that were drawn for them.</summary>
    private (TRow[] Observations, int[] States) Redrawn(ReadOnlySpan<TRow> given, (double[] Values, int[] States) drawn)
    {
        var rows = new TRow[drawn.States.Length];
        for (int t = 0; t < rows.Length; t++)
        {
            rows[t] = CreateRow(drawn.Values.AsSpan(t * Dimensions, Dimensions), given[t]);
        }

        return (rows, drawn.States);
    }
}
