using System.ComponentModel;
using System.Runtime.CompilerServices;

namespace Hmm.CompilerServices;

/// <summary>Reads enums as integers without copying. Generated code calls this; applications do not.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public static class EnumMarshal
{
    /// <summary>Returns a batch of integers that refers to the same data.</summary>
    /// <typeparam name="TEnum">An enum of four bytes.</typeparam>
    /// <param name="sequences">The batch to read.</param>
    /// <returns>The same sequences and weights.</returns>
    public static SequenceBatch<int> AsInt32<TEnum>(SequenceBatch<TEnum> sequences)
        where TEnum : unmanaged, Enum => As<TEnum, int>(sequences, "four bytes");

    /// <summary>Returns a batch of bytes that refers to the same data.</summary>
    /// <typeparam name="TEnum">An enum of one byte.</typeparam>
    /// <param name="sequences">The batch to read.</param>
    /// <returns>The same sequences and weights.</returns>
    public static SequenceBatch<byte> AsByte<TEnum>(SequenceBatch<TEnum> sequences)
        where TEnum : unmanaged, Enum => As<TEnum, byte>(sequences, "one byte");

    // No field of a batch depends on its type argument.
    private static SequenceBatch<TNumber> As<TEnum, TNumber>(SequenceBatch<TEnum> sequences, string size)
        where TEnum : unmanaged
        where TNumber : unmanaged => Unsafe.SizeOf<TEnum>() == Unsafe.SizeOf<TNumber>()
            ? Unsafe.As<SequenceBatch<TEnum>, SequenceBatch<TNumber>>(ref sequences)
            : throw new ArgumentException($"{typeof(TEnum).Name} is not an enum of {size}.", nameof(sequences));
}
