using MathNet.Numerics.LinearAlgebra;

namespace Hmm.Latent.Tests;

public class SubspaceInferenceTests
{
    [Theory]
    [InlineData(1, 1, 0.3)]
    [InlineData(3, 3, 0.3)]
    [InlineData(5, 1, 0)]
    [InlineData(13, 6, 0.1)]
    [InlineData(9, 5, 0.8)]
    [InlineData(530, 5, 0.001)]
    public void Pca_agrees_with_the_dense_Gaussian(int d, int q, double missing)
    {
        var random = new Random(d);
        ProbabilisticPca model = Draw.Pca(random, d, q);
        int rows = d > 100 ? 1 : 70;
        double[] data = Draw.Holes(random, model.Sample(rows, seed: 1).Observations, missing);
        (double[] means, double[] covariances) = (new double[rows * q], new double[rows * q * q]);
        model.Transform(data, means, covariances);
        double[] densities = model.LogDensities(data), imputed = model.Impute(data), denoised = model.Reconstruct(data);
        DenseGaussian joint = DenseGaussian.Of(model);
        foreach ((int i, double[] row) in data.Chunk(d).Index())
        {
            DenseGaussian posterior = joint.Given(row);
            Vector<double> z = posterior.Mean.SubVector(d, q);
            Agree.LogLikelihood(joint.LogDensity(row), densities[i]);
            Agree.Values([.. z], means.AsSpan(i * q, q));
            Agree.Values(posterior.Covariance.SubMatrix(d, q, d, q).ToRowMajorArray(), covariances.AsSpan(i * q * q, q * q));
            Agree.Values([.. posterior.Mean.SubVector(0, d)], imputed.AsSpan(i * d, d));
            Agree.Values(
                [.. joint.Mean.SubVector(0, d) + (joint.Covariance.SubMatrix(0, d, d, q) * z)], denoised.AsSpan(i * d, d));
        }

        Assert.Equal(means, model.Transform(data));
        Agree.Values(denoised, model.InverseTransform(means));
        Assert.All(data.Zip(imputed), pair => Assert.True(double.IsNaN(pair.First) || pair.First == pair.Second));
        model.Impute(data, data);
        Assert.Equal(imputed, data);
    }

    [Fact]
    public void Rows_can_be_drawn_without_their_hidden_values()
    {
        var single = new ProbabilisticPca([0, 1], [[1], [2]], 0.5);
        var mixture = new PpcaMixture([0.5, 0.5], [[0, 1], [5, 5]], [[[1], [2]], [[2], [1]]], [0.5, 1]);
        double[] rows = new double[10];
        single.Sample(rows, latents: default, new SeededRandom(5));
        Assert.Equal(single.Sample(rows: 5, seed: 5).Observations, rows);
        mixture.Sample(rows, components: default, new SeededRandom(5));
        Assert.Equal(mixture.Sample(rows: 5, seed: 5).Observations, rows);
    }

    [Fact]
    public void A_mixture_agrees_with_its_dense_Gaussians()
    {
        var random = new Random(4);
        PpcaMixture model = Draw.PcaMixture(random, 3, 6, 2, spread: 1);
        double[] data = Draw.Holes(random, model.Sample(90, seed: 1).Observations, 0.3);
        (double[] means, double[] covariances) = (new double[90 * 6], new double[90 * 12]);
        model.Transform(data, means, covariances);
        DenseGaussian[] parts = [.. Enumerable.Range(0, 3).Select(k => DenseGaussian.Of(model.GetComponent(k)))];
        foreach ((int i, double[] row) in data.Chunk(6).Index())
        {
            double[] joint = [.. parts.Select((part, k) => model.Weights[k] * Math.Exp(part.LogDensity(row)))];
            double[] shares = [.. joint.Select(value => value / joint.Sum())];
            DenseGaussian[] given = [.. parts.Select(part => part.Given(row))];
            Agree.LogLikelihood(Math.Log(joint.Sum()), model.Responsibilities(row, new double[3]));
            Agree.Values(shares, model.Responsibilities(data).Responsibilities.AsSpan(3 * i, 3));
            Assert.Equal(shares.IndexOf(shares.Max()), model.Assign(data)[i]);
            Agree.Values([.. given.SelectMany(part => part.Mean.Skip(6))], means.AsSpan(6 * i, 6));
            Agree.Values(
                [.. given.SelectMany(part => part.Covariance.SubMatrix(6, 2, 6, 2).ToRowMajorArray())],
                covariances.AsSpan(12 * i, 12));
            Agree.Values(
                [.. Enumerable.Range(0, 6).Select(d => given.Select((part, k) => shares[k] * part.Mean[d]).Sum())],
                model.Impute(row));
        }
    }

    [Fact]
    public void Tiny_noise_with_equal_loadings_is_exact()
    {
        // W Wᵀ has the one eigenvalue 4, along (1, 1), and the row lies 3 along it and 1e-7 across it.
        const double Noise = 1e-14;
        var model = new ProbabilisticPca([0, 0, 0], [[1, 1], [1, 1], [0, 0]], Noise);
        double expected =
            -0.5 * ((3 * Math.Log(2 * Math.PI)) + Math.Log(4 + Noise) + (2 * Math.Log(Noise)) + (9 / (4 + Noise)) + 1);
        Agree.LogLikelihood(expected, model.LogLikelihood([3 / Math.Sqrt(2), 3 / Math.Sqrt(2), 1e-7]));
    }

    [Theory]
    [InlineData(1e-5)]
    [InlineData(1e-9)]
    [InlineData(1e-14)]
    public void Tiny_noise_with_fewer_values_than_latents_is_exact(double noise)
    {
        // One value x with loadings w has variance |w|² + σ², and E[z] = w x / that.
        ProbabilisticPca model = Draw.Pca(new Random(9), 4, 3, noise);
        double[] row = [5, double.NaN, double.NaN, double.NaN], w = [.. model.Loadings[..3]];
        double gap = 5 - model.Mean[0], variance = w.Sum(value => value * value) + noise;
        Agree.LogLikelihood(-0.5 * (Math.Log(2 * Math.PI * variance) + (gap * gap / variance)), model.LogLikelihood(row));
        Agree.Values([.. w.Select(value => value * gap / variance)], model.Transform(row));
    }

    [Fact]
    public void An_outlier_has_a_finite_and_exact_density()
    {
        PpcaMixture model = Draw.PcaMixture(new Random(5), 2, 4, 1);
        double[] row = [1e4, 0, -1e4, 1];
        Agree.LogLikelihood(
            Enumerable.Range(0, 2).Max(k => Math.Log(model.Weights[k]) + DenseGaussian.Of(model.GetComponent(k)).LogDensity(row)),
            model.LogLikelihood(row));
        Assert.Equal(1, model.Responsibilities(row).Responsibilities.Sum());
        Assert.Equal(double.NegativeInfinity, model.LogLikelihood([1e308, -1e308, 0, 0]));
        Agree.Refuses("row 1 probability 0", () => model.Impute([.. row, 1e308, -1e308, 0, double.NaN]));
    }

    [Fact]
    public void Samples_have_the_covariance_of_the_model()
    {
        ProbabilisticPca model = Draw.Pca(new Random(6), 3, 2);
        (double[] x, double[] z) = model.Sample(40_000, seed: 3);
        DenseGaussian joint = DenseGaussian.Of(model);
        Matrix<double> gaps =
            Matrix<double>.Build.Dense(40_000, 5, (i, j) => (j < 3 ? x[(3 * i) + j] : z[(2 * i) + j - 3]) - joint.Mean[j]);
        Assert.InRange(
            ((gaps.TransposeThisAndMultiply(gaps) / 40_000) - joint.Covariance).L2Norm() / joint.Covariance.L2Norm(), 0, 0.03);
        Assert.Equal(x[..30], model.Sample(10, seed: 3).Observations);
    }

    [Fact]
    public void Projections_allocate_nothing()
    {
        PpcaMixture model = Draw.PcaMixture(new Random(7), 2, 5, 2);
        double[] data = Draw.Holes(new Random(7), model.Sample(300, seed: 0).Observations, 0.2);
        (double[] rows, double[] means, double[] covariances) = (new double[1500], new double[1200], new double[2400]);
        Assert.Equal(0, Allocations.Of(() =>
        {
            model.Transform(data, means, covariances);
            model.Reconstruct(data, rows);
            model.Impute(data, rows);
        }));
    }

    [Fact]
    public void Bad_arguments_are_named()
    {
        ProbabilisticPca model = Draw.Pca(new Random(8), 2, 1);
        double[] memory = new double[6];
        Agree.Refuses("3 latents; it must have from 1 to 2", () => _ = new ProbabilisticPca(2, 3));
        Agree.Refuses("dimensions; it must have from 1", () => _ = new ProbabilisticPca(int.MaxValue, 1));
        Agree.Refuses("latents; it must have from 1", () => _ = new ProbabilisticPca(1_000_000, 1000));
        Agree.Refuses("0 components", () => _ = new PpcaMixture(0, 2, 1));
        Agree.Refuses("loadings has length 1", () => _ = new ProbabilisticPca([0, 0], [[1]], 1));
        Agree.Refuses("loadings[1] is null", () => _ = new ProbabilisticPca([0, 0], [[1], null!], 1));
        Agree.Refuses("mean[1] is NaN", () => _ = new ProbabilisticPca([0, double.NaN], [[1], [1]], 1));
        Agree.Refuses("too small beside loadings", () => _ = new ProbabilisticPca([0, 0], [[1e200], [1]], 1));
        Agree.Refuses("weights sums to 0.9", () => _ = new PpcaMixture([0.9], [[0]], [[[1]]], [1]));
        Agree.Refuses("noiseVariances[0] is 0", () => _ = new PpcaMixture([1], [[0]], [[[1]]], [0]));
        Agree.Refuses("covariances has room for 1", () => model.Transform([1, 2, 3, 4], new double[2], new double[1]));
        Agree.Refuses("result overlaps", () => model.Impute(memory.AsSpan(0, 4), memory.AsSpan(2)));
        Agree.Refuses("latents[0] is NaN", () => model.InverseTransform([double.NaN]));
        Agree.Refuses("rows", () => model.Sample(-1, seed: 0));
        Agree.Refuses("do not fit in an array", () => model.Sample(int.MaxValue, seed: 0));
    }

    [Fact]
    public void A_bad_file_gives_its_line()
    {
        string message = Assert.Throws<InvalidDataException>(() => PpcaMixture.Parse("""
            { "format": 1, "model": "ppca-mixture", "weights": [1], "means": [[0, 0]], "noiseVariances": [1],
              "loadings": [[[1],
                            [1, 2]]] }
            """)).Message;
        Assert.Contains("line 3", message, StringComparison.Ordinal);
        Assert.Contains("loadings[0][1] has length 2", message, StringComparison.Ordinal);
    }

    [Fact]
    public void A_file_with_too_many_latents_gives_the_line_of_its_loadings()
    {
        string message = Assert.Throws<InvalidDataException>(() => ProbabilisticPca.Parse("""
            { "format": 1, "model": "ppca", "mean": [0], "noiseVariance": 1,
              "loadings": [[1, 2]] }
            """)).Message;
        Assert.Contains("line 2", message, StringComparison.Ordinal);
        Assert.Contains("loadings has 2 columns", message, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData(3)]
    [InlineData(4)]
    public void Enough_latents_have_the_freedom_of_a_full_covariance(int latents)
    {
        Assert.Equal(4 + 10, new ProbabilisticPca(4, latents).CountFreeParameters());
        Assert.Equal(new GaussianMixture(3, 4).CountFreeParameters(), new PpcaMixture(3, 4, latents).CountFreeParameters());
    }
}
