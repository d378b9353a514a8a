using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Hmm.Core;

/// <summary>
/// Uninitialised native memory for one call, returned on disposal. Small requests come from a stack that each thread keeps,
/// so they must be returned in reverse order, as <c>using</c> does; the rest come from the <see cref="BlockPool"/>.
/// </summary>
internal readonly unsafe ref struct Scratch
{
    public const int Alignment = 64;

    [ThreadStatic]
    private static ThreadStack? t_stack;

    private readonly ThreadStack? _stack;
    private readonly nuint _bytes;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Scratch(nuint bytes)
    {
        _bytes = Align(bytes + (2 * Canaries.Bytes));
        ThreadStack stack = t_stack ??= new ThreadStack();
        if (_bytes <= ThreadStack.Capacity - stack.Used)
        {
            _stack = stack;
            Pointer = stack.Memory + stack.Used + Canaries.Bytes;
            stack.Used += _bytes;
        }
        else
        {
            BlockPool.Block block = BlockPool.Rent(_bytes);
            Pointer = (byte*)block.Address + Canaries.Bytes;
            _bytes = block.Bytes;
        }

        Canaries.Open(Pointer, bytes);
    }

    public byte* Pointer { get; }

    public static nuint Align(nuint bytes) => (bytes + (Alignment - 1)) & ~(nuint)(Alignment - 1);

    public static Scratch Of<TItem>(long count)
        where TItem : unmanaged => new(checked((nuint)(count * sizeof(TItem))));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Dispose()
    {
        if (_stack is not null)
        {
            _stack.Used -= _bytes;
            Canaries.Close(Pointer);
        }
        else if (Pointer is not null)
        {
            Canaries.Close(Pointer);
            BlockPool.Return(new BlockPool.Block((nint)Pointer - Canaries.Bytes, _bytes));
        }
    }

    private sealed class ThreadStack
    {
        public const uint Capacity = 1 << 20;

        public readonly byte* Memory = (byte*)NativeMemory.AlignedAlloc(Capacity, Alignment);
        public nuint Used;

        ~ThreadStack() => NativeMemory.AlignedFree(Memory);
    }
}
