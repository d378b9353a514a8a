using System.Diagnostics;
using System.Runtime.CompilerServices;

namespace Hmm.Core;

/// <summary>
/// Lays buffers out one after another, each on a cache line. Running a layout from <see langword="null"/> measures it, so the
/// size that is rented and the buffers that are used cannot disagree.
/// </summary>
internal unsafe struct BufferLayout(byte* start)
{
    public nuint Bytes { get; private set; }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public TItem* Take<TItem>(long count)
        where TItem : unmanaged
    {
        var buffer = (TItem*)(start + Bytes);
        Debug.Assert(count >= 0, "A buffer's length has overflowed.");
        Canaries.Watch((byte*)(buffer + count));
        Bytes += Scratch.Align((nuint)(count * sizeof(TItem)) + Canaries.Bytes);
        return buffer;
    }
}
