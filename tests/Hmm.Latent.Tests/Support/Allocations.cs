namespace Hmm.Latent.Tests;

internal static class Allocations
{
    /// <summary>The fewest bytes that one of a few calls allocates on this thread: the first fills the pools.</summary>
    public static long Of(Action call, int calls = 4) => Enumerable.Range(0, calls).Min(_ =>
    {
        long before = GC.GetAllocatedBytesForCurrentThread();
        call();
        return GC.GetAllocatedBytesForCurrentThread() - before;
    });
}
