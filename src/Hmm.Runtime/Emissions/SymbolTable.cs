using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;
using Hmm.Memory;
using Hmm.Vectors;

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
    public void Fill(ReadOnlySpan<double> probabilities, bool logs)
    {
        int pitch = Lanes.Pad(states);
        _missing = logs ? 0 : 1;
        for (int j = 0; j < states; j++)
        {
            for (int x = 0; x <= symbols; x++)
            {
                double value = x == symbols ? _missing : probabilities[(j * symbols) + x];
                value = logs && x < symbols ? Math.Log(value) : value;
                _bySymbol.Pointer[(x * pitch) + j] = value;
                if (symbols <= PermuteEntries && x < PermuteEntries)
                {
                    _byState.Pointer[(j * PermuteEntries) + x] = value;
                }
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Look(in Stage stage, int start, int steps, double* rows, int stride)
    {
        uint* run = (uint*)stage.Memory + start;
        switch (stage.Lanes)
        {
            case 1: CopyRows(run, steps, rows, stride); break;
            case 2: TransposeRows<Lanes2>(run, SymbolStage.Pitch(stage.Steps), steps, rows, stride); break;
            case 4: TransposeRows<Lanes4>(run, SymbolStage.Pitch(stage.Steps), steps, rows, stride); break;
            case 8 when UsesPermutes(8): Permute(SymbolStage.Vectors(stage) + start, steps, rows, stride); break;
            default: TransposeRows<Lanes8>(run, SymbolStage.Pitch(stage.Steps), steps, rows, stride); break;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void CopyRow(uint symbol, double* row) => Lanes.CopyRow(_bySymbol.Pointer + (symbol * (nint)Lanes.Pad(states)), row, states);

    [MethodImpl(Lanes.Hot)]
    private void CopyRows(uint* run, int steps, double* rows, nint stride)
    {
        double* table = _bySymbol.Pointer;
        nint pitch = Lanes.Pad(states);
        for (int t = 0; t < steps; t++, rows += stride)
        {
            Lanes.CopyRow(table + (run[t] * pitch), rows, states);
        }
    }

    [MethodImpl(Lanes.Hot)]
    private void TransposeRows<TLanes>(uint* run, nint lanePitch, int steps, double* rows, nint stride)
        where TLanes : unmanaged, ILanes<TLanes>
    {
        double* table = _bySymbol.Pointer;
        nint pitch = Lanes.Pad(states), count = states;
        for (int t = 0; t < steps; t++, rows += stride)
        {
            for (nint j = 0; j < count; j += TLanes.Count)
            {
                TLanes.Transpose(
                    new SymbolRows<TLanes>(table + j, pitch, run + t, lanePitch, laneOffset: 0),
                    new StridedRows<TLanes>(rows + (j * TLanes.Count), TLanes.Count));
            }
        }
    }

    [MethodImpl(Lanes.Hot)]
    private void Permute(Lanes8* indices, int steps, double* rows, nint stride)
    {
        var table = (Vector512<double>*)_byState.Pointer;
        Vector512<double> missing = Vector512.Create(_missing);
        Lanes8* end = indices + steps;
        for (int j = 0; j < states; j++, table += 2, rows += Lanes.Most)
        {
            Vector512<double> low = table[0], high = table[1];
            double* cell = rows;
            if (symbols < Lanes.Most)
            {
                Lanes8* step = indices;
                for (; step + 4 <= end; step += 4, cell += 4 * stride)
                {
                    Avx512F.PermuteVar8x64(low, step[0].Value.AsInt64()).Store(cell);
                    Avx512F.PermuteVar8x64(low, step[1].Value.AsInt64()).Store(cell + stride);
                    Avx512F.PermuteVar8x64(low, step[2].Value.AsInt64()).Store(cell + (2 * stride));
                    Avx512F.PermuteVar8x64(low, step[3].Value.AsInt64()).Store(cell + (3 * stride));
                }

                for (; step < end; step++, cell += stride)
                {
                    Avx512F.PermuteVar8x64(low, step->Value.AsInt64()).Store(cell);
                }

                continue;
            }

            if (symbols < PermuteEntries)
            {
                for (Lanes8* index = indices; index < end; index++, cell += stride)
                {
                    Avx512F.PermuteVar8x64x2(low, index->Value.AsInt64(), high).Store(cell);
                }

                continue;
            }

            // With 16 symbols, the row number of a missing value is one past what the permute can reach.
            for (Lanes8* index = indices; index < end; index++, cell += stride)
            {
                Vector512<long> row = index->Value.AsInt64();
                Vector512<double> inRange =
                    Vector512.Equals(row & Vector512.Create((long)PermuteEntries), Vector512<long>.Zero).AsDouble();
                Vector512.ConditionalSelect(inRange, Avx512F.PermuteVar8x64x2(low, row, high), missing).Store(cell);
            }
        }
    }
}

/// <summary>For each lane, the row of a table that its symbol at one step selects. Writing adds to the row.</summary>
/// <param name="table">The first row.</param>
/// <param name="pitch">The distance between rows.</param>
/// <param name="symbols">The first lane's staged symbol.</param>
/// <param name="lanePitch">The distance between the symbols of two lanes.</param>
/// <param name="laneOffset">The distance between the tables of two lanes; 0 if they share one.</param>
internal readonly unsafe struct SymbolRows<TLanes>(double* table, nint pitch, uint* symbols, nint lanePitch, nint laneOffset)
    : IRowSource<TLanes>, IRowTarget<TLanes>
    where TLanes : unmanaged, ILanes<TLanes>
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public TLanes Read(int row) => *Row(row);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Write(int row, TLanes value) => *Row(row) += value;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private TLanes* Row(int lane) => (TLanes*)(table + (lane * laneOffset) + (symbols[lane * lanePitch] * pitch));
}
