using Hmm.Tests.Support;

namespace Hmm.Tests.LinearSystems;

public sealed class SystemInferenceTests
{
    [Theory]
    [OnEveryPath]
    public void Random_systems_agree_with_conditioning_the_joint_Gaussian(Origin origin)
    {
        var random = new Random(1);
        foreach ((int n, int d) in Equations.Shapes)
        {
            for (int variant = 0; variant < 4; variant++)
            {
                Equations model = Equations.Random(n, d, random, extras: variant % 2 == 1);
                AgreeWithJoint(model, origin, model.Sample(variant == 0 ? 1 : 5, random, missing: variant < 2 ? 0 : 0.25));
            }
        }
    }

    [Theory]
    [OnEveryPath]
    public void Singular_covariances_agree_with_conditioning_the_joint_Gaussian(Origin origin)
    {
        var random = new Random(2);
        Equations dense = Equations.Random(4, 2, random), autoregressive = new(
            Matrix.Zero(2, 1), Matrix.Identity(2), new double[][] { [0.6, 0.3], [1, 0] },
            new double[][] { [1, 0], [0, 0] }, new double[][] { [1, 0] }, Matrix.Vector(0));
        Equations[] models =
        [
            Equations.Tracker,
            Equations.Tracker with { P = Matrix.Zero(4, 4) },
            Equations.Tracker with { Q = Matrix.Zero(4, 4) },
            Equations.Tracker with { R = Matrix.Zero(2, 2) },
            dense with { P = Equations.Square(Matrix.Random(4, 1, random)), Q = Equations.Square(Matrix.Random(4, 2, random)) },
            dense with { R = Equations.Square(Matrix.Random(2, 1, random)) },
            dense with { A = Matrix.Zero(4, 4), Q = Matrix.Zero(4, 4) },
            autoregressive,
            autoregressive with { A = new double[][] { [0.5, 1], [0, 0] }, Q = Equations.Square(Matrix.Vector(1, 0.4)) },
        ];
        foreach (Equations model in models)
        {
            AgreeWithJoint(model, origin, model.Sample(8, random));
            AgreeWithJoint(model, origin, model.Sample(8, random, missing: 0.2));
        }
    }

    [Theory]
    [OnEveryPath(0.0), OnEveryPath(0.003), OnEveryPath(0.1)]
    public void Long_sequences_agree_with_the_textbook_while_the_covariance_settles_and_unsettles(Origin origin, double missing)
    {
        var random = new Random(3);
        foreach (Equations equations
            in new[] { Equations.Random(4, 2, random, extras: true), Equations.Tracker, Equations.Random(3, 5, random) })
        {
            // Several chunks of the smoother, with a long gap and a sensor that is out for a long time.
            double[] sequence = equations.Sample(1500, random, missing);
            for (int t = 0, width = equations.D + equations.U; t < 300; t++)
            {
                sequence[(400 + t) * width] = double.NaN;
                sequence.AsSpan((1000 + (t / 10)) * width, equations.D).Fill(double.NaN);
            }

            var expected = new Textbook(equations, sequence);
            LinearDynamicalSystem model = equations.Build(origin);
            (double[] means, double[] covariances, double logLikelihood) = model.Filter(sequence);
            Agree.Log(expected.LogLikelihood, logLikelihood);
            Close.To(expected.Filtered.Select(step => step.Mean), means, "filtered");
            Close.To(expected.Filtered.Select(step => step.Covariance), covariances, "filtered covariances");

            double[] lagOne = new double[covariances.Length - (model.States * model.States)], alone = new double[means.Length];
            Agree.Log(expected.LogLikelihood, model.SmoothPairs(sequence, means, covariances, lagOne));
            Close.To([.. expected.Smoothed.SelectMany(step => step.Mean.Cells)], means, "smoothed", 1e-7);
            Close.To([.. expected.Smoothed.SelectMany(step => step.Covariance.Cells)], covariances, "smoothed covariances", 1e-7);
            Close.To([.. expected.LagOne.SelectMany(step => step.Cells)], lagOne, "lag one", 1e-7);
            model.Smooth(sequence, alone);
            Assert.Equal(means, alone);
        }
    }

    [Theory]
    [OnEveryPath(1e10), OnEveryPath(1e16)]
    public void A_near_diffuse_start_gives_the_least_squares_line(Origin origin, double variance)
    {
        const int Steps = 50;
        const double Noise = 1e-2, Middle = (Steps - 1) / 2.0, Spread = Steps * ((Steps * Steps) - 1) / 12.0;
        var equations = new Equations(
            Matrix.Zero(2, 1), variance * Matrix.Identity(2), new double[][] { [1, 1], [0, 1] },
            Matrix.Zero(2, 2), new double[][] { [1, 0] }, Matrix.Vector(Noise));
        double[] line = (equations with { Mean = Matrix.Vector(3, 0.5), P = Matrix.Zero(2, 2) }).Sample(Steps, new Random(4));
        double slope = line.Select((x, t) => x * (t - Middle)).Sum() / Spread;
        (double[] means, double[] covariances, _) = equations.Build(origin).Smooth(line);
        for (int t = 0; t < Steps; t++)
        {
            double gap = t - Middle;
            Close.To([line.Average() + (slope * gap), slope], means.AsSpan(2 * t, 2), "line", 1e-7);
            Agree.Within(
                (Noise / Spread * Matrix.Vector((Spread / Steps) + (gap * gap), gap, gap, 1)).Cells,
                covariances.AsSpan(4 * t, 4), "covariance", value => 1e-6 * Math.Abs(value));
        }
    }

    [Theory]
    [OnEveryPath]
    public void A_diffuse_direction_that_is_never_observed_does_not_hide_that_another_is_still_learnt(Origin origin)
    {
        var equations = new Equations(
            Matrix.Zero(2, 1), 1e16 * Matrix.Identity(2), Matrix.Identity(2),
            Matrix.Zero(2, 2), new double[][] { [1, 1] }, Matrix.Vector(1e-4));
        Equations sum = Equations.Scalar(mean: 0, p: 2e16, a: 1, q: 0, c: 1, r: 1e-4);
        double[] sequence = (sum with { P = Matrix.Vector(1) }).Sample(20_000, new Random(10));
        Agree.Log(sum.Build(Origin.Dynamic).LogLikelihood(sequence), equations.Build(origin).LogLikelihood(sequence));
    }

    [Theory]
    [OnEveryPath]
    public void Covariances_stay_symmetric_and_semidefinite_over_a_million_ill_conditioned_steps(Origin origin)
    {
        Equations equations = Equations.Tracker with { P = 1e14 * Matrix.Identity(4), R = 1e-8 * Equations.Tracker.R };
        double[] sequence = (equations with { P = Matrix.Identity(4) }).Sample(1_000_000, new Random(5), missing: 0.01);
        LinearDynamicalSystem model = equations.Build(origin);
        (double[] means, double[] covariances, double logLikelihood) = model.Filter(sequence);
        Close.Semidefinite(covariances, 4);
        Agree.Log(logLikelihood, model.Smooth(sequence, means, covariances));
        Close.Semidefinite(covariances, 4);
        Assert.True(double.IsFinite(logLikelihood) && Array.TrueForAll(means, double.IsFinite));
    }

    [Theory]
    [OnEveryPath]
    public void A_state_that_dies_away_without_noise_is_smoothed_exactly(Origin origin)
    {
        // The textbook gain is 1 / 0.5 here, which doubles the rounding at each step back, until the variance underflows.
        Equations equations = Equations.Scalar(mean: 1, p: 4, a: 0.5, q: 0, c: 1, r: 1);
        double[] sequence = equations.Sample(2000, new Random(6));
        double precision = 0.25 + (4 / 3.0), first = (0.25 + sequence.Select((x, t) => x * Math.Pow(0.5, t)).Sum()) / precision;
        (double[] means, double[] variances, _) = equations.Build(origin).Smooth(sequence);
        Close.To([.. sequence.Select((_, t) => first * Math.Pow(0.5, t))], means, "means");
        Close.To([.. sequence.Select((_, t) => Math.Pow(0.25, t) / precision)], variances, "variances");
    }

    [Theory]
    [OnEveryPath]
    public void An_outlier_has_its_exact_likelihood(Origin origin)
    {
        double[] sequence = Equations.Tracker.Sample(200, new Random(7));
        sequence[301] += 1e6;
        Agree.Log(
            new Textbook(Equations.Tracker, sequence).LogLikelihood, Equations.Tracker.Build(origin).LogLikelihood(sequence));
    }

    [Theory]
    [OnEveryPath]
    public void Nothing_observed_has_probability_one(Origin origin)
    {
        LinearDynamicalSystem model = Equations.Tracker.Build(origin);
        Assert.Equal([0, 0], model.LogLikelihood(new double[][] { [], [double.NaN, double.NaN] }));
        Assert.Empty(model.Smooth([]).Means);
        Assert.Empty(model.Filter([]).Covariances);
        Close.To(model.InitialCovariance, model.Forecast([], 1).StateCovariances, "first state");
    }

    [Fact]
    public void A_large_system_agrees_with_the_textbook()
    {
        var random = new Random(8);
        Equations equations = Equations.Random(21, 14, random, extras: true);
        double[] sequence = equations.Sample(60, random, missing: 0.02);
        var expected = new Textbook(equations, sequence);
        (double[] means, double[] covariances, double logLikelihood) = equations.Build(Origin.Dynamic).Smooth(sequence);
        Agree.Log(expected.LogLikelihood, logLikelihood);
        Close.To(expected.Smoothed.Select(step => step.Mean), means, "means");
        Close.To(expected.Smoothed.Select(step => step.Covariance), covariances, "covariances");
    }

    [Theory]
    [OnEveryPath]
    public void Samples_have_the_moments_of_the_joint_Gaussian(Origin origin)
    {
        const int Draws = 20_000;
        var random = new Random(9);
        Equations equations = Equations.Random(4, 2, random, extras: true) with { Q = Equations.Tracker.Q };
        LinearDynamicalSystem model = equations.Build(origin);
        double[] controls = [9, 9, 1, -2];
        var prior = new JointGaussian(equations, model.WithControls(new double[4], controls), seen: 0);
        Matrix sum = Matrix.Zero(12, 1), squares = Matrix.Zero(12, 12);
        for (int seed = 0; seed < Draws; seed++)
        {
            (double[] x, double[] z) = model.Sample(2, seed, controls);
            Matrix gap = Matrix.Vector([.. z[..4], .. x[..2], .. z[4..], .. x[4..6]]) - prior.Mean;
            (sum, squares) = (sum + gap, squares + Equations.Square(gap));
        }

        for (int i = 0; i < 12; i++)
        {
            Assert.Equal(0, sum[i, 0] / Draws, 4.5 * Math.Sqrt(prior.Covariance[i, i] / Draws));
            for (int j = 0; j < 12; j++)
            {
                double error = Math.Sqrt(2 * prior.Covariance[i, i] * prior.Covariance[j, j] / Draws);
                Assert.Equal(prior.Covariance[i, j], squares[i, j] / Draws, 4.5 * error);
            }
        }

        Assert.Equal(model.Sample(2, 1, controls).Observations, model.Sample(2, 1, controls).Observations);
        Assert.Equal([1, -2], model.Sample(2, 1, controls).Observations[6..]);
    }

    private static void AgreeWithJoint(Equations equations, Origin origin, double[] sequence)
    {
        LinearDynamicalSystem model = equations.Build(origin);
        var joint = new JointGaussian(equations, sequence);
        int[] steps = Matrix.Range(0, joint.Steps.Length);
        JointGaussian[] past = [.. steps.Select(t => new JointGaussian(equations, sequence, seen: t + 1))];
        Agree.Log(joint.LogLikelihood, model.LogLikelihood(sequence));

        (double[] means, double[] covariances, double logLikelihood) = model.Filter(sequence);
        Agree.Log(joint.LogLikelihood, logLikelihood);
        Check(steps.Select(t => (past[t], joint.State(t))), means, covariances, "filtered");

        double[] lagOne = new double[covariances.Length - (model.States * model.States)];
        Agree.Log(joint.LogLikelihood, model.SmoothPairs(sequence, means, covariances, lagOne));
        Check(steps.Select(t => (joint, joint.State(t))), means, covariances, "smoothed");
        Close.To(steps[1..].Select(t => joint.Covariance.Pick(joint.State(t), joint.State(t - 1))), lagOne, "lag one");

        double[] controls = [.. joint.Steps[1..].SelectMany(step => step[equations.D..])];
        var forecast = model.Forecast(joint.Steps[0], steps.Length - 1, controls);
        Check(steps[1..].Select(t => (past[0], joint.State(t))), forecast.StateMeans, forecast.StateCovariances, "forecast");
        Check(
            steps[1..].Select(t => (past[0], joint.Values(t))), forecast.ObservationMeans, forecast.ObservationCovariances,
            "values");

        static void Check(
            IEnumerable<(JointGaussian Joint, int[] Variables)> expected, double[] means, double[] covariances, string what)
        {
            Close.To(expected.Select(step => step.Joint.Mean.Pick(step.Variables)), means, what);
            Close.To(
                expected.Select(step => step.Joint.Covariance.Pick(step.Variables, step.Variables)), covariances,
                what + " covariances");
            Close.Semidefinite(covariances, means.Length == 0 ? 1 : covariances.Length / means.Length);
        }
    }
}
