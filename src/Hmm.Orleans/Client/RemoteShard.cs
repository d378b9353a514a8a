using System.Text;
using Hmm.Protocol;
using Orleans.Runtime.Placement;

namespace Hmm.Client;

/// <summary>
/// The client's end of one shard. It gets exactly one result for a request, however often the work has to be sent.
/// </summary>
internal sealed class RemoteShard(IShardGrain grain, string key, SiloAddress home, Pace pace, MessageLimit limit)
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
        ShardReply reply;
        do
        {
            ShardRequest? sent = carries ? Checked(request) : null;
            reply = await CallAsync(() => grain.RunAsync(key, id, sent, pace), cancellation).ConfigureAwait(false);
            (Home, carries) = (reply.Silo, reply.Status == ReplyStatus.Lost);
        }
        while (reply.Status is ReplyStatus.Pending or ReplyStatus.Lost);

        if (reply.Status == ReplyStatus.Failed)
        {
            throw new ShardException(key, $"failed on silo {reply.Silo.Endpoint}. {reply.Fault}");
        }

        return (_summary ??= reply.Summary) == reply.Summary
            ? reply.Result!
            : throw new ShardException(
                key, $"changed during training: silo {reply.Silo.Endpoint} loaded other data than the job began with.");
    }

    public Task RenewAsync() => AtHome(() => grain.RenewAsync(pace));

    public Task ReleaseAsync() => AtHome(grain.ReleaseAsync);

    private ShardRequest Checked(ShardRequest request) =>
        limit.Fault("model", Encoding.UTF8.GetByteCount(request.Model)) is string fault
            ? throw new ShardException(key, $"cannot be sent its work. {fault}")
            : request;

    private async Task<ShardReply> CallAsync(Func<Task<ShardReply>> call, CancellationToken cancellation)
    {
        try
        {
            return await Retry.CallAsync(() => AtHome(call), pace, cancellation).ConfigureAwait(false);
        }
        catch (TimeoutException e)
        {
            throw new ShardException(key, $"cannot be reached. {e.Message}", e.InnerException);
        }
    }

    /// <summary>
    /// Asks Orleans, if it has to activate the grain, to do so at home. It chooses for itself if that silo is gone.
    /// </summary>
    private TTask AtHome<TTask>(Func<TTask> call)
    {
        RequestContext.Set(IPlacementDirector.PlacementHintKey, Home);
        return call();
    }
}
