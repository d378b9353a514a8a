using System.Runtime.CompilerServices;
using Hmm.Core;

namespace Hmm.Emissions;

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
