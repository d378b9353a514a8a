namespace Hmm.Tests.Chains;

/// <summary>Sums and gaps of a million steps, in which like terms all round the same way.</summary>
public sealed class LongChainTests
{
    private const int Missing = Observation.Missing;

    [Fact]
    public void A_context_that_falls_far_behind_in_a_gap_comes_back_level()
    {
        // States 0 and 1 take every other step, are never seen and never change. Each emits states 2 to 4 in between.
        double[][] emissions = [[0, 0, 0.5, 0.25, 0.25], [0, 0, 1 / 16.0, 0.5, 7 / 16.0]];
        double[][] transitions = [.. Enumerable.Range(0, 25).Select(context => context % 5 < 2
            ? emissions[context % 5]
            : [context / 5 == 0 ? 1 : 0, context / 5 == 0 ? 0 : 1, 0, 0, 0])];
        double[] initial = new double[25];
        initial[(2 * 5) + 0] = initial[(2 * 5) + 1] = 0.5;
        var chain = new MarkovChain(2, initial, transitions);
        int[] sequence = [2, .. Enumerable.Range(0, 1_000_000).SelectMany(t => new[] { Missing, t < 250_000 ? 2 : 3 })];

        Assert.Equal(0.5, chain.Predict(sequence, 1)[0], 1e-9);
        Assert.Equal(-1_750_000 * Math.Log(2), chain.LogLikelihood(sequence), 1e-8);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    public void The_score_of_a_long_sequence_keeps_its_digits(int stride)
    {
        var chain = new MarkovChain(1, [1, 0], [[0.3, 0.7], [0.6, 0.4]]);
        int[] sequence = [.. Enumerable.Range(0, (stride * 1_000_000) + 1).Select(t => t % stride == 0 ? 0 : Missing)];

        Assert.Equal(1e6 * Math.Log(stride == 1 ? 0.3 : 0.51), chain.LogLikelihood(sequence), 1e-8);
    }

    [Fact]
    public void A_gap_of_a_million_steps_ends_in_the_stationary_distribution()
    {
        var chain = new MarkovChain(1, [1, 0], [[0.3, 0.7], [0.6, 0.4]]);
        int[] sequence = [0, .. Enumerable.Repeat(Missing, 1_000_000), 0];

        Assert.Equal(Math.Log(6 / 13.0), chain.LogLikelihood(sequence), 1e-9);
        Assert.Equal(6 / 13.0, chain.Predict(sequence.AsSpan(..^1), 1)[0], 1e-12);
        Assert.Equal(6 / 13.0, chain.Predict([0], 1_000_000)[0], 1e-12);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(Missing)]
    public void A_second_fit_is_not_held_to_the_zeros_of_the_first(int middle)
    {
        var chain = new MarkovChain(3);
        chain.Fit([0, 1, 1, 0]);

        chain.Fit([2, 2, 1, middle, 1]);

        Assert.Equal([0, 0, 1], chain.Initial.ToArray());
        Assert.True(double.IsFinite(chain.LogLikelihood([2, 2, 1, middle, 1])));
    }
}
