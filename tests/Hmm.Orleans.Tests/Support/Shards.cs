using System.Collections.Concurrent;

namespace Hmm.Orleans.Tests.Support;

/// <summary>The shards of one test, and a record of their loads.</summary>
internal sealed class Shards<T>(string name, int count, Func<int, CancellationToken, SequenceBatch<T>> load)
    where T : unmanaged
{
    public string[] Keys { get; } = [.. Enumerable.Range(0, count).Select(shard => $"{name}/{shard}")];

    public ConcurrentQueue<(int Shard, int Silo)> Loads { get; } = [];

    public int LoadsOf(int shard) => Loads.Count(entry => entry.Shard == shard);

    public SequenceBatch<T> Load(string key, int silo, CancellationToken cancellation)
    {
        int shard = Array.IndexOf(Keys, key);
        Loads.Enqueue((shard, silo));
        return load(shard, cancellation);
    }
}
