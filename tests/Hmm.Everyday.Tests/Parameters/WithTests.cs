using Hmm.Everyday.Tests.Support;

namespace Hmm.Everyday.Tests.Parameters;

public sealed class WithTests
{
    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void A_changed_probability_scales_the_rest_of_its_row(bool generated)
    {
        CategoricalHmm model = Specimens.Categorical(generated);
        double[][] transitions = [Specimens.Transitions[0], [0.1, 0.4, 0.5], Specimens.Transitions[2]];
        var expected = new CategoricalHmm(Specimens.Initial, transitions, Specimens.Emissions);
        model.LogLikelihood([0, 1]);

        CategoricalHmm changed = model.With("transitions[1][1]", 0.4);

        Assert.IsType(model.GetType(), changed);
        Assert.Equal(expected.LogLikelihood([0, 1, 1, 3, 2]), changed.LogLikelihood([0, 1, 1, 3, 2]), 1e-12);
        Assert.Equal(Specimens.Categorical(generated).ToJson(), model.ToJson());
        Assert.Equal(model.ToJson(), model.With("emissions[2][1]", 0.07).ToJson());
    }

    [Fact]
    public void A_row_and_its_stop_are_one_distribution()
    {
        CategoricalHmm longer = Specimens.Stopping().With("final[0]", 0.55);
        CategoricalHmm stickier = Specimens.Stopping().With("transitions[0][0]", 0.85);

        Assert.Equal(0.35, longer.Transition(0, 0), 1e-15);
        Assert.Equal(0.05, stickier.Final[0], 1e-15);
    }

    [Fact]
    public void A_copy_of_a_trained_model_keeps_its_learnt_zeros_trainable()
    {
        var model = new CategoricalHmm(2, 2);
        model.FitSupervised([0, 0, 1, 1], [0, 0, 1, 1]);

        Assert.Equal(model.CountFreeParameters(), model.With("emissions[0][0]", 1).CountFreeParameters());
        Assert.Equal(5, model.CountFreeParameters());
    }

    [Fact]
    public void Every_kind_of_model_can_be_changed()
    {
        Assert.Equal([7.0, 8], Specimens.Gaussian(CovarianceType.Full).With("means[1]", [7, 8]).MeansOf(1).ToArray());
        Assert.Equal(9, Specimens.Gaussian(CovarianceType.Spherical).With("covariances[2]", 9).Variance(2, 1));
        Assert.Equal(0.75, Specimens.MixtureHmm().With("weights[1][0]", 0.25).WeightsOf(1)[1]);
        Assert.Equal([1.0, 2, 100], Specimens.Custom().With("parameters[1]", 2).Parameters.ToArray());
        Assert.Equal(0.5, Specimens.Poisson().ToMarkovChain().With("transitions[0][0]", 0.5).Transition(0, 1));
        Assert.Equal(0.15, Specimens.Mixture(CovarianceType.Tied).With("weights[0]", 0.75).Weights[1], 1e-15);
        Assert.Equal(4, Specimens.Subspaces().With("noiseVariances[1]", 4).GetComponent(1).NoiseVariance);
        Assert.Equal(3, new ProbabilisticPca([0, 0], [[1], [2]], 1).With("noiseVariance", 3).NoiseVariance);
        Assert.Equal([0.5, 0.25, 0.6], new ThreeCoins(0.5, 0.7, 0.6).With("parameters[1]", 0.25).Parameters.ToArray());
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void A_changed_system_filters_with_its_new_noise(bool generated)
    {
        LinearDynamicalSystem system = Specimens.LocalLevel(generated), changed = system.With("observationCovariance", [[3.0]]);

        // The first observation has the variance of the state, 1, plus that of the noise.
        Assert.Equal(-0.5 * Math.Log(2 * Math.PI * 4), changed.LogLikelihood([0]), 1e-12);
        Assert.Equal(-0.5 * Math.Log(2 * Math.PI * 3), system.LogLikelihood([0]), 1e-12);
        Assert.IsType(system.GetType(), changed);
    }

    [Theory]
    [InlineData("mean[0][0]", 1, "which has initial, transitions, means, covariances")]
    [InlineData("means[3][0]", 1, "from 0 to 2")]
    [InlineData("means[0]", 1, "a row of 2, not one number")]
    [InlineData("means[0][0][0]", 1, "too many indices")]
    [InlineData("means[0,1]", 1, "a name and indices")]
    [InlineData("means[0][0]", double.NaN, "finite")]
    [InlineData("initial[0]", 1.5, "from 0 to 1")]
    [InlineData("covariances[0][1]", 0.5, "not symmetric")]
    public void A_bad_change_names_its_cause(string path, double value, string cause) => Assert.Contains(
        cause, Assert.ThrowsAny<ArgumentException>(() => Specimens.Gaussian(CovarianceType.Full).With(path, value)).Message);

    [Fact]
    public void A_change_cannot_resize_a_model_or_leave_its_class()
    {
        var stages = new Stages(
            [1, 0, 0], [[0.9, 0.1, 0], [0, 0.9, 0.1], [0, 0, 1]], [[3], [1], [2]], CovarianceType.Full, [[1], [1], [1]]);

        Assert.Contains("declares", Assert.Throws<ArgumentException>(() => stages.With("transitions[1][0]", 0.1)).Message);
        Assert.Contains("whole row", Assert.Throws<ArgumentException>(() => stages.With("transitions[2][2]", 0.5)).Message);
        Assert.Throws<ArgumentException>(() => stages.With("means", [[1.0, 2], [3, 4], [5, 6]]));
        Assert.Throws<InvalidOperationException>(() => new Stages().With("means[0]", 1));
    }
}
