using Hmm.Orleans.Tests.Support;

namespace Hmm.Orleans.Tests.Failures;

[Collection(TestCluster.Name)]
public sealed class BadJobTests(TestCluster cluster)
{
    [Theory(Timeout = Bounded.Milliseconds)]
    [InlineData("unreadable", "The disk is on fire.")]
    [InlineData("timed out", "The operation was canceled.")]
    [InlineData("outside the alphabet", "77")]
    [InlineData("impossible", "sequence 1 probability 0")]
    public async Task A_bad_shard_fails_the_job_by_name_and_leaves_the_model(string kind, string message)
    {
        Shards<int> shards = cluster.Add<int>(4, (shard, _) => (shard, kind) switch
        {
            (2, "unreadable") => throw new IOException(message),
            (2, "timed out") => throw new OperationCanceledException(),
            (2, "outside the alphabet") => new int[][] { [0, 77] },
            (2, _) => new int[][] { [0, 1], [1, 2] },
            _ => new int[][] { [0, 1, 1, 0] },
        });
        var model = new CategoricalHmm([0.5, 0.5], [[0.9, 0.1], [0.2, 0.8]], [[0.3, 0.7, 0], [0.6, 0.4, 0]]);
        string before = model.ToJson();

        var fault = await Assert.ThrowsAsync<ShardException>(() => cluster.Client.FitAsync(model, shards.Keys));
        Assert.Equal(shards.Keys[2], fault.ShardKey);
        Assert.StartsWith($"Shard '{shards.Keys[2]}' failed on silo 127.0.0.1:", fault.Message);
        Assert.Contains(message, fault.Message);
        Assert.Equal((before, 1), (model.ToJson(), shards.LoadsOf(2)));
    }

    [Fact(Timeout = Bounded.Milliseconds)]
    public async Task A_bad_shard_fails_the_job_without_waiting_for_the_others()
    {
        Shards<int> shards = cluster.Add<int>(2, (shard, ended) =>
            shard == 0 && ended.WaitHandle.WaitOne() ? default : throw new IOException());
        var fault = await Assert.ThrowsAsync<ShardException>(() => cluster.Client.FitAsync(Seeded.StartedDice(), shards.Keys));
        Assert.Equal(shards.Keys[1], fault.ShardKey);
    }

    [Fact(Timeout = Bounded.Milliseconds)]
    public async Task A_class_that_was_not_registered_is_not_built_though_its_base_class_was()
    {
        Shards<int> shards = cluster.Add(Seeded.SymbolShards(2));
        var model = new Unregistered();
        var fault = await Assert.ThrowsAsync<ShardException>(() => cluster.Client.FitAsync(model, shards.Keys));
        Assert.Contains($"{typeof(Unregistered)} is not registered", fault.Message);
        Assert.Empty(shards.Loads);
        Assert.False(model.HasParameters);
    }

    [Theory(Timeout = Bounded.Milliseconds)]
    [InlineData(false, 0, "nothing to train on")]
    [InlineData(true, 0, "nothing to train on")]
    [InlineData(true, 1, "one step long")]
    public async Task Data_that_a_local_fit_refuses_is_refused(bool hasParameters, int steps, string message)
    {
        string[] keys = cluster.Add<int>([[new int[steps]], [new int[steps]]]).Keys;
        Dice model = hasParameters ? Seeded.StartedDice() : new Dice();
        var fault = await Assert.ThrowsAsync<ArgumentException>(() => cluster.Client.FitAsync(model, keys));
        Assert.Contains(message, fault.Message);
    }

    [Theory(Timeout = Bounded.Milliseconds)]
    [InlineData(ParameterGroups.Transitions, true)]
    [InlineData(ParameterGroups.TransitionNoise, true)]
    [InlineData(ParameterGroups.Transitions | ParameterGroups.TransitionNoise, false)]
    public async Task A_linear_system_refuses_single_steps_when_a_local_fit_does(ParameterGroups frozen, bool isRefused)
    {
        double[][] steps = [[1, 2], [3, 1], [2, 5], [0, 1]];
        FitOptions options = Seeded.Iterations(2) with { Frozen = frozen };
        Exception? here = Record.Exception(() => new Drift().Fit(steps, options));
        Exception? there = await Record.ExceptionAsync(() => cluster.FitAsync(new Drift(), [steps], options));
        Assert.All([here, there], fault => Assert.Equal(isRefused ? true : null, fault?.Message.Contains("any TransitionNoise")));
    }

    [Fact(Timeout = Bounded.Milliseconds)]
    public async Task An_own_model_that_can_neither_be_saved_nor_started_from_says_so()
    {
        var fault = await Assert.ThrowsAsync<ArgumentException>(
            () => cluster.FitAsync<double>(new Rate { NeedsParametersToSave = true }, [[[1, 2]]], new FitOptions()));
        Assert.Contains("parameters to start from, or a ToJson() that works without them", fault.Message);
    }

    [Fact(Timeout = Bounded.Milliseconds)]
    public async Task Priors_of_the_wrong_size_are_refused_and_leave_the_model()
    {
        Dice model = Seeded.StartedDice();
        var options = new FitOptions { Priors = new Priors { Emissions = new double[] { 1, 2, 3 } } };
        var fault = await Assert.ThrowsAsync<ArgumentException>(
            () => cluster.Client.FitAsync(model, cluster.Add(Seeded.SymbolShards(2)).Keys, options));
        Assert.Contains("Priors.Emissions has 3 values", fault.Message);
        Assert.Equal(Seeded.StartedDice().ToJson(), model.ToJson());
    }

    [Theory(Timeout = Bounded.Milliseconds)]
    [InlineData(new string[0], "no shards")]
    [InlineData(new[] { "a", "" }, "shardKeys[1] is null or empty")]
    [InlineData(new[] { "a", "b", "a" }, "shardKeys[2] repeats 'a'")]
    public async Task Bad_keys_are_refused(string[] keys, string message) => Assert.Contains(
        message,
        (await Assert.ThrowsAsync<ArgumentException>("shardKeys", () => cluster.Client.FitAsync(new Dice(), keys))).Message);
}
