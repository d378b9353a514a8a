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
        where TEnum : unmanaged, Enum =>
        // No field of a batch depends on its type argument.
        Unsafe.SizeOf<TEnum>() == sizeof(int)
            ? Unsafe.As<SequenceBatch<TEnum>, SequenceBatch<int>>(ref sequences)
            : throw new ArgumentException($"{typeof(TEnum).Name} is not an enum of four bytes.", nameof(sequences));
}
