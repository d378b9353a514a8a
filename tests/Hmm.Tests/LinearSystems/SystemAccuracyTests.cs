using Hmm.Tests.Support;

namespace Hmm.Tests.LinearSystems;

/// <summary>Systems at the edge of what doubles can do. Each result is that of exact arithmetic, or is refused.</summary>
public sealed class SystemAccuracyTests
{
    /// <summary>x_t = w_t + 2 w_t−1 with w_−1 known, so each w follows from the last, and errors double at each step.</summary>
    private static readonly Equations MovingAverage = new(
        Matrix.Zero(2, 1), Equations.Square(Matrix.Vector(1, 0)), new double[][] { [0, 0], [1, 0] },
        Equations.Square(Matrix.Vector(1, 0)), new double[][] { [1, 2] }, Matrix.Vector(0));

    [Theory]
    [OnEveryPath(1e13), OnEveryPath(1e24), OnEveryPath(1e100)]
    public void A_vast_initial_covariance_gives_exact_results(Origin origin, double variance)
    {
        var random = new Random(1);
        foreach (Equations equations
            in Equations.Shapes[..5].Select(shape => Equations.Random(shape.States, shape.Dimensions, random, extras: true))
                .Append(Equations.Tracker).Append(Equations.Tracker with { R = Matrix.Zero(2, 2) }))
        {
            AgreeWithExact(equations with { P = variance * equations.P }, origin, equations.Sample(7, random, missing: 0.2));
        }
    }

    [Fact]
    public void Vast_variances_in_sparse_systems_are_seldom_refused_and_never_wrong()
    {
        var random = new Random(2);
        Assert.InRange(Matrix.Range(0, 100).Count(_ =>
        {
            (int n, int d) = (random.Next(1, 5), random.Next(1, 4));
            Equations equations = Equations.Random(n, d, random) with
            {
                A = Quarters(n, n, random, zeros: 0.4) + (random.Next(2) * Matrix.Identity(n)),
                C = Quarters(d, n, random, zeros: 0.4),
                Q = Equations.Square(Quarters(n, random.Next(1, n + 1), random, zeros: 0.4)),
            };
            Matrix vast = Matrix.Of(n, n, (i, j) => i == j ? Math.Pow(1e20, random.Next(3)) : 0);
            return IsRefused(equations with { P = vast }, equations.Sample(6, random, missing: 0.2), smooths: true);
        }), 0, 5);
    }

    [Theory]
    [OnEveryPath]
    public void A_vast_direction_that_is_never_observed_stays_out_of_the_rest(Origin origin)
    {
        var equations = new Equations(
            Matrix.Zero(2, 1), 1e60 * Matrix.Identity(2), Matrix.Identity(2),
            Matrix.Zero(2, 2), new double[][] { [0.3, 0.7] }, Matrix.Vector(1));
        double[] sequence = Equations.Scalar(mean: 0, p: 1, a: 1, q: 0, c: 1, r: 1).Sample(300, new Random(3));
        LinearDynamicalSystem model = equations.Build(origin);
        Agree.Log(new ExactGaussian(equations, sequence, smooths: false).LogLikelihood, model.LogLikelihood(sequence));
        var forecast = model.Forecast(sequence, 1);
        Close.To([sequence.Average(), 1 + (1 / 300.0)], [.. forecast.ObservationMeans, .. forecast.ObservationCovariances], "x");
    }

    [Fact]
    public void A_track_and_the_bias_of_its_sensor_do_not_drift_apart()
    {
        var equations = new Equations(
            Matrix.Zero(3, 1), Matrix.Identity(3), new double[][] { [1, 0.1, 0], [0, 1, 0], [0, 0, 1] },
            Equations.Square(Matrix.Vector(0.0005, 0.01, 0)), new double[][] { [1, 0, 1] }, Matrix.Vector(1));
        double[] sequence = equations.Sample(200, new Random(10));
        AgreeWithExact(equations with { P = 1e14 * equations.P }, Origin.Dynamic, sequence, smooths: false);
    }

    [Theory]
    [OnEveryPath]
    public void A_state_that_grows_through_a_gap_is_found_again_unless_its_mean_has_grown_too(Origin origin)
    {
        Equations equations = Equations.Scalar(mean: 0, p: 1, a: 2, q: 1, c: 0.3, r: 1);
        double[] sequence = [.. Enumerable.Repeat(double.NaN, 100), 1, 3, 5];
        AgreeWithExact(equations, origin, sequence, smooths: false);
        Agree.Refuses<ArithmeticException>(
            () => equations.Build(origin).LogLikelihood([1, .. sequence]), "prediction at step 101", "split the sequence");
    }

    [Theory]
    [OnEveryPath]
    public void An_unstable_recursion_is_refused_until_the_start_has_full_rank(Origin origin)
    {
        double[] sequence = MovingAverage.Sample(80, new Random(4));
        LinearDynamicalSystem model = MovingAverage.Build(origin);
        Action[] calls =
        [
            () => model.LogLikelihood(sequence), () => model.Filter(sequence), () => model.Smooth(sequence),
            () => model.Fit(sequence), () => model.CreateFilterAfter(sequence), () => UpdateWithRestores(model, sequence),
        ];
        Assert.All(calls, call => Agree.Refuses<ArithmeticException>(call, "unstable recursion", "full rank"));
        AgreeWithExact(MovingAverage, origin, sequence[..12]);
        AgreeWithExact(MovingAverage with { P = Matrix.Identity(2) }, origin, sequence, smooths: false);
        AgreeWithExact(MovingAverage with { C = new double[][] { [1, 0.9] } }, origin, sequence, smooths: false);
    }

    [Fact]
    public void Exact_observations_with_a_singular_start_are_seldom_refused_and_never_wrong()
    {
        var random = new Random(6);
        Assert.InRange(Matrix.Range(0, 400).Count(i =>
        {
            (int n, int d) = (random.Next(1, 5), random.Next(1, 3));
            Equations equations = Equations.Random(n, d, random) with
            {
                P = Equations.Square(Quarters(n, random.Next(1, n + 1), random)),
                Q = Equations.Square(Quarters(n, random.Next(1, n + 1), random)),
                R = Equations.Square(Quarters(d, d - 1, random)),
            };
            return IsRefused(equations, equations.Sample(i % 2 == 0 ? 12 : 60, random, i % 3 == 0 ? 0.1 : 0), smooths: false);
        }), 1, 8);
    }

    [Theory]
    [OnEveryPath]
    public void Two_sensors_that_agree_to_the_last_digits_are_as_good_as_singular(Origin origin)
    {
        Equations twins = Equations.Random(2, 3, new Random(7)) with { R = 1e-30 * Matrix.Identity(3) };
        Agree.Refuses<ArithmeticException>(
            () => twins.Build(origin).LogLikelihood(twins.Sample(5, new Random(8))), "singular at step 0", "dimension 2");
    }

    [Theory]
    [OnEveryPath]
    public void Data_far_from_zero_has_its_exact_likelihood(Origin origin)
    {
        var random = new Random(9);
        Equations[] models =
        [
            Equations.Random(4, 2, random, extras: true) with { Shift = Matrix.Vector(1e12, -1e12) },
            Equations.Tracker with { Mean = Matrix.Vector(1e12, 0, 0, 1e9) },
        ];
        foreach (Equations equations in models)
        {
            double[] sequence = equations.Sample(100, random, missing: 0.02);
            double expected = new ExactGaussian(equations, sequence, smooths: false).LogLikelihood;
            LinearDynamicalSystem model = equations.Build(origin);
            Agree.Logs(
                [expected, expected, expected],
                [model.LogLikelihood(sequence), model.Filter(sequence).LogLikelihood, model.Smooth(sequence).LogLikelihood],
                "log-likelihoods");
        }
    }

    private static Matrix Quarters(int rows, int columns, Random random, double zeros = 0) =>
        Matrix.Of(rows, columns, (_, _) => random.NextDouble() < zeros ? 0 : random.Next(-4, 5) / 4.0);

    private static void UpdateWithRestores(LinearDynamicalSystem model, double[] sequence)
    {
        KalmanFilter filter = model.CreateFilter();
        foreach (double value in sequence)
        {
            using var stream = new MemoryStream();
            filter.Save(stream);
            (filter, stream.Position) = (model.CreateFilter(), 0);
            filter.Restore(stream);
            filter.Update(value);
        }
    }

    /// <summary>Checks any result that there is, and tells whether a sequence that has a density was refused.</summary>
    private static bool IsRefused(Equations equations, double[] sequence, bool smooths)
    {
        try
        {
            AgreeWithExact(equations, Origin.Dynamic, sequence, smooths);
            return false;
        }
        catch (ArithmeticException)
        {
            return !double.IsNaN(new ExactGaussian(equations, sequence, smooths: false).LogLikelihood);
        }
    }

    private static void AgreeWithExact(Equations equations, Origin origin, double[] sequence, bool smooths = true)
    {
        LinearDynamicalSystem model = equations.Build(origin);
        var filtered = model.Filter(sequence);
        var exact = new ExactGaussian(equations, sequence, smooths);
        Agree.Log(exact.LogLikelihood, filtered.LogLikelihood);
        Check(exact.Filtered, filtered);
        if (smooths)
        {
            Check(exact.Smoothed, model.Smooth(sequence));
        }

        // Errors are measured in deviations, or in the noise's 1 where a deviation is less.
        void Check(List<(Matrix Mean, Matrix Covariance)> steps, (double[] Means, double[] Covariances, double) actual)
        {
            foreach ((int t, (Matrix mean, Matrix covariance)) in steps.Index())
            {
                for (int i = 0, n = equations.N; i < n; i++)
                {
                    Assert.Equal(mean[i, 0], actual.Means[(t * n) + i], 1e-7 * Math.Max(Deviation(i), Math.Abs(mean[i, 0])));
                    for (int j = 0; j < n; j++)
                    {
                        Assert.Equal(
                            covariance[i, j], actual.Covariances[(((t * n) + i) * n) + j], 1e-7 * Deviation(i) * Deviation(j));
                    }
                }

                double Deviation(int i) => Math.Sqrt(Math.Max(1, covariance[i, i]));
            }
        }
    }
}
