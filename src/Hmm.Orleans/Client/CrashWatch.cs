namespace Hmm.Client;

/// <summary>
/// Keeps a shard that crashes its silo from taking the whole cluster with it. Crashes are counted for one shard and one request,
/// so those of unrelated causes do not add up over a long job.
/// </summary>
internal sealed class CrashWatch(Func<Task<MembershipEntry[]>> members) : IDisposable
{
    /// <summary>The crashes that fail a shard.</summary>
    public const int Limit = 3;

    /// <summary>
    /// Held by a shard on its last try. A crash counts against every shard on the silo, and taking turns tells which it is.
    /// </summary>
    public SemaphoreSlim LastTry { get; } = new(1);

    /// <summary>Returns whether others declared a silo dead. One that is shut down says so itself.</summary>
    public async Task<bool> HasCrashedAsync(SiloAddress silo) =>
        Array.Find(await members().ConfigureAwait(false), member => member.SiloAddress.Equals(silo))
            is { Status: SiloStatus.Dead, SuspectTimes: { } votes }
        && !votes.Exists(vote => vote.Item1.Equals(silo));

    public void Dispose() => LastTry.Dispose();
}
