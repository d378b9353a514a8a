using Hmm.Core;

namespace Hmm.Tabular;

internal static class Items
{
    /// <summary>Computes numbered results, each on its own, so that none depends on the threads.</summary>
    public static TResult[] Compute<TResult>(int count, int threads, Func<int, TResult> compute)
    {
        var results = new TResult[count];
        var work = new Work(index => results[index] = compute(index));
        Scheduler.For(count, threads, ref work);
        return results;
    }

    private readonly struct Work(Action<int> run) : IParallelWork
    {
        public void RunItem(int index) => run(index);
    }
}
