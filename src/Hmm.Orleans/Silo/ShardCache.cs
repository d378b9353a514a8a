using System.Runtime.CompilerServices;
using Hmm.Protocol;

namespace Hmm.Silo;

/// <summary>Loads a shard, and says which file it was, if any. The values in a step are the model's, if they are known.</summary>
internal delegate (SequenceBatch<T> Batch, string? File) ShardLoader<T>(
    string key, int? valuesPerStep, CancellationToken cancellation)
    where T : unmanaged;

/// <summary>The shards that one job has loaded on one silo, as far as the silo's budget allows.</summary>
internal sealed class ShardCache(HmmSiloOptions options, MemoryBudget budget) : IDisposable
{
    /// <summary>An array's header, a reference to it and a weight: the most that a batch spends on a sequence.</summary>
    private const int BytesPerSequence = 40;

    private readonly Lock _lock = new();
    private readonly Dictionary<string, object> _kept = [];
    private long _bytes;
    private bool _isDisposed;

    public Shard<T> Get<T>(string key, int? valuesPerStep, CancellationToken cancellation)
        where T : unmanaged
    {
        if (Find(key) is not Shard<T> shard)
        {
            (SequenceBatch<T> batch, string? file) = options.LoaderOf<T>()(key, valuesPerStep, cancellation);
            shard = new Shard<T>(batch, ShardSummary.Of(batch, file));
            Offer(key, shard, (shard.Summary.Values * Unsafe.SizeOf<T>()) + ((long)batch.Count * BytesPerSequence));
        }

        return shard;
    }

    public void Dispose()
    {
        lock (_lock)
        {
            _kept.Clear();
            budget.Return(_bytes);
            (_bytes, _isDisposed) = (0, true);
        }
    }

    private object? Find(string key)
    {
        lock (_lock)
        {
            return _kept.GetValueOrDefault(key);
        }
    }

    private void Offer(string key, object shard, long bytes)
    {
        lock (_lock)
        {
            if (!_isDisposed && !_kept.ContainsKey(key) && budget.TryTake(bytes))
            {
                _kept[key] = shard;
                _bytes += bytes;
            }
        }
    }
}

internal sealed record Shard<T>(SequenceBatch<T> Batch, ShardSummary Summary)
    where T : unmanaged;
