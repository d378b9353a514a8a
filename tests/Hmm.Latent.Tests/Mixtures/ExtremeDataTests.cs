namespace Hmm.Latent.Tests;

/// <summary>Mixtures on wild readings, on data without spread, and on data that an earlier fit rules out.</summary>
public sealed class ExtremeDataTests
{
    [Theory]
    [InlineData(1e9)]
    [InlineData(-1e18)]
    [InlineData(1e36)]
    public void A_wild_row_is_shared_among_equal_components_by_their_weights(double outlier)
    {
        double[] weights = [0.72, 0.08, 0.2, 0];
        double[][] means = [[0, 0], [0, 0], [1, 1], [0, 0]];
        MixtureModel<double>[] models =
        [
            new GaussianMixture(weights, means, CovarianceType.Spherical, [[2], [2], [1], [100]]),
            new GaussianMixture(weights, means, CovarianceType.Full, [[2, 1, 1, 2], [2, 1, 1, 2], [1, 0, 0, 1], [99, 0, 0, 99]]),
            new PpcaMixture(weights, means, [.. means.Select(_ => new double[][] { [1], [0.5] })], [2, 2, 1, 100]),
        ];

        Assert.All(models, model =>
        {
            double[] tame = model.Responsibilities([0.5, 1, 0, 0, 2, -1]).Responsibilities;
            double[] wild = model.Responsibilities([0.5, 1, outlier, 0, 2, -1]).Responsibilities;
            Agree.Values([.. tame[..4], 0.9, 0.1, 0, 0, .. tame[8..]], wild);
        });
    }

    [Theory]
    [InlineData(1e-12, 1, 0)]
    [InlineData(1e-12, 1e-9, 0)]
    [InlineData(1e-6, 0.3, 0.1)]
    [InlineData(1e-3, 1, 1e6 + 0.1)]
    public void The_floor_holds_when_every_component_collapses(double floor, double unit, double origin)
    {
        double[] rows = [.. Enumerable.Range(0, 200).Select(i => origin + (unit * (i / 20 % 2)))];
        var options = new FitOptions { CovarianceFloor = floor };
        double[][] means = [[origin, origin], [origin + unit, origin + unit]];
        double[][] loadings = [[0.1 * unit], [0.2 * unit]];
        double broad = 0.05 * unit * unit;

        Assert.All(Enum.GetValues<CovarianceType>(), type =>
        {
            GaussianMixture model = new(2, 2, type), online = new(2, 2, type);
            Agree.NeverFalls(model.Fit(rows, options));
            online.FitOnline(Enumerable.Repeat(rows, 40), options);
            Assert.All([model, online], each => AssertAtFloor(each.Covariances[0]));
        });
        Assert.All([new PpcaMixture(2, 2, 1), new PpcaMixture([0.5, 0.5], means, [loadings, loadings], [broad, broad])], model =>
        {
            Agree.NeverFalls(model.Fit(rows, options));
            Assert.All(model.NoiseVariances.ToArray(), AssertAtFloor);
        });

        var streamed = new PpcaMixture(2, 2, 1);
        streamed.FitOnline(Enumerable.Repeat(rows, 40), options);
        Assert.All(streamed.NoiseVariances.ToArray(), AssertAtFloor);

        void AssertAtFloor(double variance) => Assert.InRange(variance / (floor * unit * unit / 4), 0.1, 10);
    }

    [Theory]
    [InlineData(0.1)]
    [InlineData(1e6 / 3)]
    public void The_floor_holds_in_a_subspace_of_constant_rows(double value)
    {
        double[] rows = [.. Enumerable.Repeat(value, 3000)];
        ProbabilisticPca iterated = new(3, 1), closed = new(3, 1);

        iterated.Fit(rows);
        closed.FitClosedForm(rows);

        Assert.All([iterated, closed], model => Assert.Equal(1, model.NoiseVariance / (1e-12 * value * value), 1e-6));
    }

    [Theory]
    [InlineData(1e-12, 1e-9)]
    [InlineData(1e-3, 1e-4)]
    public void Narrow_subspaces_that_are_far_apart_keep_their_own_noise(double floor, double width)
    {
        var random = new Random(1);
        double[] rows = [.. Enumerable.Range(0, 2000).Select(i => (i / 20 % 2) + (width * (random.NextDouble() - 0.5)))];
        double[][] loadings = [[0.1], [0.2]];
        PpcaMixture[] models = [new(2, 2, 1), new([0.5, 0.5], [[0, 0], [1, 1]], [loadings, loadings], [0.05, 0.05])];

        Assert.All(models, model =>
        {
            model.Fit(rows, new FitOptions { CovarianceFloor = floor });
            Assert.All(model.NoiseVariances.ToArray(), noise => Assert.InRange(noise * 12 / width / width, 0.7, 1.3));
        });
    }

    [Fact]
    public void A_prior_admits_an_outcome_that_the_first_fit_never_saw()
    {
        var options = new FitOptions { Priors = new Priors { Emissions = 1 } };
        var coin = new BernoulliMixture(1, 2);
        coin.Fit([0, 1, 0, 1]);
        var (restarted, online, counts) = (coin.Clone(), coin.Clone(), new BinomialMixture([1], 4, [[0]]));
        int[] rows = [0, 1, 1, 0, 0, 1];

        coin.Fit(rows, options);
        restarted.Fit(rows, options with { Restarts = 3 });
        online.FitOnline([rows], options);
        counts.Fit([0, 3], options);

        Assert.All([coin, restarted, online], model => Agree.Values([0.4, 0.6], ((BernoulliMixture)model).Probabilities));
        Agree.Values([0.4], counts.Probabilities);
    }

    [Fact]
    public void A_prior_on_the_weights_brings_back_the_only_component_that_explains_a_row()
    {
        var model = new BernoulliMixture([1, 0], [[0], [1]]);
        Assert.Contains("FitOptions.Priors", Assert.Throws<ImpossibleSequenceException>(() => model.Fit([0, 0, 1])).Message);
        Assert.Equal([1, 0], model.Weights.ToArray());

        model.Fit([0, 0, 1], new FitOptions { Priors = new Priors { MixtureWeights = 1 } });

        Agree.Values([0.6, 0.4], model.Weights);
    }
}
