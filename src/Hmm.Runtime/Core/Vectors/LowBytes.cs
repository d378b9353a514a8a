using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace Hmm.Core;

/// <summary>Stores the lowest byte of each lane, side by side.</summary>
internal static class LowBytes
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Store(Vector128<long> lanes, ref byte destination) =>
        Unsafe.WriteUnaligned(ref destination, Pack(lanes.AsByte(), Vector128.Create(0x0800L)).AsUInt16().ToScalar());

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Store(Vector256<long> lanes, ref byte destination)
    {
        Vector128<int> halves = Vector256.Shuffle(lanes.AsInt32(), Vector256.Create(0, 2, 4, 6, 0, 2, 4, 6)).GetLower();
        Unsafe.WriteUnaligned(ref destination, Pack(halves.AsByte(), Vector128.Create(0x0C08_0400L)).AsUInt32().ToScalar());
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Store(Vector512<long> lanes, ref byte destination)
    {
        if (Avx512F.IsSupported)
        {
            Unsafe.WriteUnaligned(ref destination, Avx512F.ConvertToVector128Byte(lanes).AsDouble().ToScalar());
        }
        else
        {
            Store(lanes.GetLower(), ref destination);
            Store(lanes.GetUpper(), ref Unsafe.Add(ref destination, 4));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector128<byte> Pack(Vector128<byte> bytes, Vector128<long> order) => Vector128.Shuffle(bytes, order.AsByte());
}
