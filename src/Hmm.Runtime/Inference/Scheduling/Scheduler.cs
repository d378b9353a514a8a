using System.Runtime.ExceptionServices;

namespace Hmm.Inference;

/// <summary>Numbered pieces of work that may run in any order, on any thread.</summary>
internal interface IWork
{
    void Run(int index);
}

/// <summary>Spreads work over threads. With one thread it allocates nothing.</summary>
internal static class Scheduler
{
    public static void For<TWork>(int count, int threads, ref TWork work)
        where TWork : struct, IWork
    {
        if (threads > 1 && count > 1)
        {
            InParallel(count, Math.Min(threads, count), work);
            return;
        }

        for (int index = 0; index < count; index++)
        {
            work.Run(index);
        }
    }

    private static void InParallel<TWork>(int count, int threads, TWork work)
        where TWork : struct, IWork
    {
        int taken = -1;
        try
        {
            Parallel.For(0, threads, _ =>
            {
                for (int index; (index = Interlocked.Increment(ref taken)) < count;)
                {
                    work.Run(index);
                }
            });
        }
        catch (AggregateException failures)
        {
            ExceptionDispatchInfo.Throw(failures.InnerExceptions[0]);
        }
    }
}
