using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;
using Hmm.Core;
using Hmm.Emissions;

namespace Hmm.Inference;

/// <summary>Cuts a sequence into phrases of k symbols. There is a matrix for every string of fewer than k.</summary>
/// <remarks>
/// A missing value is one more symbol. The matrices are numbered as the nodes of a heap are, so their order does not depend on
/// k, and the table for one k serves every smaller one.
/// </remarks>
/// <param name="Symbols">The size of the alphabet.</param>
/// <param name="Length">k, from 1 to <see cref="MostLength"/>.</param>
internal readonly unsafe record struct KGrams(int Symbols, int Length)
{
    /// <summary>Beyond this, forming a phrase's number costs more than its steps save.</summary>
    public const int MostLength = 4;

    public int Matrices => (int)FirstOfLength(Length);

    private uint Base => (uint)Symbols + 1;

    public PhraseFactors FactorsOf(int matrix)
    {
        (int left, int symbol) = Math.DivRem(matrix - 2, Symbols + 1);
        return new PhraseFactors(left + 1, symbol, Phrase.OneStep);
    }

    /// <summary>Writes each phrase at the index of its first step, and returns how many there are. The last may be short.</summary>
    /// <param name="symbols">The symbols, as <see cref="int"/> or <see cref="byte"/>.</param>
    /// <param name="steps">How many there are.</param>
    /// <param name="phrases">Room for as many. What lies between two phrases is overwritten too.</param>
    [MethodImpl(Lanes.Hot)]
    public int Parse<T>(T* symbols, int steps, Phrase* phrases)
        where T : unmanaged => Length switch
        {
            1 => Parse(symbols, steps, phrases, length: 1),
            2 => Parse(symbols, steps, phrases, length: 2),
            3 => Parse(symbols, steps, phrases, length: 3),
            _ => Parse(symbols, steps, phrases, length: 4),
        };

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int Parse<T>(T* symbols, int steps, Phrase* phrases, int length)
        where T : unmanaged
    {
        (uint whole, uint rest) = Math.DivRem((uint)steps, (uint)length);
        nint starts = (nint)(steps - rest) - length + 1;
        if (Avx512F.IsSupported && Vector512.IsHardwareAccelerated && starts >= Digits16.Count)
        {
            ParseEveryStart<T, Digits16>(symbols, starts, phrases, length);
        }
        else if (Avx2.IsSupported && starts >= Digits8.Count)
        {
            ParseEveryStart<T, Digits8>(symbols, starts, phrases, length);
        }
        else
        {
            for (nint t = 0; t < starts; t += length)
            {
                phrases[t] = ParseOne(symbols + t, length);
            }
        }

        if (rest == 0)
        {
            return (int)whole;
        }

        phrases[steps - rest] = ParseOne(symbols + steps - rest, (int)rest);
        return (int)whole + 1;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Phrase ParseOne<T>(T* symbols, int length)
        where T : unmanaged
    {
        uint node = 0;
        for (int i = 0; i < length - 1; i++)
        {
            node = (node * Base) + SymbolRow.Of(symbols[i], Symbols) + 1;
        }

        return Phrase.Of(node + Phrase.OneStep, SymbolRow.Of(symbols[length - 1], Symbols));
    }

    /// <summary>With vectors it is cheaper to form the phrase that starts at every step than to pick out every k-th.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void ParseEveryStart<T, TDigits>(T* symbols, nint starts, Phrase* phrases, int length)
        where T : unmanaged
        where TDigits : unmanaged, IDigits<TDigits>
    {
        TDigits missing = TDigits.Broadcast((uint)Symbols), radix = TDigits.Broadcast(Base);
        TDigits first = TDigits.Broadcast(FirstOfLength(length - 1));
        nint last = starts - TDigits.Count;
        for (nint t = 0; t < last; t += TDigits.Count)
        {
            *(TDigits*)(phrases + t) = ParseVector(symbols + t, length, missing, radix, first);
        }

        *(TDigits*)(phrases + last) = ParseVector(symbols + last, length, missing, radix, first);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static TDigits ParseVector<T, TDigits>(T* symbols, int length, TDigits missing, TDigits radix, TDigits first)
        where T : unmanaged
        where TDigits : unmanaged, IDigits<TDigits>
    {
        TDigits number = length > 1 ? TDigits.Load(symbols, missing) : default;
        number = length > 2 ? TDigits.Append(number, radix, TDigits.Load(symbols + 1, missing)) : number;
        number = length > 3 ? TDigits.Append(number, radix, TDigits.Load(symbols + 2, missing)) : number;
        return TDigits.ToPhrases(first, number, TDigits.Load(symbols + length - 1, missing));
    }

    /// <summary>The number of the first matrix for a string of this many symbols.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private uint FirstOfLength(int length)
    {
        uint node = 0;
        for (int i = 0; i < length; i++)
        {
            node = (node * Base) + 1;
        }

        return node + Phrase.OneStep;
    }

    /// <summary>A vector of symbols, or of numbers whose digits are symbols.</summary>
    private interface IDigits<TSelf>
    {
        static abstract int Count { get; }

        static abstract TSelf Broadcast(uint value);

        /// <summary>Does <see cref="SymbolRow.Of"/> on a vector.</summary>
        static abstract TSelf Load<T>(T* symbols, TSelf missing)
            where T : unmanaged;

        static abstract TSelf Append(TSelf number, TSelf radix, TSelf digit);

        static abstract TSelf ToPhrases(TSelf first, TSelf number, TSelf symbol);
    }

    [method: MethodImpl(MethodImplOptions.AggressiveInlining)]
    private readonly struct Digits16(Vector512<uint> value) : IDigits<Digits16>
    {
        private readonly Vector512<uint> _value = value;

        public static int Count => 16;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static Digits16 Broadcast(uint value) => new(Vector512.Create(value));

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static Digits16 Load<T>(T* symbols, Digits16 missing)
            where T : unmanaged => new(Vector512.Min(
                sizeof(T) == 1 ? Avx512F.ConvertToVector512UInt32(Vector128.Load((byte*)symbols)) : Vector512.Load((uint*)symbols),
                missing._value));

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static Digits16 Append(Digits16 number, Digits16 radix, Digits16 digit) =>
            new((number._value * radix._value) + digit._value);

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static Digits16 ToPhrases(Digits16 first, Digits16 number, Digits16 symbol) =>
            new(first._value + number._value + (symbol._value << 16));
    }

    [method: MethodImpl(MethodImplOptions.AggressiveInlining)]
    private readonly struct Digits8(Vector256<uint> value) : IDigits<Digits8>
    {
        private readonly Vector256<uint> _value = value;

        public static int Count => 8;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static Digits8 Broadcast(uint value) => new(Vector256.Create(value));

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static Digits8 Load<T>(T* symbols, Digits8 missing)
            where T : unmanaged => new(Vector256.Min(
                sizeof(T) == 1 ? Avx2.ConvertToVector256Int32((byte*)symbols).AsUInt32() : Vector256.Load((uint*)symbols),
                missing._value));

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static Digits8 Append(Digits8 number, Digits8 radix, Digits8 digit) =>
            new((number._value * radix._value) + digit._value);

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static Digits8 ToPhrases(Digits8 first, Digits8 number, Digits8 symbol) =>
            new(first._value + number._value + (symbol._value << 16));
    }
}
