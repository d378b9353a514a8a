using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;
using Hmm.Emissions;

namespace Hmm.Inference;

/// <summary>Forms a vector of <see cref="KGrams"/> at once, for an alphabet of fewer than 127 symbols.</summary>
/// <remarks>
/// The symbols are packed into bytes, and shuffled so that each phrase has four: its last symbol at the top, the others below
/// that, and zeros. Packing and shuffling work within each 128 bits, so a permutation comes between them. With B digits, two
/// multiply-adds of neighbours then turn the bytes a, b, c into (aB + b)B + c.
/// </remarks>
internal unsafe interface IGramVector
{
    /// <summary>The phrases of a vector.</summary>
    int Count { get; }

    /// <summary>Writes the phrases, and tells whether any symbol was outside the alphabet.</summary>
    bool Parse<T>(T* symbols, int length, Phrase* phrases)
        where T : unmanaged;

    /// <summary>The bytes that the first phrase picks. One with its top bit set picks a 0.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    static int FirstPicks(int length) => (int)(0x03020100_80808080UL >> (8 * length));
}

/// <inheritdoc/>
internal readonly unsafe struct SixteenGrams : IGramVector
{
    private readonly Vector512<uint> _missing, _first;
    private readonly Vector512<int> _order, _picks;
    private readonly Vector512<byte> _missingBytes;
    private readonly Vector512<sbyte> _byteWeights;
    private readonly Vector512<short> _pairWeights;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public SixteenGrams(int symbols, int length, uint first)
    {
        Vector512<int> quarter = Vector512<int>.Indices >> 2, place = Vector512<int>.Indices & Vector512.Create(3);
        Vector512<int> source = (quarter * length) + place;
        (_missing, _first) = (Vector512.Create((uint)symbols), Vector512.Create(first));
        _missingBytes = Vector512.Create((byte)symbols);
        _order = ((source & Vector512.Create(3)) << 2) + (source >> 2);
        _picks = (place * (length * 0x01010101)) + Vector512.Create(IGramVector.FirstPicks(length));
        _byteWeights = Vector512.Create(0x00_01_01_00 + symbols + 1).AsSByte();
        _pairWeights = Vector512.Create(0x0001_0000 + symbols + 1).AsInt16();
    }

    public int Count => 16;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool Parse<T>(T* symbols, int length, Phrase* phrases)
        where T : unmanaged
    {
        Vector512<ushort> low = Avx512BW.PackUnsignedSaturate(Load(symbols), length > 1 ? Load(symbols + 16) : default);
        Vector512<ushort> high = length > 2
            ? Avx512BW.PackUnsignedSaturate(Load(symbols + 32), length > 3 ? Load(symbols + 48) : default)
            : default;
        Vector512<int> packed = Avx512BW.PackUnsignedSaturate(low.AsInt16(), high.AsInt16()).AsInt32();
        Vector512<byte> grams = Avx512BW.Shuffle(Avx512F.PermuteVar16x32(packed, _order).AsByte(), _picks.AsByte());
        Vector512<int> number = Avx512BW.MultiplyAddAdjacent(Avx512BW.MultiplyAddAdjacent(grams, _byteWeights), _pairWeights);
        (_first + number.AsUInt32() + ((grams.AsUInt32() >> 24) << 16)).Store((uint*)phrases);
        return Vector512.EqualsAny(grams, _missingBytes);
    }

    /// <summary>Does <see cref="SymbolRow.Of{T}(T, int)"/> on a vector.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Vector512<int> Load<T>(T* symbols)
        where T : unmanaged => Vector512.Min(
            sizeof(T) == 1 ? Avx512F.ConvertToVector512UInt32(Vector128.Load((byte*)symbols)) : Vector512.Load((uint*)symbols),
            _missing).AsInt32();
}

/// <inheritdoc/>
internal readonly unsafe struct EightGrams : IGramVector
{
    private readonly Vector256<uint> _missing, _first;
    private readonly Vector256<int> _order, _picks;
    private readonly Vector256<byte> _missingBytes;
    private readonly Vector256<sbyte> _byteWeights;
    private readonly Vector256<short> _pairWeights;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public EightGrams(int symbols, int length, uint first)
    {
        Vector256<int> quarter = Vector256<int>.Indices >> 2, place = Vector256<int>.Indices & Vector256.Create(3);
        Vector256<int> source = (quarter * length) + place;
        (_missing, _first) = (Vector256.Create((uint)symbols), Vector256.Create(first));
        _missingBytes = Vector256.Create((byte)symbols);
        _order = ((source & Vector256.Create(1)) << 2) + (source >> 1);
        _picks = (place * (length * 0x01010101)) + Vector256.Create(IGramVector.FirstPicks(length));
        _byteWeights = Vector256.Create(0x00_01_01_00 + symbols + 1).AsSByte();
        _pairWeights = Vector256.Create(0x0001_0000 + symbols + 1).AsInt16();
    }

    public int Count => 8;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool Parse<T>(T* symbols, int length, Phrase* phrases)
        where T : unmanaged
    {
        Vector256<ushort> low = Avx2.PackUnsignedSaturate(Load(symbols), length > 1 ? Load(symbols + 8) : default);
        Vector256<ushort> high = length > 2
            ? Avx2.PackUnsignedSaturate(Load(symbols + 16), length > 3 ? Load(symbols + 24) : default)
            : default;
        Vector256<int> packed = Avx2.PackUnsignedSaturate(low.AsInt16(), high.AsInt16()).AsInt32();
        Vector256<byte> grams = Avx2.Shuffle(Avx2.PermuteVar8x32(packed, _order).AsByte(), _picks.AsByte());
        Vector256<int> number = Avx2.MultiplyAddAdjacent(Avx2.MultiplyAddAdjacent(grams, _byteWeights), _pairWeights);
        (_first + number.AsUInt32() + ((grams.AsUInt32() >> 24) << 16)).Store((uint*)phrases);
        return Vector256.EqualsAny(grams, _missingBytes);
    }

    /// <summary>Does <see cref="SymbolRow.Of{T}(T, int)"/> on a vector.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Vector256<int> Load<T>(T* symbols)
        where T : unmanaged => Vector256.Min(
            sizeof(T) == 1 ? Avx2.ConvertToVector256Int32((byte*)symbols).AsUInt32() : Vector256.Load((uint*)symbols),
            _missing).AsInt32();
}
