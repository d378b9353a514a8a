using Hmm.Inference;
using Hmm.Tests.Oracles;
using Hmm.Tests.Support;

namespace Hmm.Tests.Inference;

/// <summary>Posteriors of long sequences from warm-ups, and the probe that chooses them.</summary>
public sealed class TwoPassTests
{
    private static readonly int[] Widths = [1, 2, 4, 8];

    /// <summary>It forgets in a few steps that are observed, and hardly at all in missing ones.</summary>
    private static readonly Parameters Sticky =
        new([0.3, 0.7], [[0.999, 0.001], [0.002, 0.998]], [[0.998, 0.001, 0.001], [0.001, 0.998, 0.001]]);

    [Theory]
    [MemberData(nameof(Shapes.BothPaths), MemberType = typeof(Shapes))]
    public void Weighted_batches_take_one_round(Origin origin)
    {
        var random = new Random(1);
        foreach (ModelKind kind in (ModelKind[])[ModelKind.Dense, ModelKind.EndState])
        {
            var parameters = random.Model(kind, 5, 8);
            int[][] sequences = random.Mixed(parameters, 1500, 41, 7, 700, 97, 256);
            Assert.All(Rounds(parameters, origin, sequences, [1, 0.5, 2, 0, 3, 1e-9]), rounds => Assert.Equal((1, 1), rounds));
        }
    }

    [Theory]
    [EverySpecimen]
    public void Every_family_takes_two_passes<T>(Specimen<T> specimen)
        where T : unmanaged
    {
        var random = new Random(2);
        var parameters = specimen.On(ModelKind.Dense, random);
        T[][] sequences = [random.Sample(parameters, 1201, missing: 0.05)];
        var rounds = Rounds(parameters, specimen.Build, sequences, null, [8])[0];
        Assert.True(rounds.Smoothing > 0 && rounds.Training > 0);
    }

    [Theory]
    [MemberData(nameof(Shapes.BothPaths), MemberType = typeof(Shapes))]
    public void Guesses_in_a_gap_are_corrected_in_a_second_round(Origin origin)
    {
        int[] sequence = new Random(3).Sample(Sticky, 4000);
        sequence.AsSpan(1220, 480).Fill(Observation.Missing);
        Assert.All(Rounds(Sticky, origin, [sequence]), rounds => Assert.Equal((2, 2), rounds));
    }

    [Fact]
    public void Warm_ups_allow_for_places_that_forget_more_slowly_than_the_probed_ones()
    {
        // Half of the steps are missing in a stretch between two of the probe's places.
        var parameters = new Parameters([0.3, 0.7], [[0.99, 0.01], [0.01, 0.99]], [[0.9, 0.1], [0.1, 0.9]]);
        int[] sequence = new int[1000];
        for (int t = 300; t < 450; t += 2)
        {
            sequence[t] = Observation.Missing;
        }

        Assert.All(Rounds(parameters, Origin.Dynamic, [sequence]), rounds => Assert.Equal((1, 1), rounds));
    }

    [Theory]
    [MemberData(nameof(Shapes.BothPaths), MemberType = typeof(Shapes))]
    public void Too_many_wrong_guesses_leave_the_table_to_the_sweeps(Origin origin)
    {
        // The gaps miss the places that the probe tries, at 24%, 47%, 62% and 85%.
        int[] sequence = new Random(4).Sample(Sticky, 4000);
        foreach (int start in (int[])[0, 1100, 2600])
        {
            sequence.AsSpan(start, 700).Fill(Observation.Missing);
        }

        Assert.All(Rounds(Sticky, origin, [sequence]), rounds => Assert.Equal((0, 0), rounds));
    }

    [Theory]
    [MemberData(nameof(Shapes.BothPaths), MemberType = typeof(Shapes))]
    public void A_dropped_state_is_carried_and_may_return(Origin origin)
    {
        var parameters = new Parameters([1, 0], [[0.99, 0.01], [0, 1]], [[1, 1e-30], [1e-30, 1]]);
        int[] sequence = [0, 0, .. Enumerable.Repeat(1, 3000)];
        Assert.All(Rounds(parameters, origin, [sequence]), rounds => Assert.Equal((1, 1), rounds));

        sequence.AsSpan(15, 40).Clear();
        Assert.All(Rounds(parameters, origin, [sequence]), rounds => Assert.Equal((0, 0), rounds));
    }

    [Theory]
    [MemberData(nameof(Shapes.BothPaths), MemberType = typeof(Shapes))]
    public void An_impossible_step_is_named(Origin origin)
    {
        var parameters = new Parameters([0.5, 0.5], [[0.6, 0.4], [0.5, 0.5]], [[0.3, 0.7, 0], [0.6, 0.4, 0]]);
        int[] sequence = new Random(5).Sample(parameters, 3000);
        sequence[2222] = 2;
        CategoricalHmm model = parameters.Build(origin).Cut(8);

        Agree.Refuses<ImpossibleSequenceException>(() => model.Smooth(sequence, new double[6000]), "2222");
        Agree.Refuses<ImpossibleSequenceException>(() => model.Expect(new[] { sequence }, model.CreateStatistics()), "2222");
    }

    [Theory]
    [MemberData(nameof(Shapes.BothPaths), MemberType = typeof(Shapes))]
    public void A_fit_with_corrections_does_not_depend_on_the_threads(Origin origin)
    {
        int[] sequence = new Random(6).Sample(Sticky, 20_000);
        sequence.AsSpan(7000, 600).Fill(Observation.Missing);
        CategoricalHmm Fit(int threads)
        {
            CategoricalHmm model = Warmed(Sticky.Build(origin), 8);
            model.Fit(sequence, new FitOptions { MaxIterations = 2, Tolerance = 0, MaxDegreeOfParallelism = threads });
            Assert.NotEqual(0, model.Plan.TwoPassRounds.Value);
            return model;
        }

        Agree.Bits(Fit(1), Fit(4));
    }

    [Fact]
    public unsafe void The_probe_tells_how_soon_a_chain_forgets()
    {
        // With nothing to learn from the data, a difference shrinks by the second eigenvalue at each step.
        static int Probe(double leave)
        {
            CategoricalHmm model = new([0.5, 0.5], [[1 - leave, leave], [leave, 1 - leave]], [[1], [1]]);
            long* offsets = stackalloc long[2];
            var batch = new SequenceBatch<int>(new[] { new int[60_000] });
            var context = new InferenceContext<int>(model.Chain, model.Emission, model.Plan with { Lanes = 8 }, batch, offsets);
            using var schedule = new BatchSchedule<int>(context);
            while (schedule.MoveNext() && !schedule.IsCut)
            {
            }

            return ForgettingProbe<int>.Measure(context, schedule.Table).ForgettingSteps;
        }

        foreach (double leave in (double[])[0.2, 0.02, 0.002])
        {
            double steps = Math.Log(Guard.Agreement) / Math.Log(1 - (2 * leave));
            Assert.InRange(Probe(leave), steps, 1.5 * steps);
        }

        Assert.InRange(Probe(0), 60_000, int.MaxValue);
    }

    private static TModel Warmed<TModel>(TModel model, int lanes) => model.Cut(lanes).Replan(plan => plan with
    {
        SegmentSteps = 32,
        MostWarmUpSteps = 200,
        EmitterWork = 0,
    });

    private static List<(long, long)> Rounds(Parameters parameters, Origin origin, int[][] sequences, double[]? weights = null) =>
        Rounds(parameters, _ => parameters.Build(origin), sequences, weights, Widths);

    /// <summary>Checks smoothing and an update at each width, and returns the rounds that each took: 0 if it fell back.</summary>
    private static List<(long Smoothing, long Training)> Rounds<T>(
        Parameters<T> parameters, Func<Parameters<T>, HiddenMarkovModel<T>> build, T[][] sequences, double[]? weights,
        int[] widths)
        where T : unmanaged
    {
        Trellis<T>[] trellises = [.. sequences.Select(sequence => Trellis.Of(parameters, sequence))];
        var counts = ExpectedCounts.Of(parameters, trellises, weights);
        List<(long, long)> rounds = [];
        foreach (int lanes in widths)
        {
            HiddenMarkovModel<T> model = Warmed(build(parameters), lanes);
            double[] rows = new double[trellises[0].Smoothed.Length];
            Agree.Log(trellises[0].LogLikelihood, model.Smooth(sequences[0], rows));
            Agree.Probabilities(trellises[0].Smoothed, rows, "smoothed");
            long smoothing = model.Plan.TwoPassRounds.Value;

            var statistics = model.CreateStatistics();
            model.Expect(new SequenceBatch<T>(sequences, weights), statistics);
            rounds.Add((smoothing, model.Plan.TwoPassRounds.Value - smoothing));
            Agree.Log(counts.LogLikelihood, statistics.LogLikelihood);
            model.Maximize(statistics);
            Agree.OnUpdate(parameters, counts, model);
        }

        return rounds;
    }
}
