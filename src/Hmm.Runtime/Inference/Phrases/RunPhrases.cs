using System.Runtime.CompilerServices;
using Hmm.Core;
using Hmm.Emissions;

namespace Hmm.Inference;

/// <summary>
/// Cuts a sequence into phrases that each hold a run of its commonest symbol, or of missing values, and the step that ends it.
/// </summary>
/// <remarks>There are matrices for 1 to 8 steps and for 16, 24, … 64, so most runs take two phrases.</remarks>
/// <param name="Symbols">The size of the alphabet.</param>
/// <param name="Common">The symbol whose runs have matrices.</param>
/// <param name="HasGaps">Whether runs of missing values have them too.</param>
internal readonly unsafe record struct RunPhrases(int Symbols, int Common, bool HasGaps)
{
    private const int Radix = 8;
    private const int MatricesPerSymbol = 2 * (Radix - 1);

    public int Matrices => Phrase.OneStep + 1 + ((HasGaps ? 2 : 1) * MatricesPerSymbol);

    public PhraseFactors FactorsOf(int matrix)
    {
        (int kind, int place) = Math.DivRem(matrix - Phrase.OneStep - 1, MatricesPerSymbol);
        int symbol = kind == 0 ? Common : Symbols;
        int left = place == 0 ? Phrase.OneStep : matrix - 1;
        return new PhraseFactors(left, symbol, (int)MatrixOf(symbol, place < Radix - 1 ? 1 : Radix));
    }

    /// <summary>Writes the phrases end to end, and returns how many there are.</summary>
    /// <param name="symbols">The symbols, as <see cref="int"/> or <see cref="byte"/>.</param>
    /// <param name="steps">How many there are.</param>
    /// <param name="phrases">Room for as many.</param>
    [MethodImpl(Lanes.Hot)]
    public int Parse<T>(T* symbols, int steps, Phrase* phrases)
        where T : unmanaged
    {
        int count = 0;
        for (int t = 0; t < steps;)
        {
            uint symbol = SymbolRow.Of(symbols[t], Symbols);
            bool hasMatrices = symbol == Common || (symbol == Symbols && HasGaps);
            int length = hasMatrices ? StepsToEndOfRun(symbols + t, steps - t) : 1;
            t += length;
            while (length > Radix)
            {
                int taken = Math.Min((length - 1) / Radix, Radix) * Radix;
                phrases[count++] = Phrase.Of(MatrixOf((int)symbol, taken), symbol);
                length -= taken;
            }

            phrases[count++] = Phrase.Of(MatrixOf((int)symbol, length), SymbolRow.Of(symbols[t - 1], Symbols));
        }

        return count;
    }

    /// <summary>The steps of the run that starts here and the one that ends it, if there is one.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int StepsToEndOfRun<T>(T* symbols, int steps)
        where T : unmanaged
    {
        int other = sizeof(T) == 1
            ? new ReadOnlySpan<byte>(symbols, steps).IndexOfAnyExcept(*(byte*)symbols)
            : new ReadOnlySpan<int>(symbols, steps).IndexOfAnyExcept(*(int*)symbols);
        return other < 0 ? steps : other + 1;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private uint MatrixOf(int symbol, int steps)
    {
        int place = steps <= Radix ? steps - 1 : Radix - 2 + (steps / Radix);
        return (uint)(Phrase.OneStep + place + (steps > 1 && symbol != Common ? MatricesPerSymbol : 0));
    }
}
