namespace Hmm.Silo;

/// <summary>Runs an asynchronous method on the calling thread, with what follows each of its awaits.</summary>
internal sealed class AsyncPump : SynchronizationContext
{
    private readonly Queue<(SendOrPostCallback Callback, object? State)> _queue = [];
    private bool _isClosed;

    public static TResult Run<TResult>(Func<Task<TResult>> method)
    {
        (SynchronizationContext? before, var pump) = (Current, new AsyncPump());
        SetSynchronizationContext(pump);
        try
        {
            Task<TResult> task = method();
            task.ContinueWith(
                _ => pump.Close(), CancellationToken.None, TaskContinuationOptions.ExecuteSynchronously, TaskScheduler.Default);
            pump.Drain();
            return task.GetAwaiter().GetResult();
        }
        finally
        {
            SetSynchronizationContext(before);
            pump.Close();
        }
    }

    public override void Post(SendOrPostCallback d, object? state)
    {
        lock (_queue)
        {
            _queue.Enqueue((d, state));
            Monitor.Pulse(_queue);
            if (_isClosed)
            {
                Close();
            }
        }
    }

    public override SynchronizationContext CreateCopy() => this;

    private void Drain()
    {
        while (Take() is var (callback, state))
        {
            callback(state);
        }
    }

    private (SendOrPostCallback, object?)? Take()
    {
        lock (_queue)
        {
            while (_queue.Count == 0 && !_isClosed)
            {
                Monitor.Wait(_queue);
            }

            return _isClosed ? null : _queue.Dequeue();
        }
    }

    /// <summary>Frees the thread. Work that the method started and did not wait for goes on in the thread pool.</summary>
    private void Close()
    {
        lock (_queue)
        {
            _isClosed = true;
            Monitor.Pulse(_queue);
            while (_queue.TryDequeue(out (SendOrPostCallback Callback, object? State) work))
            {
                base.Post(work.Callback, work.State);
            }
        }
    }
}
