using Hmm.Tests.Oracles;
using Hmm.Tests.Support;

namespace Hmm.Tests.Inference;

/// <summary>Wild readings, and states that fall far behind, in cases whose answers are known.</summary>
public sealed class OutlierTests
{
    /// <summary>States 0 and 1 are twins. State 2 suits an outlier best, and cannot be reached.</summary>
    private static readonly GaussianParameters Twins = new(
        [0.9, 0.1, 0], [[0.9, 0.1, 0], [0.9, 0.1, 0], [0, 0, 1]], [[0], [0], [5]], CovarianceType.Full, [[1], [1], [2]]);

    /// <summary>Each 0 favours state 0 by 8, and each 1 favours state 1 by 2.</summary>
    private static readonly Parameters Rivals =
        new([0.5, 0.5], [[1, 0], [0, 1]], [[0.5, 0.25, 0.25], [1 / 16.0, 0.5, 7 / 16.0]]);

    public static TheoryData<Origin> Paths => Shapes.BothPaths;

    [Theory]
    [MemberData(nameof(Paths))]
    public void The_steps_around_any_finite_outlier_decode_as_without_it(Origin origin)
    {
        var parameters =
            new GaussianParameters([0.5, 0.5], [[0.9, 0.1], [0.1, 0.9]], [[0], [5]], CovarianceType.Full, [[1], [2]]);
        int[] truth = [.. Enumerable.Range(0, 200).Select(t => t / 10 % 2)];
        foreach (double outlier in (double[])[999_999_999, -1e20, 1e36, 1e150, 1e300, double.MinValue])
        {
            double[] sequence = [.. truth.Select((state, t) => t == 15 ? outlier : 5.0 * state)];
            Strategies.ForEach(() => parameters.Build(origin), model =>
            {
                Assert.Equal(truth, model.Viterbi(sequence).Path);
                Assert.Equal(truth, model.BestPaths(sequence, 2)[0].Path);
                Assert.Equal([.. truth, .. truth, .. truth], model.Viterbi(new[] { sequence, sequence, sequence }).Paths);
                Agree.Log(model.LogProbability(sequence, truth), model.Viterbi(sequence).LogProbability);
            });
        }
    }

    [Theory]
    [MemberData(nameof(Paths))]
    public void Twins_keep_their_odds_at_an_outlier_that_suits_an_unreachable_state(Origin origin)
    {
        foreach (double outlier in (double[])[1e9, 1e36, 1e150])
        {
            double[] sequence = [0, outlier, 0], odds = [0.9, 0.1, 0, 0.9, 0.1, 0, 0.9, 0.1, 0];
            Strategies.ForEach(() => Twins.Build(origin), model =>
            {
                Agree.Probabilities(odds, model.Smooth(sequence).Smoothed, "smoothed");
                Agree.Probabilities(odds, model.Forward(sequence).Filtered, "filtered");
                Agree.Probabilities(odds.AsSpan(..3), model.CreateFilterAfter(sequence.AsSpan(..2)).Belief, "belief");
                Agree.Probabilities(odds.AsSpan(..3), model.CreateFilterAfter(sequence, lag: 1).Smoothed, "lagged");
            });
        }
    }

    [Theory]
    [InlineData(1e20, 2147483648)]
    [InlineData(1e30, 2147483648)]
    [InlineData(1e30, 1e13)]
    [InlineData(1e33, 5e16)]
    public void A_second_outlier_counts_among_states_that_are_behind_by_a_far_larger_one(double first, double second)
    {
        var ending = new LogDensityHmm([0.25, 0.25, 0.5], [[0.9, 0, 0], [0, 0.9, 0], [0, 0, 1]], final: [0.1, 0.1, 0]);
        var endless = new LogDensityHmm([0.25, 0.25, 0.5], [[1, 0, 0], [0, 1, 0], [0, 0, 1]]);
        foreach ((LogDensityHmm model, double last) in new[] { (ending, 0), (endless, double.NegativeInfinity) })
        {
            double[] logs = [-first, -first, 0, -second, -100, 0, 0, 0, last];
            Agree.Probabilities([0, 1, 0, 0, 1, 0, 0, 1, 0], model.Smooth(logs).Smoothed, "smoothed");
            Assert.Equal([1, 1, 1], model.Viterbi(logs).Path);
            Assert.Equal([1, 1, 1], model.BestPaths(logs, 2)[0].Path);
        }
    }

    [Fact]
    public void States_that_pay_the_same_outliers_in_another_order_keep_their_odds()
    {
        var model = new LogDensityHmm([0.9, 0.1], [[1, 0], [0, 1]]);
        double[] logs = [-1e30, -3e9, 0, -1e30, -3e9, 0];

        Agree.Probabilities([0.9, 0.1, 0.9, 0.1, 0.9, 0.1], model.Smooth(logs).Smoothed, "smoothed");
    }

    [Theory]
    [InlineData(3)]
    [InlineData(3000)]
    [InlineData(int.MaxValue)]
    public void Twins_keep_their_odds_in_a_prediction_past_the_end_of_the_leading_states(int steps)
    {
        var model = new GaussianHmm(
            [0.45, 0.05, 0.5, 0], [[0.9, 0, 0, 0], [0, 0.9, 0, 0], [0, 0, 0, 1], [0, 0, 0, 0]], [[0], [0], [5], [5]],
            CovarianceType.Diagonal, [[1], [1], [2], [2]], final: [0.1, 0.1, 0, 1]);
        foreach (double outlier in (double[])[1e6, 1e9, 1e36])
        {
            Agree.Probabilities([0.9, 0.1, 0, 0], model.CreateFilterAfter([outlier]).Predict(steps), "predicted");
        }
    }

    [Theory]
    [MemberData(nameof(Paths))]
    public void A_state_far_behind_does_not_drift(Origin origin)
    {
        int[] sequence = [.. new int[250_000], .. Enumerable.Repeat(1, 750_000)];
        CategoricalHmm model = Rivals.Build(origin);

        Assert.All(model.Smooth(sequence).Smoothed, p => Assert.InRange(p, 0.5 - 1e-7, 0.5 + 1e-7));
        Agree.Probabilities([0.5, 0.5], model.Forward(sequence).Filtered.AsSpan(^2), "filtered");
        Agree.Probabilities([0.5, 0.5], model.Backward((int[])[Observation.Missing, .. sequence]).Beta.AsSpan(..2), "beta");

        // Nor does it lose a digit by being saved on the way.
        OnlineFilter<int> filter = model.CreateFilter();
        using var saved = new MemoryStream();
        model.CreateFilterAfter(sequence.AsSpan(..250_000)).Save(saved);
        filter.Restore(new MemoryStream(saved.ToArray()));
        Array.ForEach(sequence[250_000..], symbol => filter.Update(symbol));
        Agree.Probabilities([0.5, 0.5], filter.Belief, "belief");
        Assert.Equal(model.CreateFilterAfter(sequence).Belief, filter.Belief);
    }

    [Theory]
    [MemberData(nameof(Paths))]
    public void Only_the_stretch_around_an_outlier_leaves_scaled_arithmetic(Origin origin)
    {
        var random = new Random(1);
        double[] sequence = [.. Enumerable.Range(0, 500_000).Select(t => t is 100_000 or 400_000 ? 1e9 : random.Normal())];
        HiddenMarkovModel<double> model = Twins.Build(origin);

        double[] smoothed = model.Smooth(sequence).Smoothed;

        Agree.Probabilities([.. sequence.SelectMany(_ => Twins.Initial)], smoothed, "smoothed");
        Assert.InRange(model.Plan.ExtendedSteps.Value, 1, sequence.Length / 20);
    }

    [Fact]
    public void Classes_that_suit_an_outlier_alike_keep_their_priors()
    {
        var classifier = new SequenceClassifier<double>([Twins.Build(Origin.Dynamic), Twins.Build(Origin.Dynamic)], [0.2, 0.8]);
        double[] probabilities = new double[2];

        Assert.Equal(1, classifier.Classify(new[] { 0, 1e9, 0 }, probabilities));
        Agree.Probabilities([0.2, 0.8], probabilities, "classes");
    }
}
