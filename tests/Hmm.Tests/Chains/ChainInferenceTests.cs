using Hmm.Tests.Support;

namespace Hmm.Tests.Chains;

public sealed class ChainInferenceTests
{
    private const int Missing = Observation.Missing;

    public static TheoryData<int, int> Sizes => new() { { 1, 2 }, { 3, 0 }, { 2, 1 }, { 5, 1 }, { 3, 2 }, { 2, 4 } };

    [Theory]
    [MemberData(nameof(Sizes))]
    public void Likelihood_is_the_sum_over_all_ways_to_fill_the_gaps(int states, int order)
    {
        var random = new Random(order);
        for (int trial = 0; trial < 200; trial++)
        {
            var oracle = ChainOracle.Draw(random, states, order, zeros: trial % 2 * 0.3);
            int[] sequence = [.. Enumerable.Range(0, random.Next(states > 3 ? 7 : 11)).Select(_ => random.Next(states))];
            sequence = ChainOracle.WithGaps(sequence, random, trial % 3 * 0.3);
            double expected = Math.Log(oracle.Probability(sequence));
            Agree.Log(expected, oracle.Build().LogLikelihood(sequence));
            Agree.Logs([0, expected], oracle.Build().LogLikelihood(new[] { [], sequence }), "batch");
        }
    }

    [Fact]
    public void A_path_far_below_the_smallest_double_is_not_lost()
    {
        var chain = new MarkovChain(1, [1, 0], [[0.001, 0.999], [0, 1]]);
        Agree.Log(1001 * Math.Log(0.001), chain.LogLikelihood([0, .. Enumerable.Repeat(Missing, 1000), 0]));
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    public void A_long_sequence_scores_as_it_does_under_the_HMM_of_its_contexts(int order)
    {
        var oracle = ChainOracle.Draw(new Random(3), states: 3, order);
        int n = oracle.Initial.Length;

        // Each hidden state is a context, and shows its oldest digit.
        var hmm = new CategoricalHmm(
            oracle.Initial,
            [.. Enumerable.Range(0, n).Select(i => Row(n, j => j / 3 == i % (n / 3) ? oracle.Transitions[i][j % 3] : 0))],
            [.. Enumerable.Range(0, n).Select(i => Row(3, j => j == i / (n / 3) ? 1 : 0))]);
        foreach (double share in new[] { 0, 0.00005, 0.5 })
        {
            int[] sequence = ChainOracle.WithGaps(oracle.Build().Sample(50_000, seed: 1), new Random(4), share);
            Agree.Log(hmm.LogLikelihood(sequence), oracle.Build().LogLikelihood(sequence));
        }

        static double[] Row(int length, Func<int, double> value) => [.. Enumerable.Range(0, length).Select(value)];
    }

    [Theory]
    [MemberData(nameof(Sizes))]
    public void Predictions_agree_with_enumeration(int states, int order)
    {
        var random = new Random(order);
        for (int trial = 0; trial < 100; trial++)
        {
            var oracle = ChainOracle.Draw(random, states, order, zeros: 0.2);
            MarkovChain chain = oracle.Build();
            int[] history = ChainOracle.WithGaps(chain.Sample(random.Next(states > 3 ? 4 : 7), trial), random, 0.3);
            int steps = random.Next(history.Length == 0 ? 1 : 0, 4);
            var expected = new double[states];
            foreach ((int[] path, double probability) in oracle.Completions([.. history, .. Enumerable.Repeat(Missing, steps)]))
            {
                expected[path[history.Length + steps - 1]] += probability;
            }

            Agree.Probabilities(ChainOracle.Normalized(expected), chain.Predict(history, steps), "prediction");
        }
    }

    [Fact]
    public void Far_predictions_keep_a_cycle_and_a_slow_leak()
    {
        // At order 2, each state is the sum of the two before it, modulo 2: 0 1 1 0 1 1 …
        var cycle = new MarkovChain(2, [0, 1, 0, 0], [[1, 0], [0, 1], [0, 1], [1, 0]]);
        Assert.Equal([0, 1], cycle.Predict([0, 1], int.MaxValue));
        Assert.Equal([1, 0], cycle.Predict([0, 1], int.MaxValue - 2));

        var leak = new MarkovChain(1, [1, 0], [[1 - 1e-9, 1e-9], [0, 1]]);
        Assert.Equal(Math.Exp(-2), leak.Predict([0], 2_000_000_000)[0], 1e-7);
    }

    [Fact]
    public void A_prediction_needs_only_the_end_of_the_history_to_be_possible()
    {
        var chain = new MarkovChain(2, [1, 0, 0, 0], [[1, 0], [0.5, 0.5], [1, 0], [0.25, 0.75]]);
        Assert.Equal([0.25, 0.75], chain.Predict([0, 0, 1, 1], 1));
        Assert.Equal(
            5, Assert.Throws<ImpossibleSequenceException>(() => chain.Predict([1, 1, 0, 0, Missing, 1, Missing], 1)).Step);
        Assert.Equal(0, Assert.Throws<ImpossibleSequenceException>(() => chain.Predict([1], 1)).Step);
    }

    [Theory]
    [InlineData(0, 3)]
    [InlineData(1, 4)]
    [InlineData(2, 4)]
    [InlineData(3, 2)]
    public void Samples_follow_the_distribution_of_whole_sequences(int order, int steps)
    {
        const int Draws = 20_000;
        var oracle = ChainOracle.Draw(new Random(order), states: 3, order, zeros: 0.2);
        MarkovChain chain = oracle.Build();
        var seen = Enumerable.Range(0, Draws).CountBy(seed => string.Concat(chain.Sample(steps, seed))).ToDictionary();
        int[] unknown = [.. Enumerable.Repeat(Missing, steps)];
        foreach (var outcome in oracle.Completions(unknown).GroupBy(x => string.Concat(x.Path[..steps])))
        {
            double expected = Draws * outcome.Sum(x => x.Probability);
            Assert.Equal(expected, seen.GetValueOrDefault(outcome.Key), 4.5 * Math.Sqrt(expected));
        }

        Assert.Equal(chain.Sample(100, seed: 7), chain.Sample(100, seed: 7));
    }

    [Fact]
    public void Calls_that_fill_spans_allocate_nothing()
    {
        MarkovChain chain = ChainOracle.Draw(new Random(1), states: 4, order: 2).Build();
        var random = new Random(2);
        int[][] batch = [ChainOracle.WithGaps(chain.Sample(1000, seed: 1), random, 0.3), [1]];
        (double[] results, int[] sample) = (new double[4], new int[100]);

        Assert.Equal(0, Allocations.Of(() =>
        {
            chain.LogLikelihood(batch, results);
            chain.Predict(batch[0], 1_000_000, results);
            chain.Predict(batch[1], 3, results);
            chain.Sample(sample, random);
        }));
    }
}
