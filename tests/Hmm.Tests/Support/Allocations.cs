namespace Hmm;

internal static class Allocations
{
    /// <summary>
    /// The fewest bytes that one of a few calls allocates on this thread. The first fills the pools, and any one can be charged
    /// for a one-off of the process; what the call itself allocates shows in all.
    /// </summary>
    public static long Of(Action call, int calls = 4) => Enumerable.Range(0, calls).Min(_ =>
    {
        long before = GC.GetAllocatedBytesForCurrentThread();
        call();
        return GC.GetAllocatedBytesForCurrentThread() - before;
    });
}
