using Hmm.Orleans.Tests.Support;

namespace Hmm.Orleans.Tests.Training;

/// <summary>Training on a cluster where the parameters reach 0.</summary>
[Collection(TestCluster.Name)]
public sealed class RefitTests(TestCluster cluster)
{
    [Theory(Timeout = Bounded.Milliseconds)]
    [InlineData(0)]
    [InlineData(2)]
    public async Task A_prior_admits_what_the_first_fit_never_saw(int restarts)
    {
        var model = new Dice();
        model.FitSupervised([0, 1, 2], [0, 1, 2]);
        var local = (Dice)model.Clone();
        int[][][] data = [[[0, 1, 2]], [[2, 2, 3, 0, 1]]];
        FitOptions options = Seeded.Iterations(5) with { Priors = new Priors { Initial = 1, Transitions = 1, Emissions = 1 } };

        FitResult remote = await cluster.Client.FitAsync(model, cluster.Add(data).Keys, options with { Restarts = restarts });

        double expected = local.Fit(data.SelectMany(shard => shard).ToArray(), options).Objectives[^1];
        Assert.InRange(remote.Objectives[^1], expected - 1e-9, restarts == 0 ? expected + 1e-9 : 0);
    }

    [Fact(Timeout = Bounded.Milliseconds)]
    public async Task A_stationary_start_is_that_of_a_local_fit()
    {
        int[][][] data = [[[0, 1, 2, 0, 0, 1]], [[2, 2, 3, 0, 1]]];
        var (model, blank) = (new Dice(), new Dice());
        model.Initialize(data[0]);
        var local = (Dice)model.Clone();
        FitOptions options = Seeded.Iterations(5) with { Initial = InitialDistribution.Stationary };

        FitResult remote = await cluster.Client.FitAsync(model, cluster.Add(data).Keys, options);
        await cluster.Client.FitAsync(blank, cluster.Add(data).Keys, options with { MaxIterations = 0, Restarts = 1 });

        FitResult expected = local.Fit(data.SelectMany(shard => shard).ToArray(), options);
        Assert.Equal(expected.FreeParameters, remote.FreeParameters);
        Assert.All(expected.Objectives.Zip(remote.Objectives), pair => Assert.Equal(pair.First, pair.Second, 1e-6));
        Assert.Equal(blank.ToMarkovChain().Stationary()[0], blank.Initial[0], 1e-12);
    }

    [Fact(Timeout = Bounded.Milliseconds)]
    public async Task The_floor_holds_when_every_state_collapses()
    {
        double[] levels = [.. Enumerable.Range(0, 100).Select(t => (double)(t / 10 % 2))];
        double[][][] data = [[levels], [levels]];
        var model = new GaussianHmm(2, 1);

        FitResult fit = await cluster.Client.FitAsync(model, cluster.Add(data).Keys);

        Assert.Equal(1, model.Covariances[0] / 0.25e-12, 1e-6);
        Assert.Equal([FitWarningKind.CollapsedState, FitWarningKind.CollapsedState], fit.Warnings.Select(w => w.Kind));
    }

    [Fact(Timeout = Bounded.Milliseconds)]
    public async Task One_sequence_pins_the_start_as_it_does_locally()
    {
        double[][][] data = [[[.. Enumerable.Range(0, 100).Select(t => (t / 10 % 2 * 9) + Math.Sin(t))]]];

        FitResult fit = await cluster.Client.FitAsync(new GaussianHmm(2, 1), cluster.Add(data).Keys);

        Assert.Equal(FitWarningKind.PinnedStart, Assert.Single(fit.Warnings).Kind);
    }
}
