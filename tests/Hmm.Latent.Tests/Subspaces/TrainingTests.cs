using MathNet.Numerics.LinearAlgebra;

namespace Hmm.Latent.Tests;

public class SubspaceTrainingTests
{
    [Theory]
    [InlineData(200, 9, 3, 0.3)]
    [InlineData(37, 90, 4, 0.3)]
    [InlineData(300, 6, 2, 1e-8)]
    public void Em_and_the_closed_form_reach_the_maximum_that_singular_values_give(int rows, int d, int q, double noise)
    {
        double[] data = Draw.Pca(new Random(rows), d, q, noise).Sample(rows, seed: 0).Observations;
        Matrix<double> x = Matrix<double>.Build.DenseOfRowMajor(rows, d, data);
        Vector<double> mean = x.ColumnSums() / rows;
        double[] variances = [.. x.MapIndexed((_, j, value) => value - mean[j]).Svd(false).S.Select(s => s * s / rows)];
        double rest = variances[q..].Sum() / (d - q);
        double maximum =
            -0.5 * rows * ((d * (Math.Log(2 * Math.PI) + 1)) + variances[..q].Sum(Math.Log) + ((d - q) * Math.Log(rest)));

        ProbabilisticPca closed = new(d, q), fromData = new(d, q), fromAfar = Draw.Pca(new Random(0), d, q);
        Agree.LogLikelihood(maximum, closed.FitClosedForm(data).LogLikelihood);
        Matrix<double> loadings = Matrix<double>.Build.DenseOfRowMajor(d, q, closed.Loadings.ToArray());
        Agree.Values(variances.AsSpan(..q), [.. loadings.TransposeThisAndMultiply(loadings).Diagonal() + closed.NoiseVariance]);
        foreach (FitResult fit in new[] { fromData.Fit(data), fromAfar.Fit(data) })
        {
            Assert.Equal(StopReason.Converged, fit.StopReason);
            Assert.Equal(maximum, fit.LogLikelihood, 1e-4);
            Assert.InRange(fit.Iterations, 1, 60);
        }
    }

    [Fact]
    public void A_weak_axis_is_found_beside_a_huge_one()
    {
        double[] data = new ProbabilisticPca(new double[4], [[1e4, 0], [0, 1], [0, 1], [0, 0]], 0.01)
            .Sample(500, seed: 0).Observations;
        Assert.Equal(
            new ProbabilisticPca(4, 2).FitClosedForm(data).LogLikelihood,
            new ProbabilisticPca(4, 2).Fit(data).LogLikelihood,
            1e-3);
    }

    [Theory]
    [InlineData(8, 20)]
    [InlineData(30, 4)]
    public void The_closed_form_takes_weights(int rows, int d)
    {
        double[] data = Draw.Pca(new Random(1), d, 2).Sample(rows, seed: 0).Observations;
        double[] copies = [.. data.Chunk(d).SelectMany((row, i) => Enumerable.Repeat(row, i % 3)).SelectMany(row => row)];
        ProbabilisticPca weighted = new(d, 2), repeated = new(d, 2);
        data[0] = double.NaN;
        FitResult fit =
            weighted.FitClosedForm(new RowBatch<double>(data, Enumerable.Range(0, rows).Select(i => i % 3.0).ToArray()));
        Agree.LogLikelihood(repeated.FitClosedForm(copies).Bic, fit.Bic);
        Agree.Values(repeated.Loadings, weighted.Loadings);
        Agree.Refuses("is missing, in row 0, column 0", () => weighted.FitClosedForm(data));
    }

    [Theory]
    [InlineData(ParameterGroups.None)]
    [InlineData(ParameterGroups.Emissions)]
    [InlineData(ParameterGroups.EmissionNoise)]
    public void With_missing_values_and_priors_Em_ends_where_no_parameter_can_gain(ParameterGroups frozen)
    {
        var random = new Random(2);
        PpcaMixture model = Draw.PcaMixture(random, 2, 4, 2, spread: 2);
        double[] data = Draw.Holes(random, model.Sample(120, seed: 0).Observations, 0.2);
        double[] before = [.. model.Loadings, .. model.Means];
        double[] noise = [.. model.NoiseVariances];
        var priors = new Priors { Mean = 1, MeanWeight = 2, Covariance = 0.5, CovarianceWeight = 3, MixtureWeights = 4 };
        FitResult fit =
            model.Fit(data, new FitOptions { Frozen = frozen, Priors = priors, Tolerance = 1e-10, MaxIterations = 5000 });
        Assert.Equal(frozen == ParameterGroups.Emissions, before.SequenceEqual([.. model.Loadings, .. model.Means]));
        Assert.Equal(frozen == ParameterGroups.EmissionNoise, noise.SequenceEqual(model.NoiseVariances));

        double[] at = [model.Weights[0], .. model.NoiseVariances, .. model.Means, .. model.Loadings];
        Agree.LogLikelihood(Objective(at), fit.Objectives[^1]);
        for (int i = 0; i < at.Length; i++)
        {
            bool isFrozen = i > 0 && frozen == (i < 3 ? ParameterGroups.EmissionNoise : ParameterGroups.Emissions);
            Assert.True(
                isFrozen || Math.Abs(Objective(Moved(i, 1e-5)) - Objective(Moved(i, -1e-5))) / 2e-5 < 1e-3, $"Parameter {i}");
        }

        double[] Moved(int index, double step) => [.. at.Select((value, i) => i == index ? value + step : value)];

        double Objective(double[] p)
        {
            var other = new PpcaMixture([p[0], 1 - p[0]], [.. p[3..11].Chunk(4)], [.. p[11..].Chunk(2).Chunk(4)], p[1..3]);
            return other.LogLikelihood(data) + Enumerable.Range(0, 2).Sum(k => (4 * Math.Log(other.Weights[k]))
                + (2 * DenseGaussian.Of(other.GetComponent(k)).LogDensity([1, 1, 1, 1]))
                - (3 * 4 / 2.0 * (Math.Log(p[1 + k]) + (0.5 / p[1 + k]))));
        }
    }

    [Fact]
    public void A_mixture_finds_the_model_that_made_the_data()
    {
        PpcaMixture truth = Draw.PcaMixture(new Random(3), 3, 10, 2), model = new(3, 10, 2);
        (double[] data, int[] components) = truth.Sample(1500, seed: 0);
        FitResult fit = model.Fit(data);
        Assert.InRange(fit.LogLikelihood - truth.LogLikelihood(data), 0, fit.FreeParameters);
        Assert.Equal(2 + (3 * (10 + 20 - 1 + 1)), fit.FreeParameters);
        Assert.Equal(3, components.Zip(model.Assign(data)).Distinct().Count());
    }

    [Fact]
    public void Wide_data_needs_no_square_matrix()
    {
        const int Dimensions = 20_000;
        ProbabilisticPca truth = Draw.Pca(new Random(4), Dimensions, 3), model = new(Dimensions, 3);
        double[] data = truth.Sample(40, seed: 0).Observations;
        FitResult? fit = null;
        Assert.InRange(
            Allocations.Of(() => fit = model.Fit(data, new FitOptions { MaxDegreeOfParallelism = 1 }), calls: 1), 0, 30e6);
        Assert.Equal(new ProbabilisticPca(Dimensions, 3).FitClosedForm(data).LogLikelihood, fit!.LogLikelihood, 1e-4);
    }

    [Fact]
    public void A_start_a_billion_away_does_no_harm()
    {
        double[] data = [.. Draw.Pca(new Random(5), 5, 2).Sample(200, seed: 0).Observations.Select(value => value + 1e9)];
        FitResult fit = Draw.Pca(new Random(6), 5, 2).Fit(data);
        Assert.Equal(new ProbabilisticPca(5, 2).FitClosedForm(data).LogLikelihood, fit.LogLikelihood, 1e-3);
    }
}
