using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Hmm.Core;

namespace Hmm.Emissions;

/// <summary>Two states that can emit a symbol, and their probabilities of doing so or the logarithms of those.</summary>
/// <remarks>A list of odd length starts with padding: its first state once more, with a probability of 0.</remarks>
internal unsafe struct EmitterPair
{
    public double Emission0, Emission1;

    /// <summary>The rest of the list, or <see langword="null"/>.</summary>
    public EmitterPair* Next;

    public ushort State0, State1;

    /// <summary>The states from here to the end of the list, without padding.</summary>
    public int Count;

    public readonly bool IsPadded => State0 == State1;
}

/// <summary>
/// For each symbol, the states that can emit it, in ascending order. They come in pairs, so that lists of one and of two states
/// take the same branches. The list after the last symbol's is for missing values, and has every state.
/// </summary>
internal sealed unsafe class EmitterLists(int states, int symbols)
{
    private AlignedArray _memory;
    private int _capacity;

    public int Symbols => symbols;

    /// <summary>The first pair of each list, by symbol, and then all further pairs.</summary>
    public EmitterPair* Pairs => (EmitterPair*)_memory.Pointer;

    /// <summary>The number of pairs.</summary>
    public int Length { get; private set; }

    /// <summary>Lists N×M probabilities or their logarithms, if at most a quarter are above 0.</summary>
    /// <param name="old">Lists of the same size whose memory can be used again.</param>
    /// <param name="table">The probabilities.</param>
    /// <param name="logs">Whether to take logarithms.</param>
    [MethodImpl(Lanes.Hot)]
    public static EmitterLists? Of(EmitterLists? old, ParameterTable table, bool logs)
    {
        (int states, int symbols, int listed) = (table.Values.Length / table.Columns, table.Columns, 0);
        for (int state = 0; state < states; state++)
        {
            listed += symbols - MemoryMarshal.Cast<double, long>(table[state]).Count(0);
            if (listed > table.Values.Length / 4)
            {
                return null;
            }
        }

        EmitterLists lists = old ?? new EmitterLists(states, symbols);
        double zero = logs ? double.NegativeInfinity : 0;
        lists.Reset(listed, zero, one: logs ? 0 : 1);
        for (int state = states - 1; state >= 0; state--)
        {
            Span<double> row = table[state];
            Span<long> bits = MemoryMarshal.Cast<double, long>(row);
            for (int symbol = bits.LastIndexOfAnyExcept(0); symbol >= 0; symbol = bits[..symbol].LastIndexOfAnyExcept(0))
            {
                lists.Prepend(symbol, state, logs ? Math.Log(row[symbol]) : row[symbol], zero);
            }
        }

        return lists;
    }

    /// <summary>Lists N×M probabilities that are 0 outside some cells, without a search.</summary>
    [MethodImpl(Lanes.Hot)]
    public void Fill(ReadOnlySpan<double> probabilities, EmitterCells cells)
    {
        ReadOnlySpan<(int State, int Symbol)> all = cells.All;
        Reset(all.Length, zero: 0, one: 1);
        for (int k = all.Length - 1; k >= 0; k--)
        {
            (int state, int symbol) = all[k];
            if (probabilities[(state * symbols) + symbol] is > 0 and var probability)
            {
                Prepend(symbol, state, probability, zero: 0);
            }
        }
    }

    /// <summary>Adds <paramref name="weight"/> times two sums for each pair to N×M counts.</summary>
    [MethodImpl(Lanes.Hot)]
    public void Commit(double* sums, double weight, Span<double> counts)
    {
        EmitterPair* pairs = Pairs;
        for (int symbol = 0; symbol < symbols; symbol++)
        {
            for (EmitterPair* pair = pairs + symbol; pair is not null; pair = pair->Next)
            {
                counts[(pair->State0 * symbols) + symbol] += weight * sums[2 * (pair - pairs)];
                counts[(pair->State1 * symbols) + symbol] += weight * sums[(2 * (pair - pairs)) + 1];
            }
        }
    }

    /// <summary>Makes room for this many states in all lists, and empties all but that of missing values.</summary>
    private void Reset(int listed, double zero, double one)
    {
        int needed = symbols + 1 + ((listed + states) / 2);
        if (needed > _capacity)
        {
            (_memory, _capacity) = (new AlignedArray(needed * (sizeof(EmitterPair) / sizeof(double))), needed);
        }

        Length = symbols + 1;
        new Span<EmitterPair>(Pairs, Length).Fill(new EmitterPair { Emission0 = zero, Emission1 = zero });
        for (int state = states - 1; state >= 0; state--)
        {
            Prepend(symbols, state, one, zero);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Prepend(int symbol, int state, double emission, double zero)
    {
        EmitterPair* head = Pairs + symbol;
        if (head->Count % 2 == 1)
        {
            head->Emission0 = emission;
        }
        else
        {
            if (head->Count > 0)
            {
                Pairs[Length] = *head;
                head->Next = Pairs + Length++;
            }

            (head->Emission0, head->Emission1, head->State1) = (zero, emission, (ushort)state);
        }

        head->State0 = (ushort)state;
        head->Count++;
    }
}
