using Hmm.Data;
using Hmm.Tabular;
using Hmm.Training;

namespace Hmm;

public partial class TabularHmm
{
    /// <summary>Predicts the rows that follow a history, given their inputs and times, and that it has not ended.</summary>
    /// <param name="history">The rows so far, if any.</param>
    /// <param name="future">
    /// The rows to come, with their inputs and times. A multinomial column's counts give its total. Other values are ignored.
    /// </param>
    /// <returns>
    /// For each future row, the probability of each of the N states, and the mean and standard deviation of each of the D values.
    /// Those are NaN for an input, a time, an angle or a symbol, and for a value that depends on a missing one.
    /// </returns>
    /// <remarks>
    /// It is exact, except for a column with lags that is not Gaussian or Student's t. From the second row on, that is averaged
    /// over 10,000 simulated paths, which are the same at each call.
    /// </remarks>
    /// <exception cref="ArgumentException">A given value is wrong. Rows are numbered from the start of the history.</exception>
    /// <exception cref="ImpossibleSequenceException">The history has probability 0.</exception>
    /// <exception cref="InvalidOperationException">
    /// The model has no parameters, the sequence must have ended, or a simulated regression explodes.
    /// </exception>
    /// <example>
    /// <code>
    /// // The columns are a rate and an input.
    /// var (states, mean, deviation) = model.Forecast(history, future: [double.NaN, 0.5, double.NaN, 0.7]);
    /// Console.WriteLine($"The rate after next is {mean[2]} ± {deviation[2]}.");
    /// </code>
    /// </example>
    public (double[] States, double[] Mean, double[] Deviation) Forecast(
        ReadOnlySpan<double> history, ReadOnlySpan<double> future)
    {
        var forecast = new TableForecast(HorizonOf(history, future, "Forecast(history, future)"));
        return (forecast.States, forecast.Mean, forecast.Deviation);
    }

    /// <summary>Predicts the rows that follow a history, in a model that needs no inputs or times.</summary>
    /// <param name="history">The rows so far, if any.</param>
    /// <param name="steps">How many rows to predict.</param>
    /// <inheritdoc cref="Forecast(ReadOnlySpan{double}, ReadOnlySpan{double})" path="/returns|/remarks|/exception"/>
    public (double[] States, double[] Mean, double[] Deviation) Forecast(ReadOnlySpan<double> history, int steps) =>
        Forecast(history, EmptyRows(steps));

    /// <summary>Draws ways in which a history may go on, given the inputs and times to come, for intervals.</summary>
    /// <param name="history">The rows so far, if any.</param>
    /// <param name="future">
    /// The rows to come, with their inputs and times. A multinomial column's counts give its total. Other values are ignored.
    /// </param>
    /// <param name="count">How many continuations to draw.</param>
    /// <param name="seed">The same seed gives the same continuations.</param>
    /// <returns>
    /// For each, the future rows and their states; with an end state, as many as come before it. A value that depends on a
    /// missing one is missing.
    /// </returns>
    /// <exception cref="ArgumentException">A given value is wrong. Rows are numbered from the start of the history.</exception>
    /// <exception cref="ImpossibleSequenceException">The history has probability 0.</exception>
    /// <exception cref="InvalidOperationException">The model has no parameters, or a regression explodes.</exception>
    /// <example>
    /// <code>
    /// var paths = model.SampleAfter(history, future, count: 1000, seed: 1);
    /// double[] next = [.. paths.Select(path => path.Observations[0]).Order()];
    /// Console.WriteLine($"With 90% probability, from {next[50]} to {next[949]}.");
    /// </code>
    /// </example>
    public (double[] Observations, int[] States)[] SampleAfter(
        ReadOnlySpan<double> history, ReadOnlySpan<double> future, int count, int seed)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(count, 1);
        Horizon horizon = HorizonOf(history, future, "SampleAfter(history, future, count, seed)");
        var random = new SeededRandom(seed);
        return [.. Enumerable.Range(0, count).Select(_ => horizon.Draw(random))];
    }

    /// <summary>Draws ways in which a history may go on, in a model that needs no inputs or times.</summary>
    /// <param name="history">The rows so far, if any.</param>
    /// <param name="steps">How many rows to draw; with an end state, the most.</param>
    /// <param name="count">How many continuations to draw.</param>
    /// <param name="seed">The same seed gives the same continuations.</param>
    /// <inheritdoc cref="SampleAfter(ReadOnlySpan{double}, ReadOnlySpan{double}, int, int)" path="/returns|/exception"/>
    public (double[] Observations, int[] States)[] SampleAfter(ReadOnlySpan<double> history, int steps, int count, int seed) =>
        SampleAfter(history, EmptyRows(steps), count, seed);

    private double[] EmptyRows(int steps)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(steps);
        double[] rows = Require.Array<double>((long)steps * Dimensions, "ask for fewer steps");
        Array.Fill(rows, double.NaN);
        return rows;
    }

    private Horizon HorizonOf(ReadOnlySpan<double> history, ReadOnlySpan<double> future, string method)
    {
        RequireParameters();
        int rows = CountRows(history, nameof(history)) + CountRows(future, nameof(future));
        RowSampler.RequireGiven(Table, future, hasTransition: rows > 1, method);
        return new Horizon(this, history, future);
    }
}
