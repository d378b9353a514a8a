using MathNet.Numerics.Distributions;
using static Hmm.FitWarningKind;

namespace Hmm.Latent.Tests;

public class WarningTests
{
    [Fact]
    public void A_mixture_names_the_component_that_is_unused_a_twin_or_collapsed()
    {
        static GaussianMixture Model(double weight, double mean) =>
            new([0.5, 0.5 - weight, weight], [[0], [10], [mean]], CovarianceType.Full, [[1], [1], [1]]);
        double[] data = Clusters(1);

        Assert.Equal([(UnusedState, 2)], Found(Model(0, 5).Fit(data)));
        Assert.Equal([(UnusedState, 2)], Found(Model(0.1, 1e4).FitOnline(data.Chunk(100))));
        Assert.Equal([(TwinStates, 2)], Found(Model(0.1, 10).Fit(data)));
        Assert.Equal([(CollapsedState, 2)], Found(Model(0.1, 100).Fit([.. data, 100])));
        Assert.Equal(
            [(TwinStates, 1)], Found(new BernoulliMixture([0.4, 0.6], [[0.5, 0.5], [0.5, 0.5]]).Fit([0, 0, 1, 1, 1, 1])));
    }

    [Fact]
    public void A_mixture_of_subspaces_does_too()
    {
        static PpcaMixture Model(double weight, double mean) => new(
            [0.5, 0.5 - weight, weight], [[0, 0], [10, 10], [mean, mean]], [[[1], [0]], [[1], [0]], [[1], [0]]], [1, 1, 1]);
        double[] data = Clusters(2);

        Assert.Equal([(UnusedState, 2)], Found(Model(0, 5).Fit(data)));
        Assert.Equal([(TwinStates, 2)], Found(Model(0.1, 10).Fit(data)));
        Assert.Equal([(CollapsedState, 2)], Found(Model(0.1, 100).Fit([.. data, 100, 100, 101, 102])));
    }

    [Fact]
    public void Sound_fits_have_no_warning_at_any_scale_of_the_weights()
    {
        double[] data = Clusters(3);
        LatentModel<double>[] models = [new GaussianMixture(2, 3), new PpcaMixture(2, 3, 1), new ProbabilisticPca(3, 1)];
        foreach (double weight in (double[])[1e-6, 1, 100])
        {
            var rows = new RowBatch<double>(data, Enumerable.Repeat(weight, 400).ToArray());
            Assert.All(models, model => Assert.Empty(model.Clone().Fit(rows).Warnings));
        }

        Assert.All(models, model => Assert.Empty(model.Clone().FitOnline(data.Chunk(150)).Warnings));
    }

    [Fact]
    public void The_integer_marker_of_a_gap_is_noticed_in_rows_that_have_a_weight()
    {
        double[] data = [.. Clusters(2), Observation.Missing, 1], weights = [.. Enumerable.Repeat(1.0, 400), 0];

        Assert.Equal(MissingMarker, new GaussianMixture(2, 2).Fit(data).Warnings[0].Kind);
        Assert.Equal(MissingMarker, new ProbabilisticPca(2, 1).FitClosedForm(data).Warnings[0].Kind);
        LatentModel<double>[] online =
            [new GaussianMixture(1, 2), new GaussianMixture(2, 2, CovarianceType.Diagonal), new PpcaMixture(1, 2, 1)];
        Assert.All(online, model => Assert.Equal(MissingMarker, model.FitOnline([data]).Warnings[0].Kind));
        Assert.Empty(new GaussianMixture(2, 2).Fit(new RowBatch<double>(data, weights)).Warnings);
    }

    [Fact]
    public void Selection_chooses_the_number_of_components()
    {
        static GaussianMixture Create(int components) => new(components, 2);
        RowBatch<double> rows = new(Clusters(2)), heldOut = new(Clusters(2, seed: 2));

        Assert.Equal(2, ModelSelection.ChooseStates(Create, [1, 2, 3, 4], rows).Best.Model.Components);
        Assert.Equal(2, ModelSelection.ChooseStates(Create, [1, 2], rows, heldOut).Best.States);
    }

    private static (FitWarningKind, int?)[] Found(FitResult fit) => [.. fit.Warnings.Select(w => (w.Kind, w.State))];

    /// <summary>400 rows, which alternate between clusters at 0 and 10.</summary>
    private static double[] Clusters(int dimensions, int seed = 1)
    {
        var random = new Random(seed);
        return [.. Enumerable.Range(0, 400 * dimensions).Select(k => Normal.Sample(random, k / dimensions % 2 * 10, 1))];
    }
}
