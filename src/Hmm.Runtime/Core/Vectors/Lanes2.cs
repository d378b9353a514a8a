using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Hmm.Core;

/// <summary>The lanes of a 128-bit vector.</summary>
[method: MethodImpl(MethodImplOptions.AggressiveInlining)]
internal readonly unsafe struct Lanes2(Vector128<double> value) : ILanes<Lanes2>
{
    public readonly Vector128<double> Value = value;

    public static int Count => 2;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes2 operator +(Lanes2 left, Lanes2 right) => new(left.Value + right.Value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes2 operator -(Lanes2 left, Lanes2 right) => new(left.Value - right.Value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes2 operator *(Lanes2 left, Lanes2 right) => new(left.Value * right.Value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes2 operator /(Lanes2 left, Lanes2 right) => new(left.Value / right.Value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes2 operator &(Lanes2 left, Lanes2 right) => new(left.Value & right.Value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes2 operator |(Lanes2 left, Lanes2 right) => new(left.Value | right.Value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes2 operator >>>(Lanes2 value, int bits) => new(value.Value >>> bits);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes2 operator <<(Lanes2 value, int bits) => new(value.Value << bits);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes2 Broadcast(double value) => new(Vector128.Create(value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes2 Spread(Lanes2 value, int lane) =>
        new(Vector128.ShuffleNative(value.Value, Vector128.Create((long)lane)));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes2 AddBits(Lanes2 left, Lanes2 right) => new((left.Value.AsInt64() + right.Value.AsInt64()).AsDouble());

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes2 MultiplyAdd(Lanes2 left, Lanes2 right, Lanes2 addend) =>
        new(Vector128.MultiplyAddEstimate(left.Value, right.Value, addend.Value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes2 AddBits(Lanes2 left, double* right) =>
        new((left.Value.AsInt64() + Vector128.Create(*(long*)right)).AsDouble());

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes2 MultiplyAdd(Lanes2 left, double* right, Lanes2 addend) =>
        new(Vector128.MultiplyAddEstimate(left.Value, Vector128.Create(*right), addend.Value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes2 Multiply(Lanes2 left, Lanes2* right) => new(left.Value * Vector128.Load((double*)right));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes2 MultiplyAdd(Lanes2 left, Lanes2* right, Lanes2 addend) =>
        new(Vector128.MultiplyAddEstimate(left.Value, Vector128.Load((double*)right), addend.Value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes2 Max(Lanes2 left, Lanes2 right) => new(Vector128.MaxNative(left.Value, right.Value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes2 Min(Lanes2 left, Lanes2 right) => new(Vector128.MinNative(left.Value, right.Value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes2 IfLess(Lanes2 left, Lanes2 right, Lanes2 then, Lanes2 otherwise) =>
        new(Vector128.ConditionalSelect(Vector128.LessThan(left.Value, right.Value), then.Value, otherwise.Value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool AnyLess(Lanes2 left, Lanes2 right) => Vector128.LessThanAny(left.Value, right.Value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ulong LessBits(Lanes2 left, Lanes2 right) =>
        Vector128.LessThan(left.Value, right.Value).ExtractMostSignificantBits();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes2 Convert(int* values) => new(Vector128.Create((double)values[0], values[1]));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes2 Gather(double* table, long* indices) => new(Vector128.Create(table[indices[0]], table[indices[1]]));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Sum(Lanes2 value) => Vector128.Sum(value.Value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes2 Log(Lanes2 value) => new(Vector128.Log(value.Value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void StoreBytes(Lanes2 value, byte* destination) => LowBytes.Store(value.Value.AsInt64(), ref *destination);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Transpose<TSource, TTarget>(TSource source, TTarget target)
        where TSource : struct, IRowSource<Lanes2>
        where TTarget : struct, IRowTarget<Lanes2>
    {
        Vector128<double> a = source.Read(0).Value, b = source.Read(1).Value;
        target.Write(0, new(Vector128.Create(a[0], b[0])));
        target.Write(1, new(Vector128.Create(a[1], b[1])));
    }
}
