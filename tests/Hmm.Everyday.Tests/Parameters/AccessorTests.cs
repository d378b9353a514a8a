using Hmm.Everyday.Tests.Support;

namespace Hmm.Everyday.Tests.Parameters;

public sealed class AccessorTests
{
    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Rows_and_cells_are_those_that_the_constructor_took(bool generated)
    {
        CategoricalHmm model = Specimens.Categorical(generated);

        Assert.Equal(Specimens.Transitions[1], model.TransitionsFrom(1));
        Assert.Equal(Specimens.Emissions[2], model.EmissionsOf(2));
        Assert.Equal((0.25, 0.07), (model.Transition(1, 2), model.Probability(2, 1)));
        Assert.Equal(0.07, model.GetParameter("emissions[2][1]"));
    }

    [Fact]
    public void Each_family_gives_its_own_parameters()
    {
        Assert.Equal(4, Specimens.Poisson().Rate(1, 1));
        Assert.Equal(0.3, Specimens.Bernoulli().Probability(2));
        Assert.Equal([10.0], Specimens.Custom().ParametersOf(1).ToArray());
        Assert.Equal([0.7, 0.3], Specimens.MixtureHmm().WeightsOf(2).ToArray());
        Assert.Equal((-4, 5), (Specimens.MixtureHmm().Mean(2, 0), Specimens.MixtureHmm().Variance(2, 0)));
        Assert.Equal([0.9, 0.4], new BernoulliMixture([0.5, 0.5], [[0, 0], [0.9, 0.4]]).ProbabilitiesOf(1).ToArray());
        Assert.Equal([0.9, 0.4], new BinomialMixture([0.5, 0.5], 3, [[0, 0], [0.9, 0.4]]).ProbabilitiesOf(1).ToArray());
        Assert.Equal([3.0, 4], new ProbabilisticPca([0, 0, 0], [[1, 2], [3, 4], [5, 7]], 1).LoadingsOf(1).ToArray());
        Assert.Equal(0.5, Specimens.Subspaces().GetParameter("loadings[1][1][0]"));
    }

    [Theory]
    [InlineData(CovarianceType.Full, 4, -0.2)]
    [InlineData(CovarianceType.Diagonal, 4, 0)]
    [InlineData(CovarianceType.Spherical, 3, 0)]
    [InlineData(CovarianceType.Tied, 2, 0.1)]
    public void Covariances_read_alike_in_every_form(CovarianceType type, double variance, double covariance)
    {
        (GaussianHmm model, GaussianMixture mixture) = (Specimens.Gaussian(type), Specimens.Mixture(type));

        Assert.Equal((-3, variance, covariance), (model.Mean(1, 1), model.Variance(1, 1), model.Covariance(1, 0, 1)));
        Assert.Equal((-3, variance, covariance), (mixture.Mean(1, 1), mixture.Variance(1, 1), mixture.Covariance(1, 0, 1)));
    }

    [Fact]
    public void A_chain_finds_a_row_by_its_context()
    {
        var chain = new MarkovChain(2, [1, 0, 0, 0], [[0.1, 0.9], [0.2, 0.8], [0.3, 0.7], [0.4, 0.6]]);

        Assert.Equal([0.3, 0.7], chain.TransitionsFrom(1, 0).ToArray());
        Assert.Throws<ArgumentException>(() => chain.Transition(0, 1));
        Assert.Equal(0.25, Specimens.Poisson().ToMarkovChain().Transition(1, 2));
    }

    [Fact]
    public void An_index_never_runs_into_the_next_row()
    {
        GaussianHmm model = Specimens.Gaussian(CovarianceType.Tied);

        Assert.Throws<ArgumentOutOfRangeException>("to", () => model.Transition(0, 3));
        Assert.Throws<ArgumentOutOfRangeException>("dimension", () => model.Mean(0, 2));
        Assert.Throws<ArgumentOutOfRangeException>("state", () => model.Variance(3));
        Assert.Throws<ArgumentOutOfRangeException>("column", () => model.Covariance(0, 1, -1));
    }
}
