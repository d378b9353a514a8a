using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;
using Hmm.Core;
using Hmm.Emissions;

namespace Hmm.Inference;

/// <summary>Cuts a sequence into phrases of k symbols. There is a matrix for every string of fewer than k.</summary>
/// <remarks>A missing value is one more symbol. The matrices are numbered as the nodes of a heap are.</remarks>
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

    /// <summary>Writes the phrases end to end, and returns how many there are. The last may be short.</summary>
    /// <param name="symbols">The symbols, as <see cref="int"/> or <see cref="byte"/>.</param>
    /// <param name="steps">How many there are.</param>
    /// <param name="phrases">Room for the phrases.</param>
    /// <param name="hasOthers">Is set if a value is outside the alphabet, as a missing one is.</param>
    [MethodImpl(Lanes.Hot)]
    public int Parse<T>(T* symbols, int steps, Phrase* phrases, ref bool hasOthers)
        where T : unmanaged => Length switch
        {
            1 => Parse(symbols, steps, phrases, ref hasOthers, length: 1),
            2 => Parse(symbols, steps, phrases, ref hasOthers, length: 2),
            3 => Parse(symbols, steps, phrases, ref hasOthers, length: 3),
            _ => Parse(symbols, steps, phrases, ref hasOthers, length: 4),
        };

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int Parse<T>(T* symbols, int steps, Phrase* phrases, ref bool hasOthers, int length)
        where T : unmanaged
    {
        int whole = (int)((uint)steps / (uint)length), count = 0;
        bool fitsBytes = Base <= sbyte.MaxValue;
        if (Avx512BW.IsSupported && Vector512.IsHardwareAccelerated && fitsBytes && whole >= 16)
        {
            var grams = new SixteenGrams(Symbols, length, FirstOfLength(length - 1));
            ParseVectors(grams, symbols, whole, phrases, ref hasOthers, length);
            count = whole;
        }
        else if (Avx2.IsSupported && fitsBytes && whole >= 8)
        {
            var grams = new EightGrams(Symbols, length, FirstOfLength(length - 1));
            ParseVectors(grams, symbols, whole, phrases, ref hasOthers, length);
            count = whole;
        }

        for (; count < whole; count++)
        {
            phrases[count] = ParseOne(symbols + (count * length), length, ref hasOthers);
        }

        if (whole * length < steps)
        {
            phrases[count++] = ParseOne(symbols + (whole * length), steps - (whole * length), ref hasOthers);
        }

        return count;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void ParseVectors<T, TGrams>(
        TGrams grams, T* symbols, nint count, Phrase* phrases, ref bool hasOthers, int length)
        where T : unmanaged
        where TGrams : struct, IGramVector
    {
        // The last vector overlaps the one before it.
        nint last = count - grams.Count;
        bool found = false;
        for (nint first = 0; first < last; first += grams.Count)
        {
            found |= grams.Parse(symbols + (first * length), length, phrases + first);
        }

        if (found | grams.Parse(symbols + (last * length), length, phrases + last))
        {
            hasOthers = true;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Phrase ParseOne<T>(T* symbols, int length, ref bool hasOthers)
        where T : unmanaged
    {
        uint node = 0;
        for (int i = 0; i < length - 1; i++)
        {
            node = (node * Base) + SymbolRow.Of(symbols[i], Symbols, ref hasOthers) + 1;
        }

        return Phrase.Of(node + Phrase.OneStep, SymbolRow.Of(symbols[length - 1], Symbols, ref hasOthers));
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
}
