namespace Hmm.Protocol;

/// <summary>
/// Every interval of the protocol, from the one that the user sets: the client's call timeout, 30 s by default.
/// </summary>
[GenerateSerializer, Immutable, Alias("Hmm.Pace")]
internal readonly record struct Pace(TimeSpan CallTimeout)
{
    private static readonly TimeSpan Longest = TimeSpan.FromMinutes(5);

    /// <summary>How long a call waits for unfinished work, and how often the client renews its lease.</summary>
    public TimeSpan Hold => CallTimeout / 3;

    /// <summary>How long the client waits before it repeats a call that failed.</summary>
    public TimeSpan Pause => CallTimeout / 30;

    /// <summary>How long a silo keeps the job of a silent client.</summary>
    public TimeSpan Lease => CallTimeout * 4;

    /// <summary>How long the client goes on repeating a call: ample for the cluster to vote a dead silo out.</summary>
    public TimeSpan Patience => CallTimeout * 10;

    /// <summary>Some clusters turn the timeout off, and a lease must still end.</summary>
    public static Pace For(TimeSpan timeout) => new(timeout > TimeSpan.Zero && timeout < Longest ? timeout : Longest);
}
