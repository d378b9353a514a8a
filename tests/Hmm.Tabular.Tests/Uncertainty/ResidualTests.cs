using MathNet.Numerics.Distributions;
using static Hmm.Tabular.Tests.Uncertainty.Examples;

namespace Hmm.Tabular.Tests.Uncertainty;

public class ResidualTests
{
    [Fact]
    public void Counts_match_the_enumeration_of_the_values_that_a_step_could_have_had()
    {
        var counts = new PoissonHmm(Start, [[0.8, 0.1], [0.2, 0.5]], [[2, 0.1], [9, 4]], final: [0.1, 0.3]);
        var bits = new BernoulliHmm(Start, Moves, [[0.2, 0.7], [0.9, 0.4]]);

        Check(counts, [1, 0, 12, 3, Observation.Missing, 5, 0, 0, 7, 1], values: 60);
        Check(bits, [1, 0, 1, 1, Observation.Missing, 0, 0, 1], values: 2);

        static void Check(HiddenMarkovModel<int> model, int[] data, int values)
        {
            foreach ((int at, double actual) in model.Residuals(data).Index())
            {
                int[] others = [.. data.Select((x, i) => i / 2 == at / 2 ? Observation.Missing : x)];
                double[] shares =
                [
                    .. Enumerable.Range(0, values).Select(x =>
                        Math.Exp(model.LogLikelihood([.. others[..at], x, .. others[(at + 1)..]]) - model.LogLikelihood(others))),
                ];
                double expected =
                    data[at] < 0 ? double.NaN : Normal.InvCDF(0, 1, shares[..data[at]].Sum() + (shares[data[at]] / 2));
                Assert.Equal(expected, actual, 1e-9);
            }
        }
    }

    [Fact]
    public void A_mixture_matches_smoothing_and_filtering_with_the_step_left_out()
    {
        double[][] weights = [[0.3, 0.7], [0.6, 0.4]], means = [[0, 1, 2], [2, 0, 1], [1, 1, 0], [3, -1, 1]];
        var model =
            new GaussianMixtureHmm(Start, Moves, weights, means, CovarianceType.Full, Covariances(CovarianceType.Full, 4));
        double[] data = WithGaps(model, 6, double.NaN);
        double[] residuals = model.Residuals(data), forecasts = model.ForecastResiduals(data);

        for (int at = 0; at < data.Length; at++)
        {
            (int t, int d) = Math.DivRem(at, 3);
            double[] others = [.. data.Select((x, i) => i / 3 == t ? double.NaN : x)];
            Assert.Equal(Expected(others), residuals[at], 1e-9);
            Assert.Equal(Expected(others[..(3 * (t + 1))]), forecasts[at], 1e-9);

            double Expected(double[] known) => double.IsNaN(data[at]) ? double.NaN : Normal.InvCDF(
                0, 1, Enumerable.Range(0, 4).Sum(k =>
                    model.Smooth(known).Smoothed[(2 * t) + (k / 2)] * weights[k / 2][k % 2]
                    * Normal.CDF(means[k][d], Math.Sqrt(model.Variance(k / 2, k % 2, d)), data[at])));
        }
    }

    [Theory]
    [InlineData(9)]
    [InlineData(-30.5)]
    [InlineData(31)]
    [InlineData(-45)]
    [InlineData(1e9)]
    public void An_outlier_keeps_its_size_on_either_side_and_spoils_no_other_step(double z)
    {
        var model = new GaussianHmm(Start, Moves, [[0], [0]], CovarianceType.Diagonal, [[1], [1]]);
        double[] data = [0.5, z, -1];

        Assert.All(data.Zip(model.Residuals(data)), pair => Near(pair.First, pair.Second, 1e-12));
    }

    [Fact]
    public void A_state_that_the_past_all_but_rules_out_can_be_the_one_that_counts()
    {
        var model = new GaussianHmm(Start, [[1, 0], [0, 1]], [[0], [100]], CovarianceType.Diagonal, [[1], [1]]);

        Near(1, model.Residuals([0, 101, 100, 100])[1], 1e-12);
    }

    [Fact]
    public void A_count_far_in_either_tail_has_the_residual_of_its_own_probability()
    {
        double[] residuals = new PoissonHmm([1], [[1]], [[2000]]).Residuals([0, 10_000]);

        // ln Φ(−z) is about −z²/2 − ln(z √(2π)), and the tail beyond 10,000 is about a geometric series.
        double[] tails = Array.ConvertAll(residuals, z => (-z * z / 2) - Math.Log(Math.Abs(z) * Math.Sqrt(Math.Tau)));
        Assert.Equal([-1, 1], residuals.Select(Math.Sign));
        Assert.Equal(-2000 + Math.Log(0.5), tails[0], 1e-3);
        Assert.Equal(Poisson.PMFLn(2000, 10_000) + Math.Log(0.75), tails[1], 1e-3);
    }

    [Fact]
    public void Symbols_have_none_and_an_impossible_sequence_is_refused()
    {
        var model = new CategoricalHmm(Start, Moves, [[0.5, 0.5, 0], [0.1, 0.9, 0]]);

        Assert.Equal([double.NaN, double.NaN], model.Residuals([0, 1]));
        Assert.Empty(Counts().Residuals([]));
        Assert.Throws<ImpossibleSequenceException>(() => model.Residuals([0, 2]));
    }
}
