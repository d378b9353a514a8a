namespace Hmm.Silo;

/// <summary>
/// The bytes that a silo's jobs may keep between iterations. Nothing is evicted: EM reads its shards in a cycle, so evicting the
/// least recently used would always drop the one needed next, whereas keeping those that came first saves the most loads.
/// </summary>
internal sealed class MemoryBudget(long bytes)
{
    private readonly Lock _lock = new();
    private long _free = bytes;

    public bool TryTake(long size)
    {
        lock (_lock)
        {
            bool fits = size <= _free;
            _free -= fits ? size : 0;
            return fits;
        }
    }

    public void Return(long size)
    {
        lock (_lock)
        {
            _free += size;
        }
    }
}
