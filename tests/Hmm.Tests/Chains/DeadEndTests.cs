using Hmm.Tests.Support;

namespace Hmm.Tests.Chains;

/// <summary>Chains of journeys, in which nothing follows the last state.</summary>
public sealed class DeadEndTests
{
    private static readonly string[] Pages = ["home", "cart", "bought", "unseen"];
    private static readonly int[][] Journeys = [[0, 1, 2], [0, 0, 1, 0], [0, 1, 0, 1, 2]];

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    public void A_state_that_nothing_follows_is_named_in_a_warning(int order)
    {
        FitWarning warning = Assert.Single(new MarkovChain(4, order, Pages).Fit(Journeys).Warnings);

        Assert.Equal((FitWarningKind.DeadEnd, 2), (warning.Kind, warning.State));
        Assert.Matches("bought.*AbsorbDeadEnds", warning.Message);
    }

    [Theory]
    [InlineData(1, 0, false)]
    [InlineData(1, 0.5, true)]
    [InlineData(2, 0.5, false)]
    [InlineData(2, 0, true)]
    public void The_option_makes_it_absorbing(int order, double prior, bool hasGaps)
    {
        int[][] data = hasGaps ? [.. Journeys, [0, Observation.Missing, 1, 2, 2, Observation.Missing]] : Journeys;
        var chain = new MarkovChain(4, order);

        FitResult fit = chain.Fit(data, new FitOptions { AbsorbDeadEnds = true, Priors = new Priors { Transitions = prior } });

        Agree.NeverFalls(fit);
        Assert.Empty(fit.Warnings);
        Agree.Log(chain.LogLikelihood(data).Sum(), fit.LogLikelihood);
        Agree.Probabilities([0, 0, 1, 0], chain.Predict([0, 1, 2], steps: 5), "after buying");
        Agree.Probabilities([0, 0, 1, 0], chain.Stationary(), "in the end");
    }

    [Fact]
    public void Other_rows_frozen_rows_and_sound_chains_are_left_alone()
    {
        var (plain, absorbing) = (new MarkovChain(4), new MarkovChain(4));
        plain.Fit(Journeys);
        absorbing.Fit(Journeys, new FitOptions { AbsorbDeadEnds = true });
        FitResult frozen = plain.Fit(Journeys, new FitOptions { AbsorbDeadEnds = true, Frozen = ParameterGroups.Transitions });

        Assert.Equal([.. plain.Transitions[..8], 0, 0, 1, 0, .. plain.Transitions[12..]], absorbing.Transitions.ToArray());
        Assert.Equal(0.25, plain.Transitions[10]);
        Assert.Empty(frozen.Warnings);
        Assert.Empty(absorbing.Fit(Journeys).Warnings);
        Assert.Empty(new MarkovChain(3).Fit([0, 1, 2, 0]).Warnings);
        Assert.Empty(new MarkovChain(4, order: 0).Fit(Journeys).Warnings);
    }
}
