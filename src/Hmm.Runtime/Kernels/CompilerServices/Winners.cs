using System.ComponentModel;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Hmm.Core;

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
    public static void Store(Vector128<long> states, ref byte destination) => LowBytes.Store(states, ref destination);

    /// <inheritdoc cref="Store(Vector128{long}, ref byte)"/>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Store(Vector256<long> states, ref byte destination) => LowBytes.Store(states, ref destination);

    /// <inheritdoc cref="Store(Vector128{long}, ref byte)"/>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Store(Vector512<long> states, ref byte destination) => LowBytes.Store(states, ref destination);
}
