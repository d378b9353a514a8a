using System.Buffers;

namespace Hmm.Latent.Data;

/// <summary>Lends a pinned span to other threads.</summary>
internal sealed unsafe class PinnedMemory<T>(T* pointer, int length) : MemoryManager<T>
    where T : unmanaged
{
    private int _length = length;

    public static TResult Lend<TResult>(ReadOnlySpan<T> values, Func<RowBatch<T>, TResult> use)
    {
        fixed (T* first = values)
        {
            using var pinned = new PinnedMemory<T>(first, values.Length);
            return use(new RowBatch<T>(pinned.Memory));
        }
    }

    public override Span<T> GetSpan() => new(pointer, _length);

    public override MemoryHandle Pin(int elementIndex = 0) => new(pointer + elementIndex);

    public override void Unpin()
    {
    }

    /// <summary>Memory that was kept past the loan then throws, instead of reading what is no longer pinned.</summary>
    protected override void Dispose(bool disposing) => _length = 0;
}
