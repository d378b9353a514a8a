using Hmm.Tests.Oracles;

namespace Hmm.Tests.Inference;

/// <summary>Best paths of long sequences in which a state is far behind for long.</summary>
public sealed class ViterbiDriftTests
{
    /// <summary>Each 0 favours the first by 8, and each 1 favours the second by 2.</summary>
    private static readonly double[] Early = [0.5, 0.25, 0.25], Late = [1 / 16.0, 0.5, 7 / 16.0];

    private static readonly int[] Tie = [.. new int[250_000], .. Enumerable.Repeat(1, 750_000)];

    [Theory]
    [InlineData(5e-7, 0)]
    [InlineData(-5e-7, 1)]
    public void A_state_that_catches_up_wins_or_loses_by_its_start(double lead, int winner)
    {
        var model = new CategoricalHmm([0.5 + lead, 0.5 - lead], [[1, 0], [0, 1]], [Early, Late]);

        Assert.Equal(Tie.Length, model.Viterbi(Tie).Path.Count(state => state == winner));
        Assert.Equal(Tie.Length, model.Viterbi(Enumerable.Reverse(Tie).ToArray()).Path.Count(state => state == winner));
        Assert.Equal(2 * Tie.Length, model.Plan.ExtendedSteps.Value);
    }

    [Theory]
    [InlineData(5e-7, 0)]
    [InlineData(-5e-7, 1)]
    public void So_does_a_periodic_class(double lead, int winner)
    {
        var model = new CategoricalHmm(
            [0.5 + lead, 0, 0.5 - lead, 0], [[0, 1, 0, 0], [1, 0, 0, 0], [0, 0, 0, 1], [0, 0, 1, 0]], [Early, Early, Late, Late]);

        Assert.Equal(Tie.Length, model.Viterbi(Tie).Path.Count(state => state / 2 == winner));
    }

    [Theory]
    [InlineData(3)]
    [InlineData(3000)]
    public void States_that_are_passed_or_not_yet_reached_need_no_extended_range(double gap)
    {
        var random = new Random(1);
        var model = new GaussianHmm(
            [1, 0, 0, 0], [[0.9, 0.1, 0, 0], [0, 0.9, 0.1, 0], [0, 0, 0.9, 0.1], [0, 0, 0, 1]],
            [[0], [gap], [2 * gap], [3 * gap]], CovarianceType.Diagonal, [[1], [1], [1], [1]]);
        double[] sequence = [.. Enumerable.Range(0, 1_000_000).Select(t => (t / 250_000 * gap) + random.Normal())];

        int[] path = model.Viterbi(sequence).Path;

        Assert.InRange(path.Where((state, t) => state != t / 250_000).Count(), 0, 20);
        Assert.Equal(0, model.Plan.ExtendedSteps.Value);
    }
}
