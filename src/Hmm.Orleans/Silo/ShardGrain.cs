using Hmm.Protocol;
using Orleans.Concurrency;
using Orleans.Placement;

namespace Hmm.Silo;

/// <summary>
/// The address of a shard. The data and the work belong to the silo, not to the activation, so they outlive one that Orleans
/// collects or re-registers when another silo dies.
/// </summary>
[Reentrant, Immovable, ActivationCountBasedPlacement, GrainType("hmm-shard")]
internal sealed class ShardGrain(ILocalSiloDetails silo, JobTable? jobs = null) : Grain, IShardGrain
{
    private const string NotSetUp =
        $"The silo was built without {nameof(HmmSiloBuilderExtensions.AddHmmTraining)}; call it on the builder of every silo.";

    private Guid JobId => this.GetPrimaryKey(out _);

    public Task<ShardReply> RunAsync(string shardKey, long requestId, ShardRequest? request, Pace pace) =>
        jobs?.Open(JobId, pace.Lease).RunAsync(shardKey, requestId, request, pace.Hold)
        ?? Task.FromResult(new ShardReply(silo.SiloAddress, ReplyStatus.Failed, Fault: NotSetUp));

    public Task<SiloAddress> RenewAsync(Pace pace)
    {
        jobs?.Renew(JobId, pace.Lease);
        return Task.FromResult(silo.SiloAddress);
    }

    public Task ReleaseAsync(Pace pace)
    {
        jobs?.End(JobId, pace.Lease);
        DeactivateOnIdle();
        return Task.CompletedTask;
    }
}
