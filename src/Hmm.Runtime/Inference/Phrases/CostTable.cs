using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Hmm.Core;
using Hmm.Emissions;
using Hmm.Transitions;

namespace Hmm.Inference;

/// <summary>For each gram and pair of states, the <see cref="Cost"/> and the states of the best way through it.</summary>
/// <remarks>
/// A gram is a string of symbols. Grams are numbered as the nodes of a heap are, from the empty one. Each that is shorter than
/// the full length is a <i>tail</i>: it also stops the sequence, and leads to state 0. After the full grams come the
/// <i>heads</i>, which start a sequence with one symbol, from any state.
/// </remarks>
internal unsafe struct CostTable<TStates, TLanes>
    where TStates : struct, IStateCount
    where TLanes : unmanaged, ILanes<TLanes>
{
    /// <summary>The matrix of each gram, with a row for each source.</summary>
    public readonly long* Costs;

    /// <summary>For each entry of <see cref="Costs"/>, a byte for the state at each symbol. The last is the highest.</summary>
    public readonly uint* Paths;

    // The symbols, and one more for a missing value.
    private readonly int _digits;
    private readonly int _tails;

    /// <summary>Lays out the table. Call <see cref="Fill"/> next.</summary>
    public CostTable(int symbols, int length, ref BufferLayout layout)
    {
        (_digits, Length) = (symbols + 1, length);
        for (int shorter = 0; shorter < length; shorter++)
        {
            _tails = (_tails * _digits) + 1;
        }

        FirstHead = (_tails * _digits) + 1;

        // After the heads there is room for the matrix that stops a sequence.
        Costs = layout.Take<long>((FirstHead + _digits + 1) * Cells);
        Paths = layout.Take<uint>(FirstHead * Cells);
    }

    public static int Cells
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => TStates.Value * CostRow<TStates, TLanes>.Width;
    }

    /// <summary>The symbols of a full gram.</summary>
    public int Length { get; }

    public int FirstHead { get; }

    /// <summary>The nats of a unit of cost. Rounding changes the cost of a step by no more than this.</summary>
    public double Unit { get; private set; }

    private static int Width => CostRow<TStates, TLanes>.Width;

    [MethodImpl(Lanes.Hot)]
    public void Fill(ChainLogs chain, SymbolTable emissions)
    {
        double worstEmission = 0;
        for (int x = 0; x < _digits; x++)
        {
            worstEmission = Math.Max(worstEmission, Worst(new ReadOnlySpan<double>(emissions.Row(x), TStates.Value)));
        }

        double worstGram = (Length * (Worst(chain.Transitions) + worstEmission)) + Worst(chain.Initial) + Worst(chain.Exit);
        Unit = Math.ScaleB(1.0 / (Cost.MostPerGram >> Cost.StateBits), Math.ILogB(worstGram + 1) + 1);
        FillSingles(chain, emissions);
        for (int gram = 1; gram < _tails; gram++)
        {
            for (int single = 1; single <= _digits; single++)
            {
                Join(gram, single, (gram * _digits) + single, addsState: true);
            }
        }

        for (int tail = 1; tail < _tails; tail++)
        {
            Join(tail, FirstHead + _digits, tail, addsState: false);
        }
    }

    /// <summary>Follows a sequence's back-pointers, writes its path, and returns that path's cost in units.</summary>
    /// <param name="grams">Its head, full grams and tail.</param>
    /// <param name="sources">Their back-pointers, with room to read eight bytes at the last.</param>
    /// <param name="full">The number of full grams.</param>
    /// <param name="path">Receives the states.</param>
    /// <param name="steps">The sequence's steps.</param>
    /// <param name="total">Has the cost added to it, without rounding.</param>
    [MethodImpl(Lanes.Hot)]
    public readonly double Trace(ushort* grams, byte* sources, nint full, int* path, nint steps, ref Int128 total)
    {
        // So many costs cannot overflow their sum.
        const int Run = 512;
        long* costs = Costs;
        uint* paths = Paths;
        nint length = Length, state = 0, cell = Back(grams, sources, full + 1, ref state);
        WriteBefore(path, steps, paths + cell);
        long sum = costs[cell] >> Cost.StateBits;
        double cost = 0;
        for (nint t = full; t > 1;)
        {
            total += sum;
            (cost, sum) = (cost + sum, 0);
            for (nint stop = Math.Max(1, t - Run), end = (t * length) + 1; t > stop; t--, end -= length)
            {
                cell = Back(grams, sources, t, ref state);
                sum += costs[cell] >> Cost.StateBits;
                WriteBefore(path + end, paths + cell);
            }
        }

        // Before the first full gram there may be no room for a whole vector.
        if (full > 0)
        {
            cell = Back(grams, sources, 1, ref state);
            sum += costs[cell] >> Cost.StateBits;
            WriteBefore(path, length + 1, paths + cell);
        }

        *path = (int)state;
        sum += costs[(*grams * Cells) + state] >> Cost.StateBits;
        total += sum;
        return cost + sum;
    }

    /// <summary>Takes a state back through a gram, and returns the entry that it used.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static nint Back(ushort* grams, byte* sources, nint t, ref nint state)
    {
        // The whole row is loaded before the state is known, so a step back waits for a shift and not for memory.
        nint target = state;
        state = (nint)((*(long*)(sources + (t * Width)) >> (int)(8 * target)) & Cost.StateMask);
        return ((((nint)grams[t] * TStates.Value) + state) * Width) + target;
    }

    /// <summary>Writes an entry of <see cref="Paths"/> as four states. Those before its gram are to be overwritten.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void WriteBefore(int* end, uint* states)
    {
        Vector128<byte> widening = Vector128.Create(0xFFFF_FF00, 0xFFFF_FF01, 0xFFFF_FF02, 0xFFFF_FF03).AsByte();
        Vector128.Shuffle(Vector128.CreateScalarUnsafe(*states).AsByte(), widening).AsInt32().Store(end - Cost.LongestGram);
    }

    /// <summary>The same, but not before the start of a path.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void WriteBefore(int* path, nint end, uint* states)
    {
        if (end >= Cost.LongestGram)
        {
            WriteBefore(path + end, states);
            return;
        }

        for (uint rest = *states; end > 0; rest <<= 8)
        {
            path[--end] = (int)(rest >> 24);
        }
    }

    /// <summary>The most nats that one of these costs, if it is possible.</summary>
    [MethodImpl(Lanes.Hot)]
    private static double Worst(ReadOnlySpan<double> logs)
    {
        double worst = 0;
        foreach (double log in logs)
        {
            worst = double.IsFinite(log) ? Math.Max(worst, -log) : worst;
        }

        return worst;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private readonly long CostOf(double log) =>
        double.IsFinite(log) ? double.ConvertToIntegerNative<long>(Math.Round(-log / Unit)) << Cost.StateBits : Cost.Impossible;

    /// <summary>Fills in the grams of one symbol and of none, and the heads.</summary>
    [MethodImpl(Lanes.Hot)]
    private readonly void FillSingles(ChainLogs chain, SymbolTable emissions)
    {
        for (int i = 0, cell = 0; i < TStates.Value; i++)
        {
            for (int j = 0; j < Width; j++, cell++)
            {
                long exit = j == 0 ? CostOf(chain.Exit[i]) : Cost.Impossible;
                Costs[cell] = Costs[((FirstHead + _digits) * Cells) + cell] = exit | (uint)i;
                Paths[cell] = 0;

                bool isState = j < TStates.Value;
                long transition = isState ? CostOf(chain.Transitions[(i * TStates.Value) + j]) : Cost.Impossible;
                long start = isState ? CostOf(chain.Initial[j]) : Cost.Impossible;
                for (int x = 0; x < _digits; x++)
                {
                    long emission = isState ? CostOf(emissions.Row(x)[j]) : 0;
                    Costs[((FirstHead + x) * Cells) + cell] = Math.Min(start + emission, Cost.Impossible) | (uint)i;
                    Costs[((1 + x) * Cells) + cell] = Math.Min(transition + emission, Cost.Impossible) | (uint)i;
                    Paths[((1 + x) * Cells) + cell] = (uint)j << 24;
                }
            }
        }
    }

    /// <summary>Makes a gram of two others. The second has one symbol, which adds a state to each path, or none.</summary>
    [MethodImpl(Lanes.Hot), SkipLocalsInit]
    private readonly void Join(int first, int second, int result, bool addsState)
    {
        long* row = stackalloc long[Lanes.Most];
        byte* sources = stackalloc byte[Lanes.Most];
        for (nint i = 0; i < TStates.Value; i++)
        {
            nint from = (first * Cells) + (i * Width), to = (result * Cells) + (i * Width);
            for (nint j = 0; j < Width; j += TLanes.Count)
            {
                *(TLanes*)(row + j) = TLanes.AddBits(*(TLanes*)(Costs + from + j), CostRow<TStates, TLanes>.Of(Cost.Zero - i));
            }

            CostRow<TStates, TLanes>.Multiply(
                row, Costs + (second * Cells), sources, CostRow<TStates, TLanes>.Impossible, CostRow<TStates, TLanes>.UnitBits);
            for (nint j = 0; j < Width; j += TLanes.Count)
            {
                *(TLanes*)(Costs + to + j) = TLanes.AddBits(*(TLanes*)(row + j), CostRow<TStates, TLanes>.Of(i - Cost.Zero));
            }

            for (nint j = 0; j < TStates.Value; j++)
            {
                uint path = Paths[from + (sources[j] & Cost.StateMask)];
                Paths[to + j] = addsState ? (path >> 8) | ((uint)j << 24) : path;
            }
        }
    }
}
