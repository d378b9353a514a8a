using System.Runtime.CompilerServices;
using Hmm.Inference;
using Hmm.Tests.Oracles;
using Hmm.Tests.Support;

namespace Hmm.Tests.Inference;

/// <summary>The strategy that visits only the states that can emit each symbol.</summary>
public sealed class EmitterTests
{
    private readonly Random _random = new(11);
    private readonly StrongBox<int> _calls = new();

    public static IEnumerable<object[]> Kinds =>
        from origin in (Origin[])[Origin.Dynamic, Origin.Generated]
        from kind in (ModelKind[])[ModelKind.Dense, ModelKind.Zeros, ModelKind.EndState, ModelKind.Sticky]
        select new object[] { origin, kind };

    [Theory]
    [MemberData(nameof(Kinds))]
    public void Every_result_is_exact_and_comes_from_the_lists(Origin origin, ModelKind kind)
    {
        Parameters parameters = Tagger(kind, 17, 30);
        int[][] sequences = Possible(parameters, 1, 2, 3, 15, 16, 17, 33, 40, 41, 150, 150, 150);

        // Five calls on each sequence, two on the batch and one expectation step. Backward is left to the passes.
        Assert.InRange(Check(parameters, origin, sequences, segmentSteps: 16), (5 * sequences.Length) + 3, int.MaxValue);
        Assert.InRange(Check(parameters, origin, sequences, segmentSteps: 1000), (5 * sequences.Length) + 3, int.MaxValue);
    }

    [Theory]
    [InlineData(ModelKind.Tiny)]
    [InlineData(ModelKind.Tiniest)]
    [InlineData(ModelKind.NeverMixing)]
    [InlineData(ModelKind.Reducible)]
    public void Hard_models_are_exact_with_or_without_the_lists(ModelKind kind)
    {
        Parameters parameters = Tagger(kind, 17, 30);
        foreach (int[] sequence in Possible(parameters, 2, 3, 5, 9, 30, 30, 200, 200))
        {
            Check(parameters, Origin.Dynamic, [sequence], segmentSteps: 64);
        }
    }

    [Theory]
    [InlineData(20, true)]
    [InlineData(120, false)]
    public void A_state_that_sinks_and_then_wins_is_not_lost(int steps, bool staysInLists)
    {
        // States 0 and 1 never change. Symbol 0 is a thousand times likelier in the first, and symbol 1 in the second.
        Parameters parameters = Tagger(ModelKind.NeverMixing, 17, 30);
        Array.ForEach(parameters.Emissions[2..], row => Spread(row, [(5, 1)]));
        Spread(parameters.Emissions[0], [(0, 0.1), (1, 1e-4), (2, 0.8999)]);
        Spread(parameters.Emissions[1], [(0, 1e-4), (1, 0.1), (2, 0.8999)]);
        int[] sequence = [.. Enumerable.Repeat(0, steps), .. Enumerable.Repeat(1, steps + 1)];
        Check(parameters, Origin.Dynamic, [sequence], segmentSteps: 16);

        Assert.Equal(staysInLists, Runs(() => Forced(parameters.Build(Origin.Dynamic)).Smooth(sequence)));
    }

    [Theory]
    [MemberData(nameof(Shapes.BothPaths), MemberType = typeof(Shapes))]
    public void Impossible_and_empty_sequences_get_the_usual_results(Origin origin)
    {
        Parameters parameters = Tagger(ModelKind.EndState, 17, 30);
        CategoricalHmm model = Forced(parameters.Build(origin)), dense = parameters.Build(origin).Replan(Dense);
        int[][] sequences = [.. Possible(parameters, 40, 40), []];
        sequences[0][25] = parameters.Symbols - 1;

        Assert.True(Runs(() => Agree.Logs(dense.LogLikelihood(sequences), model.LogLikelihood(sequences), "likelihood")));
        Assert.True(Runs(() => Assert.Equal(dense.Viterbi(sequences, true).Paths, model.Viterbi(sequences, true).Paths)));
        Action<CategoricalHmm>[] calls =
        [
            m => m.Smooth(sequences[0]), m => m.Forward(sequences[2]), m => m.Smooth(sequences[2]), m => m.Viterbi(sequences),
            m => m.DecodePosterior(sequences[0]), m => m.Expect(sequences, m.CreateStatistics()),
        ];
        Assert.All(calls, call => Assert.Equal(
            Assert.Throws<ImpossibleSequenceException>(() => call(dense)).Message,
            Assert.Throws<ImpossibleSequenceException>(() => call(model)).Message));
    }

    [Fact]
    public void The_choice_follows_the_work_on_the_data()
    {
        Parameters parameters = Tagger(ModelKind.Dense, 64, 200);
        CategoricalHmm model = parameters.Build(Origin.Dynamic).Replan(plan => plan with { EmitterCalls = _calls });
        int[] words = [.. _random.Sample(parameters, 100).Select(word => word == 0 ? 1 : word)];

        Assert.True(Runs(() => model.LogLikelihood(words)));
        Assert.False(Runs(() => model.LogLikelihood(new int[100])));
        Assert.Equal(0, Allocations.Of(() => model.LogLikelihood(words)));

        // A prior leaves no zeros.
        model.Fit(words, new FitOptions { MaxIterations = 1, Priors = new Priors { Emissions = 0.1 } });
        Assert.False(Runs(() => model.LogLikelihood(words)));
    }

    [Theory]
    [InlineData(1, 8000)]
    [InlineData(64, 400)]
    public void The_choice_sees_gaps_that_come_late(int count, int steps)
    {
        CategoricalHmm model = Tagger(ModelKind.Dense, 32, 200).Build(Origin.Dynamic)
            .Replan(plan => plan with { EmitterCalls = _calls, EmitterWork = 15, SegmentSteps = 128 });
        int[][] sequences = [.. Enumerable.Range(0, count).Select(_ => Enumerable.Repeat(1, steps).ToArray())];
        Assert.True(Runs(() => model.LogLikelihood(sequences)));

        // Every tenth symbol stays, so that the lattice has room.
        for (int t = steps / 3; t < steps; t++)
        {
            Array.ForEach(sequences[(count / 2)..], sequence => sequence[t] = t % 10 == 0 ? 1 : Observation.Missing);
        }

        Assert.False(Runs(() => model.LogLikelihood(sequences)));
    }

    [Fact]
    public void A_long_sequence_with_runs_takes_the_lists_however_it_is_passed()
    {
        CategoricalHmm model = Forced(Tagger(ModelKind.Dense, 17, 30).Build(Origin.Dynamic));
        int[] sequence = [.. Enumerable.Range(0, Phrasing.FewestUncheckedSteps).Select(t => t % 100 == 0 ? 2 : 1)];

        Assert.Equal(model.LogLikelihood(new List<int[]> { sequence })[0], model.LogLikelihood(sequence));
        Assert.Equal(2, _calls.Value);
    }

    [Theory]
    [InlineData(0, true)]
    [InlineData(1, false)]
    public void A_sequence_that_cannot_be_cut_must_fit_the_lattice(int extra, bool fits)
    {
        // A missing value takes nine nodes, and symbol 2 takes one.
        Parameters parameters = Tagger(ModelKind.Dense, 17, 30);
        CategoricalHmm model = Forced(parameters.Build(Origin.Dynamic)), dense = parameters.Build(Origin.Dynamic).Replan(Dense);
        foreach (int missing in (int[])[0, 100])
        {
            int[] sequence = new int[EmitterLattice.MostNodes - (8 * missing) + extra];
            sequence.AsSpan().Fill(2);
            sequence.AsSpan(0, missing).Fill(Observation.Missing);
            Assert.Equal(fits, Runs(() => Agree.Log(dense.LogLikelihood(sequence), model.LogLikelihood(sequence))));
        }
    }

    [Fact]
    public void Training_agrees_with_the_passes_and_has_the_same_bits_on_any_number_of_threads()
    {
        Parameters parameters = Tagger(ModelKind.Zeros, 9, 1000);
        int[][] sequences = [.. Enumerable.Range(0, 600).Select(s => _random.Sample(parameters, s % 50, missing: 0.05))];
        CategoricalHmm Fit(CategoricalHmm model, int threads)
        {
            Agree.NeverFalls(model.Fit(sequences, new() { MaxIterations = 3, Tolerance = 0, MaxDegreeOfParallelism = threads }));
            return model;
        }

        CategoricalHmm alone = Fit(Forced(parameters.Build(Origin.Generated)), threads: 1);

        Assert.Equal(4, _calls.Value);
        Agree.Bits(alone, Fit(Forced(parameters.Build(Origin.Generated)), threads: 3));
        Agree.Probabilities(Agree.Flatten(Fit(parameters.Build(Origin.Dynamic).Replan(Dense), 1)), Agree.Flatten(alone), "fit");
    }

    [Theory]
    [InlineData(ModelKind.EndState, false, ParameterGroups.None)]
    [InlineData(ModelKind.Dense, true, ParameterGroups.None)]
    [InlineData(ModelKind.Dense, false, ParameterGroups.Emissions)]
    [InlineData(ModelKind.Tiniest, false, ParameterGroups.None)]
    public void A_fit_on_the_listed_cells_agrees_with_one_on_all(ModelKind kind, bool overflowsLattice, ParameterGroups frozen)
    {
        // Few sentences leave some words unseen, whose cells fall to 0. The tolerance lets the fit try jumps.
        Parameters parameters = Tagger(kind, 17, 30);
        int[][] sequences = [.. Possible(parameters, 9, 9, 9, 9), new int[overflowsLattice ? 2000 : 0]];
        var options = new FitOptions { MaxIterations = 8, Frozen = frozen, Priors = new Priors { Transitions = 0.01 } };
        CategoricalHmm model = Forced(parameters.Build(Origin.Dynamic)), dense = parameters.Build(Origin.Dynamic).Replan(Dense);

        Agree.Logs([.. dense.Fit(sequences, options).Objectives], [.. model.Fit(sequences, options).Objectives], "objectives");

        Agree.Probabilities(Agree.Flatten(dense), Agree.Flatten(model), "parameters");
        Assert.Equal(overflowsLattice, _calls.Value == 0);
        Assert.Equal(model.Clone().LogLikelihood(sequences), model.LogLikelihood(sequences));
    }

    [Fact]
    public void Bytes_give_the_same_bits_as_integers()
    {
        Parameters parameters = Tagger(ModelKind.Dense, 17, 30);
        CategoricalHmm model = Forced(parameters.Build(Origin.Dynamic));
        int[] symbols = _random.Sample(parameters, 100, missing: 0.1);
        byte[] bytes = Array.ConvertAll(symbols, symbol => symbol < 0 ? Observation.MissingByte : (byte)symbol);

        Assert.Equal(model.LogLikelihood(symbols), model.LogLikelihood(bytes));
        Assert.Equal(2, _calls.Value);
    }

    [Fact]
    public void Ties_go_to_the_lowest_state()
    {
        // State i emits symbols i / 4 and 4 + i / 2 alike, and every path is as likely as any other.
        double[] even = [.. Enumerable.Repeat(1.0 / 16, 16)];
        double[][] emissions = [.. even.Select((_, i) => Spread(new double[30], [(i / 4, 0.5), (4 + (i / 2), 0.5)]))];
        CategoricalHmm model = Forced(new CategoricalHmm(even, [.. Enumerable.Repeat(even, 16)], emissions));
        int[] sequence = [1, 5, 6, Observation.Missing, 3, 3, 11];

        Assert.Equal([4, 2, 4, 0, 12, 12, 14], model.Viterbi(sequence).Path);
        Assert.Equal([4, 2, 4, 0, 12, 12, 14], model.DecodePosterior(sequence).Path);
        Assert.Equal(2, _calls.Value);
    }

    private static Plan Dense(Plan plan) => plan with { EmitterWork = 0 };

    private static double[] Spread(double[] row, (int Symbol, double Probability)[] cells)
    {
        Array.Clear(row);
        Array.ForEach(cells, cell => row[cell.Symbol] = cell.Probability);
        return row;
    }

    /// <summary>Every state emits symbol 0, and none the last. Each other symbol has from one to five states.</summary>
    private Parameters Tagger(ModelKind kind, int states, int symbols)
    {
        Parameters parameters = _random.Model(kind, states, symbols);
        foreach ((int state, double[] row) in parameters.Emissions.Index())
        {
            row[0] = 0.02;
            for (int x = 1; x < symbols; x++)
            {
                int listed = x % 10 is 3 or 4 or 5 ? x % 10 : 2 - (x % 2);
                row[x] = x < symbols - 1 && (state + x) % states < listed ? row[x] : 0;
            }

            double total = row.Sum();
            Array.ConvertAll(row, p => p / total).CopyTo(row, 0);
        }

        return parameters;
    }

    private int[][] Possible(Parameters parameters, params int[] lengths) =>
    [
        .. lengths.Select((length, s) => Enumerable.Range(0, 100)
            .Select(_ => _random.Mixed(parameters, length, length, length)[s % 3])
            .First(sequence => parameters.Final is null || double.IsFinite(Trellis.Of(parameters, sequence).LogLikelihood))),
    ];

    private CategoricalHmm Forced(CategoricalHmm model, int segmentSteps = 16) => model.Replan(plan => plan with
    {
        EmitterWork = double.PositiveInfinity,
        EmitterCalls = _calls,
        MostCallSteps = 0,
        SegmentSteps = segmentSteps,
        UnitSteps = 100,
    });

    private bool Runs(Action call)
    {
        _calls.Value = 0;
        call();
        return _calls.Value > 0;
    }

    /// <summary>Checks every kind of call against the oracles, and returns how many of them the lists finished.</summary>
    private int Check(Parameters parameters, Origin origin, int[][] sequences, int segmentSteps)
    {
        Trellis<int>[] trellises = [.. sequences.Select(sequence => Trellis.Of(parameters, sequence))];
        double[] weights = [.. sequences.Select((_, s) => (s + 2) % 5 * 1.5)];
        var counts = ExpectedCounts.Of(parameters, trellises, weights);
        CategoricalHmm model = Forced(parameters.Build(origin), segmentSteps);
        _calls.Value = 0;
        foreach (Trellis<int> trellis in trellises)
        {
            Agree.OnSequence(parameters, trellis, model);
            int[] modes = model.DecodePosterior(trellis.Sequence).Path;
            double[][] rows = [.. trellis.Smoothed.Chunk(model.States)];
            Agree.Probabilities([.. rows.Select(row => row.Max())], [.. rows.Select((row, t) => row[modes[t]])], "modes");
        }

        Agree.OnBatch(parameters, trellises, model);
        SufficientStatistics statistics = model.CreateStatistics();
        model.Expect(new SequenceBatch<int>(sequences, weights), statistics);
        Agree.Log(counts.LogLikelihood, statistics.LogLikelihood, "Expect");
        model.Maximize(statistics);
        Agree.OnUpdate(parameters, counts, model);
        return _calls.Value;
    }
}
