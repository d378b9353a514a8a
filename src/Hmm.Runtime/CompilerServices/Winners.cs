using System.ComponentModel;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace Hmm.CompilerServices;

/// <summary>Stores the back-pointers of Viterbi, a byte for each lane. Generated code calls this; applications do not.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public static class Winners
{
    /// <summary>Stores the lowest byte of a state's index.</summary>
    /// <param name="states">The winning state.</param>
    /// <param name="destination">A place in <see cref="KernelBlock.Winners"/>.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Store(long states, ref byte destination) => destination = (byte)states;

    /// <summary>Stores the lowest byte of each lane.</summary>
    /// <param name="states">The winning state of each lane.</param>
    /// <param name="destination">A place in <see cref="KernelBlock.Winners"/>.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Store(Vector128<long> states, ref byte destination) =>
        Unsafe.WriteUnaligned(ref destination, Pack(states.AsByte(), Vector128.Create(0x0800L)).AsUInt16().ToScalar());

    /// <inheritdoc cref="Store(Vector128{long}, ref byte)"/>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Store(Vector256<long> states, ref byte destination)
    {
        Vector128<int> halves = Vector256.Shuffle(states.AsInt32(), Vector256.Create(0, 2, 4, 6, 0, 2, 4, 6)).GetLower();
        Unsafe.WriteUnaligned(ref destination, Pack(halves.AsByte(), Vector128.Create(0x0C08_0400L)).AsUInt32().ToScalar());
    }

    /// <inheritdoc cref="Store(Vector128{long}, ref byte)"/>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Store(Vector512<long> states, ref byte destination)
    {
        if (Avx512F.IsSupported)
        {
            Unsafe.WriteUnaligned(ref destination, Avx512F.ConvertToVector128Byte(states).AsDouble().ToScalar());
        }
        else
        {
            Store(states.GetLower(), ref destination);
            Store(states.GetUpper(), ref Unsafe.Add(ref destination, 4));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector128<byte> Pack(Vector128<byte> bytes, Vector128<long> order) => Vector128.Shuffle(bytes, order.AsByte());
}
