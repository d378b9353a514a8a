using Hmm.Tests.Support;

namespace Hmm.Tests.LinearSystems;

public sealed class SystemMisuseTests
{
    private static readonly double[] Series = [1, 3, 2, 5];

    [Theory]
    [OnEveryPath]
    public void Rows_passed_as_sequences_are_refused_while_the_transition_noise_is_learnt(Origin origin)
    {
        var options = new FitOptions { Frozen = ParameterGroups.Transitions | ParameterGroups.Emissions };
        var error = Assert.Throws<ArgumentException>(() => Level(origin).Fit(Series.Chunk(1).ToArray(), options));
        Assert.Contains("one step long", error.Message, StringComparison.Ordinal);
    }

    [Theory]
    [OnEveryPath]
    public void Outputs_that_overlap_are_refused(Origin origin)
    {
        (LinearDynamicalSystem model, double[] shared) = (Level(origin), new double[4]);
        Action[] calls =
        [
            () => model.Filter(Series, shared, shared),
            () => model.SmoothPairs(Series, new double[4], shared, shared),
            () => model.Forecast(Series, 4, shared, default, default, shared),
            () => model.Sample(shared, shared, new Random(1)),
            () => model.CreateFilter().Predict(1, shared, shared),
            () => model.CreateFilter().PredictObservation(1, shared, shared),
        ];
        Assert.All(calls, call => Assert.Contains("overlap", Assert.Throws<ArgumentException>(call).Message));
    }

    [Theory]
    [OnEveryPath]
    public void A_sample_that_overflows_throws(Origin origin) =>
        Assert.Throws<OverflowException>(() => Equations.Scalar(0, 1, 2, 1, 1, 1).Build(origin).Sample(1100, seed: 1));

    [Theory]
    [OnEveryPath]
    public void The_allocating_twin_gives_the_same_lag_one_covariances(Origin origin)
    {
        double[] expected = new double[3];
        Level(origin).SmoothPairs(Series, new double[4], new double[4], expected);
        Assert.Equal(expected, Level(origin).SmoothPairs(Series).LagOneCovariances);
    }

    [Theory]
    [OnEveryPath]
    public void The_states_say_how_many_steps_to_draw(Origin origin)
    {
        double[] longer = [9, 9, 9], alone = new double[2];
        Level(origin).Sample(longer, new double[2], new Random(1));
        Level(origin).Sample(alone, default, new Random(1));
        Assert.Equal([.. alone, 9], longer);
        Assert.Throws<ArgumentException>(() => Equations.Tracker.Build(origin).Sample(longer, new double[5], new Random(1)));
    }

    [Theory]
    [OnEveryPath]
    public void Data_that_is_all_missing_is_nothing_to_train_on(Origin origin) =>
        Assert.All([Level(origin), Equations.BySize(origin, 1, 1)], model => Assert.Contains(
            "every observed value is missing",
            Assert.Throws<ArgumentException>(() => model.Fit([double.NaN, double.NaN])).Message));

    private static LinearDynamicalSystem Level(Origin origin) => Equations.Scalar(0, 1, 1, 1, 1, 1).Build(origin);
}
