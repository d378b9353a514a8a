using System.Globalization;
using MathNet.Numerics.Distributions;
using static Hmm.Tabular.Tests.Uncertainty.Examples;

namespace Hmm.Tabular.Tests.Uncertainty;

public class TableTests
{
    private const string Plain = """ "transitions": [[0.9, 0.1], [0.2, 0.8]] """;
    private const string Continuous = """ "intensities": [[-0.3, 0.3], [0.5, -0.5]] """;
    private const string OnInput = """ , "transitionsOn": ["u"], "transitionSlopes": [[[0], [0.4]], [[-0.3], [0]]] """;
    private const string Time = """{ "name": "t", "family": "time" }""";

    [Fact]
    public void Hamiltons_model_has_the_published_errors()
    {
        TabularHmm model = Parse(
            """ "transitions": [[0.754673, 0.245327], [0.095915, 0.904085]] """,
            """
            { "name": "x", "family": "gaussian", "mean": [-0.358811, 1.163516], "deviation": [0.769005, 0.769005], "lags": 4,
              "lagsAboutMean": true, "shared": ["deviation", "slopes"],
              "slopes": [[0.013486, -0.057521, -0.246983, -0.212923], [0.013486, -0.057521, -0.246983, -0.212923]] }
            """);

        CheckErrors(
            model.Estimate(Read("hamilton-gnp.csv"), Stationary),
            ("transitions[0][0]", 0.0965189), ("transitions[1][0]", 0.0377362), ("x.mean[0]", 0.2645396),
            ("x.mean[1]", 0.0745187), ("x.slopes[0][0]", 0.1199942), ("x.slopes[0][1]", 0.137663),
            ("x.slopes[1][2]", 0.1069103), ("x.slopes[1][3]", 0.1105311));
    }

    [Fact]
    public void The_federal_funds_rate_has_the_published_errors()
    {
        TabularHmm model = Parse(
            """ "transitions": [[0.6378175, 0.3621825], [0.1306295, 0.8693705]] """,
            """
            { "name": "x", "family": "gaussian", "mean": [0.724457, -0.0988764], "deviation": [0.6915759, 0.6915759], "lags": 1,
              "shared": ["deviation"], "slopes": [[0.7631424], [1.061174]] }
            """);

        CheckErrors(
            model.Estimate(Read("fedfunds.csv"), Stationary),
            ("transitions[0][0]", 0.1202616), ("transitions[1][0]", 0.0495924), ("x.mean[0]", 0.2886657),
            ("x.mean[1]", 0.1183838), ("x.slopes[0][0]", 0.0337234), ("x.slopes[1][0]", 0.0185031));
    }

    [Theory]
    [InlineData(Plain, false, 14)]
    [InlineData(Plain + OnInput, false, 16)]
    [InlineData(Continuous, true, 10)]
    [InlineData(Continuous + OnInput, false, 14)]
    public void Gradients_match_differences(string chain, bool isStationary, int count)
    {
        TabularHmm model = Parse(chain, $$"""
            { "name": "x", "family": "gaussian", "mean": [0, 2], "deviation": [1.5, 1.5], "shared": ["deviation"], "lags": 1,
              "on": ["u"], "slopes": [[0.3, 1], [-0.2, 0.5]] },
            { "name": "u", "family": "input" }, {{(chain.Contains("intensities") ? Time : Time.Replace("time", "input"))}}
            """);
        double[] rows =
            [.. Enumerable.Range(0, 20).SelectMany(t => new[] { 2 * Math.Sin(t * t), Math.Cos(t), t + (t % 3 / 3.0) })];

        Differences.CheckGradient(model, TabularHmm.Parse, [rows, rows[..15]], count, isStationary);
    }

    [Theory]
    [InlineData("student-t", """ "mean": [0, 2], "deviation": [1, 2], "degrees": [4, 9] """, 6)]
    [InlineData("log-normal", """ "mean": [0, 2], "deviation": [1, 0.5] """, 4)]
    [InlineData("gamma", """ "mean": [1, 4], "deviation": [1, 2], "zeroMass": [0.3, 0.1] """, 6)]
    [InlineData("exponential", """ "mean": [1, 4] """, 2)]
    [InlineData("poisson", """ "mean": [1, 4] """, 2)]
    [InlineData("negative-binomial", """ "mean": [1, 4], "size": [2, 5] """, 4)]
    [InlineData("bernoulli", """ "mean": [0.2, 0.7] """, 2)]
    [InlineData("beta", """ "mean": [0.2, 0.7], "concentration": [5, 9] """, 4)]
    [InlineData("binomial", """ "probabilities": [0.2, 0.7], "trials": "u" """, 2)]
    [InlineData("von-mises", """ "mean": [3, 0], "concentration": [1, 4] """, 4)]
    [InlineData("categorical", """ "probabilities": [[0.2, 0.3, 0.5], [0.6, 0.3, 0.1]] """, 6)]
    [InlineData("multinomial", """ "probabilities": [[0.2, 0.8], [0.6, 0.4]], "counts": ["a", "b"] """, 4)]
    public void Every_family_has_the_gradient_of_differences(string family, string parameters, int count)
    {
        bool hasLink = family is not ("von-mises" or "categorical" or "multinomial");
        string slopes = hasLink ? """, "on": ["u"], "slopes": [[0.1], [-0.2]] """ : "";
        TabularHmm model = Parse(Plain, $$"""
            { "name": "x", "family": "{{family}}", {{parameters}} {{slopes}} }, { "name": "u", "family": "input" }
            """);
        double[] rows = [.. Enumerable.Range(0, 15 * model.Dimensions).Select(at => 1.0 + (at % 5))];
        model.Sample(rows, [], new SeededRandom(1));

        Differences.CheckGradient(model, TabularHmm.Parse, [rows], 6 + count + (hasLink ? 2 : 0));
    }

    [Fact]
    public void The_bootstrap_measures_an_angle_around_the_circle()
    {
        var model = new TabularHmm(1, [Column.VonMises("x")]);
        double[] angles = [.. Enumerable.Range(0, 100).Select(t => Math.IEEERemainder(Math.PI + Math.Sin(t), Math.Tau))];
        model.Fit(angles, Tight);

        Estimate drawn = model.Bootstrap(angles, 60, Tight).Estimates.Named("x.mean[0]");

        Near(model.Estimate(angles).Named("x.mean[0]").StandardError, drawn.StandardError, 0.3);
    }

    [Theory]
    [InlineData(0, 1e-6)]
    [InlineData(1.7e9, 86_400)]
    [InlineData(1.7e9, 1)]
    public void A_regression_on_a_Unix_time_has_the_errors_of_least_squares(double origin, double unit)
    {
        const int Steps = 100;
        var model = new TabularHmm(1, [Column.Gaussian("x", on: ["t"]), Column.Input("t")]);
        double[] rows =
            [.. Enumerable.Range(0, Steps).SelectMany(t => new[] { Math.Sin(t * t) + (0.01 * t), origin + (unit * t) })];
        model.Fit(rows, Tight);

        IReadOnlyList<Estimate> estimates = model.Estimate(rows);

        double deviation = model.GetParameter("x.deviation[0]"), squares = unit * unit * Steps * ((Steps * Steps) - 1) / 12;
        double centre = origin + (unit * (Steps - 1) / 2);
        Near(deviation / Math.Sqrt(squares), estimates.Named("x.slopes[0][0]").StandardError, 1e-3);
        Near(
            deviation * Math.Sqrt((1.0 / Steps) + (centre * centre / squares)), estimates.Named("x.mean[0]").StandardError, 1e-3);
        Near(deviation / Math.Sqrt(2 * Steps), estimates.Named("x.deviation[0]").StandardError, 1e-3);
    }

    [Fact]
    public void Collinear_inputs_get_NaN_and_the_rest_are_as_with_one_of_them_fixed()
    {
        Column[] columns = [Column.Gaussian("x", on: ["u", "v", "w"]), Column.Input("u"), Column.Input("v"), Column.Input("w")];
        (TabularHmm model, TabularHmm reduced) = (new(1, columns), new(1, columns));
        double[] rows = [.. Enumerable.Range(0, 60).SelectMany(t => new[] { Math.Sin(t * t), t % 7, 1000 * (t % 7), t % 4 })];
        reduced.Fix("x.slopes[0][1]", 0);
        model.Fit(rows, Tight);
        reduced.Fit(rows, Tight);

        IReadOnlyList<Estimate> estimates = model.Estimate(rows), expected = reduced.Estimate(rows);

        Assert.All(["x.slopes[0][0]", "x.slopes[0][1]"], name => Assert.Equal(double.NaN, estimates.Named(name).StandardError));
        Assert.All(
            ["x.mean[0]", "x.slopes[0][2]", "x.deviation[0]"],
            name => Near(expected.Named(name).StandardError, estimates.Named(name).StandardError, 1e-4, name));
        Assert.Equal(new Estimate("x.slopes[0][1]", 0, 0, 0, 0), expected.Named("x.slopes[0][1]"));
    }

    [Fact]
    public void Intensities_their_diagonal_and_a_stationary_start_have_errors_that_the_bootstrap_confirms()
    {
        TabularHmm model = Parse(
            """ "intensities": [[-3e-6, 3e-6], [5e-6, -5e-6]] """,
            $$"""{ "name": "x", "family": "gaussian", "mean": [0, 6], "deviation": [1, 1] }, {{Time}}""");
        double[] rows = [.. Enumerable.Range(0, 600).SelectMany(t => new[] { 0, 1.7e9 + (5e4 * (t + (t % 3 / 3.0))) })];
        FitOptions options = Stationary with { Tolerance = 1e-3 };
        model.Sample(rows, [], new SeededRandom(1));
        model.Fit(rows, options);

        IReadOnlyList<Estimate> estimates = model.Estimate(rows, options);

        (Estimate stay, Estimate leave) = (estimates.Named("intensities[0][0]"), estimates.Named("intensities[0][1]"));
        Near(leave.StandardError, stay.StandardError, 1e-12);
        Near(-leave.Upper, stay.Lower, 1e-12);
        Assert.All(
            estimates.Zip(model.Bootstrap(rows, 60, options).Estimates),
            pair => Near(pair.First.StandardError, pair.Second.StandardError, 0.35, pair.First.Name));
    }

    [Fact]
    public void Residuals_with_lags_about_the_mean_and_transitions_on_inputs_match_the_enumeration_of_paths()
    {
        TabularHmm model = Parse(Plain + OnInput, """
            { "name": "u", "family": "input" },
            { "name": "x", "family": "gaussian", "mean": [0, 2], "deviation": [1, 1.5], "lags": 1, "lagsAboutMean": true,
              "slopes": [[0.5], [-0.2]] }
            """);
        double[] x = [0.3, 2.5, 1.1, -0.7, 3], u = [0, 1, -2, 0.5, 3];

        double[] residuals = model.Residuals([.. u.Zip(x).SelectMany(row => new[] { row.First, row.Second })]);

        Assert.All([0, 1, 2, 4, 6, 8], at => Assert.Equal(double.NaN, residuals[at]));
        for (int t = 1; t < x.Length; t++)
        {
            int[][] paths = [.. Enumerable.Range(0, 32).Select(bits => x.Select((_, s) => (bits >> s) & 1).ToArray())];
            double lower = paths.Sum(z => Weight(z, t) * Noise(z, t).CumulativeDistribution(x[t])) / paths.Sum(z => Weight(z, t));
            Assert.Equal(Normal.InvCDF(0, 1, lower), residuals[(2 * t) + 1], 1e-9);
        }

        Normal Noise(int[] z, int t) => new((2 * z[t]) + ((0.5 - (0.7 * z[t])) * (x[t - 1] - (2 * z[t - 1]))), 1 + (0.5 * z[t]));

        double Weight(int[] z, int without) => Enumerable.Range(1, x.Length - 1).Aggregate(Start[z[0]], (weight, t) =>
        {
            double odds = z[t - 1] == 0 ? Math.Exp(0.4 * u[t]) / 9 : Math.Exp(-0.3 * u[t]) / 4;
            return weight * (z[t] == z[t - 1] ? 1 : odds) / (1 + odds) * (t == without ? 1 : Noise(z, t).Density(x[t]));
        });
    }

    [Fact]
    public void A_Gaussian_column_has_the_residuals_of_a_Gaussian_model_even_for_outliers()
    {
        TabularHmm model = Parse(Plain, """{ "name": "x", "family": "gaussian", "mean": [0, 3], "deviation": [1, 2] }""");
        double[] data = [0.5, 400, 2, double.NaN, -90, 1];

        double[] expected = Levels().With("covariances[1][0]", 4).Residuals(data);

        Assert.All(expected.Zip(model.Residuals(data)), pair => Assert.Equal(pair.First, pair.Second, 1e-9));
    }

    private static TabularHmm Parse(string chain, string columns) =>
        TabularHmm.Parse(
            $$"""{ "format": 1, "model": "tabular-hmm", "initial": [0.4, 0.6], {{chain}}, "columns": [{{columns}}] }""");

    private static double[] Read(string file) =>
    [
        .. File.ReadLines(Path.Combine(AppContext.BaseDirectory, file)).Skip(1)
            .Select(line => double.Parse(line.Split(',')[1], CultureInfo.InvariantCulture)),
    ];

    private static void CheckErrors(IReadOnlyList<Estimate> estimates, params (string Name, double Error)[] published) =>
        Assert.All(published, each => Near(each.Error, estimates.Named(each.Name).StandardError, 1e-3, each.Name));
}
