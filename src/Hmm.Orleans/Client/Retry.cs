using System.Diagnostics;
using Hmm.Protocol;

namespace Hmm.Client;

/// <summary>
/// Repeats a call while the cluster cannot deliver it, as when a silo has died and is not yet known to be dead.
/// </summary>
internal static class Retry
{
    /// <exception cref="TimeoutException">The call kept failing for <see cref="Pace.Patience"/>.</exception>
    public static async Task<TResult> CallAsync<TResult>(Func<Task<TResult>> call, Pace pace, CancellationToken cancellation)
    {
        long start = Stopwatch.GetTimestamp();
        while (true)
        {
            try
            {
                return await call().WaitAsync(cancellation).ConfigureAwait(false);
            }
            catch (Exception e) when (IsUndelivered(e))
            {
                cancellation.ThrowIfCancellationRequested();
                if (Stopwatch.GetElapsedTime(start) > pace.Patience)
                {
                    throw new TimeoutException(
                        $"The cluster has not answered for {pace.Patience.TotalSeconds:F0} s. Check that its silos are running " +
                        $"and that the client can reach them. The last call failed with: {e.Message}",
                        e);
                }
            }

            await Task.Delay(pace.Pause, cancellation).ConfigureAwait(false);
        }
    }

    // A silo that is stopping cancels the calls that it holds.
    public static bool IsUndelivered(Exception e) => e is OrleansException or TimeoutException or OperationCanceledException;
}
