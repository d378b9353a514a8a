using System.Text.Json;
using System.Text.Json.Nodes;
using Hmm.Tests.Support;

namespace Hmm.Tests.Chains;

public sealed class ChainTrainingTests
{
    private const int Missing = Observation.Missing;

    [Fact]
    public void Initialize_starts_near_the_frequencies_and_rules_nothing_out()
    {
        int[] sequence = [.. Enumerable.Range(0, 2001).Select(t => t % 2)];
        var chain = new MarkovChain(states: 2);

        chain.Initialize(sequence, new FitOptions { Frozen = ParameterGroups.Transitions });

        Agree.Within([0, 1, 1, 0], chain.Transitions, "transitions", _ => 0.02);
        Assert.True(double.IsFinite(chain.LogLikelihood([1, 1, 0, 0])));
        double[] transitions = [.. chain.Transitions];
        chain.Initialize([0, 0, 0, 0], new FitOptions { Frozen = ParameterGroups.Transitions });
        Assert.Equal(transitions, chain.Transitions);
    }

    [Theory]
    [InlineData("chain-order-1")]
    [InlineData("chain-order-3")]
    public void Results_are_those_of_the_reference_case(string name)
    {
        var reference =
            JsonNode.Parse(File.ReadAllText(Path.Combine(AppContext.BaseDirectory, "Cases", "Data", name + ".json")))!;
        int[][] sequences = reference["sequences"].Deserialize<int[][]>()!;
        var chain = MarkovChain.Parse(reference["model"]!.ToJsonString());
        Agree.Logs(reference["logLikelihood"].Deserialize<double[]>(), chain.LogLikelihood(sequences), "log-likelihood");
        if (reference["stationary"] is { } stationary)
        {
            Agree.Probabilities(stationary.Deserialize<double[]>(), chain.Stationary(), "stationary");
        }

        FitResult fit = chain.Fit(sequences);

        Assert.Equal((1, StopReason.Converged), (fit.Iterations, fit.StopReason));
        Agree.Log((double)reference["fit"]!["logLikelihood"]!, fit.LogLikelihood);
        AssertParameters(reference["fit"]!["model"].Deserialize<ChainOracle>(JsonSerializerOptions.Web)!, chain);
    }

    [Theory]
    [InlineData(0, 0, 0)]
    [InlineData(1, 0, 0)]
    [InlineData(2, 0, 0.5)]
    [InlineData(0, 0.3, 0.5)]
    [InlineData(1, 0.3, 0)]
    [InlineData(2, 0.3, 0)]
    [InlineData(3, 0.3, 0.5)]
    public void Each_update_is_that_of_enumerated_weighted_counts(int order, double gaps, double prior)
    {
        var random = new Random(order);
        MarkovChain truth = ChainOracle.Draw(random, states: 3, order).Build();
        int[][] sequences =
            [.. Enumerable.Range(0, 30).Select(i => ChainOracle.WithGaps(truth.Sample(gaps > 0 ? i % 10 : 8, i), random, gaps))];
        double[] weights = [.. sequences.Select((_, i) => i % 7 * 0.5)];
        var options = new FitOptions { Tolerance = 0, Priors = new Priors { Initial = 2 * prior, Transitions = prior } };
        MarkovChain first = new(3, order), second = new(3, order);

        first.Fit(new SequenceBatch<int>(sequences, weights), options with { MaxIterations = 1 });
        FitResult fit = second.Fit(new SequenceBatch<int>(sequences, weights), options with { MaxIterations = 2 });

        ChainOracle expected = ChainOracle.Of(first).Update(sequences, weights, 2 * prior, prior);
        AssertParameters(expected, second);
        Agree.Log(sequences.Zip(weights).Where(x => x.Second > 0).Sum(x => x.Second * Math.Log(expected.Probability(x.First))),
            fit.LogLikelihood);
        Assert.Equal(fit.Objectives.Order(), fit.Objectives);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(0.3)]
    public void A_long_sample_gives_back_its_parameters_and_its_order(double gaps)
    {
        MarkovChain truth = ChainOracle.Draw(new Random(8), states: 2, order: 2).Build();
        int[] sample = ChainOracle.WithGaps(truth.Sample(20_000, seed: 1), new Random(2), gaps);
        MarkovChain[] chains = [.. Enumerable.Range(0, 4).Select(order => new MarkovChain(2, order))];
        FitResult[] fits = Array.ConvertAll(chains, chain => chain.Fit(sample, new FitOptions { Tolerance = 0.01 }));

        Assert.Equal(2, fits.Index().MinBy(fit => fit.Item.Bic).Index);
        Assert.Equal([1, 3, 7, 15], fits.Select(fit => fit.FreeParameters));
        Agree.Within(truth.Transitions, chains[2].Transitions, "transitions", _ => 0.04);
    }

    [Fact]
    public void Transitions_are_learnt_where_no_two_known_states_are_neighbours()
    {
        var truth = new MarkovChain(1, [1, 0], [[0.9, 0.1], [0.2, 0.8]]);
        int[] sample = [.. truth.Sample(9000, seed: 1).Select((state, t) => t % 3 == 0 ? state : Missing)];
        var options = new FitOptions { Restarts = 3, Tolerance = 0.01 };
        MarkovChain chain = new(2), serial = new(2);
        FitResult fit = chain.Fit(sample, options);
        serial.Fit(sample, options with { MaxDegreeOfParallelism = 1 });

        Agree.Within(truth.Transitions, chain.Transitions, "transitions", _ => 0.03);
        Agree.Log(chain.LogLikelihood(sample), fit.LogLikelihood);
        Assert.Equal(chain.ToJson(), serial.ToJson());
    }

    [Theory]
    [InlineData(0, 1, 0, 1)]
    [InlineData(0, 1, 0, 1, Missing, Missing)]
    public void Zeros_are_lifted_and_a_row_without_data_is_kept(params int[] sequence)
    {
        var chain = new MarkovChain(1, [0, 0, 1], [[1, 0, 0], [0, 1, 0], [0.5, 0.25, 0.25]]);
        MarkovChain clone = chain.Clone();
        Assert.False(chain.IsIrreducible || chain.Period == 2);
        Assert.Equal(0, chain.Fit(sequence).LogLikelihood);
        Assert.Equal([1, 0, 0, 0, 1, 0, 1, 0, 0, 0.5, 0.25, 0.25], ChainOracle.Of(chain).Flatten());
        Assert.Equal((2, 1), (chain.Period, clone.Period));
    }

    [Fact]
    public void A_context_that_no_gap_can_hold_keeps_its_row()
    {
        var chain = new MarkovChain(2, order: 2);
        chain.Fit([0, 0, Missing, 0, 0, 0]);
        Assert.Equal([0.5, 0.5], chain.Transitions[6..]);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(Missing)]
    public void Frozen_groups_keep_their_bits_and_can_rule_a_sequence_out(int middle)
    {
        var chain = new MarkovChain(1, [0.3, 0.7], [[0.1, 0.9], [0, 1]]);
        string before = chain.ToJson();
        var frozen = new FitOptions { Frozen = ParameterGroups.Transitions };

        var fault = Assert.Throws<ImpossibleSequenceException>(
            () => chain.Fit(new[] { [0, 1], new[] { 0, 1, middle, 0, 1 } }, frozen));
        Assert.Equal((1, 3, before), (fault.Sequence, fault.Step, chain.ToJson()));

        Assert.Equal(1, chain.Fit([0, middle, 1], frozen).FreeParameters);
        Assert.Equal([1, 0, 0.1, 0.9, 0, 1], ChainOracle.Of(chain).Flatten());
        chain.Fit([0, 0, middle, 1, 0], new FitOptions { Frozen = ParameterGroups.Initial });
        Assert.Equal([1, 0], chain.Initial);
        Assert.True(chain.Transitions[2] > 0);
    }

    [Fact]
    public void Cancelling_leaves_the_last_completed_iteration()
    {
        int[] sample = ChainOracle.WithGaps(new Random(1).GetItems([0, 1, 2], 200), new Random(2), 0.5);
        MarkovChain chain = new(3), expected = new(3);
        Assert.ThrowsAny<OperationCanceledException>(() => chain.Fit(sample, null, new CancellationToken(canceled: true)));
        Assert.False(chain.HasParameters);

        using var source = new CancellationTokenSource();
        Assert.ThrowsAny<OperationCanceledException>(
            () => chain.Fit(sample, new FitOptions { Progress = new CancelAt(2, source) }, source.Token));
        expected.Fit(sample, new FitOptions { MaxIterations = 2 });
        Assert.Equal(expected.ToJson(), chain.ToJson());
    }

    private static void AssertParameters(ChainOracle expected, MarkovChain actual) =>
        Agree.Within(expected.Flatten(), ChainOracle.Of(actual).Flatten(), "parameters", _ => 1e-12);

    private sealed class CancelAt(int iteration, CancellationTokenSource source) : IProgress<FitProgress>
    {
        public void Report(FitProgress value)
        {
            if (value.Iteration == iteration)
            {
                source.Cancel();
            }
        }
    }
}
