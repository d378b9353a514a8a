using System.Text;
using Hmm.Protocol;
using Orleans.Runtime.Placement;

namespace Hmm.Client;

/// <summary>
/// The client's end of one shard. It gets exactly one result for a request, however often the work has to be sent.
/// </summary>
internal sealed class RemoteShard(
    Route<IShardGrain> route, string key, SiloAddress home, Pace pace, MessageLimit limit, CrashWatch watch)
{
    private ShardSummary? _summary;

    public string Key => key;

    /// <summary>The silo that last answered, which has the data.</summary>
    public SiloAddress Home { get; private set; } = home;

    /// <summary>What the first load found, once there has been a result.</summary>
    public ShardSummary Summary => _summary ?? throw new InvalidOperationException($"Shard '{key}' has not been loaded.");

    /// <summary>Returns the result of a request, however long it takes.</summary>
    /// <param name="id">The request's number.</param>
    /// <param name="request">The request.</param>
    /// <param name="carries">Whether to send the request at once, rather than only if the silo turns out to lack it.</param>
    /// <param name="cancellation">Stops the waiting.</param>
    public async Task<byte[]> RunAsync(long id, ShardRequest request, bool carries, CancellationToken cancellation)
    {
        ShardReply reply = await OutcomeAsync(id, request, carries, cancellation).ConfigureAwait(false);
        if (reply.Status == ReplyStatus.Failed)
        {
            throw new ShardException(key, $"failed on silo {reply.Silo.Endpoint}. {reply.Fault}", reply.Cause());
        }

        return (_summary ??= reply.Summary!).Fingerprint == reply.Summary!.Fingerprint
            ? reply.Result!
            : throw new ShardException(
                key, $"changed during training: silo {reply.Silo.Endpoint} loaded other data than the job began with.");
    }

    public Task<SiloAddress> RenewAsync() => AtHome(grain => grain.RenewAsync(pace));

    public Task ReleaseAsync() => AtHome(async grain =>
    {
        await grain.ReleaseAsync(pace).ConfigureAwait(false);
        return true;
    });

    private ShardRequest Checked(ShardRequest request) =>
        limit.Fault("model", Encoding.UTF8.GetByteCount(request.Model)) is string fault
            ? throw new ShardException(key, $"cannot be sent its work. {fault}")
            : request;

    private async Task<ShardReply> OutcomeAsync(long id, ShardRequest request, bool carries, CancellationToken cancellation)
    {
        List<SiloAddress> crashed = [];
        bool isLastTry = false;
        try
        {
            while (crashed.Count < CrashWatch.Limit)
            {
                if (crashed.Count == CrashWatch.Limit - 1 && !isLastTry)
                {
                    await watch.LastTry.WaitAsync(cancellation).ConfigureAwait(false);
                    isLastTry = true;

                    // Its home may have crashed under another shard while this one waited.
                    Home = await Retry.CallAsync(RenewAsync, pace, cancellation).ConfigureAwait(false);
                }

                ShardReply reply =
                    await CallAsync(id, carries ? Checked(request) : null, crashed, cancellation).ConfigureAwait(false);
                (Home, carries) = (reply.Silo, reply.Status == ReplyStatus.Lost);
                if (reply.Status is ReplyStatus.Done or ReplyStatus.Failed)
                {
                    return reply;
                }
            }

            throw new ShardException(key, $"is given up. {Blame(crashed)}");
        }
        catch (TimeoutException e)
        {
            throw new ShardException(
                key, $"cannot be reached. {(crashed.Count > 0 ? Blame(crashed) + " " : "")}{e.Message}", e.InnerException);
        }
        finally
        {
            if (isLastTry)
            {
                watch.LastTry.Release();
            }
        }

        static string Blame(List<SiloAddress> silos) =>
            $"These silos crashed while they had it: {string.Join(", ", silos.Select(silo => silo.Endpoint))}. " +
            "See their logs, and check that the shard fits in memory.";
    }

    /// <summary>
    /// Makes one call. After a failure it asks where the shard now lives before it sends any work, because a silo that the work
    /// crashes would never say.
    /// </summary>
    private Task<ShardReply> CallAsync(long id, ShardRequest? request, List<SiloAddress> crashed, CancellationToken cancellation)
    {
        int attempts = 0;
        return Retry.CallAsync(AttemptAsync, pace, cancellation);

        async Task<ShardReply> AttemptAsync()
        {
            SiloAddress silo = attempts++ == 0 ? Home : await RenewAsync().ConfigureAwait(false);
            if (silo.Equals(Home))
            {
                return await AtHome(grain => grain.RunAsync(key, id, request, pace)).ConfigureAwait(false);
            }

            if (await watch.HasCrashedAsync(Home).ConfigureAwait(false))
            {
                crashed.Add(Home);
            }

            return new ShardReply(silo, ReplyStatus.Lost);
        }
    }

    /// <summary>
    /// Asks Orleans, if it has to activate the grain, to do so at home. It chooses for itself if that silo is gone.
    /// </summary>
    private Task<TResult> AtHome<TResult>(Func<IShardGrain, Task<TResult>> call)
    {
        RequestContext.Set(IPlacementDirector.PlacementHintKey, Home);
        return route.CallAsync(call);
    }
}
