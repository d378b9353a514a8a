using Hmm.Protocol;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Options;
using Orleans.Configuration;

namespace Hmm.Client;

/// <summary>The shards of one job, held on the cluster's silos until it is disposed. It runs one request at a time.</summary>
internal sealed class ClusterJob : IAsyncDisposable
{
    private readonly Pace _pace;
    private readonly CrashWatch _crashes;
    private readonly Timer _heartbeat;
    private long _requests;

    private ClusterJob(RemoteShard[] shards, Pace pace, CrashWatch crashes)
    {
        (Shards, _pace, _crashes) = (shards, pace, crashes);

        // A silo that has finished its shards hears nothing else while a slower one works.
        _heartbeat = new Timer(
            _ => Task.WhenAll(shards.DistinctBy(shard => shard.Home).Select(shard => Try(shard.RenewAsync))).Ignore(),
            null, pace.Hold, pace.Hold);
    }

    public IReadOnlyList<RemoteShard> Shards { get; }

    /// <summary>Deals the shards out in turn: with few to a silo, placing each at random would leave some silos idle.</summary>
    public static async Task<ClusterJob> StartAsync(IClusterClient client, string[] keys, CancellationToken cancellation)
    {
        MessagingOptions messaging = MessagingOf(client.ServiceProvider);
        (var pace, var limit) = (Pace.For(messaging.ResponseTimeout), new MessageLimit(messaging.MaxMessageBodySize));
        var management = new Route<IManagementGrain>(number => ManagementOf(client, number), ActiveHosts);
        Dictionary<SiloAddress, SiloStatus> hosts =
            await Retry.CallAsync(() => management.CallAsync(ActiveHosts), pace, cancellation).ConfigureAwait(false);
        SiloAddress[] silos = hosts.Count > 0
            ? [.. hosts.Keys.Order()]
            : throw new InvalidOperationException("No silo of the cluster is active; start one before FitAsync.");

        // Each job starts at a silo of its own, so that small jobs do not all share the first.
        (Guid id, int first) = (Guid.NewGuid(), Random.Shared.Next(silos.Length));
        var crashes = new CrashWatch(() => management.CallAsync(grain => grain.GetDetailedHosts(onlyActive: false)));
        IEnumerable<RemoteShard> shards = keys.Select((key, i) => new RemoteShard(
            RouteTo(i), key, silos[(first + i) % silos.Length], pace, limit, crashes));
        return new ClusterJob([.. shards], pace, crashes);

        Route<IShardGrain> RouteTo(int shard) =>
            new(number => GrainOf(client, id, shard, number), grain => grain.RenewAsync(pace));
    }

    /// <summary>Runs a request on one shard.</summary>
    public Task<byte[]> RunAsync(RemoteShard shard, ShardRequest request, CancellationToken cancellation) =>
        shard.RunAsync(++_requests, request, carries: true, cancellation);

    /// <summary>
    /// Runs a request on every shard at once, and returns the results in shard order. A fault stops the waiting. The request
    /// travels to each silo once, with the first of its shards.
    /// </summary>
    public async Task<byte[][]> RunAsync(ShardRequest request, CancellationToken cancellation)
    {
        long id = ++_requests;
        HashSet<RemoteShard> carriers = [.. Shards.DistinctBy(shard => shard.Home)];
        var results = new byte[Shards.Count][];
        var all = new ParallelOptions { MaxDegreeOfParallelism = Shards.Count, CancellationToken = cancellation };
        await Parallel.ForAsync(0, Shards.Count, all, async (i, stop) =>
            results[i] = await Shards[i].RunAsync(id, request, carriers.Contains(Shards[i]), stop).ConfigureAwait(false))
            .ConfigureAwait(false);
        return results;
    }

    /// <summary>Releases the shards. A silo that does not hear of it does the same when the lease runs out.</summary>
    public async ValueTask DisposeAsync()
    {
        _crashes.Dispose();
        await _heartbeat.DisposeAsync().ConfigureAwait(false);
        await Task.WhenAll(Shards.Select(shard => Try(shard.ReleaseAsync))).WaitAsync(_pace.Hold)
            .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }

    private static Task<Dictionary<SiloAddress, SiloStatus>> ActiveHosts(IManagementGrain grain) =>
        grain.GetHosts(onlyActive: true);

    /// <summary>Makes a call that may fail without harm, even before it returns its task.</summary>
    private static async Task Try(Func<Task> call)
    {
        try
        {
            await call().ConfigureAwait(false);
        }
        catch (Exception e) when (Retry.IsUndelivered(e) || e is ObjectDisposedException)
        {
            // The lease covers it.
        }
    }

    /// <summary>Orleans' own exceptions for a host that has not been started name neither the cause nor the cure.</summary>
    private static IManagementGrain ManagementOf(IClusterClient client, long number)
    {
        const string NotStarted = "The client is not connected to a cluster; await its host's StartAsync before FitAsync.";
        try
        {
            return client.ServiceProvider.GetService<ISiloStatusOracle>() is { CurrentStatus: < SiloStatus.Active }
                ? throw new InvalidOperationException(NotStarted)
                : client.GetGrain<IManagementGrain>(number);
        }
        catch (ArgumentException e)
        {
            throw new InvalidOperationException(NotStarted, e);
        }
    }

    private static IShardGrain GrainOf(IClusterClient client, Guid job, int shard, long number)
    {
        try
        {
            return client.GetGrain<IShardGrain>(job, $"{shard}.{number}");
        }
        catch (ArgumentException e)
        {
            throw new InvalidOperationException(
                "No silo of the cluster has Hmm.Orleans; add that package to the silos, and call " +
                $"{nameof(HmmSiloBuilderExtensions.AddHmmTraining)} on the builder of each.",
                e);
        }
    }

    private static MessagingOptions MessagingOf(IServiceProvider services) => services.GetService<ILocalSiloDetails>() is null
        ? services.GetRequiredService<IOptions<ClientMessagingOptions>>().Value
        : services.GetRequiredService<IOptions<SiloMessagingOptions>>().Value;
}
