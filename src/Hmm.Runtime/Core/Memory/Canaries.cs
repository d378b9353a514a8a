using System.Diagnostics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Hmm.Core;

/// <summary>
/// In the Checked configuration, known bytes lie between buffers, so that an overrun is noticed, and scratch starts as NaN, so
/// that a value which is read before it is written spoils the result. In any other, it costs nothing.
/// </summary>
internal static unsafe class Canaries
{
    /// <summary>The size of a canary.</summary>
#if CHECKED
    public const int Bytes = 2 * Scratch.Alignment;
#else
    public const int Bytes = 0;
#endif

    /// <summary>A signalling NaN, so that even adding 0 to it changes its bits.</summary>
    private const long Pattern = 0x7FF4_5A5A_5A5A_5A5A;

    // Both lists are in the order of creation. A block's canaries are those from its FirstCanary on.
    [ThreadStatic]
    private static List<(nint Start, nint End, int FirstCanary)>? t_blocks;

    [ThreadStatic]
    private static List<nint>? t_canaries;

    /// <summary>Fills a block of scratch with NaN, and puts a canary on each side of it.</summary>
    [Conditional("CHECKED")]
    public static void Open(byte* start, nuint bytes)
    {
        t_canaries ??= new(capacity: 1024);
        t_blocks ??= new(capacity: 256);
        t_blocks.Add(((nint)start - Bytes, (nint)(start + bytes) + Bytes, t_canaries.Count));
        NativeMemory.Fill(start, bytes, byte.MaxValue);
        Watch(start - Bytes);
        Watch(start + bytes);
    }

    /// <summary>Puts a canary here, if that is in this thread's newest block, to be checked when the block is closed.</summary>
    [Conditional("CHECKED")]
    public static void Watch(byte* canary)
    {
        if (t_blocks is [.., var block] && (nint)canary >= block.Start && (nint)canary + Bytes <= block.End)
        {
            Write(canary);
            t_canaries!.Add((nint)canary);
        }
    }

    /// <summary>Checks and forgets the canaries of the newest block.</summary>
    [Conditional("CHECKED")]
    public static void Close(byte* start)
    {
        (nint opened, _, int first) = t_blocks![^1];
        List<nint> canaries = t_canaries!;
        int broken = first;
        while (broken < canaries.Count && IsIntact((byte*)canaries[broken]))
        {
            broken++;
        }

        long offset = broken < canaries.Count ? canaries[broken] - (nint)start : long.MaxValue;
        t_blocks.RemoveAt(t_blocks.Count - 1);
        canaries.RemoveRange(first, canaries.Count - first);
        Debug.Assert(opened + Bytes == (nint)start, "Scratch must be returned in the reverse of the order it was taken in.");
        Debug.Assert(offset == long.MaxValue, $"A buffer was overrun: the canary at byte {offset} of its scratch has changed.");
    }

    /// <summary>Checks that a range of scratch lies within one buffer. Unlike a canary, this also notices reads.</summary>
    [Conditional("CHECKED")]
    public static void AssertInOneBuffer(double* start, long values)
    {
        foreach (nint canary in t_canaries!)
        {
            Debug.Assert(canary + Bytes <= (nint)start || canary >= (nint)(start + values), "A range leaves its buffer.");
        }
    }

    [Conditional("CHECKED")]
    public static void Write(byte* canary)
    {
        for (int at = 0; at < Bytes; at += sizeof(long))
        {
            Unsafe.WriteUnaligned(canary + at, Pattern);
        }
    }

    public static bool IsIntact(byte* canary) => !new ReadOnlySpan<long>(canary, Bytes / sizeof(long)).ContainsAnyExcept(Pattern);
}
