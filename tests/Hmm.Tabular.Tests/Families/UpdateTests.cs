using System.Globalization;
using static Hmm.Tabular.Tests.Families.Examples;

namespace Hmm.Tabular.Tests.Families;

public class UpdateTests
{
    private const string Hamilton = "'mean': [0, 3], 'deviation': [1, 0.5], 'lags': 2, 'lagsAboutMean': true, "
        + "'on': ['u'], 'slopes': [[0.5, 0.2, 1], [-0.3, 0.1, 2]]";

    private const string SharedSlopes = "'on': ['u'], 'slopes': [[0.5], [0.5]], 'shared': ['slopes']";

    private static readonly FitOptions Tight = new() { Tolerance = 1e-10, MaxDegreeOfParallelism = 1 };

    [Theory]
    [MemberData(nameof(DensityTests.Shapes), MemberType = typeof(DensityTests))]
    public void The_gradient_is_that_of_central_differences(string family, bool hasSlopes) =>
        CheckGradient(Model(family, hasSlopes));

    [Fact]
    public void The_gradient_follows_a_mean_into_later_steps() => CheckGradient(Model("gaussian", Hamilton));

    [Theory]
    [MemberData(nameof(DensityTests.Shapes), MemberType = typeof(DensityTests))]
    public void A_fit_ends_where_no_parameter_can_gain(string family, bool hasSlopes) =>
        CheckTop(Model(family, hasSlopes), Tight);

    [Theory]
    [InlineData("gaussian", Hamilton, "y.mean[0]")]
    [InlineData("gaussian", $"'mean': [0, 3], 'deviation': [0.3, 2], {SharedSlopes}", null)]
    [InlineData("gaussian", $"'mean': [1, 1], 'deviation': [0.3, 2], 'shared': ['mean'], {Slopes}", "y.slopes[1][0]")]
    [InlineData("student-t", "'mean': [0, 5], 'deviation': [1, 1], 'degrees': [2, 4], 'shared': ['deviation']", "y.degrees[1]")]
    [InlineData("student-t", "'mean': [0, 5], 'deviation': [1, 2], 'degrees': [3, 3], 'shared': ['degrees']", "y.deviation[0]")]
    [InlineData("gamma", "'mean': [2, 6], 'deviation': [1.5, 1.5], 'shared': ['deviation']", null)]
    [InlineData("gamma", $"'mean': [2, 6], 'deviation': [1.5, 1.5], 'shared': ['deviation'], {Slopes}", "y.mean[1]")]
    [InlineData(
        "gamma",
        "'mean': [3, 3], 'deviation': [0.5, 4], 'zeroMass': [0.1, 0.1], 'shared': ['mean', 'zeroMass']",
        "y.deviation[0]")]
    [InlineData("poisson", $"'mean': [0, 5], {SharedSlopes}", "y.mean[0]")]
    [InlineData("negative-binomial", "'mean': [10, 10], 'size': [0.5, 8], 'shared': ['mean']", null)]
    [InlineData("beta", "'mean': [0.1, 0.6], 'concentration': [8, 8], 'shared': ['concentration']", "y.mean[0]")]
    [InlineData("von-mises", "'mean': [1, 1], 'concentration': [1, 20], 'shared': ['mean']", null)]
    [InlineData(
        "multinomial", "'counts': ['a', 'b', 'c'], 'probabilities': [[0.7, 0.2, 0.1], [0.1, 0.3, 0.6]]", "y.probabilities[0][1]")]
    public void Shared_and_fixed_cells_hold_at_the_best_fit_that_they_allow(string family, string members, string? path)
    {
        TabularHmm model = Model(family, members);
        double value = path is null ? 0 : model.GetParameter(path);
        if (path is not null)
        {
            model.Fix(path, value);
        }

        CheckTop(model, Tight);
        Assert.Equal(value, path is null ? 0 : model.GetParameter(path));
        Assert.All(
            model.TableFamily.Arrays, array => Assert.Equal(array.Sources.Select(source => array.Values[source]), array.Values));
    }

    [Theory]
    [InlineData("gaussian")]
    [InlineData("student-t")]
    [InlineData("gamma")]
    [InlineData("negative-binomial")]
    [InlineData("binomial")]
    [InlineData("categorical")]
    public void With_priors_a_fit_ends_at_the_top_of_the_posterior(string family) => CheckTop(
        Model(family),
        Tight with { Priors = new() { Emissions = 3, Mean = 2, MeanWeight = 4, Covariance = 2, CovarianceWeight = 5 } });

    [Theory]
    [InlineData("gamma", ParameterGroups.EmissionNoise, "y.deviation[1]")]
    [InlineData("student-t", ParameterGroups.Emissions, "y.slopes[0][1]")]
    [InlineData("beta", ParameterGroups.EmissionNoise, "y.concentration[0]")]
    public void A_frozen_group_stays_while_the_other_is_fitted(string family, ParameterGroups frozen, string path)
    {
        TabularHmm model = Model(family, hasSlopes: true);
        double value = model.GetParameter(path);
        CheckTop(model, Tight with { Frozen = frozen });
        Assert.Equal(value, model.GetParameter(path));
    }

    [Fact]
    public void Tied_states_pool_their_points()
    {
        var model = new TabularHmm(3, [Column.Gaussian("y"), Column.Poisson("count").Tie(0, 2)]);
        double[] rows =
            [.. Enumerable.Range(0, 90).SelectMany(t => new[] { (100.0 * (t / 30)) + Math.Sin(t), 1 + (t / 30 * (t / 30)) })];
        model.Fit(rows);

        int[] path = model.Viterbi(rows).Path;
        double expected = Enumerable.Range(0, 90).Where(t => path[t] != 1).Average(t => rows[(2 * t) + 1]);
        Assert.Equal(expected, model.GetParameter("count.mean[0]"), 1e-12);
        Assert.Equal(expected, model.GetParameter("count.mean[2]"), 1e-12);
    }

    [Theory]
    [InlineData("student-t", "gaussian", "'mean': [0], 'deviation': [1]", "y.degrees[0]")]
    [InlineData("negative-binomial", "binomial", "'trials': 'n', 'probabilities': [0.5]", "y.size[0]")]
    public void Data_without_heavy_tails_takes_few_updates_to_a_finite_limit(
        string family, string source, string members, string path)
    {
        double[] rows = Change(Draw(OneState("gaussian", "'mean': [0], 'deviation': [1]"), steps: 300, seed: 1), 2, _ => 10);
        rows = Change(OneState(source, members).Sample(rows, seed: 2).Observations, Place, row => Math.Max(-1.5, row[Place]));
        TabularHmm model =
            OneState(family, "'mean': [1], " + (family == "student-t" ? "'deviation': [2], 'degrees': [3]" : "'size': [1]"));

        FitResult result = model.Fit(rows);

        Assert.InRange(result.Iterations, 1, 20);
        Assert.InRange(model.GetParameter(path), 1e5, 1e8);
        Assert.Empty(result.Warnings);
    }

    [Fact]
    public void The_search_finds_the_business_cycle_of_Hamilton()
    {
        double[] growth =
        [
            .. File.ReadLines(Path.Combine(AppContext.BaseDirectory, "hamilton-gnp.csv")).Skip(1)
                .Select(line => double.Parse(line.Split(',')[^1], CultureInfo.InvariantCulture)),
        ];
        var model =
            new TabularHmm(2, [Column.Gaussian("y", lags: 4, shared: Shared.Deviation | Shared.Slopes, lagsAboutMean: true)]);

        FitResult result = model.Fit(growth, new FitOptions { Initial = InitialDistribution.Stationary });

        Assert.Equal(-181.26339, result.LogLikelihood, 1e-3);
        Assert.Empty(result.Warnings);
    }

    [Theory]
    [InlineData("gamma")]
    [InlineData("bernoulli")]
    [InlineData("von-mises")]
    [InlineData("multinomial")]
    public void The_search_does_as_well_as_the_parameters_that_drew_the_data(string family)
    {
        TabularHmm truth = Model(family, HasLink(family));
        double[] rows = Draw(truth, steps: 400, seed: 4);

        FitResult result = Blank(truth).Fit(rows);

        Assert.True(result.LogLikelihood > truth.LogLikelihood(rows));
        Assert.DoesNotContain(result.Warnings, warning => warning.Kind != FitWarningKind.PinnedStart);
    }

    private static void CheckGradient(TabularHmm model)
    {
        double[] rows = Draw(model, steps: 60, seed: 2);
        SufficientStatistics statistics = model.CreateStatistics();
        model.Expect(Sequences.Batch(new[] { rows }), statistics);
        ColumnModel column = model.TableFamily.Columns[0];
        double[][] gradient = Array.ConvertAll(column.Parameters, array => new double[array.Values.Length]);

        column.Gradient(statistics.Values, gradient);

        foreach ((ParameterArray array, double[] own) in column.Parameters.Zip(gradient))
        {
            foreach ((int cell, int? other) in Directions(array, ParameterGroups.None))
            {
                double expected = Difference(model, rows, Tight, array, cell, other);
                Assert.Equal(expected, own[cell] - (other is int against ? own[against] : 0), 1e-6 * (1 + Math.Abs(expected)));
            }
        }
    }

    private static void CheckTop(TabularHmm model, FitOptions options)
    {
        double[] rows = Draw(model, steps: 300, seed: 3);

        Assert.Equal(StopReason.Converged, model.Fit(rows, options).StopReason);

        foreach (ParameterArray array in model.TableFamily.Arrays)
        {
            foreach ((int cell, int? other) in Directions(array, options.Frozen))
            {
                Assert.Equal(0, Difference(model, rows, options, array, cell, other), 2e-3);
            }
        }
    }

    /// <summary>The cells that can move, each of a distribution against the last of its row.</summary>
    private static IEnumerable<(int Cell, int? Other)> Directions(ParameterArray array, ParameterGroups frozen) =>
        from cell in Enumerable.Range(0, array.Values.Length)
        let other = array.Range == ParameterRange.Distribution
            ? (int?)(cell - (cell % array.RowLength) + array.RowLength - 1)
            : null
        where array.Sources[cell] == cell && array.CanChange(cell, frozen) && cell != other
        select (cell, other);

    private static double Difference(
        TabularHmm model, double[] rows, FitOptions options, ParameterArray array, int cell, int? other)
    {
        const double Step = 1e-6;
        return (At(Step) - At(-Step)) / (2 * Step);

        double At(double move)
        {
            double[] values = [.. array.Values];
            array.Values[cell] += move;
            array.Values[other ?? cell] -= other is null ? 0 : move;
            array.Spread();
            model.TableFamily.Refresh();
            double objective = model.LogLikelihood(rows) + model.TableFamily.LogPrior(options);
            values.CopyTo(array.Values, 0);
            model.TableFamily.Refresh();
            return objective;
        }
    }
}
