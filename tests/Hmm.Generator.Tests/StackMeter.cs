using System.Runtime.CompilerServices;

namespace Hmm.Generator.Tests;

/// <summary>Measures how much stack some work takes, on a thread with so much that the work cannot overflow it.</summary>
internal static class StackMeter
{
    private const int Depth = 4 << 20;
    private const byte Paint = 0xA5;

    /// <summary>Paints the free stack, runs the work, and finds the deepest byte that has changed.</summary>
    public static Task<int> MeasureAsync(Action work)
    {
        var measure = new Task<int>(() =>
        {
            PaintStack();
            work();
            return BytesChanged();
        });
        new Thread(measure.RunSynchronously, 2 * Depth).Start();
        return measure;
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static void PaintStack()
    {
        Span<byte> stack = stackalloc byte[Depth];
        stack.Fill(Paint);
    }

    // It reads only half of the paint, since its own calls write just below what it reads.
    [SkipLocalsInit]
    [MethodImpl(MethodImplOptions.NoInlining)]
    private static int BytesChanged()
    {
        Span<byte> stack = stackalloc byte[Depth / 2];
        return stack.Length - stack.IndexOfAnyExcept(Paint);
    }
}
