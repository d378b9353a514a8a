using static Hmm.Tabular.Tests.Uncertainty.Differences;
using static Hmm.Tabular.Tests.Uncertainty.Examples;

namespace Hmm.Tabular.Tests.Uncertainty;

public class GradientTests
{
    [Theory]
    [InlineData(CovarianceType.Full, 18, 36)]
    [InlineData(CovarianceType.Tied, 9, 9)]
    [InlineData(CovarianceType.Diagonal, 6, 12)]
    [InlineData(CovarianceType.Spherical, 2, 4)]
    public void Gaussians_and_their_mixtures_match_differences_with_gaps(CovarianceType type, int cells, int mixtureCells)
    {
        var plain = new GaussianHmm(Start, Moves, [[0, 1, 2], [2, 0, 1]], type, Covariances(type, 2));
        var mixture = new GaussianMixtureHmm(
            Start, Moves, [[0.3, 0.7], [0.6, 0.4]], [[0, 1, 2], [2, 0, 1], [1, 1, 0], [3, -1, 1]], type, Covariances(type, 4));
        double[][] data = [WithGaps(mixture, 25, double.NaN), [double.NaN, double.NaN, 1, double.NaN, double.NaN, double.NaN]];

        CheckGradient(plain, GaussianHmm.Parse, data, 12 + cells);
        CheckGradient(mixture, GaussianMixtureHmm.Parse, data, 22 + mixtureCells);
    }

    [Fact]
    public void Counts_and_bits_match_differences()
    {
        var bits = new BernoulliHmm(Start, Moves, [[0.2, 0.7], [0.9, 0.4]]);
        int[][] counts = [WithGaps(Counts(), 40, Observation.Missing), [3, 1]];

        CheckGradient(bits, BernoulliHmm.Parse, [WithGaps(bits, 30, Observation.Missing)], 10);
        CheckGradient(Counts(), PoissonHmm.Parse, counts, 8);
        CheckGradient(GeneratedCounts.Parse(Counts().ToJson()), PoissonHmm.Parse, counts, 8);
    }

    [Fact]
    public void Stops_share_a_distribution_with_their_row_and_structural_zeros_are_left_out()
    {
        var model = new CategoricalHmm([1, 0], [[0.7, 0.2], [0, 0.6]], [[0.5, 0.3, 0.2], [0.1, 0.2, 0.7]], final: [0.1, 0.4]);

        CheckGradient(model, CategoricalHmm.Parse, [[0, 1, 2, 2], [1, Observation.Missing, 0], [2]], 11);
    }

    [Fact]
    public void A_stationary_start_follows_the_transitions()
    {
        var model = new LogDensityHmm([0.2, 0.3, 0.5], [[0.7, 0.3, 0], [0.1, 0.6, 0.3], [0.25, 0.25, 0.5]]);

        CheckGradient(model, LogDensityHmm.Parse, [[-1, -3, 0, -2, 0, -1], [0, -4, -2]], 8, isStationary: true);
    }

    [Fact]
    public void A_custom_family_matches_differences()
    {
        var model = new CustomHmm<double>(new NormalFamily(), Start, Moves, [[0, 1], [3, 1.5]]);

        CheckGradient(model, file => CustomHmm.Parse(new NormalFamily(), file), [WithGaps(Levels(), 30, double.NaN), [1, 2]], 10);
    }

    [Fact]
    public void A_cell_on_its_edge_gets_NaN_and_frozen_cells_are_left_out()
    {
        var model = new PoissonHmm(Start, Moves, [[0], [3]]);

        IReadOnlyDictionary<string, double> gradient =
            model.Gradient([0, 4, 2], new FitOptions { Frozen = ParameterGroups.Initial | ParameterGroups.Transitions });

        Assert.Equal(["rates[0][0]", "rates[1][0]"], gradient.Keys);
        Assert.Equal([false, true], gradient.Values.Select(double.IsFinite));
    }
}
