using Hmm.Tests.Oracles;
using Hmm.Tests.Support;

namespace Hmm.Tests.Families;

/// <summary>Inference with Gaussians, at the sizes and on the data where it is known to go wrong.</summary>
public sealed class GaussianTests
{
    private readonly Random _random = new(6);

    public static TheoryData<Origin> Paths => Shapes.BothPaths;

    public static IEnumerable<object[]> Sizes =>
        from origin in (Origin[])[Origin.Dynamic, Origin.Generated]
        from type in (CovarianceType[])[CovarianceType.Full, CovarianceType.Diagonal]
        from size in ((int States, int Dimensions)[])[(1, 1), (4, 3), (2, 5), (9, 4), (2, 13)]
        select new object[] { origin, type, size.States, size.Dimensions };

    public static IEnumerable<object[]> Separations =>
        from origin in (Origin[])[Origin.Dynamic, Origin.Generated]
        from chain in (ModelKind[])[ModelKind.Dense, ModelKind.Zeros, ModelKind.Sticky, ModelKind.LeftToRight]
        from spread in (double[])[1, 5, 20, 1000]
        select new object[] { origin, chain, spread };

    [Theory]
    [MemberData(nameof(Sizes))]
    public void Any_size_is_exact(Origin origin, CovarianceType type, int states, int dimensions)
    {
        var parameters = _random.Gaussians(_random.Model(ModelKind.Dense, states, 1), dimensions, type, spread: 0.7);
        Agree.UnderEveryPlan(parameters, origin, _random.Mixed(parameters, 1, 2, 9, 17, 40, 41, 65, 130, 150));
    }

    [Theory]
    [InlineData(CovarianceType.Tied, 3, 4, 33)]
    [InlineData(CovarianceType.Spherical, 5, 40, 7)]
    [InlineData(CovarianceType.Full, 70, 1, 2)]
    public void A_large_dynamic_model_is_exact(CovarianceType type, int states, int components, int dimensions)
    {
        var parameters = _random.Gaussians(_random.Model(ModelKind.Dense, states, 1), dimensions, type, components, spread: 0.3);
        Agree.UnderEveryPlan(parameters, Origin.Dynamic, _random.Mixed(parameters, 1, 17, 45));
    }

    [Theory]
    [MemberData(nameof(Paths))]
    public void One_value_far_out_has_its_exact_likelihood(Origin origin)
    {
        var parameters = Line([0.5, 0.5], [[0.9, 0.1], [0.2, 0.8]], 0, 1);
        foreach (double far in (double[])[100, -10_000, 1e9, 1e150])
        {
            double[] sequence = [0.1, 0.9, far, 0.4, -0.3];
            var expected = Enumeration.Of(parameters, sequence);
            Strategies.ForEach(() => parameters.Build(origin), model =>
            {
                Agree.Log(expected.LogLikelihood, model.LogLikelihood(sequence));
                Agree.Log(expected.BestScore, model.Viterbi(sequence).LogProbability, "Viterbi");
                Assert.All(model.Smooth(sequence).Smoothed.Chunk(2), row => Assert.Equal(1, row.Sum(), 1e-7));
            });
        }
    }

    [Theory]
    [MemberData(nameof(Paths))]
    public void A_distance_that_overflows_is_impossible_and_not_NaN(Origin origin)
    {
        foreach (var type in Enum.GetValues<CovarianceType>())
        {
            var model = _random.Gaussians(_random.Model(ModelKind.Dense, 3, 1), 2, type).Build(origin);
            foreach (double other in (double[])[0, double.MaxValue, double.MinValue, double.NaN])
            {
                double[] sequence = [0, 0, double.MaxValue, other, 1, 1];
                Assert.Equal(double.NegativeInfinity, model.LogLikelihood(sequence));
                Assert.Equal(1, Assert.Throws<ImpossibleSequenceException>(() => model.Smooth(sequence)).Step);
            }
        }
    }

    [Theory]
    [MemberData(nameof(Paths))]
    public void The_best_fitting_state_may_be_unreachable(Origin origin)
    {
        // At 50, the two states that can be reached are over 1,000 nats worse than the one that cannot.
        var parameters = Line([0.5, 0.5, 0], [[0.7, 0.3, 0], [0.4, 0.6, 0], [0, 0, 1]], 0, 0.01, 50);
        double[] Near50(int length) => [.. Enumerable.Range(0, length).Select(_ => 50 + _random.Normal())];

        Agree.UnderEveryPlan(parameters, origin, [Near50(1), Near50(7), Near50(150)]);
    }

    [Theory]
    [MemberData(nameof(Paths))]
    public void A_state_that_decayed_to_nothing_returns_when_the_data_favours_it(Origin origin)
    {
        // The first state loses 2,500 nats, and the other, which cannot be left, then loses 5,000.
        var parameters = Line([1, 0], [[0.9, 0.1], [0, 1]], 0, 10);
        double[] sequence = [.. Enumerable.Range(0, 155).Select(t => (t is >= 5 and < 55 ? 10 : 0) + (0.1 * _random.Normal()))];

        Assert.Equal(1, Trellis.Of(parameters, sequence).Smoothed[2 * 30], 1e-7);
        Agree.UnderEveryPlan(parameters, origin, [sequence]);
    }

    [Theory]
    [MemberData(nameof(Paths))]
    public void A_sequence_that_cannot_reach_the_end_is_refused(Origin origin)
    {
        var chain = new Parameters([1, 0, 0], [[0.5, 0.5, 0], [0, 0.5, 0.5], [0, 0, 0.5]], [], [0, 0, 0.5]);
        var parameters = _random.Gaussians(chain, 2, CovarianceType.Full);
        var model = parameters.Build(origin);
        double[][] data = [_random.Sample(parameters, 9), _random.Sample(parameters, 2)];

        Assert.Equal(double.NegativeInfinity, model.LogLikelihood(data[1]));
        Assert.Equal(1, Assert.Throws<ImpossibleSequenceException>(() => model.Fit(data)).Sequence);
        Agree.Bits(parameters.Build(origin), model);
    }

    [Theory]
    [MemberData(nameof(Paths))]
    public void A_column_that_is_always_missing_leaves_the_model_of_the_other(Origin origin)
    {
        var both = _random.Gaussians(_random.Model(ModelKind.Dense, 3, 1), 2, CovarianceType.Full);
        var second = both with
        {
            Means = [.. both.Means.Select(mean => mean[1..])],
            Covariances = [.. both.Covariances.Select(covariance => covariance[3..])],
        };
        double[] column = _random.Sample(second, 100);

        Agree.Log(
            second.Build(origin).LogLikelihood(column),
            both.Build(origin).LogLikelihood([.. column.SelectMany(x => (double[])[double.NaN, x])]));
    }

    [Theory]
    [MemberData(nameof(Paths))]
    public void Rows_passed_as_sequences_are_refused(Origin origin) => Agree.Refuses<ArgumentException>(
        () => _random.Gaussians(_random.Model(ModelKind.Dense, 3, 1), 2, CovarianceType.Full).Blank(origin)
            .Fit(RandomFamilies.Table(30, 2, _random.Normal)),
        "one step");

    [Theory]
    [MemberData(nameof(Separations))]
    public void A_model_stays_in_scaled_arithmetic_on_its_own_samples(Origin origin, ModelKind chain, double spread)
    {
        var parameters = _random.Gaussians(_random.Model(chain, 4, 1), 3, CovarianceType.Full, spread: spread);
        int[] lengths = [.. Enumerable.Repeat(200, 16), 1000, 6000];

        Agree.StaysScaled(parameters.Build(origin), [.. lengths.Select(length => _random.Sample(parameters, length))]);
    }

    /// <summary>Gaussians of variance 1 in one dimension.</summary>
    private static GaussianParameters Line(double[] initial, double[][] transitions, params double[] means) =>
        new(initial, transitions, [.. means.Chunk(1)], CovarianceType.Full, RandomFamilies.Table(means.Length, 1, () => 1));
}
