using MathNet.Numerics.Distributions;
using MathNet.Numerics.LinearAlgebra;

namespace Hmm.Latent.Tests;

public class MixtureTests
{
    [Theory]
    [InlineData(CovarianceType.Full, 19)]
    [InlineData(CovarianceType.Diagonal, 13)]
    [InlineData(CovarianceType.Spherical, 9)]
    [InlineData(CovarianceType.Tied, 13)]
    public void Gaussians_marginalise_missing_values(CovarianceType type, int freeParameters)
    {
        var model = new GaussianMixture(2, 3, type);
        double[] data =
            Draw.Holes(new Random(1), Draw.PcaMixture(new Random(1), 2, 3, 2, spread: 1).Sample(80, seed: 0).Observations, 0.3);
        Assert.Equal(freeParameters, model.Fit(data, Draw.Exactly(3)).FreeParameters);
        DenseGaussian[] parts = [.. Enumerable.Range(0, 2).Select(k => new DenseGaussian(
            Vector<double>.Build.Dense(model.Means.Slice(3 * k, 3).ToArray()),
            Matrix<double>.Build.Dense(3, 3, (i, j) => type switch
            {
                CovarianceType.Full => model.Covariances[(9 * k) + (3 * i) + j],
                CovarianceType.Tied => model.Covariances[(3 * i) + j],
                _ => i != j ? 0 : model.Covariances[type == CovarianceType.Diagonal ? (3 * k) + i : k],
            })))];
        AgreesWith(model, data, (k, row) => Math.Exp(parts[k].LogDensity(row)));
    }

    [Fact]
    public void Binomials_marginalise_missing_values()
    {
        double[][] chances = Draw.Probabilities(new Random(2), 3, 4);
        var model = new BinomialMixture(Draw.Weights(3), 7, chances);
        int[] data = Draw.Holes(new Random(2), model.Sample(9000, seed: 0).Observations, 0.3);
        AgreesWith(model, data, (k, row) =>
            row.Select((x, d) => x == Observation.Missing ? 1 : Binomial.PMF(chances[k][d], 7, x)).Aggregate((a, b) => a * b));
    }

    [Fact]
    public void Bic_finds_the_number_of_clusters_from_the_default_start()
    {
        var truth = new GaussianMixture(Draw.Weights(3), [[0, 0], [8, 0], [0, 8]], CovarianceType.Spherical, [[1], [2], [1]]);
        double[] data = truth.Sample(900, seed: 1).Observations;
        Assert.Equal(3, Enumerable.Range(1, 5).MinBy(k => new GaussianMixture(k, 2).Fit(data).Bic));
    }

    [Fact]
    public void Samples_follow_the_weights_and_the_chances()
    {
        (int[] rows, int[] components) = new BernoulliMixture([0.2, 0.8], [[0.9], [0.3]]).Sample(20_000, seed: 4);
        Assert.Equal(0.8, components.Average(), 0.015);
        Assert.Equal(0.9, rows.Where((_, i) => components[i] == 0).Average(), 0.02);
        Assert.Equal(0.3, rows.Where((_, i) => components[i] == 1).Average(), 0.02);
    }

    [Fact]
    public void An_unseen_outcome_is_impossible_unless_there_is_a_prior()
    {
        BernoulliMixture plain = new(1, 2), smoothed = new(1, 2);
        plain.Fit([0, 1, 0, 0, 0, 1]);
        smoothed.Fit([0, 1, 0, 0, 0, 1], new FitOptions { Priors = new Priors { Emissions = 1 } });
        Agree.Values([0.2, 0.6], smoothed.Probabilities);
        Assert.Equal(double.NegativeInfinity, plain.LogLikelihood([0, 0, 1, 0]));
        Agree.Refuses("row 1 probability 0", () => plain.Assign([0, 0, 1, 0]));
        Agree.Refuses("row 1 probability 0", () => plain.Fit([0, 0, 1, 0]));
        Assert.Equal(1, Assert.Throws<ImpossibleSequenceException>(() => plain.Responsibilities([0, 0, 1, 0])).Step);
        Assert.Equal(0, plain.Fit(new RowBatch<int>(new[] { 0, 0, 1, 0 }, new[] { 1.0, 0 })).LogLikelihood);
    }

    [Fact]
    public void Bad_parameters_and_counts_are_named()
    {
        Agree.Refuses("weights sums to 0.9", () => _ = new BernoulliMixture([0.9], [[0.5]]));
        Agree.Refuses("probabilities[0][0] is 2", () => _ = new BinomialMixture([1], 3, [[2]]));
        Agree.Refuses("trials is 0", () => _ = new BinomialMixture(1, 1, 0));
        Agree.Refuses("not positive definite", () => _ = new GaussianMixture([1], [[0, 0]], CovarianceType.Full, [[1, 2, 2, 1]]));
        Agree.Refuses("means", () => _ = new GaussianMixture([1], null!, CovarianceType.Full, [[1]]));
        Agree.Refuses("is 4", () => new BinomialMixture([1], 3, [[0.5]]).LogLikelihood([3, 4]));
        Agree.Refuses(
            "responsibilities has room for 1",
            () => new BinomialMixture([1], 3, [[0.5]]).Responsibilities([3, 0], new double[1]));
        Assert.Contains("trials is 2.5", Assert.Throws<InvalidDataException>(() => BinomialMixture.Parse("""
            { "format": 1, "model": "binomial-mixture", "weights": [1], "trials": 2.5, "probabilities": [[0.5]] }
            """)).Message);
    }

    private static void AgreesWith<T>(MixtureModel<T> model, T[] data, Func<int, T[], double> density)
        where T : unmanaged
    {
        double[] weights = [.. model.Weights], responsibilities = new double[data.Length / model.Dimensions * model.Components];
        double[][] joint =
            [.. data.Chunk(model.Dimensions).Select(row => weights.Select((weight, k) => weight * density(k, row)).ToArray())];
        Agree.LogLikelihood(joint.Sum(row => Math.Log(row.Sum())), model.Responsibilities(data, responsibilities));
        Agree.Values([.. joint.Select(row => Math.Log(row.Sum()))], model.LogDensities(data));
        Agree.Values([.. joint.SelectMany(row => row.Select(value => value / row.Sum()))], responsibilities);
        Assert.Equal(joint.Select(row => row.IndexOf(row.Max())), model.Assign(data));
    }
}
