namespace Hmm.Tests.Chains;

public sealed class ChainInputTests
{
    [Fact]
    public void A_file_keeps_every_bit_and_the_names()
    {
        var oracle = ChainOracle.Draw(new Random(1), states: 2, order: 3, zeros: 0.3);
        using var file = new MemoryStream();
        new MarkovChain(3, oracle.Initial, oracle.Transitions, ["\"up\"", "döwn"]).Save(file);
        var chain = MarkovChain.Load(new MemoryStream(file.ToArray()));
        Assert.Equal(oracle.Flatten(), ChainOracle.Of(chain).Flatten());
        Assert.Equal(["\"up\"", "döwn"], chain.StateNames);
    }

    [Theory]
    [InlineData("1.5", "[0, 1]", "line 2", "order is 1.5")]
    [InlineData("25.0e9", "[0, 1]", "line 2", "order is 25000000000")]
    [InlineData("2", "[0, 1]", "line 3", "initial has length 2; it must have length 4")]
    [InlineData("1", "[0.5, 0.4]", "line 5", "transitions[1] sums to 0.9")]
    [InlineData("1", "[1]", "line 5", "transitions[1] has length 1")]
    public void A_bad_file_is_refused_at_its_line(string order, string row, string line, string cause)
    {
        string message = Assert.Throws<InvalidDataException>(() => MarkovChain.Parse($$"""
            { "format": 1, "model": "markov-chain",
              "order": {{order}},
              "initial": [1, 0],
              "transitions": [[1, 0],
                {{row}}] }
            """)).Message;
        Assert.Contains(line, message);
        Assert.Contains(cause, message);
    }

    [Theory]
    [InlineData(0, 1, "states is 0")]
    [InlineData(2, -1, "order is -1")]
    [InlineData(1, int.MaxValue, "from 0 to 25")]
    [InlineData(4, 13, "4^14 transitions")]
    [InlineData(int.MaxValue, 25, "the limit is 2^26")]
    public void A_table_that_would_not_fit_is_refused_before_it_is_allocated(int states, int order, string expected)
    {
        long before = GC.GetAllocatedBytesForCurrentThread();
        Assert.Contains(expected, Assert.Throws<ArgumentOutOfRangeException>(() => new MarkovChain(states, order)).Message);
        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 1 << 20);
    }

    [Fact]
    public void Bad_arguments_are_named_and_change_nothing()
    {
        var chain = new MarkovChain(1, [0.5, 0.5], [[0.5, 0.5], [0.5, 0.5]]);
        string before = chain.ToJson();
        Refused("step 1 of sequence 0 is -1", () => chain.LogLikelihood([0, -1]));
        Refused("step 0 of sequence 1 is 2", () => chain.Fit(new[] { [0, 1], new[] { 2, 0 } }));
        Refused("step 0 of sequence 0 is 2", () => chain.Predict([2, 0], 1));
        Refused("steps", () => chain.Predict([], 0));
        Refused("steps", () => chain.Sample(-1, seed: 0));
        Refused("states has room for 1", () => chain.Predict([0], 1, new double[1]));
        Refused("one step long", () => chain.Fit(new[] { [0], new[] { 1 } }));
        Refused("nothing to train on", () => chain.Fit(Array.Empty<int>()));
        Refused("every state is missing", () => chain.Fit([Observation.Missing, Observation.Missing]));
        Refused("overflow", () => chain.Fit(new SequenceBatch<int>(new[] { new[] { 0, 0, 0 } }, new[] { double.MaxValue })));
        var priors = new Priors { Transitions = new double[3] };
        Refused("Priors.Transitions has 3", () => chain.Fit([0, 1], new FitOptions { Priors = priors }));
        Refused("no first row", () => _ = new MarkovChain(1, [1], []));
        Refused("stateNames has length 1", () => _ = new MarkovChain(2, stateNames: ["a"]));
        Assert.Equal(before, chain.ToJson());
    }

    [Fact]
    public void A_chain_built_by_size_answers_nothing_until_it_is_fitted()
    {
        var chain = new MarkovChain(2);
        Action[] calls =
        [
            () => chain.LogLikelihood([0]), () => chain.Predict([0], 1), () => chain.Sample(1, 0), () => chain.Stationary(),
            () => chain.ToJson(), () => _ = chain.Period, () => new CategoricalHmm(2, 2).ToMarkovChain(),
        ];
        Assert.All(calls, call => Assert.Throws<InvalidOperationException>(call));
    }

    private static void Refused(string expected, Action call) =>
        Assert.Contains(expected, Assert.ThrowsAny<ArgumentException>(call).Message);
}
