using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;
using Hmm.Emissions;

namespace Hmm.Inference;

/// <summary>Turns symbols into the numbers of their grams in a <see cref="CostTable{TStates, TLanes}"/>, side by side.</summary>
internal readonly unsafe struct GramParser
{
    /// <summary>The grams of one vector, each of which has four bytes in it.</summary>
    private const int Batch = 8;

    private readonly int _symbols, _length;
    private readonly Vector256<byte> _missing;

    // For each byte: where its symbol comes from, its weight within a pair of bytes, and the weight of that pair.
    private readonly Vector256<byte> _order;
    private readonly Vector256<sbyte> _inPair;
    private readonly Vector256<short> _ofPair;

    /// <param name="symbols">The size of the alphabet, which is below 127.</param>
    /// <param name="length">The symbols of a full gram, from 2 to 4.</param>
    public GramParser(int symbols, int length)
    {
        (_symbols, _length) = (symbols, length);
        int digits = symbols + 1;
        Span<byte> order = stackalloc byte[Vector256<byte>.Count];
        for (int at = 0; at < order.Length; at++)
        {
            // The low half of the vector holds a batch's first 16 symbols, and the high half its last 16. 255 selects a zero.
            int gram = at / 4, place = (at % 4) + length - 4, skipped = gram < Batch / 2 ? 0 : (Batch * length) - 16;
            order[at] = place < 0 ? byte.MaxValue : (byte)((gram * length) + place - skipped);
        }

        _missing = Vector256.Create((byte)symbols);
        _order = Vector256.Create<byte>(order);
        _inPair = Vector256.Create((short)((1 << 8) | digits)).AsSByte();
        _ofPair = Vector256.Create((1 << 16) | (digits * digits)).AsInt16();
    }

    /// <summary>Returns the number of one gram, of any length.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ushort Parse<T>(T* values, nint length)
        where T : unmanaged
    {
        uint gram = 0;
        for (nint t = 0; t < length; t++)
        {
            gram = (gram * (uint)(_symbols + 1)) + SymbolRow.Of(values[t], _symbols) + 1;
        }

        return (ushort)gram;
    }

    /// <summary>Writes the numbers of some full grams.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Parse<T>(T* values, nint count, ushort* grams)
        where T : unmanaged
    {
        nint length = _length;
        if (!Avx2.IsSupported || count < Batch)
        {
            for (nint k = 0; k < count; k++)
            {
                grams[k] = Parse(values + (k * length), length);
            }

            return;
        }

        for (nint k = 0; k < count - Batch; k += Batch)
        {
            ParseBatch(values + (k * length), length).Store(grams + k);
        }

        ParseBatch(values + ((count - Batch) * length), length).Store(grams + count - Batch);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Vector128<ushort> ParseBatch<T>(T* low, nint length)
        where T : unmanaged
    {
        T* high = low + (Batch * length) - 16;
        Vector256<byte> bytes;
        if (sizeof(T) == 1)
        {
            bytes = Vector256.Create(Vector128.Load((byte*)low), Vector128.Load((byte*)high));
        }
        else
        {
            // Saturation leaves all that is outside the alphabet outside it.
            Vector256<sbyte> packed = Avx2.PackSignedSaturate(
                Avx2.PackSignedSaturate(Vector256.Load((int*)low), Vector256.Load((int*)low + 8)),
                Avx2.PackSignedSaturate(Vector256.Load((int*)high), Vector256.Load((int*)high + 8)));
            bytes = Avx2.PermuteVar8x32(packed.AsInt32(), Vector256.Create(0, 4, 1, 5, 2, 6, 3, 7)).AsByte();
        }

        Vector256<byte> digits = Avx2.Shuffle(Vector256.Min(bytes, _missing) + Vector256<byte>.One, _order);
        Vector256<int> numbers = Avx2.MultiplyAddAdjacent(Avx2.MultiplyAddAdjacent(digits, _inPair), _ofPair);
        return Sse41.PackUnsignedSaturate(numbers.GetLower(), numbers.GetUpper());
    }
}
