using System.Collections.Concurrent;
using Cluster.Local;
using Hmm.Orleans.Tests.Support;

namespace Hmm.Orleans.Tests.Failures;

/// <summary>Silos in processes of their own, which are killed.</summary>
[Trait("Membership", "Redis")]
public sealed class DeadSiloTests
{
    private const int ShardCount = 9;
    private const int Iterations = 6;

    private readonly string _cluster = Guid.NewGuid().ToString("N");
    private readonly ConcurrentQueue<(int Silo, string Key)> _loads = [];
    private readonly TaskCompletionSource _stalled = new(TaskCreationOptions.RunContinuationsAsynchronously);

    [Fact(Timeout = Bounded.Milliseconds)]
    public async Task Killing_one_of_three_silos_in_the_middle_of_an_iteration_changes_no_bit()
    {
        // With Redis no silo is special, so the first is killed. Without it, the first keeps the list of members.
        int victim = SiloHost.RedisPort is null ? 1 : 0;

        // The victim loads its three shards in every pass. It gets through the calm run, two more passes and one more shard.
        const int Stall = (3 * (Iterations + 1)) + (3 * 2) + 2;
        using SiloProcesses silos =
            await SiloProcesses.StartAsync(3, silo => [_cluster, $"{(silo == victim ? Stall : 0)}"], Record);
        await using Node client = await SiloHost.StartClientAsync(silos.Ports, _cluster, TimeSpan.FromSeconds(6));
        Dice calm = Seeded.StartedDice(), disturbed = Seeded.StartedDice();
        FitResult expected = await client.Client.FitAsync(calm, Keys("calm"), Seeded.Iterations(Iterations));

        ConcurrentQueue<FitProgress> reports = [];
        Task<FitResult> fit = client.Client.FitAsync(
            disturbed, Keys("disturbed"), Seeded.Iterations(Iterations) with { Progress = new Reports(reports.Enqueue) });
        await await Task.WhenAny(_stalled.Task, fit);
        Assert.Equal([1], reports.Select(report => report.Iteration));
        silos.Kill(victim);

        Assert.Equal(expected.Objectives, (await fit).Objectives);
        Assert.Equal(calm.ToJson(), disturbed.ToJson());
        Assert.True(await Members.HasCrashedAsync(client.Client, silos.Ports[victim]));

        // The survivors loaded the victim's shards, and did not load their own again.
        await Bounded.UntilAsync(() => Keys("disturbed").All(key => _loads.Any(load => load.Key == key && load.Silo != victim)));
        IEnumerable<string> own = Keys("disturbed").Where(key => !_loads.Contains((victim, key)));
        Assert.Equal([1, 1, 1, 1, 1, 1], own.Select(key => _loads.Count(load => load.Key == key)));
    }

    [Fact(Timeout = Bounded.Milliseconds)]
    public async Task Losing_the_whole_cluster_fails_the_job_by_name_and_leaves_the_last_iteration()
    {
        using SiloProcesses silos = await SiloProcesses.StartAsync(1, _ => [_cluster, "6"], Record);
        await using Node client = await SiloHost.StartClientAsync(silos.Ports, _cluster, TimeSpan.FromSeconds(1));
        Dice expected = Seeded.StartedDice(), model = Seeded.StartedDice();
        expected.Fit(Seeded.Symbols(0), Seeded.Iterations(5));

        Task fit = client.Client.FitAsync(model, ["only/0"], Seeded.Iterations(9));
        await await Task.WhenAny(_stalled.Task, fit);
        silos.Kill(0);

        Assert.StartsWith("Shard 'only/0' cannot be reached", (await Assert.ThrowsAsync<ShardException>(() => fit)).Message);
        Assert.Equal(expected.ToJson(), model.ToJson());
    }

    /// <summary>Without Redis, the shard could take the list of members with it.</summary>
    [RedisFact]
    public async Task A_shard_that_crashes_its_silo_fails_the_job_by_name_after_three_and_leaves_the_fourth()
    {
        using SiloProcesses silos = await SiloProcesses.StartAsync(4, _ => [_cluster, "0"], Record);
        await using Node client = await SiloHost.StartClientAsync(silos.Ports, _cluster, TimeSpan.FromSeconds(6));
        Dice model = Seeded.StartedDice();

        var fault = await Assert.ThrowsAsync<ShardException>(
            () => client.Client.FitAsync(model, [SiloHost.Fatal, .. Keys("others")]));
        Assert.StartsWith($"Shard '{SiloHost.Fatal}' is given up", fault.Message);
        Assert.Equal(3, _loads.Count(load => load.Key == SiloHost.Fatal));
        Assert.Equal(2, (await client.Client.FitAsync(model, Keys("others"), Seeded.Iterations(2))).Iterations);
    }

    private static string[] Keys(string run) => [.. Enumerable.Range(0, ShardCount).Select(shard => $"{run}/{shard}")];

    private void Record(int silo, string line)
    {
        if (line == SiloHost.Stalled)
        {
            _stalled.SetResult();
        }
        else
        {
            _loads.Enqueue((silo, line));
        }
    }
}
