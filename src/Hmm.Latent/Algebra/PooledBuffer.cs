using System.Buffers;

namespace Hmm.Latent.Algebra;

/// <summary>Uninitialised pooled memory for one call, which is handed out in consecutive parts.</summary>
internal ref struct PooledBuffer(long length)
{
    private readonly double[] _array = ArrayPool<double>.Shared.Rent(checked((int)length));
    private int _used;

    public Span<double> Take(int count)
    {
        _used += count;
        return _array.AsSpan(_used - count, count);
    }

    public readonly void Dispose() => ArrayPool<double>.Shared.Return(_array);
}
