using System.Diagnostics;
using System.Runtime.ExceptionServices;

namespace Hmm.Core;

/// <summary>Numbered items of work that may run in any order, on any thread.</summary>
internal interface IParallelWork
{
    void RunItem(int index);
}

/// <summary>
/// Spreads work over threads. With one thread it allocates nothing. If items fail, it throws what the first in their order did.
/// </summary>
internal static class Scheduler
{
    public static void For<TWork>(int count, int threads, ref TWork work)
        where TWork : struct, IParallelWork
    {
        if (threads > 1 && count > 1)
        {
            new WorkerGroup<TWork>(work, count).RunOn(Math.Min(threads, count));
            return;
        }

        for (int index = 0; index < count; index++)
        {
            work.RunItem(index);
        }
    }

    /// <summary>
    /// The caller works too, and then spins for the last items. <see cref="Parallel"/> would put it to sleep, and waking it takes
    /// a tenth of an iteration. It waits only for items that have begun, so a busy thread pool cannot hold it up.
    /// </summary>
    private sealed class WorkerGroup<TWork>(TWork work, int count)
        where TWork : struct, IParallelWork
    {
        private static readonly TimeSpan LongestSpin = TimeSpan.FromMilliseconds(5);

        private readonly Lock _gate = new();
        private int _taken = -1;
        private int _finished;
        private int _firstFailed = int.MaxValue;
        private Exception? _failure;

        public void RunOn(int threads)
        {
            for (int helper = 1; helper < threads; helper++)
            {
                // This overload passes on the caller's culture and async-local values, which a user's family may read.
                ThreadPool.QueueUserWorkItem(static workers => workers.TakeItems(), this, preferLocal: false);
            }

            TakeItems();
            long start = Stopwatch.GetTimestamp();
            for (SpinWait spinner = default; Volatile.Read(ref _finished) < count;)
            {
                spinner.SpinOnce(sleep1Threshold: Stopwatch.GetElapsedTime(start) < LongestSpin ? -1 : 0);
            }

            if (_failure is not null)
            {
                ExceptionDispatchInfo.Throw(_failure);
            }
        }

        private void TakeItems()
        {
            for (int index = Interlocked.Increment(ref _taken); index < count; index = Interlocked.Increment(ref _taken))
            {
                try
                {
                    if (index < Volatile.Read(ref _firstFailed))
                    {
                        work.RunItem(index);
                    }
                }
                catch (Exception failure)
                {
                    lock (_gate)
                    {
                        if (index < _firstFailed)
                        {
                            (_firstFailed, _failure) = (index, failure);
                        }
                    }
                }

                Interlocked.Increment(ref _finished);
            }
        }
    }
}
