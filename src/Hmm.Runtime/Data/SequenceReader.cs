using System.Buffers;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Hmm.Data;

/// <summary>
/// Reads one kind of collection behind a <see cref="SequenceBatch{T}"/>. It hands out untyped references, so that a batch of an
/// enum can be read as a batch of its underlying type.
/// </summary>
internal abstract class SequenceReader
{
    /// <summary>
    /// Returns the first value of item <paramref name="index"/> of <paramref name="source"/>, or a null reference.
    /// </summary>
    public abstract ref byte Read(object source, int index, out int length);

    public static ArgumentException NullSequence(int index) =>
        new($"The batch has null as sequence {index}; use an empty array.");

    protected static ref byte First<T>(ReadOnlySpan<T> values, out int length)
    {
        length = values.Length;
        return ref Unsafe.As<T, byte>(ref MemoryMarshal.GetReference(values));
    }
}

/// <summary>The reader of each kind of collection.</summary>
internal static class SequenceReaders<T>
{
    public static readonly SequenceReader Arrays = new ArraysReader();
    public static readonly SequenceReader Memories = new MemoriesReader();
    public static readonly SequenceReader WritableMemories = new WritableMemoriesReader();
    public static readonly SequenceReader Flat = new FlatReader();

    private sealed class ArraysReader : SequenceReader
    {
        public override ref byte Read(object source, int index, out int length) =>
            ref First<T>(Unsafe.As<IReadOnlyList<T[]>>(source)[index] ?? throw NullSequence(index), out length);
    }

    private sealed class MemoriesReader : SequenceReader
    {
        public override ref byte Read(object source, int index, out int length) =>
            ref First(Unsafe.As<IReadOnlyList<ReadOnlyMemory<T>>>(source)[index].Span, out length);
    }

    private sealed class WritableMemoriesReader : SequenceReader
    {
        public override ref byte Read(object source, int index, out int length) =>
            ref First<T>(Unsafe.As<IReadOnlyList<Memory<T>>>(source)[index].Span, out length);
    }

    /// <summary>Reads the whole of the array or manager behind a memory.</summary>
    private sealed class FlatReader : SequenceReader
    {
        public override ref byte Read(object source, int index, out int length) =>
            ref First<T>(source is MemoryManager<T> manager ? manager.GetSpan() : Unsafe.As<T[]>(source), out length);
    }
}
