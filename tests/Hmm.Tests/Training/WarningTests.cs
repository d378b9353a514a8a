using Hmm.Tests.Support;
using static Hmm.FitWarningKind;

namespace Hmm.Tests.Training;

/// <summary>What a fit says of itself, and how restarts and the choice of a size treat a collapse.</summary>
public sealed partial class WarningTests
{
    private static readonly double[] Even = [0.5, 0.5];
    private static readonly double[][] Sticky = [[0.95, 0.05], [0.05, 0.95]];
    private static readonly FitOptions FixedStart = new() { Frozen = ParameterGroups.Initial };
    private static readonly FitOptions AsItIs = new() { MaxIterations = 0 };

    public static TheoryData<Origin> BothPaths => [Origin.Dynamic, Origin.Generated];

    [Theory]
    [MemberData(nameof(BothPaths))]
    public void A_state_that_takes_a_spike_has_collapsed_unless_its_variance_is_held(Origin origin)
    {
        double[] data = Spiked();
        FitResult Fit(FitOptions options) => Levels(origin, [1.5, 100], [3, 1]).Fit(data, options);

        FitResult fit = Fit(FixedStart);

        Assert.Equal([(CollapsedState, 1)], Found(fit));
        Assert.Contains($"CollapsedState: {fit.Warnings[0].Message}", fit.ToString());
        Assert.Equal([(CollapsedState, 1)], Found(Fit(FixedStart with { Tolerance = 0, MaxIterations = 1 })));
        Assert.Equal([(CollapsedState, 1)], Found(Fit(FixedStart with { CovarianceFloor = 1e-3 })));
        Assert.Equal([(CollapsedState, 1)], Found(Levels(origin, [1.5, 100], [3, 1]).FitViterbi(data, FixedStart)));
        Assert.Empty(Fit(FixedStart with { Priors = new() { CovarianceWeight = 1e-12 } }).Warnings);
        Assert.Empty(Fit(new() { Frozen = ParameterGroups.Initial | ParameterGroups.EmissionNoise }).Warnings);
        Assert.Empty(Levels(origin, [1.5, 99], [3, 1])
            .Fit(data, new() { Frozen = ParameterGroups.Initial | ParameterGroups.Emissions }).Warnings);
    }

    [Theory]
    [InlineData(CovarianceType.Full, 0)]
    [InlineData(CovarianceType.Full, 3)]
    [InlineData(CovarianceType.Diagonal, 3)]
    [InlineData(CovarianceType.Spherical, 0)]
    [InlineData(CovarianceType.Tied, 0)]
    public void Every_form_of_covariance_can_collapse_with_gaps_or_without(CovarianceType type, int gapEvery)
    {
        double[] data = [.. Enumerable.Range(0, 400).Select(k => gapEvery > 0 && k % gapEvery == 0 ? double.NaN : k / 40 % 2)];
        int[] states = [.. Enumerable.Range(0, 200).Select(t => t / 20 % 2)];
        if (type != CovarianceType.Spherical)
        {
            // Only the second column is constant within a state.
            var random = new Random(1);
            data = [.. data.Select((x, k) => k % 2 == 0 ? x + random.NextDouble() : x)];
        }

        FitResult fit = new GaussianHmm(2, 2, type).FitSupervised(data, states, FixedStart);

        Assert.Equal(
            type == CovarianceType.Tied ? [(CollapsedState, null)] : [(CollapsedState, 0), (CollapsedState, 1)], Found(fit));
    }

    [Theory]
    [MemberData(nameof(BothPaths))]
    public void A_sound_restart_beats_a_collapsed_one_on_any_number_of_threads(Origin origin)
    {
        double[] data = Spiked();
        FitOptions options = FixedStart with { Restarts = 20 };
        GaussianHmm one = Levels(origin, [1.5, 100], [3, 1]), many = Levels(origin, [1.5, 100], [3, 1]);
        FitResult collapsed = Levels(origin, [1.5, 100], [3, 1]).Fit(data, FixedStart);

        FitResult fit = one.Fit(data, options with { MaxDegreeOfParallelism = 1 });
        many.Fit(data, options with { MaxDegreeOfParallelism = 5 });

        Assert.Equal(one.ToJson(), many.ToJson());
        Assert.Empty(fit.Warnings);
        Assert.True(fit.LogLikelihood < collapsed.LogLikelihood);
        Assert.Equal([0, 3], one.Means.ToArray().Order().Select(mean => Math.Round(Math.Abs(mean))));
    }

    [Theory]
    [InlineData(1)]
    [InlineData(3)]
    public void A_start_that_lags_goes_on_when_the_leader_turns_out_to_have_collapsed(int threads)
    {
        var model = new Scripted();

        FitResult fit = Em.Fit(model, 0, new FitOptions { Restarts = 2, MaxDegreeOfParallelism = threads });

        Assert.Equal((2, StopReason.Converged), (model.Start, fit.StopReason));
        Assert.Empty(fit.Warnings);
    }

    [Theory]
    [MemberData(nameof(BothPaths))]
    public void Symbols_from_a_nearly_uniform_start_are_twins_whatever_the_transitions(Origin origin)
    {
        var random = new Random(2);
        int[] data = [.. Enumerable.Range(0, 5000).Select(_ => Math.Min(random.Next(27), random.Next(27)))];
        foreach (double jitter in (double[])[0, 0.0001])
        {
            double[] Row(int sign) => [.. Enumerable.Range(0, 27).Select(k => (1.0 / 27) + (sign * jitter * ((k % 3) - 1)))];
            double[][] transitions = [[0.47, 0.53], [0.52, 0.48]], emissions = [Row(1), Row(-1)];
            CategoricalHmm model = origin == Origin.Dynamic
                ? new CategoricalHmm(Even, transitions, emissions)
                : new Letters(Even, transitions, emissions);

            Assert.Equal([(TwinStates, 1)], Found(model.Fit(data, AsItIs)));
            Assert.Equal([(TwinStates, 1)], Found(model.Fit(data, FixedStart with { Tolerance = 0, MaxIterations = 20 })));
        }
    }

    [Fact]
    public void A_run_of_sixteen_counts_as_stuck_wherever_it_lies()
    {
        foreach ((int start, int length) in from start in Enumerable.Range(0, 21) from n in (int[])[15, 16, 20] select (start, n))
        {
            // The second of two columns has the run.
            double[] values = [.. Enumerable.Range(0, 80).Select(k => k % 2 == 1 && (uint)((k / 2) - start) < length ? -1.0 : k)];
            Assert.Equal(length < 16 ? 0 : length, Hmm.Training.Findings.CountStuck(values, dimensions: 2));
        }
    }

    [Fact]
    public void Twins_are_judged_by_what_the_data_could_show()
    {
        static bool Twins<T>(HiddenMarkovModel<T> model)
            where T : unmanaged =>
            model.Fit(model.Sample(500, seed: 1).Observations, AsItIs).Warnings.Any(w => w.Kind == TwinStates);
        static GaussianHmm Tilted(double a, double b) =>
            new(Even, Sticky, [[0, 0], [0, 0]], CovarianceType.Full, [[1, a, a, 1], [1, b, b, 1]]);
        static GaussianMixtureHmm Mixed(double weight) => new(
            Even, Sticky, [[0.3, 0.7], [weight, 1 - weight]], [[0], [9], [9], [0]], CovarianceType.Full, [[1], [1], [1], [1]]);

        Assert.True(Twins(Levels(Origin.Dynamic, [5, 5.01], [1, 1.01])));
        Assert.False(Twins(Levels(Origin.Dynamic, [1000, 1001], [1, 1])));
        Assert.False(Twins(Levels(Origin.Dynamic, [0, 0], [1, 2])));
        Assert.True(Twins(Tilted(0.9, 0.9)));
        Assert.False(Twins(Tilted(0.999, 0.9999)));
        Assert.True(Twins(Mixed(0.7)));
        Assert.False(Twins(Mixed(0.3)));
        Assert.True(Twins(new PoissonHmm(Even, Sticky, [[3], [3.02]])));
        Assert.False(Twins(new PoissonHmm(Even, Sticky, [[10_000], [10_100]])));
        Assert.False(Twins(new PoissonHmm(Even, Sticky, [[1e-5], [1e-4]])));
        Assert.True(Twins(new BernoulliHmm(Even, Sticky, [[0.3], [0.302]])));
        Assert.False(Twins(new BernoulliHmm(Even, Sticky, [[0.99], [0.999]])));
        Assert.Empty(new LogDensityHmm(Even, Sticky).Fit([0, 0, 0, 0], FixedStart).Warnings);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1e-30)]
    public void States_that_emit_alike_in_different_places_are_sound(double zero)
    {
        double[][] rates = [[1], [1], [1], [20]];
        double[][] ring = [[0.8, 0.2, zero, zero], [zero, 0.8, 0.2, zero], [zero, zero, 0.8, 0.2], [0.2, zero, zero, 0.8]];
        double[][] chain = [[0.8, 0.2, 0, 0], [0, 0.8, 0.2, 0], [0, 0, 0.8, 0.2], [0, 0, 0, 1]];
        PoissonHmm[] models = [new([1, 0, 0, 0], ring, rates), new([1, 0, 0, 0], chain, [.. rates.Reverse()])];

        Assert.All(models, model => Assert.Empty(model.Fit(model.Sample(500, seed: 1).Observations, AsItIs).Warnings));
    }

    [Theory]
    [MemberData(nameof(BothPaths))]
    public void A_state_far_from_the_data_is_unused(Origin origin)
    {
        double[] data = Regimes(0, 3);

        Assert.Equal([(UnusedState, 1)], Found(Levels(origin, [0, 1e4], [1, 1]).Fit(data)));
        Assert.Equal(
            [(UnusedState, 1)], Found(Levels(origin, [0, 1e4], [1, 1]).FitOnline([.. data.Chunk(100).Select(Batch)])));
    }

    [Fact]
    public void Messages_name_the_state_and_its_component()
    {
        var model = new GaussianMixtureHmm(
            Even, Sticky, [[1, 0], [0.5, 0.5]], [[0], [1], [9], [9]], CovarianceType.Full, [[1], [1], [1], [1]],
            stateNames: ["calm", "wild"]);

        FitResult fit = model.Fit(Regimes(0, 9), FixedStart);

        Assert.Equal([(UnusedState, 0), (TwinStates, 1)], Found(fit));
        Assert.StartsWith("Component 1 of state 'calm' explains", fit.Warnings[0].Message);
        Assert.Contains("the same as component 0 of state 'wild'", fit.Warnings[1].Message);
    }

    [Theory]
    [MemberData(nameof(BothPaths))]
    public void One_sequence_pins_a_start_that_is_learnt(Origin origin)
    {
        double[] data = Regimes(0, 6);
        GaussianHmm Model() => Levels(origin, [0, 6], [1, 1]);

        FitWarning warning = Assert.Single(Model().Fit(data).Warnings);

        Assert.Equal(PinnedStart, warning.Kind);
        Assert.Contains("FitOptions.Initial = InitialDistribution.Stationary", warning.Message);
        Assert.Equal([(PinnedStart, null)], Found(Model().Fit(new SequenceBatch<double>([data, data], new double[] { 0, 3 }))));
        Assert.Equal([(PinnedStart, null)], Found(Em.Fit(Model(), Batch(data))));
        Assert.Empty(Model().Fit(new[] { data, data }).Warnings);
        Assert.Empty(Model().Fit(data, FixedStart).Warnings);
        Assert.Empty(Model().Fit(data, new() { Priors = new() { Initial = 1 } }).Warnings);
        Assert.Empty(new GaussianHmm(2, 1, topology: Topology.LeftToRight).Fit([.. data.OrderBy(x => x > 3)]).Warnings);
    }

    [Theory]
    [MemberData(nameof(BothPaths))]
    public void Running_out_of_iterations_is_a_warning_unless_the_count_was_asked_for(Origin origin)
    {
        FitResult Fit(FitOptions options) => Levels(origin, [1, 2], [1, 1]).Fit(Regimes(0, 3), options);
        FitOptions two = FixedStart with { MaxIterations = 2 };

        Assert.Equal([(NotConverged, null)], Found(Fit(two)));
        Assert.Equal([(NotConverged, null)], Found(Fit(two with { Restarts = 2 })));
        Assert.Equal([(NotConverged, null)], Found(Fit(two with { Tolerance = 0, ParameterTolerance = 1e-9 })));
        Assert.Empty(Fit(two with { Tolerance = 0 }).Warnings);
        Assert.Empty(Fit(AsItIs).Warnings);
        Assert.Equal([(NotConverged, null)], Found(Em.Fit(new Scripted { Start = 3 }, 0, two with { Tolerance = 0 })));
    }

    [Theory]
    [InlineData(CovarianceType.Full, 2, true)]
    [InlineData(CovarianceType.Full, 20, false)]
    [InlineData(CovarianceType.Diagonal, 2, false)]
    public void A_classifier_says_when_full_covariances_are_short_of_frames(CovarianceType type, int examples, bool warns)
    {
        var random = new Random(3);
        double[][] data = [.. Enumerable.Range(0, 2 * examples)
            .Select(_ => Enumerable.Range(0, 14 * 12).Select(k => (k / (7 * 12) * 3) + random.NextDouble()).ToArray())];
        var classifier = new SequenceClassifier<double>(
            [new GaussianHmm(2, 12, type, Topology.LeftToRight), new GaussianHmm(2, 12, type, Topology.LeftToRight)]);

        FitResult[] fits = classifier.Fit(data, [.. data.Select((_, i) => i % 2)]);

        Assert.All(fits, fit => Assert.Equal(warns ? [(FewObservations, 0), (FewObservations, 1)] : [], Found(fit)));
    }

    [Theory]
    [MemberData(nameof(BothPaths))]
    public void The_integer_marker_of_a_gap_is_noticed_in_real_data(Origin origin)
    {
        double[] clean = Regimes(0, 6), data = [.. clean.Select((x, t) => t % 50 == 7 ? int.MinValue : x)];

        Assert.Equal(MissingMarker, BySize(origin, 2).Fit(data).Warnings[0].Kind);
        Assert.Equal(MissingMarker, BySize(origin, 2).FitOnline([.. data.Chunk(200).Select(Batch)]).Warnings[0].Kind);
        Assert.Equal(MissingMarker, new LinearDynamicalSystem(1, 1).Fit(data, new() { MaxIterations = 2 }).Warnings[0].Kind);
        Assert.Empty(Levels(origin, [0, 6], [1, 1])
            .Fit(new SequenceBatch<double>([clean, data], new double[] { 1, 0 }), FixedStart).Warnings);
    }

    [Theory]
    [MemberData(nameof(BothPaths))]
    public void Unequal_spreads_rare_states_weights_and_gaps_raise_no_alarm(Origin origin)
    {
        GaussianHmm Unequal() => Levels(origin, [1, 1e4], [1e-8, 1e3]);
        double[] unequal = Unequal().Sample(2000, seed: 1).Observations, plain = Regimes(0, 6);
        double[] gaps = [.. plain.Select((x, t) => t % 4 > 0 ? double.NaN : x)];

        Assert.Empty(Unequal().Fit(unequal, FixedStart).Warnings);
        Assert.Empty(Levels(origin, [0, 50], [1, 1]).Fit([.. Regimes(0, 0), 49, 51, 50.5, 0], FixedStart).Warnings);
        Assert.Empty(Levels(origin, [0, 6], [1, 1]).Fit(gaps, FixedStart).Warnings);
        Assert.Empty(Levels(origin, [0, 6], [1e9, 1e8]).Fit(plain, AsItIs).Warnings);
        Assert.Empty(BySize(origin, 2).FitOnline([.. plain.Chunk(100).Select(Batch)]).Warnings);
        Assert.All((double[][])[[1e-9, 1e-9], [1e9, 1], [1, 1e-9]], weights => Assert.Empty(
            Levels(origin, [0, 6], [1, 1]).Fit(new SequenceBatch<double>([Regimes(0, 0), plain], weights), new()
            {
                Frozen = ParameterGroups.Initial | ParameterGroups.Transitions | ParameterGroups.Emissions,
            }).Warnings));
    }

    [Theory]
    [InlineData(CovarianceType.Full)]
    [InlineData(CovarianceType.Diagonal)]
    [InlineData(CovarianceType.Spherical)]
    [InlineData(CovarianceType.Tied)]
    public void Constant_repeated_and_empty_columns_raise_no_alarm(CovarianceType type)
    {
        double[] a = Regimes(0, 6), b = Regimes(0, 6, seed: 2);
        Func<int, double>[] columns = [_ => 0, _ => 0.1, _ => 1e9 / 7, t => 3 * a[t], t => a[t] + (b[t] / 100), _ => double.NaN];

        Assert.All(columns, column => Assert.Empty(new GaussianHmm(2, 3, type)
            .Fit([.. a.SelectMany((x, t) => new[] { x, b[t] / 100, column(t) })], FixedStart).Warnings));
    }

    [Theory]
    [MemberData(nameof(BothPaths))]
    public void Selection_passes_over_states_that_collapse_onto_whole_numbers(Origin origin)
    {
        double[] data = [.. Regimes(20, 24).Select(x => Math.Round(x))];
        GaussianHmm Create(int states) => states < 5
            ? BySize(origin, states)
            : new(
                [.. Enumerable.Repeat(0.2, 5)], [.. Enumerable.Repeat<double[]>([0.2, 0.2, 0.2, 0.2, 0.2], 5)],
                [[19], [20], [21], [24], [25]], CovarianceType.Full, [[1], [0.01], [1], [0.01], [1]]);

        ModelSelection<GaussianHmm> selection = ModelSelection.ChooseStates(Create, [5, 1, 2, 3, 2], data, FixedStart);

        Assert.Equal([1, 2, 3, 5], selection.Candidates.Select(candidate => candidate.States));
        Assert.Equal((2, 2), (selection.Best.States, selection.Best.Model.States));
        Assert.True(selection.Candidates[3].Fit.Bic < selection.Best.Fit.Bic);
        string[] lines = selection.ToString().Split(Environment.NewLine);
        Assert.Matches(@"^ +States +Parameters +Log-likelihood +AIC +BIC +Warnings$", lines[0]);
        Assert.Matches(@"^\* +2 +6 +-\d+\.\d +\d+\.\d +\d+\.\d$", lines[2]);
        Assert.Contains(nameof(CollapsedState), lines[4]);
    }

    [Theory]
    [MemberData(nameof(BothPaths))]
    public void Selection_goes_by_the_criterion_or_the_held_out_data(Origin origin)
    {
        double[][] data = [.. Regimes(0, 4).Chunk(100)], heldOut = [.. Regimes(0, 4, seed: 2).Chunk(100)];
        GaussianHmm Create(int states) => BySize(origin, states);

        ModelSelection<GaussianHmm> aic = ModelSelection.ChooseStates(Create, [1, 2], data, criterion: InformationCriterion.Aic);
        ModelSelection<GaussianHmm> tested = ModelSelection.ChooseStates(Create, [1, 2], data, heldOut);

        Assert.Equal((2, null), (aic.Best.States, aic.Best.HeldOutLogLikelihood));
        Assert.Equal(Create(2).Fit(data).LogLikelihood, aic.Best.Fit.LogLikelihood);
        Assert.Equal(2, tested.Best.States);
        Assert.Equal(heldOut.Sum(x => tested.Best.Model.LogLikelihood(x)), tested.Best.HeldOutLogLikelihood!.Value, 1e-6);
        Assert.Contains("Held out", tested.ToString());
        Assert.Equal(1, ModelSelection.ChooseStates(Create, [1, 2], Regimes(0, 4), heldOut: Regimes(2, 2)).Best.States);
    }

    [Fact]
    public void Selection_refuses_what_it_cannot_compare_and_takes_the_smallest_if_all_collapse()
    {
        static CategoricalHmm Create(int states) => new(states, 3);
        int[] data = [0, 1, 1, 0], unseen = [2], none = [];
        CategoricalHmm same = Create(1);
        double[] levels = [.. Enumerable.Range(0, 100).Select(t => (double)(t / 10 % 2))];

        Assert.Throws<ArgumentException>("states", () => ModelSelection.ChooseStates(Create, [], data));
        Assert.Throws<ArgumentException>("create", () => ModelSelection.ChooseStates(_ => same, [1, 2], data));
        Assert.Throws<ArgumentException>("heldOut", () => ModelSelection.ChooseStates(Create, [1, 2], data, unseen));
        Assert.Throws<ArgumentException>("heldOut", () => ModelSelection.ChooseStates(Create, [1, 2], data, none));
        Assert.Throws<OperationCanceledException>(
            () => ModelSelection.ChooseStates(Create, [1], data, cancellationToken: new(canceled: true)));
        Assert.Equal(2, ModelSelection.ChooseStates(states => new GaussianHmm(states, 1), [2, 3], levels).Best.States);
    }

    private static (FitWarningKind, int?)[] Found(FitResult fit) => [.. fit.Warnings.Select(w => (w.Kind, w.State))];

    private static SequenceBatch<double> Batch(double[] sequence) => new[] { sequence };

    private static double[] Regimes(double low, double high, int seed = 1) =>
        Levels(Origin.Dynamic, [low, high], [1, 1]).Sample(1000, seed).Observations;

    private static double[] Spiked() => [.. Regimes(0, 3).Select((x, t) => t == 500 ? 100 : x)];

    private static GaussianHmm BySize(Origin origin, int states) =>
        origin == Origin.Generated && states == 2 ? new TwoLevels() : new GaussianHmm(states, 1);

    private static GaussianHmm Levels(Origin origin, double[] means, double[] variances)
    {
        var model = new GaussianHmm(
            Even, Sticky, [[means[0]], [means[1]]], CovarianceType.Full, [[variances[0]], [variances[1]]]);
        return origin == Origin.Dynamic ? model : TwoLevels.Parse(model.ToJson());
    }

    [HiddenMarkovModel(States = 2, Dimensions = 1)]
    internal sealed partial class TwoLevels;

    [HiddenMarkovModel(States = 2, Symbols = 27)]
    internal sealed partial class Letters;

    /// <summary>Start 0 leads, and ends last, collapsed. Start 2 is the best of the others, and start 3 falls.</summary>
    private sealed class Scripted : IEmModel<int>
    {
        private int _updates;

        public int Start { get; set; }

        public bool HasParameters => true;

        public void Initialize(int data, FitOptions options, int start, Random random) => (Start, _updates) = (start, 0);

        public SufficientStatistics CreateStatistics() => new("scripted", 0);

        public void Expect(int data, SufficientStatistics statistics, int threads, CancellationToken cancellationToken) =>
            statistics.LogLikelihood = Start switch
            {
                0 => 1e4 - Math.Pow(0.95, _updates),
                3 => -_updates,
                _ => Start - Math.Pow(0.9, _updates),
            };

        public void Maximize(SufficientStatistics statistics, FitOptions options) => _updates++;

        public long CountFreeParameters(ParameterGroups frozen) => 0;

        public double[] GetParameters() => [];

        public IEmModel<int> Copy() => (Scripted)MemberwiseClone();

        public IReadOnlyList<FitWarning> Diagnose(int data, SufficientStatistics statistics, FitOptions options) =>
            Start == 0 ? [new(CollapsedState, 0, "It has collapsed.")] : [];

        public void CopyFrom(IEmModel<int> other) => (Start, _updates) = (((Scripted)other).Start, ((Scripted)other)._updates);
    }
}
