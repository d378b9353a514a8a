using Hmm.Inference;
using Hmm.Tests.Oracles;
using Hmm.Tests.Support;

namespace Hmm.Tests.Inference;

/// <summary>Viterbi on tables of grams, and on sticky chains.</summary>
public sealed unsafe class DecodingStrategyTests
{
    /// <summary>Every length of a tail, with and without full grams, and then enough for all pieces.</summary>
    private static readonly int[] Lengths = [1, 2, 3, 4, 5, 0, 6, 7, 8, 9, 10, 127, 128, 129, 2600, 1];

    private delegate bool Strategy<T>(in InferenceContext<T> context, int* paths, double* results)
        where T : unmanaged;

    [Theory]
    [InlineData(Origin.Generated, 2, 4)]
    [InlineData(Origin.Generated, 3, 7)]
    [InlineData(Origin.Dynamic, 4, 3)]
    [InlineData(Origin.Generated, 5, 8)]
    [InlineData(Origin.Dynamic, 6, 4)]
    [InlineData(Origin.Dynamic, 7, 2)]
    [InlineData(Origin.Dynamic, 8, 3)]
    public void Grams_of_each_length_decode_each_kind_of_model(Origin origin, int states, int symbols)
    {
        var random = new Random(states);
        foreach (ModelKind kind in Enum.GetValues<ModelKind>())
        {
            Parameters parameters = random.Model(kind, states, symbols);
            int[][] sequences = [.. Lengths.Select((length, s) => random.Sample(parameters, length, missing: s % 2 * 0.1))];
            double[] expected = BestScores(parameters, sequences);
            for (int length = 2; length <= 4; length++)
            {
                double rows = (states * Math.Pow(symbols + 1, length)) + 1;
                CategoricalHmm model = parameters.Build(origin)
                    .Replan(plan => plan with { Lanes = 2, CostRowsPerStep = rows / Lengths.Sum() });

                // A probability of 1e-300 makes the unit of cost too coarse for a sequence that costs next to nothing.
                bool ran = Runs(Grams, model, sequences);
                Assert.True(ran || kind is ModelKind.Tiny or ModelKind.Tiniest, $"{kind}, {length} symbols");
                Check(parameters, model, sequences, expected);
            }
        }
    }

    [Fact]
    public void A_batch_of_several_streams_is_decoded_by_grams_by_default()
    {
        var random = new Random(1);
        Parameters parameters = random.Model(ModelKind.Dense, 2, 4);
        int[][] few = random.Mixed(parameters, 1000, 333, 0, 50);
        int[][] sequences = [.. Enumerable.Repeat(few, 200).SelectMany(each => each)];
        CategoricalHmm model = parameters.Build(Origin.Generated).Replan(plan => plan with { Lanes = 2 });
        (int[] paths, double[] scores) = model.Viterbi(few);

        Assert.True(Runs(Grams, model, sequences));
        Assert.False(Runs(Grams, model, [few[3]]));
        (int[] allPaths, double[] allScores) = model.Viterbi(sequences);
        Agree.Logs([.. Enumerable.Repeat(scores, 200).SelectMany(each => each)], allScores, "scores");
        Agree.Log(scores[3], parameters.Score(few[3], allPaths.AsSpan(^50)));
        Assert.Equal(200 * paths.Length, allPaths.Length);
    }

    [Theory]
    [InlineData(0, true)]
    [InlineData(2000, false)]
    public void Grams_give_way_if_a_state_wins_from_far_behind(int ones, bool runs)
    {
        var parameters = new Parameters([0.5, 0.5], [[1, 0], [0, 1]], [[0.9, 0.1], [0.1, 0.9]]);
        int[][] sequences = [[.. new int[1500], .. Enumerable.Repeat(1, ones)]];
        CategoricalHmm model = WithGrams(parameters);

        Assert.Equal(runs, Runs(Grams, model, sequences));
        Check(parameters, model, sequences, BestScores(parameters, sequences));
    }

    [Fact]
    public void Grams_give_way_if_rounding_would_show_in_the_score()
    {
        var parameters = new Parameters([1, 0], [[1 - 1e-12, 1e-12], [1e-300, 1]], [[1, 1e-300], [0.5, 0.5]]);
        int[][] sequences = [new int[3000]];
        CategoricalHmm model = WithGrams(parameters);

        Assert.False(Runs(Grams, model, sequences));
        Check(parameters, model, sequences, BestScores(parameters, sequences));
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1000)]
    [InlineData(1999)]
    public void Grams_give_way_to_an_impossible_sequence(int step)
    {
        CategoricalHmm model = WithGrams(new Parameters([0.5, 0.5], [[0.9, 0.1], [0.2, 0.8]], [[1, 0], [1, 0]]));
        int[][] sequences = [new int[100], new int[2000], new int[100]];
        sequences[1][step] = 1;

        Assert.False(Runs(Grams, model, sequences));
        Assert.Equal(1, Assert.Throws<ImpossibleSequenceException>(() => model.Viterbi(sequences)).Sequence);
    }

    [Theory]
    [InlineData(0, 1)]
    [InlineData(3073, 1)]
    [InlineData(20_001, 1)]
    [InlineData(3073, 0)]
    public void A_long_sequence_is_checked_with_grams_or_without(int step, double rowsPerStep)
    {
        CategoricalHmm model = new Random(1).Model(ModelKind.Dense, 2, 4).Build(Origin.Generated)
            .Replan(plan => plan with { Lanes = 2, CostRowsPerStep = rowsPerStep });
        int[] sequence = new int[20_002], path = [.. Enumerable.Repeat(-7, sequence.Length)];
        foreach (int bad in (int[])[4, -1, 256, 1 << 16])
        {
            sequence[step] = bad;
            Agree.Refuses<ArgumentException>(() => model.Viterbi(sequence, path), $"position {step} ");
            Agree.Refuses<ArgumentException>(() => model.Viterbi(new[] { sequence }, path, new double[1]), $"position {step} ");
        }

        Assert.Equal([-7], path.Distinct());
        sequence[step] = Observation.Missing;
        double score = model.Viterbi(sequence, path);
        Agree.Log(model.LogProbability(sequence, path), score);
    }

    [Fact]
    public void Among_states_that_are_alike_grams_take_the_lowest()
    {
        CategoricalHmm model = WithGrams(new Parameters([0.5, 0.5], [[0.5, 0.5], [0.5, 0.5]], [[0.3, 0.7], [0.3, 0.7]]));

        Assert.Equal(new int[2000], model.Viterbi([.. Enumerable.Range(0, 2000).Select(t => t % 3 % 2)]).Path);
    }

    [Theory]
    [InlineData(Origin.Generated, 32, 8, ModelKind.Dense)]
    [InlineData(Origin.Dynamic, 25, 4, ModelKind.Zeros)]
    [InlineData(Origin.Dynamic, 27, 2, ModelKind.EndState)]
    [InlineData(Origin.Dynamic, 24, 1, ModelKind.Tiny)]
    public void A_sticky_chain_tries_only_rivals_until_they_are_too_many(Origin origin, int states, int lanes, ModelKind kind)
    {
        var random = new Random(states);
        Parameters parameters = Sticky(random, random.Model(kind, states, 4));
        int[][] sequences = random.Mixed(parameters, 1, 129, 0, 600, 2, 128);
        double[] expected = BestScores(parameters, sequences);
        foreach (double rivals in (double[])[1e3, 0.01])
        {
            CategoricalHmm model = parameters.Build(origin).Replan(plan => plan with { Lanes = lanes, MostRivals = rivals });
            int[][] batch = [.. Enumerable.Repeat(sequences, 10).SelectMany(each => each)];

            Assert.Equal(rivals > 1, Runs(StickyViterbi<int>.TryDecode, model, batch));
            Check(parameters, model, batch, [.. Enumerable.Repeat(expected, 10).SelectMany(each => each)]);
        }
    }

    [Theory]
    [InlineData(0.001, true)]
    [InlineData(0.9, false)]
    public void A_sticky_chain_goes_on_past_its_budget_only_if_it_forgets_slowly(double spread, bool runs)
    {
        var random = new Random(1);
        double[][] emissions = [.. Enumerable.Range(1, 16).Select(j => new[] { 1 - (spread * j / 16), spread * j / 16 })];
        double[][] transitions = [.. emissions.Select((_, i) => emissions.Select((_, j) => i == j ? 0.985 : 0.001).ToArray())];
        var parameters = new Parameters([.. Enumerable.Repeat(1.0 / 16, 16)], transitions, emissions);
        int[][] sequences = [random.Sample(parameters, 8192)];
        CategoricalHmm model = parameters.Build(Origin.Dynamic).Replan(plan => plan with { MostRivals = 1e-3 });

        Assert.Equal(runs, Runs(StickyViterbi<int>.TryDecode, model, sequences));
        Check(parameters, model, sequences, BestScores(parameters, sequences));
    }

    [Theory]
    [InlineData(0)]
    [InlineData(600)]
    public void A_sticky_chain_keeps_its_digits_beside_an_outlier(int step)
    {
        var random = new Random(1);
        Parameters chain = Sticky(random, random.Model(ModelKind.LeftToRight, 24, 2));
        var model = new GaussianHmm(
            chain.Initial, chain.Transitions, [.. Enumerable.Range(0, 24).Select(j => new[] { 10.0 * j })],
            CovarianceType.Diagonal, RandomFamilies.Table(24, 1, () => 1));
        int[] truth = [.. Enumerable.Range(0, 9000).Select(t => t / 450)];
        double[] sequence = [.. truth.Select(state => (10 * state) + random.Normal())];

        // At the first step only state 0 is possible, however badly it fits.
        (sequence[step], truth[step]) = (1e12, step == 0 ? 0 : 23);
        model.Replan(plan => plan with { MostRivals = 1e3 });
        Assert.True(Runs(StickyViterbi<double>.TryDecode, model, [sequence]));
        Assert.Equal(truth, model.Viterbi(sequence).Path);
        Assert.Equal(step == 0, model.Plan.ExtendedSteps.Value > 0);
    }

    private static bool Grams(in InferenceContext<int> context, int* paths, double* results) =>
        GramDecoding<int>.TryDecode(context, paths, results, isChecked: true);

    private static CategoricalHmm WithGrams(Parameters parameters) =>
        parameters.Build(Origin.Generated).Replan(plan => plan with { Lanes = 2, CostRowsPerStep = 1 });

    /// <summary>Gives a model transitions that leave a state one time in a hundred, to all others unevenly.</summary>
    private static Parameters Sticky(Random random, Parameters model)
    {
        double[]? final = model.Final?.Select(stop => (stop + 0.01) / 100).ToArray();
        double[][] rows = random.Model(ModelKind.Dense, model.States, 1).Transitions;
        double Weight(int i, int j) => (0.01 * rows[i][j]) + (i == j ? 0.99 - (final?[i] ?? 0) : 0);
        double[][] transitions = [.. rows.Select((row, i) => row.Select((_, j) => Weight(i, j)).ToArray())];
        return model with { Transitions = transitions, Final = final };
    }

    private static double[] BestScores(Parameters parameters, int[][] sequences) =>
        [.. sequences.Select(sequence => sequence.Length > 0 ? Trellis.Of(parameters, sequence).BestScore
            : parameters.Final is null ? 0 : double.NegativeInfinity)];

    private static bool Runs<T>(Strategy<T> strategy, HiddenMarkovModel<T> model, T[][] sequences)
        where T : unmanaged
    {
        fixed (long* offsets = new long[sequences.Length + 1])
        fixed (int* paths = new int[sequences.Sum(sequence => sequence.Length)])
        fixed (double* results = new double[sequences.Length])
        {
            return strategy(new InferenceContext<T>(model.Chain, model.Emission, model.Plan, sequences, offsets), paths, results);
        }
    }

    private static void Check(Parameters parameters, CategoricalHmm model, int[][] sequences, double[] expected)
    {
        int[] paths = [.. Enumerable.Repeat(-7, sequences.Sum(sequence => sequence.Length) + 8)];
        double[] scores = new double[sequences.Length];

        model.Viterbi(sequences, paths.AsSpan(4..^4), scores, skipImpossible: true);

        Agree.Logs(expected, scores, "scores");
        Assert.All([.. paths[..4], .. paths[^4..]], state => Assert.Equal(-7, state));
        byte[][] bytes = [.. sequences.Select(sequence => Array.ConvertAll(sequence, x => byte.CreateSaturating((uint)x)))];
        Assert.Equal(paths[4..^4], model.Viterbi(bytes, skipImpossible: true).Paths);
        for (int s = 0, start = 4; s < sequences.Length; start += sequences[s++].Length)
        {
            if (sequences[s].Length > 0)
            {
                Agree.Log(expected[s], parameters.Score(sequences[s], paths.AsSpan(start, sequences[s].Length)), $"path {s}");
            }
        }
    }
}
