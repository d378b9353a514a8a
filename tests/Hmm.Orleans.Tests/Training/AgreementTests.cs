using Hmm.Orleans.Tests.Support;

namespace Hmm.Orleans.Tests.Training;

/// <summary>Training on a cluster against training in one process.</summary>
[Collection(TestCluster.Name)]
public sealed class AgreementTests(TestCluster cluster)
{
    public static TheoryData<string> Names => Kinds.Names;

    [Theory(Timeout = Bounded.Milliseconds), MemberData(nameof(Names))]
    public async Task A_model_starts_from_the_first_shard_and_ends_where_a_local_fit_does(string kind) =>
        await Kinds.RunAsync(kind, new Agreement(cluster, Seeded.Iterations(8) with { Seed = 5 }));

    [Theory(Timeout = Bounded.Milliseconds), MemberData(nameof(Names))]
    public async Task Priors_and_frozen_groups_act_as_they_do_locally(string kind) =>
        await Kinds.RunAsync(kind, new Agreement(cluster, Seeded.Iterations(4) with
        {
            Frozen = ParameterGroups.Initial,
            Priors = new Priors { Transitions = 2, Emissions = 0.5, Mean = 1, MeanWeight = 3, CovarianceWeight = 2 },
        }));

    [Theory(Timeout = Bounded.Milliseconds), MemberData(nameof(Names))]
    public async Task Restarts_on_one_shard_are_those_of_a_local_fit(string kind) =>
        await Kinds.RunAsync(kind, new Restarts(cluster));

    [Fact(Timeout = Bounded.Milliseconds)]
    public async Task The_bits_are_those_of_merging_in_shard_order_whichever_shard_finishes_first()
    {
        int[][][] data = Seeded.SymbolShards(4);
        Dice byHand = Seeded.StartedDice(), model = Seeded.StartedDice();
        SufficientStatistics total = byHand.CreateStatistics();
        foreach (int[][] shard in data)
        {
            SufficientStatistics part = byHand.CreateStatistics();
            byHand.Expect(shard, part);
            total.Merge(part);
        }

        byHand.Maximize(total);
        Shards<int> lastFirst = cluster.Add<int>(4, (shard, _) =>
        {
            Thread.Sleep(60 * (3 - shard));
            return data[shard];
        });
        await cluster.Client.FitAsync(model, lastFirst.Keys, Seeded.Iterations(1));
        Assert.Equal(byHand.ToJson(), model.ToJson());
    }

    [Fact(Timeout = Bounded.Milliseconds)]
    public async Task Training_converges_and_reports_as_a_local_fit_does()
    {
        int[][][] data = Seeded.SymbolShards(3);
        List<FitProgress> here = [], there = [];
        var options = new FitOptions { Tolerance = 0.1 };
        FitResult local = Seeded.StartedDice().Fit(
            data.SelectMany(shard => shard).ToArray(), options with { Progress = new Reports(here.Add) });
        FitResult remote = await cluster.Client.FitAsync(
            Seeded.StartedDice(), cluster.Add(data).Keys, options with { Progress = new Reports(there.Add) });

        Assert.Equal((StopReason.Converged, local.Iterations), (remote.StopReason, remote.Iterations));
        Assert.Equal(Enumerable.Range(1, local.Iterations), there.Select(report => report.Iteration));
        AssertClose(here.Select(report => report.LogLikelihood), there.Select(report => report.LogLikelihood));
    }

    [Fact(Timeout = Bounded.Milliseconds)]
    public async Task Weights_count_and_empty_shards_do_not()
    {
        int[][] sequences = Seeded.Symbols(0);
        Dice local = new(), model = new();
        var weighted = new SequenceBatch<int>(sequences, new[] { 2, 0, 0.5 });
        local.Fit(weighted, Seeded.Iterations(3));
        Shards<int> shards = cluster.Add<int>(3, (shard, _) => shard == 1 ? weighted : default);
        await cluster.Client.FitAsync(model, shards.Keys, Seeded.Iterations(3));
        Assert.Equal(local.ToJson(), model.ToJson());
    }

    [Fact(Timeout = Bounded.Milliseconds)]
    public async Task A_start_passes_over_a_shard_whose_values_are_all_missing()
    {
        double[][] missing = [[double.NaN, double.NaN]], values = [[1, 3, 2, 5, 4, 6]];
        LinearDynamicalSystem local = new(states: 1, dimensions: 1), model = new(states: 1, dimensions: 1);
        local.Initialize(values, Seeded.Iterations(0));
        await cluster.FitAsync<double>(model, [missing, values], Seeded.Iterations(0));
        Assert.Equal(local.ToJson(), model.ToJson());
    }

    [Fact(Timeout = Bounded.Milliseconds)]
    public async Task An_own_model_without_parameters_is_started_on_real_data_alone()
    {
        var model = new Rate();
        FitResult fit = await cluster.FitAsync<double>(model, [[[5, 1]], [[1], [1]]], Seeded.Iterations(1));
        AssertClose([(4 * Math.Log(1 / 5.0)) - (8 / 5.0), 4 / 8.0], [fit.Objectives[0], model.Value!.Value]);
    }

    private static void AssertClose(IEnumerable<double> expected, IEnumerable<double> actual) =>
        Assert.Equal(expected, actual, (x, y) => Math.Abs(x - y) <= 1e-9 * Math.Max(1, Math.Abs(x)));

    private sealed class Agreement(TestCluster cluster, FitOptions options) : Kinds.ICheck
    {
        public async Task RunAsync<T>(Func<IEmModel<SequenceBatch<T>>> create, T[][][] shards)
            where T : unmanaged
        {
            IEmModel<SequenceBatch<T>> local = create(), model = create();
            Em.Initialize(local, shards[0], options);
            FitResult expected = Em.Fit(local, shards.SelectMany(shard => shard).ToArray(), options);
            FitResult actual = await cluster.FitAsync(model, shards, options);

            Assert.Equal((expected.Iterations, expected.StopReason), (actual.Iterations, actual.StopReason));
            AssertClose([expected.LogLikelihood, expected.Bic], [actual.LogLikelihood, actual.Bic]);
            AssertClose(expected.Objectives, actual.Objectives);
            AssertClose(local.GetParameters(), model.GetParameters());
        }
    }

    private sealed class Restarts(TestCluster cluster) : Kinds.ICheck
    {
        public async Task RunAsync<T>(Func<IEmModel<SequenceBatch<T>>> create, T[][][] shards)
            where T : unmanaged
        {
            FitOptions options = Seeded.Iterations(6) with { Restarts = 3, Seed = 11, Frozen = ParameterGroups.Initial };
            IEmModel<SequenceBatch<T>> local = create(), model = create();
            List<FitProgress> here = [], there = [];
            Em.Fit(local, shards[3], options with { Progress = new Reports(here.Add) });
            await cluster.FitAsync(model, [shards[3]], options with { Progress = new Reports(there.Add) });

            Assert.Equal(here.Select(report => report.Restart), there.Select(report => report.Restart));
            AssertClose(here.Select(report => report.Objective), there.Select(report => report.Objective));
            AssertClose(local.GetParameters(), model.GetParameters());
        }
    }
}
