using Hmm.CompilerServices;
using Hmm.Tests.Support;

namespace Hmm.Tests.LinearSystems;

public sealed partial class SystemContractTests
{
    private static readonly Equations Tracker = Equations.Tracker;

    [Theory]
    [OnEveryPath]
    public void A_singular_innovation_is_reported_at_its_step(Origin origin)
    {
        // Without any noise, two steps fix position and velocity, and two dense measurements of four values likewise.
        Equations exact = Tracker with { Q = Matrix.Zero(4, 4), R = Matrix.Zero(2, 2) };
        Equations dense = Equations.Random(4, 2, new Random(1)) with { Q = exact.Q, R = exact.R };
        Equations twins = Tracker with { C = new double[][] { [0.1, 0.7, 0, 0], [0.3, 2.1, 0, 0] }, R = exact.R };
        double[] sequence = [1, 2, 3, 4, 5, 6, 7, 8];
        foreach ((Equations equations, int step) in new[] { (exact, 2), (dense, 2), (twins, 0), (exact with { P = exact.Q }, 0) })
        {
            LinearDynamicalSystem model = equations.Build(origin);
            Action[] calls = [() => model.LogLikelihood(sequence), () => model.Filter(sequence), () => model.Smooth(sequence)];
            Assert.All(calls, call => Fails<ArithmeticException>($"singular at step {step} of sequence 0", call));
            SufficientStatistics statistics = model.CreateStatistics();
            Fails<ArithmeticException>(
                $"step {step} of sequence 1", () => model.Expect(new[] { [double.NaN, double.NaN], sequence }, statistics));
            Assert.Equal(0, statistics.Observations);
        }
    }

    [Theory]
    [OnEveryPath]
    public void A_state_that_grows_unseen_is_reported_instead_of_turning_into_NaN(Origin origin)
    {
        double[] unseen = [.. Enumerable.Repeat(double.NaN, 2000), 1];
        Fails<OverflowException>(
            "covariance has overflowed by step 511", () => Equations.Scalar(0, 1, 2, 1, 1, 1).Build(origin).Smooth(unseen));
        Fails<OverflowException>(
            "mean has overflowed", () => Equations.Scalar(1, 0, 2, 0, 1, 1).Build(origin).LogLikelihood(unseen));
    }

    [Theory]
    [OnEveryPath]
    public void Bad_data_is_refused_with_its_place(Origin origin)
    {
        LinearDynamicalSystem model = Tracker.Build(origin);
        LinearDynamicalSystem steered = (Tracker with { B = Matrix.Vector(0, 0, 1, 0) }).Build(origin);
        double[] sequence = new double[2000], infinite = [.. sequence, 0, double.NegativeInfinity];
        Fails("Sequence 1 has -Infinity at step 1000, dimension 1", () => model.Fit(new[] { sequence, infinite }));
        Fails("not a multiple of the 2", () => model.LogLikelihood([1, 2, 3]));
        Fails("NaN at step 1, control 0", () => steered.Filter([1, 2, 3, 4, 5, double.NaN]));
        Fails("controls has 0 values; it must have 1 for each of the 5 steps", () => steered.Forecast([], 5));
        Fails("means has room for 3999 values, but 4000", () => model.Smooth(sequence, new double[3999]));
        Fails(
            "covariances has room for 4000 values, but 16000", () => model.Filter(sequence, new double[4000], new double[4000]));
        Fails("means overlaps another argument", () => model.Filter(sequence.AsSpan(0, 10), sequence));
        Fails("one step long", () => model.Fit(sequence.Chunk(2).ToArray()));
        Fails("nothing to train on", () => model.Fit(Array.Empty<double>()));
        Assert.ThrowsAny<OperationCanceledException>(
            () => model.Expect(new[] { sequence }, model.CreateStatistics(), new(canceled: true)));
        Assert.Equal(Tracker.Flat, Equations.Of(model).Flat);
    }

    [Theory]
    [OnEveryPath]
    public void Bad_parameters_are_refused_with_their_place(Origin origin)
    {
        Fails(
            "observationCovariance[1][1] is 1, which is too small",
            () => (Tracker with { R = new double[][] { [1, 2], [2, 1] } }).Build(origin));
        Fails(
            "observationCovariance[0][0] is 0, which is too small",
            () => (Tracker with { R = new double[][] { [0, 1], [1, 1] } }).Build(origin));
        Fails("initialCovariance[0][0] is -10", () => (Tracker with { P = -1 * Tracker.P }).Build(origin));
        Fails("transitionCovariance is not symmetric", () => (Tracker with { Q = Tracker.A }).Build(origin));
        Fails("transition[0][0] is NaN", () => (Tracker with { A = double.NaN * Tracker.A }).Build(origin));
        Fails("observation[0] has length 2", () => (Tracker with { C = Tracker.R }).Build(origin));
        Fails("observationOffset has length 4", () => (Tracker with { Shift = Tracker.Mean }).Build(origin));
        Fails<ArgumentOutOfRangeException>("1000000 states", () => _ = new LinearDynamicalSystem(1_000_000, 1));
    }

    [Fact]
    public void Files_keep_every_bit_and_generated_classes_keep_their_type_and_shape()
    {
        Equations equations = Equations.Random(4, 2, new Random(2), extras: true);
        string json = equations.Build(Origin.Dynamic).ToJson();
        Equations.Size4x2 loaded = Equations.Size4x2.Parse(json), clone = loaded.Clone();
        loaded.Fit(equations.Sample(20, new Random(3)), new() { MaxIterations = 1 });
        Assert.Equal(equations.Flat, Equations.Of(clone).Flat);
        Fails<InvalidDataException>("4 states, but its class declares 2", () => Equations.Size2x3.Parse(json));
        Fails<InvalidDataException>("line 2", () => LinearDynamicalSystem.Parse(
            "{\"format\": 1, \"model\": \"linear-dynamical-system\",\n\"initialMean\": [true]}"));
        Fails<InvalidDataException>(
            "0 controls, but its class declares 2", () => Steered.Parse(Tracker.Build(Origin.Dynamic).ToJson()));

        var steered = new Steered();
        steered.Initialize(equations.Sample(50, new Random(4)));
        Assert.Equal((8, 0, 2), (steered.Control.Length, steered.TransitionOffset.Length, steered.ObservationOffset.Length));
    }

    [Fact]
    public void Kernels_without_the_zeros_run_for_as_long_as_the_parameters_keep_them()
    {
        var model = new Equations.CompiledTracker();
        KalmanKernels sparse = model.Parameters.Kernels;
        double[] sequence = Tracker.Sample(100, new Random(5));
        ParameterGroups withZeros = ParameterGroups.Transitions | ParameterGroups.TransitionNoise | ParameterGroups.Emissions;
        model.Fit(sequence, new() { MaxIterations = 2, Frozen = withZeros });
        Assert.Same(sparse, model.Parameters.Kernels);
        model.Fit(sequence, new() { MaxIterations = 2 });
        Assert.NotSame(sparse, model.Parameters.Kernels);
        Assert.NotSame(KalmanKernels.Dynamic, model.Parameters.Kernels);
        Agree.Log(new Textbook(Equations.Of(model), sequence).LogLikelihood, model.LogLikelihood(sequence));
    }

    [Theory]
    [InlineData(false), InlineData(true)]
    public void The_covariance_is_not_recomputed_once_it_has_settled_until_a_value_is_missing(bool hasGap)
    {
        var model = Counted.Parse(Tracker.Build(Origin.Dynamic).ToJson());
        double[] sequence = Tracker.Sample(100_000, new Random(6));
        sequence[100_000] = hasGap ? double.NaN : sequence[100_000];
        Counted.Kernels.Steps = 0;
        model.LogLikelihood(sequence);
        Assert.InRange(Counted.Kernels.Steps, hasGap ? 90 : 40, hasGap ? 150 : 80);
    }

    [Theory]
    [OnEveryPath]
    public void Methods_that_fill_spans_allocate_nothing(Origin origin)
    {
        var random = new Random(7);
        Equations equations = Tracker with { B = Matrix.Vector(0, 0, 1, 0), Shift = Matrix.Vector(1, 2) };
        double[][] data = [equations.Sample(5, random), equations.Sample(20_000, random, missing: 0.01)];
        LinearDynamicalSystem model = equations.Build(origin);
        (KalmanFilter filter, SufficientStatistics statistics) = (model.CreateFilter(), model.CreateStatistics());
        double[] means = new double[80_000], covariances = new double[320_000], lagOne = new double[320_000];
        double[] controls = new double[3];
        Assert.Equal(0, Allocations.Of(() =>
        {
            model.LogLikelihood(data[1]);
            model.LogLikelihood(data, means);
            model.Filter(data[1], means, covariances);
            model.SmoothPairs(data[1], means, covariances, lagOne);
            model.Forecast(data[1], 3, means, covariances, lagOne, lagOne.AsSpan(100), controls);
            model.Sample(means.AsSpan(0, 9), covariances.AsSpan(0, 12), random, controls);
            filter.Update(data[0].AsSpan(0, 3));
            filter.Predict(3, means, covariances, controls);
            filter.PredictObservation(3, means, covariances, controls);
            filter.Reset();
            statistics.Clear();
            model.Expect(data, statistics);
            model.Maximize(statistics);
        }));
    }

    [Theory]
    [OnEveryPath]
    public void Inference_is_safe_from_many_threads(Origin origin)
    {
        LinearDynamicalSystem model = Tracker.Build(origin);
        double[] sequence = Tracker.Sample(2000, new Random(8), missing: 0.05), expected = model.Smooth(sequence).Covariances;
        Parallel.For(0, 16, _ => Assert.True(expected.SequenceEqual(model.Smooth(sequence).Covariances)));
    }

    private static void Fails(string message, Action call) => Fails<ArgumentException>(message, call);

    private static void Fails<TException>(string message, Action call)
        where TException : Exception => Assert.Contains(message, Assert.Throws<TException>(call).Message);

    [LinearDynamicalSystem(States = 4, Dimensions = 2, Controls = 2, ObservationOffset = true)]
    internal sealed partial class Steered;

    /// <summary>The runtime's kernels, with a count of the steps whose matrices they compute.</summary>
    private sealed class Counted(ModelDocument document) : LinearDynamicalSystem(document)
    {
        public static readonly CountingKernels Kernels = new();

        protected override SystemDeclaration CompiledDeclaration => new() { States = 4, Dimensions = 2, Kernels = [Kernels] };

        public static new Counted Parse(string json) => new(ModelDocument.Parse(json));
    }

    private sealed class CountingKernels : KalmanKernels
    {
        public int Steps { get; set; }

        public override void Advance(
            in KalmanSystem system, in KalmanStep matrices, ref double observation, KalmanOutputs outputs)
        {
            Steps++;
            base.Advance(system, matrices, ref observation, outputs);
        }
    }
}
