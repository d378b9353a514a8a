using System.Collections.Concurrent;
using Cluster.Local;
using Hmm.Orleans.Tests.Support;
using Hmm.Protocol;

namespace Hmm.Orleans.Tests.Training;

/// <summary>Where a job's data and work are, and how long they stay there.</summary>
[Collection(TestCluster.Name)]
public sealed class JobTests(TestCluster cluster)
{
    private static readonly TimeSpan ShortTimeout = TimeSpan.FromSeconds(1.5);

    [Fact(Timeout = Bounded.Milliseconds)]
    public async Task Shards_are_spread_evenly_loaded_once_and_released_at_the_end()
    {
        ConcurrentQueue<WeakReference> loaded = [];
        Shards<int> shards = cluster.Add<int>(6, (shard, _) => Watch(shard, loaded));
        await cluster.Client.FitAsync(new Dice(), shards.Keys, Seeded.Iterations(5) with { Restarts = 1 });

        Assert.Equal(Enumerable.Range(0, 6), shards.Loads.Select(load => load.Shard).Order());
        Assert.Equal([3, 3], shards.Loads.CountBy(load => load.Silo).Select(silo => silo.Value));
        await Bounded.UntilAsync(() => AreCollected(loaded));
    }

    [Fact(Timeout = Bounded.Milliseconds)]
    public async Task Silos_run_generated_kernels_on_threads_that_are_not_Orleans()
    {
        await cluster.Client.FitAsync(new Witness(), cluster.Add(Seeded.SymbolShards(4)).Keys, Seeded.Iterations(3));
        Assert.Equal(Enumerable.Repeat((true, false, true), 4 * 3), Witness.Steps);
    }

    [Fact(Timeout = Bounded.Milliseconds)]
    public async Task Two_jobs_share_the_cluster_and_their_keys()
    {
        string[] keys = cluster.Add(Seeded.SymbolShards(4)).Keys;
        (Dice first, Stages second, Dice firstAlone, Stages secondAlone) = (new(), new(), new(), new());
        await cluster.Client.FitAsync(firstAlone, keys, Seeded.Iterations(3));
        await cluster.Client.FitAsync(secondAlone, keys, Seeded.Iterations(9));

        // The jobs meet after each of their first iterations, and then one goes on after the other has ended.
        using var meeting = new Barrier(2);
        var meet = new Reports(report => Assert.True(report.Iteration > 3 || meeting.SignalAndWait(Bounded.Milliseconds)));
        await Task.WhenAll(
            cluster.Client.FitAsync(first, keys, Seeded.Iterations(3) with { Progress = meet }),
            cluster.Client.FitAsync(second, keys, Seeded.Iterations(9) with { Progress = meet }));
        Assert.Equal((firstAlone.ToJson(), secondAlone.ToJson()), (first.ToJson(), second.ToJson()));
    }

    [Fact(Timeout = Bounded.Milliseconds)]
    public async Task An_iteration_may_outlast_the_call_timeout_and_the_lease_of_a_silo_that_has_finished()
    {
        await using Node impatient = await cluster.StartClientAsync(ShortTimeout);
        Shards<int> shards = cluster.Add<int>(2, (shard, _) =>
        {
            Thread.Sleep(shard * 5 * ShortTimeout);
            return Seeded.Symbols(shard);
        });
        FitResult fit = await impatient.Client.FitAsync(Seeded.StartedDice(), shards.Keys, Seeded.Iterations(2));
        Assert.Equal((2, 1, 1), (fit.Iterations, shards.LoadsOf(0), shards.LoadsOf(1)));
    }

    [Fact(Timeout = Bounded.Milliseconds)]
    public async Task Cancelling_stops_the_work_on_the_silos()
    {
        using var cancellation = new CancellationTokenSource();
        var stopped = new TaskCompletionSource<bool>(TaskCreationOptions.RunContinuationsAsynchronously);
        Shards<int> shards = cluster.Add<int>(1, (_, token) =>
        {
            cancellation.Cancel();

            // Shorter than the lease of 120 s, whose end would stop the work too.
            stopped.SetResult(token.WaitHandle.WaitOne(Bounded.Milliseconds / 2));
            return default;
        });
        Task fit = cluster.Client.FitAsync(new Dice(), shards.Keys, cancellationToken: cancellation.Token);
        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => fit);
        Assert.True(await stopped.Task);
    }

    [Fact(Timeout = Bounded.Milliseconds)]
    public async Task A_cancelled_job_leaves_the_last_completed_iteration()
    {
        string[] keys = cluster.Add(Seeded.SymbolShards(3)).Keys;
        Dice expected = new(), model = new();
        await cluster.Client.FitAsync(expected, keys, Seeded.Iterations(2));

        using var cancellation = new CancellationTokenSource();
        var progress = new Reports(report =>
        {
            if (report.Iteration == 2)
            {
                cancellation.Cancel();
            }
        });
        await Assert.ThrowsAnyAsync<OperationCanceledException>(
            () => cluster.Client.FitAsync(model, keys, new FitOptions { Progress = progress }, cancellation.Token));
        Assert.Equal(expected.ToJson(), model.ToJson());
    }

    [Fact(Timeout = Bounded.Milliseconds)]
    public async Task The_job_of_a_client_that_vanishes_is_released_and_resumes_from_its_saved_model()
    {
        ConcurrentQueue<WeakReference> loaded = [];
        string[] keys = cluster.Add<int>(4, (shard, _) => Watch(shard, loaded)).Keys;
        Dice expected = new(), model = new();
        await cluster.Client.FitAsync(expected, keys, Seeded.Iterations(7));

        // The client is frozen after its third iteration and cut off, so it can neither finish nor release the job.
        var saved = new TaskCompletionSource<string>(TaskCreationOptions.RunContinuationsAsynchronously);
        using var thaw = new CancellationTokenSource();
        var progress = new Reports(report =>
        {
            if (report.Iteration == 3)
            {
                saved.SetResult(model.ToJson());
                thaw.Token.WaitHandle.WaitOne(Bounded.Milliseconds);
            }
        });
        Task frozen;
        await using (Node doomed = await cluster.StartClientAsync(ShortTimeout))
        {
            frozen = doomed.Client.FitAsync(model, keys, Seeded.Iterations(7) with { Progress = progress }, thaw.Token);
            await saved.Task;
            Assert.False(AreCollected(loaded));
        }

        Dice resumed = Dice.Parse(await saved.Task);
        await cluster.Client.FitAsync(resumed, keys, Seeded.Iterations(4));
        Assert.Equal(expected.ToJson(), resumed.ToJson());
        await Bounded.UntilAsync(() => AreCollected(loaded));

        await thaw.CancelAsync();
        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => frozen);
    }

    [Fact(Timeout = Bounded.Milliseconds)]
    public async Task A_request_that_its_release_overtook_loads_nothing()
    {
        int loads = 0;
        await using Node silo = await LoneSilo.StartAsync(hmm =>
            hmm.AddModel<Dice>().UseLoader<int>((_, _) => Seeded.Symbols(Interlocked.Increment(ref loads))));
        IShardGrain grain = silo.Client.GetGrain<IShardGrain>(Guid.NewGuid(), "0");
        var pace = new Pace(TimeSpan.FromSeconds(30));
        var request = new ShardRequest(Operation.Expect, $"{typeof(Dice)}", Seeded.StartedDice().ToJson(), Start: null);

        await grain.ReleaseAsync(pace);
        Assert.Equal((ReplyStatus.Lost, 0), ((await grain.RunAsync("a", 1, request, pace)).Status, loads));
    }

    private static int[][] Watch(int shard, ConcurrentQueue<WeakReference> loaded)
    {
        int[][] data = Seeded.Symbols(shard);
        loaded.Enqueue(new WeakReference(data[0]));
        return data;
    }

    private static bool AreCollected(IEnumerable<WeakReference> loaded)
    {
        GC.Collect();
        return !loaded.Any(data => data.IsAlive);
    }
}
