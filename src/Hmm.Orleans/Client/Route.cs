namespace Hmm.Client;

/// <summary>
/// Calls one of many grains that can do the same work, and changes to another when a call times out. Orleans sends all calls to a
/// grain through one gateway for as long as the connection is open, even if that silo has frozen. Each new grain gets the next
/// gateway in turn.
/// </summary>
/// <param name="grainAt">Returns the grain with a number. The first has 0.</param>
/// <param name="probe">Makes a call that is cheap and has no lasting effect.</param>
internal sealed class Route<TGrain>(Func<long, TGrain> grainAt, Func<TGrain, Task> probe)
    where TGrain : class
{
    // Several are tried at once, since each that gets a frozen gateway would cost a whole timeout.
    private const int Candidates = 3;

    private TGrain _current = grainAt(0);
    private volatile TGrain? _timedOut;

    public async Task<TResult> CallAsync<TResult>(Func<TGrain, Task<TResult>> call)
    {
        TGrain grain = await CurrentAsync().ConfigureAwait(false);
        try
        {
            return await call(grain).ConfigureAwait(false);
        }
        catch (TimeoutException) when (grain == Volatile.Read(ref _current))
        {
            _timedOut = grain;
            throw;
        }
    }

    /// <summary>Returns the grain to call, after replacing one that has timed out.</summary>
    private async Task<TGrain> CurrentAsync()
    {
        TGrain grain = Volatile.Read(ref _current);
        if (grain == _timedOut)
        {
            // Of two callers that search at the same time, the first to find a grain decides for both.
            Interlocked.CompareExchange(ref _current, await FindAsync().ConfigureAwait(false), grain);
        }

        return Volatile.Read(ref _current);
    }

    /// <summary>Returns the first new grain to answer. If none does, it throws what a call to one of them threw.</summary>
    private async Task<TGrain> FindAsync()
    {
        Task<TGrain>[] probes = [.. Enumerable.Range(0, Candidates).Select(_ => ProbeAsync())];
        Task.WhenAll(probes).Ignore();
        await foreach (Task<TGrain> finished in Task.WhenEach(probes).ConfigureAwait(false))
        {
            if (finished.IsCompletedSuccessfully)
            {
                return finished.Result;
            }
        }

        return await probes[0].ConfigureAwait(false);
    }

    private async Task<TGrain> ProbeAsync()
    {
        TGrain grain = grainAt(Random.Shared.NextInt64());
        await probe(grain).ConfigureAwait(false);
        return grain;
    }
}
