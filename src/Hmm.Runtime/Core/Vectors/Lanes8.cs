using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace Hmm.Core;

/// <summary>The lanes of a 512-bit vector.</summary>
[method: MethodImpl(MethodImplOptions.AggressiveInlining)]
internal readonly unsafe struct Lanes8(Vector512<double> value) : ILanes<Lanes8>
{
    public readonly Vector512<double> Value = value;

    public static int Count => 8;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes8 operator +(Lanes8 left, Lanes8 right) => new(left.Value + right.Value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes8 operator -(Lanes8 left, Lanes8 right) => new(left.Value - right.Value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes8 operator *(Lanes8 left, Lanes8 right) => new(left.Value * right.Value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes8 operator /(Lanes8 left, Lanes8 right) => new(left.Value / right.Value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes8 operator &(Lanes8 left, Lanes8 right) => new(left.Value & right.Value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes8 operator |(Lanes8 left, Lanes8 right) => new(left.Value | right.Value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes8 operator >>>(Lanes8 value, int bits) => new(value.Value >>> bits);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes8 operator <<(Lanes8 value, int bits) => new(value.Value << bits);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes8 Broadcast(double value) => new(Vector512.Create(value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes8 Spread(Lanes8 value, int lane) =>
        new(Vector512.ShuffleNative(value.Value, Vector512.Create((long)lane)));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes8 AddBits(Lanes8 left, Lanes8 right) => new((left.Value.AsInt64() + right.Value.AsInt64()).AsDouble());

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes8 MultiplyAdd(Lanes8 left, Lanes8 right, Lanes8 addend) =>
        new(Vector512.MultiplyAddEstimate(left.Value, right.Value, addend.Value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes8 AddBits(Lanes8 left, double* right) =>
        new((left.Value.AsInt64() + Vector512.Create(*(long*)right)).AsDouble());

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes8 MultiplyAdd(Lanes8 left, double* right, Lanes8 addend) =>
        new(Vector512.MultiplyAddEstimate(left.Value, Vector512.Create(*right), addend.Value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes8 Multiply(Lanes8 left, Lanes8* right) => new(left.Value * Vector512.Load((double*)right));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes8 MultiplyAdd(Lanes8 left, Lanes8* right, Lanes8 addend) =>
        new(Vector512.MultiplyAddEstimate(left.Value, Vector512.Load((double*)right), addend.Value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes8 Max(Lanes8 left, Lanes8 right) => new(Vector512.MaxNative(left.Value, right.Value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes8 Min(Lanes8 left, Lanes8 right) => new(Vector512.MinNative(left.Value, right.Value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes8 IfLess(Lanes8 left, Lanes8 right, Lanes8 then, Lanes8 otherwise) =>
        new(Vector512.ConditionalSelect(Vector512.LessThan(left.Value, right.Value), then.Value, otherwise.Value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool AnyLess(Lanes8 left, Lanes8 right) => Vector512.LessThanAny(left.Value, right.Value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ulong LessBits(Lanes8 left, Lanes8 right) =>
        Vector512.LessThan(left.Value, right.Value).ExtractMostSignificantBits();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes8 Convert(int* values) => new(Avx512F.IsSupported
        ? Avx512F.ConvertToVector512Double(Vector256.Load(values))
        : Vector512.Create(Lanes4.Convert(values).Value, Lanes4.Convert(values + 4).Value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes8 Gather(double* table, long* indices) =>
        new(Lanes4.Gather(table, indices).Value.ToVector512Unsafe().WithUpper(Lanes4.Gather(table, indices + 4).Value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Sum(Lanes8 value) => Lanes4.Sum(new(value.Value.GetLower() + value.Value.GetUpper()));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes8 Log(Lanes8 value) => new(Vector512.Log(value.Value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void StoreBytes(Lanes8 value, byte* destination) => LowBytes.Store(value.Value.AsInt64(), ref *destination);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Transpose<TSource, TTarget>(TSource source, TTarget target)
        where TSource : struct, IRowSource<Lanes8>
        where TTarget : struct, IRowTarget<Lanes8>
    {
        if (!Avx512F.IsSupported)
        {
            Lanes.TransposeByElement<Lanes8, TSource, TTarget>(source, target);
            return;
        }

        // A name lists the rows, a to h, and then the columns that it holds of them.
        const byte Even = 0b10_00_10_00, Odd = 0b11_01_11_01;
        Vector512<double> a = source.Read(0).Value, b = source.Read(1).Value, c = source.Read(2).Value, d = source.Read(3).Value;
        Vector512<double> e = source.Read(4).Value, f = source.Read(5).Value, g = source.Read(6).Value, h = source.Read(7).Value;
        Vector512<double> ab0246 = Avx512F.UnpackLow(a, b), ab1357 = Avx512F.UnpackHigh(a, b);
        Vector512<double> cd0246 = Avx512F.UnpackLow(c, d), cd1357 = Avx512F.UnpackHigh(c, d);
        Vector512<double> ef0246 = Avx512F.UnpackLow(e, f), ef1357 = Avx512F.UnpackHigh(e, f);
        Vector512<double> gh0246 = Avx512F.UnpackLow(g, h), gh1357 = Avx512F.UnpackHigh(g, h);
        Vector512<double> ad04 = Avx512F.Shuffle4x128(ab0246, cd0246, Even), ad26 = Avx512F.Shuffle4x128(ab0246, cd0246, Odd);
        Vector512<double> ad15 = Avx512F.Shuffle4x128(ab1357, cd1357, Even), ad37 = Avx512F.Shuffle4x128(ab1357, cd1357, Odd);
        Vector512<double> eh04 = Avx512F.Shuffle4x128(ef0246, gh0246, Even), eh26 = Avx512F.Shuffle4x128(ef0246, gh0246, Odd);
        Vector512<double> eh15 = Avx512F.Shuffle4x128(ef1357, gh1357, Even), eh37 = Avx512F.Shuffle4x128(ef1357, gh1357, Odd);
        target.Write(0, new(Avx512F.Shuffle4x128(ad04, eh04, Even)));
        target.Write(1, new(Avx512F.Shuffle4x128(ad15, eh15, Even)));
        target.Write(2, new(Avx512F.Shuffle4x128(ad26, eh26, Even)));
        target.Write(3, new(Avx512F.Shuffle4x128(ad37, eh37, Even)));
        target.Write(4, new(Avx512F.Shuffle4x128(ad04, eh04, Odd)));
        target.Write(5, new(Avx512F.Shuffle4x128(ad15, eh15, Odd)));
        target.Write(6, new(Avx512F.Shuffle4x128(ad26, eh26, Odd)));
        target.Write(7, new(Avx512F.Shuffle4x128(ad37, eh37, Odd)));
    }
}
