using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace Hmm.Data;

/// <summary>Checks that values, of type <see cref="int"/> or <see cref="byte"/>, are symbols of an alphabet or missing.</summary>
internal static class SymbolCheck
{
    /// <summary>Whether all values are valid. For bytes, the alphabet may have at most 255 symbols.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool AllAreValid<T>(ReadOnlySpan<T> values, int symbols)
        where T : unmanaged
    {
        ref T first = ref MemoryMarshal.GetReference(values);
        nuint length = (uint)values.Length;
        return typeof(T) == typeof(byte)
            ? AllAreBelow(ref Unsafe.As<T, byte>(ref first), length, (byte)symbols, Observation.MissingByte)
            : AllAreBelow(ref Unsafe.As<T, uint>(ref first), length, (uint)symbols, unchecked((uint)Observation.Missing));
    }

    /// <summary>Missing values count as symbol 0. As unsigned numbers, other negative ones are above the limit.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool AllAreBelow<TValue>(ref TValue first, nuint length, TValue limit, TValue missing)
        where TValue : unmanaged, IBinaryInteger<TValue>, IUnsignedNumber<TValue>
    {
        if (Vector512.IsHardwareAccelerated && length >= (nuint)Vector512<TValue>.Count)
        {
            // Vector<T> stops at 256 bits.
            nuint last = length - (nuint)Vector512<TValue>.Count;
            Vector512<TValue> gap = Vector512.Create(missing), largest = Observed(Vector512.LoadUnsafe(ref first, last), gap);
            for (nuint t = 0; t < last; t += (nuint)Vector512<TValue>.Count)
            {
                largest = Vector512.Max(largest, Observed(Vector512.LoadUnsafe(ref first, t), gap));
            }

            return Vector512.LessThanAll(largest, Vector512.Create(limit));
        }

        if (Vector.IsHardwareAccelerated && length >= (nuint)Vector<TValue>.Count)
        {
            nuint last = length - (nuint)Vector<TValue>.Count;
            Vector<TValue> gap = Vector.Create(missing), largest = Observed(Vector.LoadUnsafe(ref first, last), gap);
            for (nuint t = 0; t < last; t += (nuint)Vector<TValue>.Count)
            {
                largest = Vector.Max(largest, Observed(Vector.LoadUnsafe(ref first, t), gap));
            }

            return Vector.LessThanAll(largest, Vector.Create(limit));
        }

        nuint narrow = (nuint)Vector128<TValue>.Count;
        if (Vector128.IsHardwareAccelerated && length >= narrow && length <= 2 * narrow)
        {
            Vector128<TValue> gap = Vector128.Create(missing), head = Observed(Vector128.LoadUnsafe(ref first), gap);
            Vector128<TValue> tail = Observed(Vector128.LoadUnsafe(ref first, length - narrow), gap);
            return Vector128.LessThanAll(Vector128.Max(head, tail), Vector128.Create(limit));
        }

        for (nuint t = 0; t < length; t++)
        {
            TValue value = Unsafe.Add(ref first, t);
            if (value >= limit && value != missing)
            {
                return false;
            }
        }

        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector512<TValue> Observed<TValue>(Vector512<TValue> values, Vector512<TValue> missing) =>
        Vector512.ConditionalSelect(Vector512.Equals(values, missing), Vector512<TValue>.Zero, values);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<TValue> Observed<TValue>(Vector<TValue> values, Vector<TValue> missing) =>
        Vector.AndNot(values, Vector.Equals(values, missing));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector128<TValue> Observed<TValue>(Vector128<TValue> values, Vector128<TValue> missing) =>
        Vector128.AndNot(values, Vector128.Equals(values, missing));
}
