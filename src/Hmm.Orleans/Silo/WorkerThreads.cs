using System.Collections.Concurrent;

namespace Hmm.Silo;

/// <summary>
/// Threads for loading and arithmetic. Orleans runs grains and failure detection on the thread pool, and a silo whose pool is
/// busy for minutes is voted dead.
/// </summary>
internal sealed class WorkerThreads : TaskScheduler, IDisposable
{
    private readonly BlockingCollection<Task> _queue = [];

    public WorkerThreads(int count)
    {
        for (int i = 0; i < count; i++)
        {
            new Thread(Work) { IsBackground = true, Name = "Hmm worker" }.UnsafeStart();
        }
    }

    /// <summary>Queues work. Any tasks that it starts go to the default scheduler, so waiting for them cannot deadlock.</summary>
    public Task<TResult> Run<TResult>(Func<TResult> work) =>
        Task.Factory.StartNew(work, CancellationToken.None, TaskCreationOptions.HideScheduler, this);

    /// <summary>Lets each thread end once the queue is empty.</summary>
    public void Dispose() => _queue.CompleteAdding();

    protected override void QueueTask(Task task) => _queue.Add(task);

    protected override bool TryExecuteTaskInline(Task task, bool taskWasPreviouslyQueued) => false;

    protected override IEnumerable<Task> GetScheduledTasks() => _queue.ToArray();

    private void Work()
    {
        foreach (Task task in _queue.GetConsumingEnumerable())
        {
            TryExecuteTask(task);
        }
    }
}
