using System.Diagnostics;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;
using Hmm.Core;
using Hmm.Data;

namespace Hmm.Emissions;

/// <summary>
/// Staged symbols, as row numbers of a <see cref="SymbolTable"/>: first a run for each lane, and then, where the table is read by
/// permutes, a vector of all lanes for each step.
/// </summary>
internal static unsafe class SymbolStage
{
    // Steps move in pairs, eight pairs at a time, when lanes are turned into vectors.
    private const int Granule = 2 * Lanes.Most;

    public static long Bytes(int lanes, int steps) =>
        (long)Pitch(steps) * lanes * (sizeof(int) + (lanes == Lanes.Most ? sizeof(long) : 0));

    /// <summary>The distance between the runs of two lanes.</summary>
    public static int Pitch(int steps) => (steps + Granule - 1) & -Granule;

    public static Lanes8* Vectors(in Stage stage) => (Lanes8*)((uint*)stage.Memory + (Pitch(stage.Steps) * Lanes.Most));

    /// <summary>Copies symbols, each as the row that <see cref="SymbolRow"/> gives it, so none can leave a table.</summary>
    [MethodImpl(Lanes.Hot)]
    public static void Put<T>(in Stage stage, int lane, ReadOnlySpan<T> values, int symbols)
        where T : unmanaged
    {
        Debug.Assert(lane < stage.Lanes && values.Length <= stage.Steps, "The symbols do not fit the stage.");
        uint* run = (uint*)stage.Memory + (lane * Pitch(stage.Steps));
        uint missing = (uint)symbols;
        ref T first = ref MemoryMarshal.GetReference(values);
        if (Vector512.IsHardwareAccelerated && Avx512F.IsSupported && values.Length >= Vector512<uint>.Count)
        {
            // Vector<T> stops at 256 bits.
            Vector512<uint> limit = Vector512.Create(missing);
            nuint last = (nuint)(values.Length - Vector512<uint>.Count);
            for (nuint t = 0; t < last; t += (nuint)Vector512<uint>.Count)
            {
                Vector512.Min(Load512(ref Unsafe.Add(ref first, t)), limit).Store(run + t);
            }

            Vector512.Min(Load512(ref Unsafe.Add(ref first, last)), limit).Store(run + last);
        }
        else if (Vector<uint>.Count <= sizeof(ulong) && values.Length >= Vector<uint>.Count)
        {
            var limit = new Vector<uint>(missing);
            nuint last = (nuint)(values.Length - Vector<uint>.Count);
            for (nuint t = 0; t < last; t += (nuint)Vector<uint>.Count)
            {
                Vector.Min(Load(ref Unsafe.Add(ref first, t)), limit).Store(run + t);
            }

            Vector.Min(Load(ref Unsafe.Add(ref first, last)), limit).Store(run + last);
        }
        else
        {
            for (int t = 0; t < values.Length; t++)
            {
                run[t] = SymbolRow.Of(values[t], symbols);
            }
        }

        if (values.Length < stage.Steps)
        {
            new Span<uint>(run + values.Length, stage.Steps - values.Length).Fill(missing);
        }
    }

    /// <summary>
    /// Fills <see cref="Vectors"/>. A permute reads only the low bits of a lane, so the high half is left as it is.
    /// </summary>
    [MethodImpl(Lanes.Hot)]
    public static void TurnIntoVectors(in Stage stage)
    {
        int pitch = Pitch(stage.Steps);
        Lanes8* vectors = Vectors(stage);
        for (int t = 0; t < pitch; t += Granule)
        {
            Lanes8.Transpose(
                new StridedRows<Lanes8>((double*)((uint*)stage.Memory + t), pitch / 2), new PairSplitter(vectors + t));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector512<uint> Load512<T>(ref T first) => typeof(T) == typeof(byte)
        ? Avx512F.ConvertToVector512UInt32(Vector128.LoadUnsafe(ref Unsafe.As<T, byte>(ref first)))
        : Vector512.LoadUnsafe(ref Unsafe.As<T, uint>(ref first));

    /// <summary>Reads a symbol for each of a vector's four or eight lanes, and no more.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<uint> Load<T>(ref T first)
    {
        if (typeof(T) != typeof(byte))
        {
            return Vector.LoadUnsafe(ref Unsafe.As<T, uint>(ref first));
        }

        ref byte bytes = ref Unsafe.As<T, byte>(ref first);
        ulong packed = Vector<uint>.Count == 4 ? Unsafe.ReadUnaligned<uint>(ref bytes) : Unsafe.ReadUnaligned<ulong>(ref bytes);
        return Vector.WidenLower(Vector.WidenLower(Vector.AsVectorByte(Vector.CreateScalarUnsafe(packed))));
    }

    private readonly struct PairSplitter(Lanes8* steps) : IRowTarget<Lanes8>
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void Write(int row, Lanes8 value)
        {
            steps[2 * row] = value;
            steps[(2 * row) + 1] = value >>> 32;
        }
    }
}
