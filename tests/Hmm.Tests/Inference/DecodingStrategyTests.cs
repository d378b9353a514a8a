using Hmm.Inference;
using Hmm.Tests.Oracles;
using Hmm.Tests.Support;

namespace Hmm.Tests.Inference;

/// <summary>Viterbi on tables of grams, and of runs.</summary>
public sealed unsafe class DecodingStrategyTests
{
    /// <summary>Every length of a tail, with and without full grams, and then enough for all pieces.</summary>
    private static readonly int[] Lengths = [1, 2, 3, 4, 5, 0, 6, 7, 8, 9, 10, 127, 128, 129, 2600, 1];

    private delegate bool Strategy(in InferenceContext<int> context, int* paths, double* results);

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
                bool ran = Takes(Grams, model, sequences);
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

        Assert.True(Takes(Grams, model, sequences));
        Assert.False(Takes(Grams, model, [few[3]]));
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

        Assert.Equal(runs, Takes(Grams, model, sequences));
        Check(parameters, model, sequences, BestScores(parameters, sequences));
    }

    [Fact]
    public void Grams_give_way_if_rounding_would_show_in_the_score()
    {
        var parameters = new Parameters([1, 0], [[1 - 1e-12, 1e-12], [1e-300, 1]], [[1, 1e-300], [0.5, 0.5]]);
        int[][] sequences = [new int[3000]];
        CategoricalHmm model = WithGrams(parameters);

        Assert.False(Takes(Grams, model, sequences));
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

        Assert.False(Takes(Grams, model, sequences));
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
    [InlineData(Origin.Generated, 9, 16, 8, ModelKind.Dense)]
    [InlineData(Origin.Generated, 17, 30, 4, ModelKind.EndState)]
    [InlineData(Origin.Dynamic, 16, 2, 2, ModelKind.Sticky)]
    [InlineData(Origin.Dynamic, 11, 3, 1, ModelKind.Tiniest)]
    [InlineData(Origin.Dynamic, 11, 3, 8, ModelKind.Zeros)]
    public void Runs_of_every_length_are_decoded_if_no_transition_is_0(
        Origin origin, int states, int symbols, int lanes, ModelKind kind)
    {
        var random = new Random(states);
        Parameters parameters = random.Model(kind, states, symbols);
        parameters = parameters with { Emissions = random.Model(ModelKind.Dense, states, symbols).Emissions };
        int[] Run(int length) => [.. Enumerable.Repeat(length % 5 == 0 ? Observation.Missing : 0, length), random.Next(symbols)];
        int[][] sequences = [[1], [], new int[2], new int[65], [.. Enumerable.Range(0, 95).SelectMany(Run)]];
        CategoricalHmm model = parameters.Build(origin).Replan(plan => plan with { Lanes = lanes, ForcesRunPhrases = true });

        Assert.Equal(kind != ModelKind.Zeros, Takes(RunDecoding<int>.TryDecode, model, sequences));
        Check(parameters, model, sequences, BestScores(parameters, sequences));
    }

    [Fact]
    public void Runs_are_taken_for_repetitive_data_and_report_an_impossible_step()
    {
        var random = new Random(1);
        Parameters parameters = random.Model(ModelKind.Sticky, 16, 3);
        parameters = parameters with { Emissions = [.. parameters.Emissions.Select(row => new[] { row[0], 1 - row[0], 0 })] };
        CategoricalHmm model = parameters.Build(Origin.Dynamic);
        int[] sequence = [.. Enumerable.Range(0, 20_000).Select(_ => random.Next(100) == 0 ? 1 : 0)];

        Assert.Equal(Hmm.Core.Lanes.Widest > 1, Takes(RunDecoding<int>.TryDecode, model, [sequence]));
        Assert.False(Takes(RunDecoding<int>.TryDecode, model, [[.. sequence.Select(_ => random.Next(2))]]));
        sequence[12_345] = 2;
        Assert.Equal(12_345, Assert.Throws<ImpossibleSequenceException>(() => model.Viterbi(sequence)).Step);
    }

    private static bool Grams(in InferenceContext<int> context, int* paths, double* results) =>
        GramDecoding<int>.TryDecode(context, paths, results, isChecked: true);

    private static CategoricalHmm WithGrams(Parameters parameters) =>
        parameters.Build(Origin.Generated).Replan(plan => plan with { Lanes = 2, CostRowsPerStep = 1 });

    private static double[] BestScores(Parameters parameters, int[][] sequences) =>
        [.. sequences.Select(sequence => sequence.Length > 0 ? Trellis.Of(parameters, sequence).BestScore
            : parameters.Final is null ? 0 : double.NegativeInfinity)];

    private static bool Takes(Strategy strategy, CategoricalHmm model, int[][] sequences)
    {
        fixed (long* offsets = new long[sequences.Length + 1])
        fixed (int* paths = new int[sequences.Sum(sequence => sequence.Length)])
        fixed (double* results = new double[sequences.Length])
        {
            return strategy(new(model.Chain, model.Emission, model.Plan, sequences, offsets), paths, results);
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
