using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Hmm.Core;

/// <summary>The input of a transposition.</summary>
internal interface IRowSource<TLanes>
{
    TLanes Read(int row);
}

/// <summary>The output of a transposition.</summary>
internal interface IRowTarget<TLanes>
{
    void Write(int row, TLanes value);
}

/// <summary>Rows that lie <paramref name="stride"/> values apart.</summary>
internal readonly unsafe struct StridedRows<TLanes>(double* first, nint stride) : IRowSource<TLanes>, IRowTarget<TLanes>
    where TLanes : unmanaged
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public TLanes Read(int row) => *(TLanes*)(first + (row * stride));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Write(int row, TLanes value) => *(TLanes*)(first + (row * stride)) = value;
}

/// <summary>Rows that each lie <paramref name="offset"/> values past an address of their own.</summary>
internal readonly unsafe struct ScatteredRows<TLanes>(double** addresses, nint offset) : IRowTarget<TLanes>
    where TLanes : unmanaged
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Write(int row, TLanes value) => *(TLanes*)(addresses[row] + offset) = value;
}
