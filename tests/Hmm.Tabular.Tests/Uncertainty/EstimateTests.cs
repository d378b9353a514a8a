using static Hmm.Tabular.Tests.Uncertainty.Examples;

namespace Hmm.Tabular.Tests.Uncertainty;

public class EstimateTests
{
    [Fact]
    public void One_Gaussian_has_the_textbook_errors_for_every_cell_of_its_covariance()
    {
        var model = new GaussianHmm([1], [[1]], [[1, 2, 3]], CovarianceType.Full, Covariances(CovarianceType.Full, 1));
        double[] data = model.Sample(200, seed: 1).Observations;
        model.Fit(data, Tight);

        IReadOnlyList<Estimate> estimates = model.Estimate(data, null);

        for (int cell = 0; cell < 9; cell++)
        {
            (int i, int j) = Math.DivRem(cell, 3);
            double product = (model.Variance(0, i) * model.Variance(0, j)) + Math.Pow(model.Covariance(0, i, j), 2);
            Near(Math.Sqrt(product / 200), estimates.Named($"covariances[0][{cell}]").StandardError, 1e-5);
            Near(Math.Sqrt(model.Variance(0, j) / 200), estimates.Named($"means[0][{j}]").StandardError, 1e-5);
        }

        Near(model.Variance(0, 1) * Math.Exp(-1.959964 / 10), estimates.Named("covariances[0][4]").Lower, 1e-5);
        Assert.All(estimates, estimate => Assert.Equal(model.GetParameter(estimate.Name), estimate.Value));
    }

    [Fact]
    public void States_that_the_data_reveals_have_the_errors_of_proportions_and_weights_count_as_copies()
    {
        var model = new CategoricalHmm(Start, [[0.5, 0.3], [0, 0.5]], [[0.5, 0.5, 0], [0, 0, 1]], final: [0.2, 0.5]);
        var data = new SequenceBatch<int>(new int[][] { [0, 0, 1, 2, 2], [1, 0], [2, 2, 2] }, new double[] { 10, 20, 5 });
        model.Fit(data, Tight);

        IReadOnlyList<Estimate> estimates = model.Estimate(data);

        (string Name, double Count, double Total)[] shares =
        [
            ("initial[0]", 30, 35), ("initial[1]", 5, 35), ("transitions[0][0]", 40, 70), ("transitions[0][1]", 10, 70),
            ("final[0]", 20, 70), ("transitions[1][1]", 20, 35), ("final[1]", 15, 35), ("emissions[0][1]", 30, 70),
        ];
        foreach ((string name, double count, double total) in shares)
        {
            (double p, double reach) = (count / total, 1.959964 * Math.Sqrt((1 / count) + (1 / (total - count))));
            Near(Math.Sqrt(p * (1 - p) / total), estimates.Named(name).StandardError, 1e-5, name);
            Near(1 / (1 + ((1 - p) / p * Math.Exp(-reach))), estimates.Named(name).Upper, 1e-5, name);
        }

        Assert.Equal(new Estimate("transitions[1][0]", 0, 0, 0, 0), estimates.Named("transitions[1][0]"));
        Assert.Equal(new Estimate("emissions[0][2]", 0, double.NaN, double.NaN, double.NaN), estimates.Named("emissions[0][2]"));
        Assert.Equal(double.NaN, estimates.Named("emissions[1][2]").StandardError);
    }

    [Fact]
    public void Hidden_states_with_a_stationary_start_match_second_differences_on_any_threads()
    {
        PoissonHmm model = Counts();
        int[] data = WithGaps(model, 150, Observation.Missing);
        model.Fit(data, Stationary);
        (double a, double b, string file) = (model.Transition(0, 1), model.Transition(1, 0), model.ToJson());

        IReadOnlyList<Estimate> estimates = model.Estimate(data, Stationary);

        // The chain is given by its start and its rate of leaving state 0.
        double[] expected = Differences.Errors(Score, [b / (a + b), a, model.Rate(0), model.Rate(1)]);
        string[] names = ["initial[1]", "transitions[0][0]", "rates[0][0]", "rates[1][0]"];
        foreach ((string name, double error) in names.Zip(expected))
        {
            Near(error, estimates.Named(name).StandardError, 1e-4, name);
        }

        Assert.Equal(estimates, model.Estimate(new[] { data }, Stationary with { MaxDegreeOfParallelism = 3 }));
        Assert.Equal(file, model.ToJson());

        double Score(double[] x)
        {
            double back = x[1] * x[0] / (1 - x[0]);
            return new PoissonHmm([x[0], 1 - x[0]], [[1 - x[1], x[1]], [back, 1 - back]], [[x[2]], [x[3]]]).LogLikelihood(data);
        }
    }

    [Theory]
    [InlineData(1e-3)]
    [InlineData(1e-7)]
    [InlineData(1e-11)]
    [InlineData(1e-320)]
    public void A_start_that_EM_left_near_0_gets_NaN_and_the_rest_are_as_if_it_were_frozen(double rest)
    {
        PoissonHmm model = Counts();
        int[] data = [1, .. model.Sample(150, seed: 2).Observations];
        model.Fit(data, Tight);
        model = model.With("initial", [1 - rest, rest]);

        IReadOnlyList<Estimate> estimates = model.Estimate(data);
        IReadOnlyList<Estimate> frozen = model.Estimate(data, new() { Frozen = ParameterGroups.Initial });

        Assert.All(estimates.Take(2), estimate => Assert.Equal(double.NaN, estimate.StandardError));
        Assert.All(frozen.Take(2), estimate => Assert.Equal(0, estimate.StandardError));
        Assert.All(estimates.Zip(frozen).Skip(2), pair => Near(pair.Second.StandardError, pair.First.StandardError, 1e-6));
    }

    [Theory]
    [InlineData(1e-9, 0)]
    [InlineData(1e12, 0)]
    [InlineData(1e-2, 1.7e9)]
    public void Errors_do_not_depend_on_the_units(double unit, double origin)
    {
        (GaussianHmm plain, GaussianHmm scaled) = (Levels(), Levels(unit, origin));
        double[] data = plain.Sample(150, seed: 3).Observations, moved = Array.ConvertAll(data, x => origin + (unit * x));
        plain.Fit(data, Stationary);
        scaled.Fit(moved, Stationary);

        foreach ((Estimate expected, Estimate actual) in plain.Estimate(data, Stationary).Zip(scaled.Estimate(moved, Stationary)))
        {
            double factor = expected.Name[0] switch { 'm' => unit, 'c' => unit * unit, _ => 1 };
            Near(factor * expected.StandardError, actual.StandardError, 1e-3, expected.Name);
        }
    }

    [Fact]
    public void A_custom_family_gets_the_errors_of_the_same_built_in_one()
    {
        GaussianHmm model = Levels(unit: 1e-6);
        double[] data = WithGaps(model, 100, double.NaN);
        model.Fit(data, Stationary);
        double[][] parameters = [.. Enumerable.Range(0, 2).Select(k => new[] { model.Mean(k), Math.Sqrt(model.Variance(k)) })];
        double[][] moves = [.. model.Transitions.ToArray().Chunk(2)];

        IReadOnlyList<Estimate> expected = model.Estimate(data, Stationary);
        IReadOnlyList<Estimate> actual =
            new CustomHmm<double>(new NormalFamily(), Start, moves, parameters).Estimate(data, Stationary);

        Near(expected.Named("means[0][0]").StandardError, actual.Named("parameters[0][0]").StandardError, 1e-4);
        Near(expected.Named("covariances[1][0]").StandardError / 2 / parameters[1][1],
            actual.Named("parameters[1][1]").StandardError, 1e-4);
        Assert.Throws<NotSupportedException>(
            () => new CustomHmm<double>(new NormalFamily { FreeParameterCount = 1 }, Start, moves, parameters).Estimate(data));
    }

    [Fact]
    public void A_prior_counts_as_its_imaginary_data()
    {
        var model = new PoissonHmm([1], [[1]], [[1]]);
        FitOptions options = Tight with { Priors = new() { Mean = 3, MeanWeight = 4 } };
        model.Fit([1, 0, 2, 1], options);

        Near(Math.Sqrt(2.0 / 8), model.Estimate([1, 0, 2, 1], options).Named("rates[0][0]").StandardError, 1e-4);
    }

    [Theory]
    [InlineData(1e-4)]
    [InlineData(1e-12)]
    public void Parameters_on_a_curved_ridge_get_NaN(double tolerance)
    {
        // Two bits show three free shares, which cannot determine the four parameters of the first dimension and the start.
        var model = new BernoulliHmm(Start, [[1, 0], [0, 1]], [[0.2], [0.8]]);
        var data = new SequenceBatch<int>(new int[][] { [0, 0], [0, 1], [1, 0], [1, 1] }, new double[] { 300, 100, 100, 500 });
        model.Fit(data, new FitOptions { Tolerance = tolerance });

        Assert.All(model.Estimate(data).Where(each => each.Name[0] != 't'), each => Assert.Equal(double.NaN, each.StandardError));
    }

    [Fact]
    public void A_state_without_data_and_a_constant_column_get_NaN_and_the_rest_are_given()
    {
        var model = new GaussianHmm(Start, Moves, [[0, 5], [900, 5]], CovarianceType.Diagonal, [[1, 1], [1, 1]]);
        double[] data = [.. Levels().Sample(50, seed: 1).Observations.SelectMany(x => new[] { x, 5 })];
        model.Fit(data, Tight);

        IReadOnlyList<Estimate> estimates = model.Estimate(data);

        Near(Math.Sqrt(model.Variance(0) / 50), estimates.Named("means[0][0]").StandardError, 1e-5);
        Assert.All(
            ["means[1][0]", "covariances[1][0]", "covariances[0][1]", "transitions[1][0]", "transitions[0][0]"],
            name => Assert.Equal(double.NaN, estimates.Named(name).StandardError));
    }

    [Fact]
    public void What_has_no_standard_errors_is_refused_with_the_cause()
    {
        int[] data = Counts().Sample(200, seed: 1).Observations;
        PoissonHmm off = Counts().With("rates[1][0]", 12);
        var large = new CategoricalHmm([1], [[1]], [[.. Enumerable.Repeat(1.0 / 2048, 2048)]]);

        Assert.Contains("not at a maximum", Assert.Throws<InvalidOperationException>(() => off.Estimate(data)).Message);
        Assert.Contains("2047 free parameters", Assert.Throws<NotSupportedException>(() => large.Estimate(data)).Message);
        Assert.Contains("position 1", Assert.Throws<ArgumentException>(() => Counts().Estimate([1, -2])).Message);
        Assert.Throws<ArgumentException>(() => Counts().Estimate([]));
        Assert.Throws<InvalidOperationException>(() => new PoissonHmm(2).Estimate(data));
    }
}
