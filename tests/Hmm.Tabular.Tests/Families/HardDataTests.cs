using static Hmm.Tabular.Tests.Families.Examples;

namespace Hmm.Tabular.Tests.Families;

public class HardDataTests
{
    private static readonly FitOptions OneStart = new() { Tolerance = 1e-8, Restarts = 1 };

    [Theory]
    [InlineData("gaussian", 1.7e9, 100)]
    [InlineData("student-t", 1.7e9, 100)]
    [InlineData("gamma", 1.7e9, 1e7)]
    [InlineData("poisson", 0, 1e-9)]
    [InlineData("binomial", 2000, 100)]
    [InlineData("beta", 0, 1e12)]
    [InlineData("gamma", 1.7e9, 1000)]
    [InlineData("exponential", 2000, 1)]
    [InlineData("poisson", 1.7e9, 1000)]
    [InlineData("negative-binomial", -2000, 1)]
    [InlineData("bernoulli", 2000, -10)]
    [InlineData("binomial", 1.7e9, 1000)]
    [InlineData("beta", 2000, -10)]
    public void The_units_and_the_origin_of_an_input_do_not_matter(string family, double origin, double unit)
    {
        double[] rows = Rows(family);
        FitResult result = Regression(family).Fit(Change(rows, 0, row => origin + (unit * row[0])), OneStart);
        Assert.Equal(Regression(family).Fit(rows, OneStart).LogLikelihood, result.LogLikelihood, 1e-6);
        Assert.Empty(result.Warnings);
    }

    [Theory]
    [InlineData("gamma")]
    [InlineData("binomial")]
    public void A_moved_origin_is_kept_in_copies_and_gives_the_same_errors(string family)
    {
        double[] near = Rows(family), far = Change(near, 0, row => 1e5 + row[0]);
        (TabularHmm centred, TabularHmm model) = (Regression(family), Regression(family));
        centred.Fit(near, OneStart);
        double reached = model.Fit(far, OneStart).LogLikelihood;
        model.ReorderStates([.. Enumerable.Range(0, model.States)]);

        Assert.Contains("\"origin\"", model.ToJson(), StringComparison.Ordinal);
        Assert.All(
            [model.Clone(), TabularHmm.Parse(model.ToJson())], copy => Assert.Equal(reached, copy.LogLikelihood(far), 1e-6));
        Assert.Equal(1, SlopeError(model, far) / SlopeError(centred, near), 1e-3);

        static double SlopeError(TabularHmm fitted, double[] rows) =>
            fitted.Estimate(rows).First(each => each.Name.Contains(".slopes", StringComparison.Ordinal)).StandardError;
    }

    [Fact]
    public void A_mean_that_is_shared_holds_the_origin_and_is_named_if_it_cannot_be_stored()
    {
        var model = new TabularHmm(2, [Column.Input("u"), Column.Bernoulli("y", on: ["u"], shared: Shared.Mean)]);
        double[] rows =
            [.. Enumerable.Range(0, 400).SelectMany(t => new[] { 1e6 + (t / 100), t * 7 % 5 < 4 - (t / 100) ? 1 : 0 })];

        Assert.Contains(
            model.Fit(rows, OneStart).Warnings, each => each.Message.Contains("far from 0", StringComparison.Ordinal));
    }

    [Fact]
    public void An_input_that_decides_the_state_in_continuous_time_is_named()
    {
        var random = new SeededRandom(1);
        double[] rows =
        [
            .. from t in Enumerable.Range(0, 120)
               let x = random.NextDouble() - 0.5
               from value in new[] { random.NextDouble() + (x > 0 ? 8 : 0), x, t }
               select value,
        ];
        var model = new TabularHmm(2, [Column.Gaussian("y"), Column.Input("x"), Column.Time("t")], transitionsOn: ["x"]);

        Assert.Contains(
            model.Fit(rows, new FitOptions { Restarts = 1 }).Warnings, each => each.Kind == FitWarningKind.PerfectSeparation);
    }

    [Theory]
    [InlineData("gaussian", 3, "\"v\" follows from \"u\"")]
    [InlineData("gaussian", 0, "\"v\" is constant")]
    [InlineData("poisson", 3, "\"v\" follows from \"u\"")]
    [InlineData("bernoulli", 0, "\"v\" is constant")]
    public void Collinear_inputs_are_named_and_share_their_slope(string family, double factor, string cause)
    {
        double[] rows = Rows(family);
        TabularHmm model = Regression(family), reduced = Regression(family);
        reduced.Fix("y.slopes[0][1]", 0);

        FitResult result = model.Fit(Change(rows, 1, row => (factor * row[0]) + 0.1), OneStart);
        FitResult best = reduced.Fit(rows, OneStart);

        Assert.Equal(best.LogLikelihood, result.LogLikelihood, 1e-6);
        Assert.Equal(reduced.GetParameter("y.slopes[0][0]") / (factor == 0 ? 1 : 2), model.GetParameter("y.slopes[0][0]"), 1e-3);
        Assert.Equal(FitWarningKind.CollinearInputs, Assert.Single(result.Warnings).Kind);
        Assert.Contains(cause, result.Warnings[0].Message, StringComparison.Ordinal);
        Assert.Empty(best.Warnings);
    }

    [Theory]
    [InlineData("bernoulli", true)]
    [InlineData("binomial", false)]
    [InlineData("poisson", false)]
    [InlineData("negative-binomial", false)]
    public void Inputs_that_separate_the_outcomes_end_the_fit_with_a_warning(string family, bool isComplete)
    {
        double[] rows = Change(Rows(family), 1, row => row[1] > 1.5 ? 1 : 0);
        rows = Change(rows, Place, row => isComplete ? (row[0] > 0.3 ? 1 : 0) : row[Place] * (1 - row[1]));
        TabularHmm model = Regression(family);

        FitResult result = model.Fit(rows);

        Assert.Equal(StopReason.Converged, result.StopReason);
        Assert.Equal(FitWarningKind.PerfectSeparation, Assert.Single(result.Warnings).Kind);
        Assert.InRange(Math.Abs(model.GetParameter(isComplete ? "y.slopes[0][0]" : "y.slopes[0][1]")), 8, 1e4);
    }

    [Theory]
    [InlineData("gaussian", "'mean': [0.5, 0.5], 'deviation': [1e-3, 1]", 0.5)]
    [InlineData("student-t", "'mean': [0.5, 0.5], 'deviation': [1e-3, 1], 'degrees': [5, 5]", 0.5)]
    [InlineData("log-normal", "'mean': [0, 0], 'deviation': [1e-3, 1]", 1)]
    [InlineData("gamma", "'mean': [0.5, 0.5], 'deviation': [1e-3, 1]", 0.5)]
    [InlineData("gamma", "'mean': [0.5, 0.5], 'deviation': [1e-3, 1], 'on': ['u'], 'slopes': [[0], [0]]", 0.5)]
    [InlineData("exponential", "'mean': [1e-3, 1]", 0)]
    [InlineData("beta", "'mean': [0.5, 0.5], 'concentration': [1e5, 2]", 0.5)]
    [InlineData("von-mises", "'mean': [0.5, 0.5], 'concentration': [1e5, 1]", 0.5)]
    public void A_state_on_one_value_stops_at_the_floor_and_is_reported(string family, string members, double value)
    {
        TabularHmm model = Model(family, members);
        int step = 0;
        double[] rows = Draw(model.With("initial", [0, 1]).With("transitions[1]", [0, 1]), steps: 100, seed: 5);
        rows = Change(rows, Place, row => step++ < 30 ? value : row[Place]);

        FitResult result = model.Fit(rows);

        // A variance of 1e-12 gives a point about 13 nats.
        Assert.Equal(StopReason.Converged, result.StopReason);
        Assert.InRange(model.LogLikelihood(rows.AsSpan(0, 4)), 11, 17);
        Assert.Equal(0, Assert.Single(result.Warnings, warning => warning.Kind == FitWarningKind.CollapsedState).State);
    }

    [Fact]
    public void A_description_has_a_heading_for_each_parameter()
    {
        const string Regressors = "'lags': 1, 'on': ['v'], 'slopes': [[5, 6], [7, 8]]";
        string text = Model("gamma", $"'mean': [1, 2], 'deviation': [3, 4], 'zeroMass': [0.1, 0], {Regressors}").Describe();
        Assert.Matches(@"Mean +Deviation +Zero mass +Lag 1 +On v\s+0 +1 +3 +0.1 +5 +6", text);
    }

    private static double[] Rows(string family) => Draw(Model(family, hasSlopes: true), steps: 200, seed: 6);

    private static TabularHmm Regression(string family) => new(1, Model(family, hasSlopes: true).Columns);
}
