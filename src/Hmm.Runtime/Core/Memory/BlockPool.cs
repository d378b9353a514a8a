using System.Runtime.InteropServices;

namespace Hmm.Core;

/// <summary>Large blocks of native memory. They are kept while calls keep coming, and freed once they lie idle.</summary>
internal static unsafe class BlockPool
{
    private const int IdleMilliseconds = 1000;

    private static readonly Lock Gate = new();
    private static readonly List<(Block Block, long Returned)> Free = new(capacity: 64);
    private static readonly Timer Trimmer = CreateTrimmer();

    /// <summary>The bytes that are held but not in use.</summary>
    public static long IdleBytes
    {
        get
        {
            lock (Gate)
            {
                return Free.Sum(entry => (long)entry.Block.Bytes);
            }
        }
    }

    public static Block Rent(nuint bytes)
    {
        lock (Gate)
        {
            // A much larger block is passed over, or small calls would keep a huge call's scratch alive.
            for (int i = Free.Count - 1; i >= 0; i--)
            {
                Block block = Free[i].Block;
                if (block.Bytes >= bytes && block.Bytes / 2 <= bytes)
                {
                    Free.RemoveAt(i);
                    return block;
                }
            }

            // Nor may a series of growing calls pile up the blocks that it has outgrown.
            for (int i = Free.Count - 1; i >= 0; i--)
            {
                if (Free[i].Block.Bytes < bytes && Free[i].Block.Bytes >= bytes / 2)
                {
                    Release(i);
                }
            }
        }

        return new Block((nint)NativeMemory.AlignedAlloc(bytes, Scratch.Alignment), bytes);
    }

    public static void Return(Block block)
    {
        lock (Gate)
        {
            Free.Add((block, Environment.TickCount64));
            if (Free.Count == 1)
            {
                Trimmer.Change(IdleMilliseconds, Timeout.Infinite);
            }
        }
    }

    private static Timer CreateTrimmer()
    {
        // The timer lives for good, so it must not capture the async locals of whoever happens to call first.
        using (ExecutionContext.SuppressFlow())
        {
            return new Timer(static _ => Trim());
        }
    }

    private static void Trim()
    {
        lock (Gate)
        {
            while (Free.Count > 0 && Environment.TickCount64 - Free[0].Returned >= IdleMilliseconds)
            {
                Release(0);
            }

            if (Free.Count > 0)
            {
                Trimmer.Change(IdleMilliseconds, Timeout.Infinite);
            }
        }
    }

    private static void Release(int index)
    {
        NativeMemory.AlignedFree((void*)Free[index].Block.Address);
        Free.RemoveAt(index);
    }

    public readonly record struct Block(nint Address, nuint Bytes);
}
