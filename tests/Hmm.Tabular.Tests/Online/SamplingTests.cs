using static Hmm.Tabular.Tests.Online.Specimen;

namespace Hmm.Tabular.Tests.Online;

public class SamplingTests
{
    public static TheoryData<Traits> Models => All;

    [Theory]
    [MemberData(nameof(Models))]
    public void Drawn_states_and_values_follow_the_parameters(Traits traits)
    {
        var specimen = new Specimen(traits);
        double[] given = Rows(10, seed: 1);
        List<double> noise = [];

        // For the start, and each row's moves from a state into 0, 1 or the end: the count less its mean, and its variance.
        Dictionary<(int, int, int), (double Excess, double Variance)> events = [];
        for (int seed = 0; seed < 1500; seed++)
        {
            (double[] rows, int[] path) = specimen.Model.Sample(given, seed);
            Count((0, 0, 1), path[0] == 1, Initial[1]);
            for (int t = 1; t < Math.Min(path.Length + 1, 10); t++)
            {
                for (int to = 0; to < 3; to++)
                {
                    double chance = to == 2 ? specimen.Stop(path[t - 1]) : specimen.Move(given, t, path[t - 1], to);
                    Count((t, path[t - 1], to), (t == path.Length ? 2 : path[t]) == to, chance);
                }
            }

            for (int t = specimen.Lags; t < path.Length; t++)
            {
                (double mean, double deviation) = specimen.Emitted(rows, t, path);
                noise.Add((rows[t * Width] - mean) / deviation);
            }

            Assert.True(rows.Index().All(cell =>
                (cell.Item == given[cell.Index]) == (cell.Index % Width > 0 || cell.Index < specimen.Lags * Width)));
        }

        Assert.All(events.Values, each => Assert.InRange(Math.Abs(each.Excess), 0, 4.5 * Math.Sqrt(each.Variance)));
        Assert.Equal(0, noise.Average(), 4 / Math.Sqrt(noise.Count));
        Assert.Equal(1, noise.Average(z => z * z), 4 * Math.Sqrt(2.0 / noise.Count));

        void Count((int, int, int) key, bool happened, double chance)
        {
            (double excess, double variance) = events.GetValueOrDefault(key);
            events[key] = (excess + (happened ? 1 : 0) - chance, variance + (chance * (1 - chance)));
        }
    }

    [Theory]
    [InlineData(false, 1000)]
    [InlineData(true, 100)]
    public void An_autoregression_without_given_lags_starts_at_its_level(bool aboutMean, double level)
    {
        TabularHmm model = TabularHmm.Parse($$"""
            { "format": 1, "model": "tabular-hmm", "initial": [0, 1], "transitions": [[1, 0], [0, 1]], "columns": [
              { "name": "x", "family": "gaussian", "mean": [-50, 100], "deviation": [0.01, 0.01], "lags": 2,
                "lagsAboutMean": {{(aboutMean ? "true" : "false")}}, "slopes": [[0, 0], [0.5, 0.4]] }] }
            """);
        Assert.All(model.Sample(steps: 5, seed: 1).Observations, value => Assert.Equal(level, value, 0.1));
    }

    [Fact]
    public void A_missing_input_leaves_one_gap()
    {
        double[] given = Rows(8, seed: 2);
        given[(4 * Width) + 1] = double.NaN;
        double[] rows = new Specimen(Traits.Lags | Traits.Regression).Model.Sample(given, seed: 1).Observations;
        Assert.Equal([4], Enumerable.Range(0, 8).Where(t => double.IsNaN(rows[t * Width])));
    }

    [Fact]
    public void Trials_and_totals_are_read_from_the_rows()
    {
        TabularHmm model = TabularHmm.Parse("""
            { "format": 1, "model": "tabular-hmm", "initial": [1], "transitions": [[1]], "columns": [
              { "name": "won", "family": "binomial", "trials": "n", "probabilities": [1] }, { "name": "n", "family": "input" },
              { "name": "votes", "family": "multinomial", "counts": ["a", "b"], "probabilities": [[0, 1]] }] }
            """);
        const double Gap = double.NaN;
        Assert.Equal([7, 7, 0, 5, Gap, Gap, Gap, Gap], model.Sample([99, 7, 2, 3, 1, Gap, Gap, Gap], seed: 1).Observations);
        Assert.Equal([7, Gap, 0, 5], model.Forecast([], [Gap, 7, 5, 0]).Mean);
        Assert.Contains("\"n\"", Assert.Throws<ArgumentException>(() => model.Sample([0, 1.5, 0, 0], seed: 1)).Message);
    }

    [Theory]
    [InlineData(Traits.Regression)]
    [InlineData(Traits.Inputs)]
    [InlineData(Traits.Time)]
    public void A_model_that_needs_inputs_says_how_to_give_them(Traits traits)
    {
        TabularHmm model = new Specimen(traits).Model;
        Assert.Contains("Sample(rows, seed)", Assert.Throws<ArgumentException>(() => model.Sample(steps: 5, seed: 1)).Message);
        Assert.Contains("(history, future)", Assert.Throws<ArgumentException>(() => model.Forecast(Rows(3, 1), 2)).Message);
    }

    [Fact]
    public void Only_given_values_are_checked_and_a_bad_one_changes_nothing()
    {
        TabularHmm model = new Specimen(Traits.Time).Model;
        double[] rows = [double.PositiveInfinity, 0, 1, 5, 0, 2, 5, 0, 1.5], before = [.. rows];
        Assert.Contains("row 2 ", Assert.Throws<ArgumentException>(() => model.Sample(rows, [], new Random(1))).Message);
        Assert.Equal(before, rows);
        Assert.Equal(2, model.Sample(rows.AsSpan(0, 6), [], new Random(1)));
        Assert.Throws<ArgumentException>(() => model.Sample(rows.AsSpan(0, 4), seed: 1));
    }

    [Theory]
    [InlineData("""  "family": "gaussian", "mean": [1], "deviation": [1], "slopes": [[3]]  """)]
    [InlineData("""  "family": "poisson", "mean": [5], "slopes": [[1]]  """)]
    [InlineData("""  "family": "negative-binomial", "mean": [5], "size": [9], "slopes": [[1]]  """)]
    [InlineData("""  "family": "gamma", "mean": [5], "deviation": [1], "slopes": [[1]]  """)]
    public void A_regression_that_explodes_is_an_error(string column)
    {
        TabularHmm model = TabularHmm.Parse($$"""
            { "format": 1, "model": "tabular-hmm", "initial": [1], "transitions": [[1]],
              "columns": [{ "name": "x", "lags": 1, {{column}} }] }
            """);
        Assert.Contains("explode", Assert.Throws<InvalidOperationException>(() => model.Sample(steps: 1000, seed: 1)).Message);
    }
}
