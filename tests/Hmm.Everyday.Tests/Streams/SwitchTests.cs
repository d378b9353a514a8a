namespace Hmm.Everyday.Tests.Streams;

public sealed class SwitchTests
{
    [Theory]
    [InlineData(true, false)]
    [InlineData(false, false)]
    [InlineData(true, true)]
    [InlineData(false, true)]
    public void A_filter_that_switches_agrees_with_the_sum_over_all_paths(bool generated, bool sparse)
    {
        const int Lag = 3;
        var random = new Random(4);
        for (int trial = 0; trial < 8; trial++)
        {
            CategoricalHmm model = StreamModels.Draw(random, generated, sparse);
            OnlineFilter<int> filter = model.CreateFilter(Lag);
            (int[] Path, double Weight)[] paths = [([], 1)];
            for (int t = 0; t < 6; t++)
            {
                double[] start = [.. model.Initial];
                for (int switches = random.Next(3); switches > 0; switches--)
                {
                    model = StreamModels.Draw(random, generated: random.Next(2) == 0, sparse);
                    double[] belief = [.. filter.Belief];
                    filter.SwitchTo(model);
                    Assert.Equal(belief, filter.Belief);
                }

                paths =
                [
                    .. from path in paths
                       from j in Enumerable.Range(0, 3)
                       let move = t == 0 ? start[j] : model.Transitions[(path.Path[^1] * 3) + j]
                       select ((int[])[.. path.Path, j], path.Weight * move),
                ];
                int symbol = Enumerable.Range(0, 3).MaxBy(k => paths.Sum(path => path.Weight * Emits(path.Path, k)));
                paths = [.. paths.Select(path => (path.Path, path.Weight * Emits(path.Path, symbol)))];
                filter.Update(symbol);

                double total = paths.Sum(path => path.Weight);
                Assert.Equal(t + 1, filter.Steps);
                Assert.Equal(Math.Log(total), filter.LogLikelihood, 1e-12);
                for (int j = 0; j < 3; j++)
                {
                    Assert.Equal(Share(t, j), filter.Belief[j], 1e-12);
                    Assert.Equal(Share(Math.Max(0, t - Lag), j), filter.Smoothed[j], 1e-12);
                }

                double Emits(int[] path, int k) => model.Emissions[(path[^1] * 3) + k];
                double Share(int step, int j) => paths.Where(path => path.Path[step] == j).Sum(path => path.Weight) / total;
            }
        }
    }

    [Fact]
    public void A_filter_saved_just_after_a_switch_goes_on_the_same()
    {
        GaussianHmm later = StreamModels.Levels(high: 3, stay: 0.6);
        OnlineFilter<double> filter = StreamModels.Levels().CreateFilterAfter([0, 2]), copy = later.CreateFilter();
        filter.SwitchTo(later);
        using var stream = new MemoryStream();
        filter.Save(stream);
        stream.Position = 0;
        copy.Restore(stream);

        Assert.Equal((filter.Belief[0] * 0.6) + (filter.Belief[1] * 0.4), copy.Predict(1)[0], 1e-14);
        Assert.Equal(filter.Update(1), copy.Update(1));
    }

    [Fact]
    public void A_kalman_filter_that_switches_agrees_with_the_scalar_recurrence()
    {
        var random = new Random(5);
        (double a, double b, double gain, double q, double r) = (0.9, 100, 2, 1, 4);
        (double mean, double variance, double logLikelihood) = (1000, 9, 0);
        KalmanFilter filter = Model(mean).CreateFilter();
        for (int t = 0; t < 200; t++)
        {
            // The long stretches reach the steady state.
            for (int switches = t is 0 or 1 or 90 or 91 or 180 ? 2 : 0; switches > 0; switches--)
            {
                (a, gain, q, r) = (random.NextDouble(), random.NextDouble(), 1 + random.NextDouble(), 1 + random.NextDouble());
                b = 1000 * (1 - a);
                filter.SwitchTo(Model(start: 0));
                Assert.Equal(mean, filter.Mean[0], 1e-9);
            }

            (double value, double control) = (1000 + random.NextDouble(), random.NextDouble());
            if (t > 0)
            {
                (mean, variance) = ((a * mean) + b + (gain * control), (a * a * variance) + q);
            }

            Assert.Equal(mean, filter.Predict(1, controls: [control]).Mean[0], 1e-9);
            (double error, double spread) = (value - mean, variance + r);
            logLikelihood -= (Math.Log(Math.Tau * spread) + (error * error / spread)) / 2;
            (mean, variance) = (mean + (variance / spread * error), variance * r / spread);
            filter.Update([value, control]);

            Assert.Equal(t + 1, filter.Steps);
            Assert.Equal(mean, filter.Mean[0], 1e-9);
            Assert.Equal(variance, filter.Covariance[0], 1e-9);
            Assert.Equal(logLikelihood, filter.LogLikelihood, 1e-8);
        }

        LinearDynamicalSystem Model(double start) =>
            new([start], [[9]], [[a]], [[q]], [[1]], [[r]], transitionOffset: [b], control: [[gain]]);
    }

    [Fact]
    public void A_kalman_filter_that_switches_to_a_copy_of_its_model_goes_on_the_same()
    {
        var model = new LinearDynamicalSystem(
            [0, 0], [[1e10, 0], [0, 1e10]], [[1, 1], [0, 1]], [[0, 0], [0, 0.01]], [[1, 0]], [[4]]);
        (KalmanFilter stays, KalmanFilter moves) = (model.CreateFilter(), model.CreateFilter());
        foreach (double value in (double[])[10.1, 12.3, double.NaN, 15.8, 18.4, 19.7])
        {
            moves.SwitchTo(model.Clone());
            Assert.Equal(stays.Update(value), moves.Update(value), 1e-9);
        }

        Assert.Equal(stays.Mean[1], moves.Mean[1], 1e-9);
        Assert.Equal(stays.Covariance[1], moves.Covariance[1], 1e-9);
    }

    [Fact]
    public void A_model_that_does_not_fit_is_refused_and_the_stream_goes_on()
    {
        OnlineFilter<double> filter = StreamModels.Levels().CreateFilterAfter([0, 2]);
        Assert.Throws<ArgumentException>("model", () => filter.SwitchTo(new LogDensityHmm([1], [[1]])));
        Assert.Throws<InvalidOperationException>(() => filter.SwitchTo(new GaussianHmm(2, 1)));
        filter.Update(4);
        Assert.Equal(StreamModels.Levels().LogLikelihood([0, 2, 4]), filter.LogLikelihood, 1e-12);

        var level = new LinearDynamicalSystem([0], [[1]], [[1]], [[1]], [[1]], [[1]]);
        KalmanFilter kalman = level.CreateFilterAfter([1e10]);
        Assert.Throws<ArgumentException>("model", () => kalman.SwitchTo(
            new LinearDynamicalSystem([0, 0], [[1, 0], [0, 1]], [[1, 0], [0, 1]], [[1, 0], [0, 1]], [[1, 0]], [[1]])));
        Assert.ThrowsAny<ArithmeticException>(
            () => kalman.SwitchTo(new LinearDynamicalSystem([0], [[1]], [[1e300]], [[1]], [[1]], [[1]])));
        Assert.Equal(level.CreateFilterAfter([1e10]).Update(3), kalman.Update(3));
    }
}
