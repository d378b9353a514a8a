using MathNet.Numerics.Distributions;
using static Hmm.Tabular.Tests.Online.Specimen;

namespace Hmm.Tabular.Tests.Online;

public class ForecastTests
{
    public static TheoryData<Traits> Models => All;

    [Theory]
    [MemberData(nameof(Models))]
    public void A_forecast_agrees_with_the_sum_over_all_paths(Traits traits)
    {
        const int Known = 4, Ahead = 4;
        var specimen = new Specimen(traits);
        double[] rows = Rows(Known + Ahead, seed: 1), hidden = [.. rows];
        var (states, mean, deviation) = specimen.Model.Forecast(rows.AsSpan(0, Known * Width), rows.AsSpan(Known * Width));
        Enumerable.Range(Known, Ahead).ToList().ForEach(t => hidden[t * Width] = double.NaN);
        for (int step = 0; step < Ahead; step++)
        {
            (int[] Path, double Log)[] paths = specimen.Paths(hidden, Known + step + 1);
            (double total, double first, double second) = (LogSum(paths), 0, 0);
            foreach ((int[] path, double log) in paths)
            {
                // On a path, the value is linear in the noise of each step.
                double centre = Last(path, shocked: -1);
                double variance = Enumerable.Range(Known, step + 1).Sum(t => Math.Pow(Last(path, t) - centre, 2));
                first += Math.Exp(log - total) * centre;
                second += Math.Exp(log - total) * ((centre * centre) + variance);
            }

            Assert.Equal(Share(paths, Known + step), states[(step * 2) + 1], 1e-12);
            Assert.Equal(first, mean[step * Width], 1e-12);
            Assert.Equal(Math.Sqrt(second - (first * first)), deviation[step * Width], 1e-12);
            Assert.True(double.IsNaN(mean[(step * Width) + 1]) && double.IsNaN(deviation[(step * Width) + 2]));
        }

        double Last(int[] path, int shocked)
        {
            double[] copy = [.. rows];
            for (int t = Known; t < path.Length; t++)
            {
                (double centre, double spread) = specimen.Emitted(copy, t, path);
                copy[t * Width] = centre + (t == shocked ? spread : 0);
            }

            return copy[(path.Length - 1) * Width];
        }
    }

    [Theory]
    [MemberData(nameof(Models))]
    public void Continuations_have_the_moments_of_the_forecast(Traits traits)
    {
        TabularHmm model = new Specimen(traits).Model;
        double[] rows = Rows(9, seed: 2), history = rows[..(6 * Width)], future = rows[(6 * Width)..];
        var (states, mean, deviation) = model.Forecast(history, future);
        (double[] Observations, int[] States)[] all = model.SampleAfter(history, future, count: 4000, seed: 1);
        double stop = model.HasEndState ? Math.Exp(model.CreateFilterAfter(history).StopLogProbability) : 0;
        Assert.Equal(stop, all.Count(path => path.States is []) / 4000.0, 4 * Math.Sqrt(stop / 4000));
        for (int step = 0; step < 3; step++)
        {
            (double[] Observations, int[] States)[] paths = [.. all.Where(path => path.States.Length > step)];
            int cell = step * Width;
            double[] scores = [.. paths.Select(path => (path.Observations[cell] - mean[cell]) / deviation[cell])];
            double error = 1 / Math.Sqrt(paths.Length);
            Assert.Equal(states[(step * 2) + 1], paths.Average(path => path.States[step]), 2 * error);
            Assert.Equal(0, scores.Average(), 4 * error);
            Assert.Equal(1, scores.Average(z => z * z), 7 * error);
        }
    }

    [Fact]
    public void Counts_with_a_lag_are_exact_one_step_ahead_and_simulated_after()
    {
        TabularHmm model = TabularHmm.Parse("""
            { "format": 1, "model": "tabular-hmm", "initial": [1, 0], "transitions": [[0.6, 0.3], [0.1, 0.4]],
              "final": [0.1, 0.5],
              "columns": [{ "name": "x", "family": "poisson", "mean": [2, 6], "lags": 1, "slopes": [[0.05], [-0.1]] }] }
            """);
        double[][] moves = [[0.6, 0.3], [0.1, 0.4]];
        (double Weight, double Rate)[] second =
        [
            .. from i in Enumerable.Range(0, 2)
               from x in Enumerable.Range(0, 40)
               from j in Enumerable.Range(0, 2)
               select (moves[0][i] * Poisson.PMF(Rate(i, 3), x) * moves[i][j], Rate(j, x)),
        ];
        double total = second.Sum(each => each.Weight), expected = second.Sum(each => each.Weight * each.Rate) / total;
        double variance = expected + (second.Sum(each => each.Weight * Math.Pow(each.Rate - expected, 2)) / total);
        var (_, mean, deviation) = model.Forecast([3], steps: 2);
        Assert.Equal(((2 * Rate(0, 3)) + Rate(1, 3)) / 3, mean[0], 1e-12);
        Assert.Equal(expected, mean[1], 0.04);
        Assert.Equal(Math.Sqrt(variance), deviation[1], 0.03);

        static double Rate(int state, int lag) => state == 0 ? 2 * Math.Exp(0.05 * lag) : 6 * Math.Exp(-0.1 * lag);
    }

    [Fact]
    public void A_forecast_without_a_history_starts_as_the_model_does()
    {
        var specimen = new Specimen(Traits.Inputs | Traits.Lags);
        double[] future = Rows(2, seed: 3);
        future[1] = double.NaN;
        var (states, mean, _) = specimen.Model.Forecast([], future);
        Assert.Equal(Initial[1], states[1], 1e-15);
        Assert.Equal(Share(specimen.Paths(future, 2), 1), states[3], 1e-13);
        Assert.All(mean, value => Assert.True(double.IsNaN(value)));
        Assert.Empty(specimen.Model.Forecast(future, steps: 0).Mean);
    }

    [Fact]
    public void The_future_is_checked_against_the_history()
    {
        TabularHmm model = new Specimen(Traits.Time).Model;
        string message = Assert.Throws<ArgumentException>(() => model.Forecast([0, 0, 1, 0, 0, 5], [0, 0, 4])).Message;
        Assert.Contains("row 2 ", message);
        Assert.Contains("times cannot fall", message);
    }

    [Theory]
    [InlineData(Traits.None, true, true)]
    [InlineData(Traits.AboutMean | Traits.EndState, true, false)]
    [InlineData(Traits.Regression, true, false)]
    [InlineData(Traits.Inputs, false, false)]
    [InlineData(Traits.Time, false, false)]
    public void A_filter_predicts_what_needs_nothing_unknown(Traits traits, bool hasStates, bool hasValues)
    {
        TabularHmm model = new Specimen(traits).Model;
        double[] rows = Rows(105, seed: 4);
        OnlineFilter<double> filter = model.CreateFilterAfter(rows.AsSpan(0, 5 * Width));
        var (states, mean, deviation) = model.Forecast(rows.AsSpan(0, 5 * Width), rows.AsSpan(5 * Width));
        Assert.Equal(filter.Belief[1], filter.Predict(0)[1], 1e-15);
        foreach (int step in (int[])[0, 2, 99])
        {
            if (hasStates)
            {
                Assert.Equal(states[(step * 2)..((step + 1) * 2)], filter.Predict(step + 1), (a, b) => Math.Abs(a - b) < 1e-12);
            }
            else
            {
                Assert.Contains("Forecast(", Assert.Throws<InvalidOperationException>(() => filter.Predict(step + 1)).Message);
            }

            if (hasValues)
            {
                (double[] centre, double[] covariance) = filter.PredictObservation(step + 1);
                Assert.Equal(mean[step * Width], centre[0], 1e-12);
                Assert.Equal(deviation[step * Width], Math.Sqrt(covariance[0]), 1e-12);
                Assert.True(double.IsNaN(centre[1]));
            }
            else
            {
                Exception fault = Assert.Throws<InvalidOperationException>(() => filter.PredictObservation(1));
                Assert.Contains("Forecast(", fault.Message);
            }
        }
    }
}
