namespace Hmm;

/// <summary>
/// A shard failed its job: it could not be loaded or reached, does not suit the model, repeats another, changed between loads,
/// or kept crashing its silo.
/// </summary>
public sealed class ShardException : Exception
{
    internal ShardException(string shardKey, string fault, Exception? cause = null)
        : base($"Shard '{shardKey}' {fault}", cause) => ShardKey = shardKey;

    /// <summary>Gets the key of the shard.</summary>
    public string ShardKey { get; }
}
