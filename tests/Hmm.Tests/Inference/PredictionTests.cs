using Hmm.Tests.Oracles;
using Hmm.Tests.Support;

namespace Hmm.Tests.Inference;

public sealed class PredictionTests
{
    private static readonly double[][] Emissions = EverySpecimenAttribute.Symbols.Emissions;

    public static TheoryData<Origin> Paths => Shapes.BothPaths;

    [Theory]
    [EverySpecimen]
    public void A_prediction_is_the_posterior_of_steps_that_are_missing<T>(Specimen<T> specimen)
        where T : unmanaged => Assert.All(specimen.Cases(steps: 2), each =>
        {
            var (parameters, past) = each;
            var filter = specimen.Build(parameters).CreateFilterAfter(past);

            // 1,200 steps are reached by squaring, which is the same for all families.
            foreach (int steps in parameters is Parameters ? [0, 1, 2, 3, 1200] : (int[])[0, 1, 2])
            {
                T[] padded = [.. past, .. Enumerable.Repeat(specimen.Missing, steps * parameters.Dimensions)];
                var open = parameters with { Final = null };
                double[] states = (steps < 9 ? Enumeration.Of(open, padded).Smoothed : Trellis.Of(open, padded).Filtered)[^3..];
                var (mean, covariance) = ObservationMoments.Of(parameters, states);
                var (actualMean, actualCovariance) = (new double[mean.Length], new double[covariance.Length]);

                filter.PredictObservation(steps, actualMean, actualCovariance);

                Agree.Probabilities(states, filter.Predict(steps), $"the state {steps} on");
                Agree.Probabilities(mean, actualMean, "the mean");
                Agree.Probabilities(covariance, actualCovariance, "the covariance");
                Assert.Equal(actualMean, filter.PredictObservation(steps).Mean);
                Assert.Equal(parameters is Parameters ? [] : actualCovariance, filter.PredictObservation(steps).Covariance);
            }
        });

    [Theory]
    [MemberData(nameof(Paths))]
    public void A_cycle_keeps_its_phase_for_any_number_of_steps(Origin origin)
    {
        var filter = After(origin, [1, 0, 0], [[0, 1, 0], [0, 0, 1], [1, 0, 0]]);

        Assert.All([4, 1_000_001, 1 << 30, int.MaxValue - 1, int.MaxValue], steps =>
            Assert.Equal([.. Enumerable.Range(0, 3).Select(state => state == steps % 3 ? 1.0 : 0)], filter.Predict(steps)));
    }

    [Theory]
    [MemberData(nameof(Paths))]
    public void A_chain_that_barely_mixes_follows_its_closed_form(Origin origin)
    {
        const double Out = 1e-10, Back = 3e-10, Rate = Out + Back;
        var filter = After(origin, [1, 0, 0], [[1 - Out, Out, 0], [Back, 1 - Back, 0], [0, 0, 1]]);

        Assert.All([1_000_000, 987_654_321, int.MaxValue], steps =>
        {
            double away = Out / Rate * (1 - Math.Exp(-steps * (Rate + (Rate * Rate / 2))));
            Agree.Within([1 - away, away, 0], filter.Predict(steps), $"{steps} steps", _ => 1e-12);
        });
    }

    [Theory]
    [MemberData(nameof(Paths))]
    public void States_that_almost_surely_end_keep_their_proportions_beside_one_that_does_not(Origin origin)
    {
        const double Stay = 1e-100;
        var filter = After(
            origin, [0, 1, 0], [[0.9, 0, 0], [0, 0.9 * Stay, 0.1 * Stay], [0, 0.2 * Stay, 0.8 * Stay]], final: [0.1, 1, 1]);

        Agree.Probabilities([0, 2 / 3.0, 1 / 3.0], filter.Predict(int.MaxValue), "the state");
    }

    [Theory]
    [MemberData(nameof(Paths))]
    public void A_faint_state_that_outlasts_the_others_takes_over(Origin origin)
    {
        var filter = After(origin, [1e-300, 1, 0], [[0.9, 0, 0], [0, 0.25, 0.25], [0, 0.25, 0.25]], final: [0.1, 0.5, 0.5]);

        Assert.All([1170, 1175, 1180, int.MaxValue], steps =>
        {
            double share = 1 / (1 + Math.Exp((steps * Math.Log(0.5 / 0.9)) - Math.Log(1e-300)));
            Agree.Probabilities([share, (1 - share) / 2, (1 - share) / 2], filter.Predict(steps), $"{steps} steps");
        });
    }

    [Theory]
    [MemberData(nameof(Paths))]
    public void There_is_nothing_to_predict_once_every_path_has_ended(Origin origin)
    {
        var filter = After(origin, [1, 0, 0], [[0, 0.5, 0], [0, 0, 0.5], [0, 0, 0]], final: [0.5, 0.5, 1]);

        Assert.Equal([0, 0, 1], filter.Predict(2));
        Assert.All([3, 4, int.MaxValue], steps => Assert.Throws<InvalidOperationException>(() => filter.Predict(steps)));
        Assert.Throws<ArgumentOutOfRangeException>(() => filter.Predict(-1));
        Assert.Throws<ArgumentException>("states", () => filter.Predict(1, new double[2]));
        Assert.Throws<ArgumentException>("mean", () => filter.PredictObservation(1, new double[6]));
        Assert.Throws<ArgumentException>("covariance", () => filter.PredictObservation(1, new double[7], new double[48]));
    }

    [Fact]
    public void A_spread_far_from_zero_does_not_cancel()
    {
        var model = new GaussianHmm([0.5, 0.5], [[1, 0], [0, 1]], [[1e9 - 1], [1e9 + 1]], CovarianceType.Full, [[2], [2]]);

        var (mean, covariance) = model.CreateFilter().PredictObservation(1);

        Assert.Equal([1e9, 3], [.. mean, .. covariance]);
    }

    private static OnlineFilter<int> After(Origin origin, double[] initial, double[][] transitions, double[]? final = null) =>
        new Parameters(initial, transitions, Emissions, final).Build(origin).CreateFilterAfter([Observation.Missing]);
}
