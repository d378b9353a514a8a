using Hmm.Tests.Support;

namespace Hmm.Tests.LinearSystems;

public sealed class SystemTrainingTests
{
    private const ParameterGroups AllButNoise = ParameterGroups.Initial | ParameterGroups.Transitions | ParameterGroups.Emissions;

    private static readonly FitOptions Once = new() { MaxIterations = 1, Tolerance = 0 };

    [Theory]
    [OnEveryPath]
    public void An_update_solves_the_normal_equations_of_the_joint_Gaussian(Origin origin)
    {
        var random = new Random(1);
        foreach ((int n, int d) in Equations.Shapes)
        {
            foreach (bool extras in new[] { false, true })
            {
                Equations equations = Equations.Random(n, d, random, extras);
                double[][] data = [.. new[] { 6, 1, 4, 3 }.Select(steps => equations.Sample(steps, random, extras ? 0.2 : 0))];
                double[] weights = [1, 2.5, 0.5, 0];
                JointGaussian[] joints = [.. data.Select(sequence => new JointGaussian(equations, sequence))];
                for (ParameterGroups frozen = 0; frozen < ParameterGroups.MixtureWeights; frozen += n == 4 ? 1 : 13)
                {
                    LinearDynamicalSystem model = equations.Build(origin);
                    FitResult fit = model.Fit(
                        new SequenceBatch<double>([.. data, []], (double[])[.. weights, 1]), Once with { Frozen = frozen });
                    Agree.Log(joints.Zip(weights).Sum(each => each.Second * each.First.LogLikelihood), fit.Objectives[0]);
                    Close.To(
                        JointGaussian.Update(equations, joints, weights, frozen).Flat, Equations.Of(model).Flat,
                        $"{n}×{d}, {frozen}");
                }
            }
        }
    }

    [Theory]
    [OnEveryPath]
    public void An_update_is_right_where_steps_share_their_covariances(Origin origin)
    {
        var random = new Random(2);
        Equations equations = Equations.Random(2, 3, random, extras: true) with { A = new double[][] { [0.1, 0.05], [0, -0.1] } };
        double[] sequence = equations.Sample(50, random);
        for (int t = 25; t < 50; t++)
        {
            sequence[(5 * t) + 1] = double.NaN;
        }

        LinearDynamicalSystem model = equations.Build(origin);
        model.Fit(sequence, Once);
        Close.To(
            JointGaussian.Update(equations, [new(equations, sequence)], [1], default).Flat, Equations.Of(model).Flat, "update");
    }

    [Theory]
    [OnEveryPath]
    public void Frozen_groups_keep_their_bits_through_restarts(Origin origin)
    {
        var random = new Random(3);
        Equations before = Equations.Random(4, 2, random, extras: true);
        double[] sequence = before.Sample(80, random);
        (ParameterGroups, Func<Equations, Matrix?[]>)[] groups =
        [
            (ParameterGroups.Initial, e => [e.Mean, e.P]), (ParameterGroups.Transitions, e => [e.A, e.Drift, e.B]),
            (ParameterGroups.TransitionNoise, e => [e.Q]), (ParameterGroups.Emissions, e => [e.C, e.Shift]),
            (ParameterGroups.EmissionNoise, e => [e.R]),
        ];
        foreach ((ParameterGroups frozen, _) in groups)
        {
            LinearDynamicalSystem model = before.Build(origin);
            model.Initialize(sequence, new() { Frozen = frozen });
            Close.NeverFalls(model.Fit(sequence, new() { Frozen = frozen, Restarts = 2, MaxIterations = 5 }));
            foreach ((ParameterGroups group, Func<Equations, Matrix?[]> parts) in groups)
            {
                Assert.All(parts(before).Zip(parts(Equations.Of(model))), pair =>
                    Assert.Equal(group == frozen, pair.First!.Cells.SequenceEqual(pair.Second!.Cells)));
            }
        }
    }

    [Theory]
    [OnEveryPath(2, 3), OnEveryPath(2, 1), OnEveryPath(4, 2)]
    public void A_model_built_by_size_fits_as_well_as_the_truth(Origin origin, int states, int dimensions)
    {
        var random = new Random(4);
        Equations truth = Equations.Random(states, dimensions, random) with
        {
            A = Matrix.Of(states, states, (i, j) => i == j ? 0.85 : i / 2 == j / 2 ? 0.4 * (i - j) / (1 + (i / 2)) : 0),
        };
        double[][] data = [truth.Sample(700, random, missing: 0.02), truth.Sample(300, random)];
        LinearDynamicalSystem model = Equations.BySize(origin, states, dimensions);
        Assert.Throws<InvalidOperationException>(() => model.LogLikelihood(data[0]));
        FitResult fit = model.Fit(data, new() { MaxIterations = 200 });
        Close.NeverFalls(fit);
        Agree.Log(model.LogLikelihood(data).Sum(), fit.LogLikelihood);
        Assert.InRange(fit.LogLikelihood - truth.Build(origin).LogLikelihood(data).Sum(), 0, 40);

        // The trace of A does not depend on the basis.
        Assert.Equal(0.85 * states, Matrix.Range(0, states).Sum(i => Equations.Of(model).A[i, i]), 0.15);
    }

    [Fact]
    public void Offsets_and_controls_are_learnt_from_scratch()
    {
        var random = new Random(5);
        Equations truth = Equations.Random(2, 3, random, extras: true) with { Shift = Matrix.Vector(100, -50, 7) };
        double[] sequence = truth.Sample(2000, random);
        var model = new LinearDynamicalSystem(2, 3, controls: 2, transitionOffset: true, observationOffset: true);
        FitResult fit = model.Fit(sequence, new() { MaxIterations = 150, Restarts = 1 });
        Assert.InRange(fit.LogLikelihood - truth.Build(Origin.Dynamic).LogLikelihood(sequence), 0, 40);
        Close.To((truth.C * truth.B!).Cells, (Equations.Of(model).C * Equations.Of(model).B!).Cells, "response", 0.15);
        Assert.Equal(2 + 3 + (4 + 2 + 4) + 3 + (6 + 3) + 6 - 4 - 2, fit.FreeParameters);
    }

    [Theory]
    [OnEveryPath]
    public void The_noise_of_a_track_that_wanders_far_is_recovered_and_stays_singular(Origin origin)
    {
        // Positions reach 1e7, so sums of their squares would keep no digit of the noise.
        double[] sequence = Equations.Tracker.Sample(100_000, new Random(6));
        LinearDynamicalSystem model =
            (Equations.Tracker with { Q = 1.5 * Equations.Tracker.Q, R = Matrix.Identity(2) }).Build(origin);
        Close.NeverFalls(model.Fit(sequence, new() { Frozen = AllButNoise, MaxIterations = 30 }));
        Equations fitted = Equations.Of(model);
        Close.To(Equations.Tracker.R.Cells, fitted.R.Cells, "R", 0.03);
        Close.To(Equations.Tracker.Q.Cells, fitted.Q.Cells, "Q", 0.005);
        Close.To((0.5 * fitted.Q.Pick([2, 3])).Cells, fitted.Q.Pick([0, 1]).Cells, "rows of Q", 1e-14);
    }

    [Theory]
    [OnEveryPath]
    public void An_autoregression_without_observation_noise_gets_its_least_squares_coefficients(Origin origin)
    {
        var start = new Equations(
            Matrix.Zero(2, 1), Matrix.Identity(2), new double[][] { [0.1, 0.1], [1, 0] },
            new double[][] { [2, 0], [0, 0] }, new double[][] { [1, 0] }, Matrix.Vector(0));
        double[] x = (start with { A = new double[][] { [0.6, 0.3], [1, 0] } }).Sample(3000, new Random(7));
        LinearDynamicalSystem model = start.Build(origin);
        Close.NeverFalls(model.Fit(x, new() { MaxIterations = 20 }));
        Matrix past = Matrix.Of(x.Length - 2, 2, (t, lag) => x[t + 1 - lag]);
        Matrix slopes = (past.T * past).Invert().Inverse * past.T * Matrix.Vector(x[2..]);
        Close.To([.. slopes.Cells, 1, 0], model.Transition, "transition", 2e-3);
        Assert.Equal([0, 0, 0, 0], [.. model.TransitionCovariance[1..], .. model.ObservationCovariance]);
    }

    [Theory]
    [OnEveryPath(1e9, 1.0), OnEveryPath(0.0, 1e-9), OnEveryPath(0.0, 1e9)]
    public void Shifted_or_scaled_data_gives_the_shifted_or_scaled_fit(Origin origin, double shift, double scale)
    {
        var random = new Random(8);
        Equations start = Equations.Random(4, 2, random) with { Shift = Matrix.Zero(2, 1) };
        double[] sequence = [.. start.Sample(300, random).Select(x => x + shift - shift)];
        Equations moved = start with { C = scale * start.C, R = scale * scale * start.R, Shift = Matrix.Vector(shift, shift) };
        LinearDynamicalSystem plain = start.Build(origin), model = moved.Build(origin);
        var options = new FitOptions { MaxIterations = 10, Tolerance = 0 };
        double expected = plain.Fit(sequence, options).LogLikelihood - (sequence.Length * Math.Log(scale));
        Assert.Equal(expected, model.Fit([.. sequence.Select(x => (x * scale) + shift)], options).LogLikelihood, 1e-4);
        Close.To(plain.Transition, model.Transition, "transition", 1e-6);
        Close.To(plain.ObservationCovariance, (1 / scale / scale * Equations.Of(model).R).Cells, "noise", 1e-6);
    }

    [Theory]
    [OnEveryPath]
    public void A_default_fit_of_one_sequence_converges_beyond_where_plain_updates_creep(Origin origin)
    {
        var random = new Random(16);
        Equations truth = Equations.Random(2, 3, random) with { A = new double[][] { [0.8, -0.4], [0.4, 0.8] } };
        double[][] data = [truth.Sample(400, random, missing: 0.02)];
        LinearDynamicalSystem model = Equations.BySize(origin, 2, 3), plain = model.Clone(), restarted = model.Clone();
        FitResult fit = model.Fit(data), creeping = plain.Fit(data, new() { Tolerance = 0 });
        Close.NeverFalls(fit);
        Assert.Equal(StopReason.Converged, fit.StopReason);
        Assert.InRange(fit.LogLikelihood - creeping.LogLikelihood, 0, 0.01);
        Assert.Equal(creeping.Objectives.Take(3), fit.Objectives.Take(3));
        Agree.Log(model.LogLikelihood(data).Sum(), fit.LogLikelihood);
        Assert.InRange(restarted.Fit(data, new() { Restarts = 2 }).LogLikelihood, fit.LogLikelihood, double.MaxValue);
    }

    [Theory]
    [OnEveryPath(false), OnEveryPath(true)]
    public void A_fit_of_data_near_1e9_converges_as_that_of_the_centred_data(Origin origin, bool hasOffset)
    {
        for (int seed = 0; seed < 4; seed++)
        {
            double[] centred =
                [.. Equations.Scalar(0, 1, 0.95, 0.3, 1, 1).Sample(300, new Random(seed)).Select(x => x + 1e9 - 1e9)];
            FitResult expected = Fit(shift: 0), actual = Fit(shift: 1e9);
            Close.NeverFalls(actual);
            Assert.Equal(StopReason.Converged, actual.StopReason);
            Assert.Equal(expected.LogLikelihood, actual.LogLikelihood, 1e-3);

            // Either the offset carries the shift, or a level that drifts does.
            FitResult Fit(double shift) => (hasOffset
                ? Equations.Scalar(0, 1, 0.5, 1, 1, 1) with { Shift = Matrix.Vector(shift) }
                : Equations.Scalar(shift, 1, 1, 1, 1, 1)).Build(origin).Fit(
                    [.. centred.Select(x => x + shift)],
                    new() { Frozen = hasOffset ? default : ParameterGroups.Transitions | ParameterGroups.Emissions });
        }
    }

    [Theory]
    [OnEveryPath("constant"), OnEveryPath("zeros"), OnEveryPath("collinear"), OnEveryPath("ramp")]
    [OnEveryPath("one step"), OnEveryPath("two steps"), OnEveryPath("unseen column")]
    public void Degenerate_data_leaves_a_usable_model(Origin origin, string kind)
    {
        double[] walk = Equations.Scalar(0, 1, 0.9, 1, 1, 1).Sample(60, new Random(9));
        double[] sequence = kind switch
        {
            "constant" => [.. walk.SelectMany(_ => new[] { 5, -2, 0.1 })],
            "zeros" => new double[180],
            "collinear" => [.. walk.SelectMany(x => new[] { x, 2 * x, -x })],
            "ramp" => [.. walk.SelectMany((x, t) => new[] { t, x, 1 })],
            "one step" => walk[..3],
            "two steps" => walk[..6],
            _ => [.. walk.SelectMany(x => new[] { x, double.NaN, x * x })],
        };
        LinearDynamicalSystem model = Equations.BySize(origin, 2, 3);
        FitResult fit = model.Fit(sequence, new() { MaxIterations = 150 });
        Close.NeverFalls(fit);
        Agree.Log(fit.LogLikelihood, LinearDynamicalSystem.Parse(model.ToJson()).LogLikelihood(sequence), kind);
        Assert.True(double.IsFinite(model.LogLikelihood([1, 2, 3, 4, 5, 7])));
    }

    [Theory]
    [OnEveryPath]
    public void Threads_do_not_change_a_bit_and_saved_shards_merge_into_the_whole(Origin origin)
    {
        var random = new Random(10);
        Equations equations = Equations.Random(4, 2, random, extras: true);
        double[][] data = [.. Matrix.Range(0, 40).Select(i => equations.Sample(30 * i, random, missing: 0.01))];
        LinearDynamicalSystem one = equations.Build(origin), many = one.Clone(), sharded = one.Clone();
        one.Fit(data, Once with { MaxDegreeOfParallelism = 1 });
        many.Fit(data, Once with { MaxDegreeOfParallelism = 3 });
        Assert.Equal(one.ToJson(), many.ToJson());

        SufficientStatistics total = sharded.CreateStatistics();
        foreach (double[][] shard in data.Chunk(15))
        {
            SufficientStatistics part = sharded.CreateStatistics();
            sharded.Expect(shard, part);
            using var stream = new MemoryStream();
            part.Save(stream);
            total.Merge(SufficientStatistics.Load(new MemoryStream(stream.ToArray())));
        }

        total.Scale(0.3);
        sharded.Maximize(total);
        Close.To(Equations.Of(one).Flat, Equations.Of(sharded).Flat, "merged");
        Assert.Equal(0.3 * 30 * 780, total.Observations, 1e-6);
        Assert.Throws<ArgumentException>(() => new LinearDynamicalSystem(4, 2).Maximize(total));
    }

    [Theory]
    [InlineData(100), InlineData(500)]
    public void A_nearly_straight_line_is_fitted_with_a_state_to_spare(int steps)
    {
        double[] noise = Equations.Scalar(mean: 0, p: 0, a: 0, q: 0, c: 0, r: 1e-6).Sample(steps, new Random(15));
        double[] line = [.. noise.Select((error, t) => t + error)];
        var model = new LinearDynamicalSystem(states: 2, dimensions: 1, transitionOffset: true, observationOffset: true);
        Close.NeverFalls(model.Fit(line, new() { MaxIterations = 100 }));
        Assert.Equal(steps, model.Forecast(line, 1).ObservationMeans[0], 0.003);
    }

    [Theory]
    [OnEveryPath]
    public void Online_training_approaches_the_true_noise(Origin origin)
    {
        var random = new Random(11);
        Equations truth = Equations.Scalar(mean: 0, p: 1, a: 0.9, q: 1, c: 1, r: 3);
        LinearDynamicalSystem model = Equations.Scalar(mean: 0, p: 1, a: 0.5, q: 3, c: 1, r: 1).Build(origin);
        IEnumerable<SequenceBatch<double>> batches =
            Matrix.Range(0, 300).Select(_ => new SequenceBatch<double>([truth.Sample(400, random)]));
        model.FitOnline(batches, new() { Frozen = ParameterGroups.Emissions, StepDecay = 0.3 });
        Close.To(
            [0.9, 1, 3], [model.Transition[0], model.TransitionCovariance[0], model.ObservationCovariance[0]], "A, Q, R", 0.15);
    }

    [Theory]
    [OnEveryPath]
    public void A_prior_on_the_observation_noise_counts_as_so_many_observations(Origin origin)
    {
        double[] sequence = Equations.Tracker.Sample(30, new Random(12));
        LinearDynamicalSystem plain = Equations.Tracker.Build(origin), drawn = plain.Clone();
        var priors = new Priors { Covariance = new[] { 5.0, 7 }, CovarianceWeight = 10 };
        plain.Fit(sequence, Once);
        drawn.Fit(sequence, Once with { Priors = priors });
        Close.To(
            [(0.75 * Equations.Of(plain).R) + (0.25 * (Matrix)new double[][] { [5, 0], [0, 7] })], drawn.ObservationCovariance,
            "R");
        Close.NeverFalls(drawn.Fit(sequence, new() { Priors = priors, MaxIterations = 50 }));
    }

    [Theory]
    [OnEveryPath]
    public void A_prior_on_the_mean_acts_on_the_offset_as_on_a_Gaussian(Origin origin)
    {
        // The state is always 0, so the values are independent: d = (11 + 2 × 0.5) / 6, and R = (11 + 2 × 1.5²) / 4.
        double[] sequence = [1, 3, 2, 5];
        Equations bare = Equations.Scalar(mean: 0, p: 0, a: 0, q: 0, c: 0, r: 1), plain = bare with { Shift = Matrix.Vector(0) };
        var options = new FitOptions { Priors = new() { Mean = 0.5, MeanWeight = 2 } };
        LinearDynamicalSystem model = plain.Build(origin);
        model.Fit(sequence, options);
        Close.To([2, (11 + 4.5) / 4], [.. model.ObservationOffset, .. model.ObservationCovariance], "d and R");
        Assert.Equal(bare.Build(origin).Fit(sequence).Objectives, bare.Build(origin).Fit(sequence, options).Objectives);
        Assert.Throws<ArgumentException>(
            () => (Equations.Scalar(0, 1, 1, 1, 1, 0) with { Shift = plain.Shift }).Build(origin).Fit(sequence, options));

        Equations dense = Equations.Random(4, 2, new Random(13), extras: true);
        Close.NeverFalls(dense.Build(origin).Fit(dense.Sample(40, new Random(14), 0.1), options with { MaxIterations = 50 }));
    }
}
