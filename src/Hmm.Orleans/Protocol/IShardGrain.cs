namespace Hmm.Protocol;

/// <summary>
/// One shard of one job. Its key is the job, the shard's index, and a number that the client changes to get another gateway.
/// Every call may be repeated, and returns well within the call timeout however long the work takes.
/// </summary>
[Alias("Hmm.IShardGrain")]
internal interface IShardGrain : IGrainWithGuidCompoundKey
{
    /// <summary>Starts the work, unless it has been started, and waits a while for its outcome.</summary>
    /// <param name="shardKey">What the loader is given.</param>
    /// <param name="requestId">Counts the job's requests, each of which is finished before the next is made.</param>
    /// <param name="request">The request, or <see langword="null"/> if the silo should get it from another call.</param>
    /// <param name="pace">How long to wait, and to keep the job.</param>
    [Alias("Run")]
    Task<ShardReply> RunAsync(string shardKey, long requestId, ShardRequest? request, Pace pace);

    /// <summary>Tells the grain's silo that the job's client is alive, and returns which silo that is.</summary>
    [Alias("Renew")]
    Task<SiloAddress> RenewAsync(Pace pace);

    /// <summary>Ends the job on the grain's silo.</summary>
    [Alias("Release")]
    Task ReleaseAsync(Pace pace);
}
