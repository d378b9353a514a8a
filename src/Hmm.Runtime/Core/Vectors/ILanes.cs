namespace Hmm.Core;

/// <summary>A vector of doubles. Code that is generic over this interface is written once and compiled for each width.</summary>
internal unsafe interface ILanes<TSelf>
    where TSelf : unmanaged, ILanes<TSelf>
{
    static abstract int Count { get; }

    static abstract TSelf operator +(TSelf left, TSelf right);

    static abstract TSelf operator -(TSelf left, TSelf right);

    static abstract TSelf operator *(TSelf left, TSelf right);

    static abstract TSelf operator /(TSelf left, TSelf right);

    static abstract TSelf operator &(TSelf left, TSelf right);

    static abstract TSelf operator |(TSelf left, TSelf right);

    static abstract TSelf operator >>>(TSelf value, int bits);

    static abstract TSelf operator <<(TSelf value, int bits);

    static abstract TSelf Broadcast(double value);

    /// <summary>Copies one lane to all of them. The lane should be a constant.</summary>
    static abstract TSelf Spread(TSelf value, int lane);

    /// <summary>Adds the bits of each lane, as 64-bit integers.</summary>
    static abstract TSelf AddBits(TSelf left, TSelf right);

    /// <summary>Returns <c>left * right + addend</c>, fused where the hardware can.</summary>
    static abstract TSelf MultiplyAdd(TSelf left, TSelf right, TSelf addend);

    // These two take a number for all lanes from memory. Unlike a call to Broadcast, that becomes part of the one instruction.
    static abstract TSelf AddBits(TSelf left, double* right);

    static abstract TSelf MultiplyAdd(TSelf left, double* right, TSelf addend);

    // These two do the same with a whole vector.
    static abstract TSelf Multiply(TSelf left, TSelf* right);

    static abstract TSelf MultiplyAdd(TSelf left, TSelf* right, TSelf addend);

    /// <summary>The hardware's maximum, which is unspecified for NaN.</summary>
    static abstract TSelf Max(TSelf left, TSelf right);

    /// <summary>The hardware's minimum, which is unspecified for NaN.</summary>
    static abstract TSelf Min(TSelf left, TSelf right);

    /// <summary>In each lane, <c>left &lt; right ? then : otherwise</c>.</summary>
    static abstract TSelf IfLess(TSelf left, TSelf right, TSelf then, TSelf otherwise);

    static abstract bool AnyLess(TSelf left, TSelf right);

    /// <summary>A bit for each lane, from the lowest, which is set where <c>left &lt; right</c>.</summary>
    static abstract ulong LessBits(TSelf left, TSelf right);

    /// <summary>Reads an integer for each lane.</summary>
    static abstract TSelf Convert(int* values);

    /// <summary>Reads <c>table[indices[lane]]</c> for each lane.</summary>
    static abstract TSelf Gather(double* table, long* indices);

    static abstract double Sum(TSelf value);

    static abstract TSelf Log(TSelf value);

    /// <summary>Stores the lowest byte of each lane's bits.</summary>
    static abstract void StoreBytes(TSelf value, byte* destination);

    /// <summary>Turns <see cref="Count"/> vectors about the diagonal: lane c of row r becomes lane r of row c.</summary>
    /// <typeparam name="TSource">Where the rows come from.</typeparam>
    /// <typeparam name="TTarget">Where they go.</typeparam>
    static abstract void Transpose<TSource, TTarget>(TSource source, TTarget target)
        where TSource : struct, IRowSource<TSelf>
        where TTarget : struct, IRowTarget<TSelf>;
}
