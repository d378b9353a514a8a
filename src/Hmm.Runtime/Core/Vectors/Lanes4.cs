using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace Hmm.Core;

/// <summary>The lanes of a 256-bit vector.</summary>
[method: MethodImpl(MethodImplOptions.AggressiveInlining)]
internal readonly unsafe struct Lanes4(Vector256<double> value) : ILanes<Lanes4>
{
    public readonly Vector256<double> Value = value;

    public static int Count => 4;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes4 operator +(Lanes4 left, Lanes4 right) => new(left.Value + right.Value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes4 operator -(Lanes4 left, Lanes4 right) => new(left.Value - right.Value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes4 operator *(Lanes4 left, Lanes4 right) => new(left.Value * right.Value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes4 operator /(Lanes4 left, Lanes4 right) => new(left.Value / right.Value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes4 operator &(Lanes4 left, Lanes4 right) => new(left.Value & right.Value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes4 operator |(Lanes4 left, Lanes4 right) => new(left.Value | right.Value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes4 operator >>>(Lanes4 value, int bits) => new(value.Value >>> bits);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes4 operator <<(Lanes4 value, int bits) => new(value.Value << bits);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes4 Broadcast(double value) => new(Vector256.Create(value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes4 Spread(Lanes4 value, int lane) =>
        new(Vector256.ShuffleNative(value.Value, Vector256.Create((long)lane)));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes4 AddBits(Lanes4 left, Lanes4 right) => new((left.Value.AsInt64() + right.Value.AsInt64()).AsDouble());

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes4 MultiplyAdd(Lanes4 left, Lanes4 right, Lanes4 addend) =>
        new(Vector256.MultiplyAddEstimate(left.Value, right.Value, addend.Value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes4 AddBits(Lanes4 left, double* right) =>
        new((left.Value.AsInt64() + Vector256.Create(*(long*)right)).AsDouble());

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes4 MultiplyAdd(Lanes4 left, double* right, Lanes4 addend) =>
        new(Vector256.MultiplyAddEstimate(left.Value, Vector256.Create(*right), addend.Value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes4 Multiply(Lanes4 left, Lanes4* right) => new(left.Value * Vector256.Load((double*)right));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes4 MultiplyAdd(Lanes4 left, Lanes4* right, Lanes4 addend) =>
        new(Vector256.MultiplyAddEstimate(left.Value, Vector256.Load((double*)right), addend.Value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes4 Max(Lanes4 left, Lanes4 right) => new(Vector256.MaxNative(left.Value, right.Value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes4 Min(Lanes4 left, Lanes4 right) => new(Vector256.MinNative(left.Value, right.Value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes4 IfLess(Lanes4 left, Lanes4 right, Lanes4 then, Lanes4 otherwise) =>
        new(Vector256.ConditionalSelect(Vector256.LessThan(left.Value, right.Value), then.Value, otherwise.Value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool AnyLess(Lanes4 left, Lanes4 right) => Vector256.LessThanAny(left.Value, right.Value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ulong LessBits(Lanes4 left, Lanes4 right) =>
        Vector256.LessThan(left.Value, right.Value).ExtractMostSignificantBits();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes4 Convert(int* values) => new(Avx.IsSupported
        ? Avx.ConvertToVector256Double(Vector128.Load(values))
        : Vector256.Create(Lanes2.Convert(values).Value, Lanes2.Convert(values + 2).Value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes4 Gather(double* table, long* indices) =>
        new(Lanes2.Gather(table, indices).Value.ToVector256Unsafe().WithUpper(Lanes2.Gather(table, indices + 2).Value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Sum(Lanes4 value) => Vector128.Sum(value.Value.GetLower() + value.Value.GetUpper());

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes4 Log(Lanes4 value) => new(Vector256.Log(value.Value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void StoreBytes(Lanes4 value, byte* destination) => LowBytes.Store(value.Value.AsInt64(), ref *destination);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Transpose<TSource, TTarget>(TSource source, TTarget target)
        where TSource : struct, IRowSource<Lanes4>
        where TTarget : struct, IRowTarget<Lanes4>
    {
        if (!Avx.IsSupported)
        {
            Lanes.TransposeByElement<Lanes4, TSource, TTarget>(source, target);
            return;
        }

        Vector256<double> a = source.Read(0).Value, b = source.Read(1).Value, c = source.Read(2).Value, d = source.Read(3).Value;
        Vector256<double> ab02 = Avx.UnpackLow(a, b), ab13 = Avx.UnpackHigh(a, b);
        Vector256<double> cd02 = Avx.UnpackLow(c, d), cd13 = Avx.UnpackHigh(c, d);
        target.Write(0, new(Avx.Permute2x128(ab02, cd02, 0x20)));
        target.Write(1, new(Avx.Permute2x128(ab13, cd13, 0x20)));
        target.Write(2, new(Avx.Permute2x128(ab02, cd02, 0x31)));
        target.Write(3, new(Avx.Permute2x128(ab13, cd13, 0x31)));
    }
}
