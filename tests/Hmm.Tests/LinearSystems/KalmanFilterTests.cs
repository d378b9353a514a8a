using Hmm.Tests.Support;

namespace Hmm.Tests.LinearSystems;

public sealed class KalmanFilterTests
{
    [Theory]
    [OnEveryPath]
    public void Updates_and_predictions_are_those_of_the_whole_sequence(Origin origin)
    {
        var random = new Random(1);
        Equations equations = Equations.Random(4, 2, random, extras: true);
        double[] sequence = equations.Sample(300, random, missing: 0.01), controls = [1, 2, 3, 4, 5, 6];
        LinearDynamicalSystem model = equations.Build(origin);
        KalmanFilter filter = model.CreateFilter();
        var expected = new Textbook(equations, sequence);
        for (int round = 0; round < 2; round++, filter.Reset())
        {
            Assert.Equal(model.InitialMean, filter.Mean);
            double total = 0;
            foreach ((int t, double[] step) in sequence.Chunk(4).Index())
            {
                total += filter.Update(step);
                Close.To(
                    [expected.Filtered[t].Mean, expected.Filtered[t].Covariance], [.. filter.Mean, .. filter.Covariance],
                    $"step {t}");
            }

            Agree.Logs(
                [expected.LogLikelihood, expected.LogLikelihood, 300], [total, filter.LogLikelihood, filter.Steps], "totals");
            var forecast = model.Forecast(sequence, 3, controls);
            double[] mean = new double[4], covariance = new double[16];
            filter.Predict(3, mean, covariance, controls);
            Close.To([.. forecast.StateMeans[8..], .. forecast.StateCovariances[32..]], [.. mean, .. covariance], "state");
            filter.PredictObservation(3, mean, covariance, controls);
            Close.To(
                [.. forecast.ObservationMeans[4..], .. forecast.ObservationCovariances[8..]], [.. mean[..2], .. covariance[..4]],
                "values");
            Assert.Equal(filter.Covariance, filter.Predict(0).Covariance);
            Assert.Equal(mean[..2], filter.PredictObservation(3, controls: controls).Mean);
            KalmanFilter after = model.CreateFilterAfter(sequence);
            Close.To(forecast.StateMeans.AsSpan(8), after.Predict(3, controls: controls).Mean, "twin");
            filter.Predict(0, mean);
            Assert.Equal(filter.Mean, mean);
        }
    }

    [Theory]
    [OnEveryPath(0), OnEveryPath(3), OnEveryPath(150)]
    public void A_restored_filter_goes_on_bit_for_bit(Origin origin, int before)
    {
        double[][] steps = [.. Equations.Tracker.Sample(200, new Random(2)).Chunk(2)];
        steps[2][0] = double.NaN;
        LinearDynamicalSystem model = Equations.Tracker.Build(origin);
        KalmanFilter filter = model.CreateFilter(), restored = model.CreateFilter();
        Array.ForEach(steps[..before], step => filter.Update(step));
        restored.Update([50, 50]);
        using var stream = new MemoryStream();
        filter.Save(stream);
        Assert.Throws<InvalidDataException>(() => restored.Restore(new MemoryStream(stream.ToArray()[..^1])));
        Assert.Throws<InvalidDataException>(
            () => Equations.Scalar(0, 1, 1, 1, 1, 1).Build(origin).CreateFilter().Restore(new MemoryStream(stream.ToArray())));
        Assert.Equal(1, restored.Steps);
        restored.Restore(new MemoryStream(stream.ToArray()));
        foreach (double[] step in steps[before..])
        {
            Assert.Equal(StateOf(filter), StateOf(restored));
            Assert.Equal(filter.Update(step), restored.Update(step));
        }
    }

    [Theory]
    [OnEveryPath]
    public void A_seeded_filter_is_that_of_a_model_with_another_start(Origin origin)
    {
        Equations other = Equations.Tracker with { Mean = Matrix.Vector(5, 6, 1, 0), P = Equations.Tracker.Q };
        KalmanFilter filter = Equations.Tracker.Build(origin).CreateFilter(), expected = other.Build(origin).CreateFilter();
        filter.Update([1, 1]);
        Assert.Throws<ArgumentException>(() => filter.Reset(other.Mean.Cells, (-1 * other.P).Cells));
        filter.Reset(other.Mean.Cells, other.P.Cells);
        Assert.Equal(expected.Update([5, 7]), filter.Update([5, 7]));
        Assert.Equal(StateOf(expected), StateOf(filter));
    }

    [Theory]
    [OnEveryPath]
    public void An_update_that_throws_changes_nothing(Origin origin)
    {
        KalmanFilter filter = Equations.Scalar(mean: 0, p: 3, a: 2, q: 0, c: 1, r: 0).Build(origin).CreateFilter();
        filter.Update([double.NaN]);
        double[] before = StateOf(filter);
        Assert.Throws<OverflowException>(() => filter.Update([1e308]));
        Assert.Contains("at step 1", Assert.Throws<ArgumentException>(() => filter.Update([double.PositiveInfinity])).Message);
        Assert.Throws<ArgumentException>(() => filter.Update([1, 2]));
        Assert.Equal(before, StateOf(filter));
        filter.Update([7]);
        Assert.Contains("singular at step 2", Assert.Throws<ArithmeticException>(() => filter.Update([14])).Message);
        filter.Update([double.NaN]);
        Close.To([14, 0], [.. filter.Mean, .. filter.Covariance], "state");
    }

    [Theory]
    [OnEveryPath]
    public void A_settled_filter_follows_the_model_when_that_is_trained(Origin origin)
    {
        LinearDynamicalSystem model = Equations.Scalar(mean: 0, p: 1, a: 0.5, q: 1, c: 1, r: 1).Build(origin);
        double[] sequence = Equations.Scalar(mean: 0, p: 1, a: 0.5, q: 1, c: 1, r: 50).Sample(200, new Random(3));
        KalmanFilter filter = model.CreateFilter(), expected = model.CreateFilter();
        Array.ForEach(sequence, value => filter.Update(value));
        (double[] mean, double[] covariance) = filter.Predict(1);
        model.Fit(sequence, new() { MaxIterations = 3 });
        expected.Reset(mean, covariance);
        Agree.Log(expected.Update(4), filter.Update(4));
        Close.To(expected.Covariance, filter.Covariance, "covariance");
    }

    private static double[] StateOf(KalmanFilter filter) =>
        [filter.Steps, filter.LogLikelihood, .. filter.Mean, .. filter.Covariance, .. filter.PredictObservation(2).Covariance];
}
