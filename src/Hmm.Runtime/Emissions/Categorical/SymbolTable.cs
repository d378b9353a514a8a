using System.Diagnostics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;
using Hmm.Core;
using Hmm.Data;

namespace Hmm.Emissions;

/// <summary>
/// A value for each symbol and state, laid out for looking up staged symbols. The row after the last symbol is for missing ones.
/// </summary>
internal sealed unsafe class SymbolTable(int states, int symbols)
{
    /// <summary>The entries of two 512-bit vectors, which one instruction can choose from.</summary>
    private const int PermuteEntries = 16;

    private readonly AlignedArray _bySymbol = new((symbols + 1) * Lanes.Pad(states));
    private readonly AlignedArray _byState = new(symbols <= PermuteEntries ? states * PermuteEntries : 0);
    private double _missing;

    public bool UsesPermutes(int lanes) => Avx512F.IsSupported && lanes == Lanes.Most && symbols <= PermuteEntries;

    /// <summary>Fills the table from N×M probabilities, or with their logarithms.</summary>
    [MethodImpl(Lanes.Hot)]
    public void Fill(ReadOnlySpan<double> probabilities, bool logs)
    {
        // A few symbols at a time, so that the rows being written stay in the cache.
        const int Run = 64;
        nint pitch = Lanes.Pad(states);
        double* table = _bySymbol.Pointer;
        for (int first = 0; first < symbols; first += Run)
        {
            for (int j = 0; j < states; j++)
            {
                double* cell = table + (first * pitch) + j;
                foreach (double probability in probabilities.Slice((j * symbols) + first, Math.Min(Run, symbols - first)))
                {
                    *cell = logs ? Math.Log(probability) : probability;
                    cell += pitch;
                }
            }
        }

        _missing = logs ? 0 : 1;
        new Span<double>(table + (symbols * pitch), states).Fill(_missing);
        if (symbols > PermuteEntries)
        {
            return;
        }

        for (int j = 0; j < states; j++)
        {
            for (int x = 0; x < Math.Min(symbols + 1, PermuteEntries); x++)
            {
                _byState.Pointer[(j * PermuteEntries) + x] = table[(x * pitch) + j];
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void LookUp(in Stage stage, int start, int steps, double* rows, int stride)
    {
        Debug.Assert(start >= 0 && start + steps <= stage.Steps, "The steps are not on the stage.");
        uint* run = (uint*)stage.Memory + start;
        if (stage.Lanes == 1)
        {
            CopyRows(run, steps, rows, stride);
        }
        else if (!UsesPermutes(stage.Lanes))
        {
            int lanePitch = SymbolStage.Pitch(stage.Steps);
            var lookup = new TransposingLookup(_bySymbol.Pointer, states, run, lanePitch, steps, rows, stride);
            Lanes.Dispatch(stage.Lanes, ref lookup);
        }
        else if (symbols < Lanes.Most)
        {
            Permute<OneVector>(stage, start, steps, rows, stride);
        }
        else if (symbols < PermuteEntries)
        {
            Permute<TwoVectors>(stage, start, steps, rows, stride);
        }
        else
        {
            Permute<FullVectors>(stage, start, steps, rows, stride);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double* Row(int symbol) => _bySymbol.Pointer + (SymbolRow.Of(symbol, symbols) * (nint)Lanes.Pad(states));

    [MethodImpl(Lanes.Hot)]
    private void CopyRows(uint* run, int steps, double* rows, nint stride)
    {
        double* table = _bySymbol.Pointer;
        nint pitch = Lanes.Pad(states);
        for (int t = 0; t < steps; t++, rows += stride)
        {
            Debug.Assert(run[t] <= symbols, "A staged symbol has no row.");
            Lanes.CopyRow(table + (run[t] * pitch), rows, states);
        }
    }

    [MethodImpl(Lanes.Hot)]
    private void Permute<TChoice>(in Stage stage, int start, int steps, double* rows, nint stride)
        where TChoice : struct, IChoice
    {
        var table = (Vector512<double>*)_byState.Pointer;
        Vector512<double> missing = Vector512.Create(_missing);
        Vector512<long>* first = (Vector512<long>*)SymbolStage.Vectors(stage) + start, end = first + steps;
        int left = states;
        for (; left >= 4; left -= 4, table += 8, rows += 4 * Lanes.Most)
        {
            Vector512<double> a0 = table[0], a1 = table[1], b0 = table[2], b1 = table[3];
            Vector512<double> c0 = table[4], c1 = table[5], d0 = table[6], d1 = table[7];
            double* cell = rows;
            for (Vector512<long>* step = first; step < end; step++, cell += stride)
            {
                Vector512<long> symbol = *step;
                TChoice.Of(a0, a1, symbol, missing).Store(cell);
                TChoice.Of(b0, b1, symbol, missing).Store(cell + Lanes.Most);
                TChoice.Of(c0, c1, symbol, missing).Store(cell + (2 * Lanes.Most));
                TChoice.Of(d0, d1, symbol, missing).Store(cell + (3 * Lanes.Most));
            }
        }

        for (; left > 0; left--, table += 2, rows += Lanes.Most)
        {
            Vector512<double> low = table[0], high = table[1];
            Vector512<long>* step = first;
            double* cell = rows;
            for (; step + 4 <= end; step += 4, cell += 4 * stride)
            {
                TChoice.Of(low, high, step[0], missing).Store(cell);
                TChoice.Of(low, high, step[1], missing).Store(cell + stride);
                TChoice.Of(low, high, step[2], missing).Store(cell + (2 * stride));
                TChoice.Of(low, high, step[3], missing).Store(cell + (3 * stride));
            }

            for (; step < end; step++, cell += stride)
            {
                TChoice.Of(low, high, *step, missing).Store(cell);
            }
        }
    }

    /// <summary>Reads the table's row for each lane's symbol, and transposes those into one row for all lanes.</summary>
    private readonly struct TransposingLookup(
        double* table, int states, uint* symbols, nint lanePitch, int steps, double* rows, nint stride) : IVectorWork
    {
        [MethodImpl(Lanes.Hot)]
        public void RunAtWidth<TLanes>()
            where TLanes : unmanaged, ILanes<TLanes>
        {
            nint count = states, pitch = Lanes.Pad(states), gap = lanePitch;
            double* row = rows, first = table;
            for (uint* step = symbols, end = step + steps; step < end; step++, row += stride)
            {
                for (nint j = 0; j < count; j += TLanes.Count)
                {
                    TLanes.Transpose(
                        new SymbolRows<TLanes>(first + j, pitch, step, gap, laneOffset: 0),
                        new StridedRows<TLanes>(row + (j * TLanes.Count), TLanes.Count));
                }
            }
        }
    }

    /// <summary>Chooses, in each lane, among a state's 16 entries.</summary>
    private interface IChoice
    {
        static abstract Vector512<double> Of(
            Vector512<double> low, Vector512<double> high, Vector512<long> symbol, Vector512<double> missing);
    }

    private readonly struct OneVector : IChoice
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static Vector512<double> Of(
            Vector512<double> low, Vector512<double> high, Vector512<long> symbol, Vector512<double> missing) =>
            Avx512F.PermuteVar8x64(low, symbol);
    }

    private readonly struct TwoVectors : IChoice
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static Vector512<double> Of(
            Vector512<double> low, Vector512<double> high, Vector512<long> symbol, Vector512<double> missing) =>
            Avx512F.PermuteVar8x64x2(low, symbol, high);
    }

    /// <summary>With 16 symbols, the row number of a missing value is one past what the permute can reach.</summary>
    private readonly struct FullVectors : IChoice
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static Vector512<double> Of(
            Vector512<double> low, Vector512<double> high, Vector512<long> symbol, Vector512<double> missing) =>
            Vector512.ConditionalSelect(
                Vector512.Equals(symbol & Vector512.Create((long)PermuteEntries), Vector512<long>.Zero).AsDouble(),
                Avx512F.PermuteVar8x64x2(low, symbol, high),
                missing);
    }
}
