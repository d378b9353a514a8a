using Hmm.Protocol;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Options;
using Orleans.Configuration;

namespace Hmm.Silo;

/// <summary>The jobs of one silo. Each is held on a lease, so a client that dies leaves nothing behind.</summary>
internal sealed class JobTable(
    IOptions<HmmSiloOptions> options, IOptions<SiloMessagingOptions> messaging, ILocalSiloDetails silo, ILogger<SiloJob> logger)
    : IDisposable
{
    private readonly Lock _lock = new();
    private readonly Dictionary<Guid, (SiloJob Job, Timer Expiry)> _jobs = [];
    private readonly MemoryBudget _budget = new(options.Value.MemoryBudget);
    private readonly MessageLimit _limit = new(messaging.Value.MaxMessageBodySize);
    private readonly WorkerThreads _workers = new(options.Value.MaxDegreeOfParallelism);

    /// <summary>Returns a job, new or not, with a fresh lease.</summary>
    public SiloJob Open(Guid id, TimeSpan lease)
    {
        lock (_lock)
        {
            if (Renew(id, lease) is not SiloJob job)
            {
                job = new SiloJob(options.Value, _budget, _workers, silo.SiloAddress, _limit, logger);
                _jobs.Add(id, (job, new Timer(_ => Forget(id), null, lease, Timeout.InfiniteTimeSpan)));
            }

            return job;
        }
    }

    public SiloJob? Renew(Guid id, TimeSpan lease)
    {
        lock (_lock)
        {
            if (!_jobs.TryGetValue(id, out (SiloJob Job, Timer Expiry) entry))
            {
                return null;
            }

            entry.Expiry.Change(lease, Timeout.InfiniteTimeSpan);
            return entry.Job;
        }
    }

    /// <summary>
    /// Ends a job, even one that has not begun here. It stays listed for a lease, so that a late request cannot start it.
    /// </summary>
    public void End(Guid id, TimeSpan lease) => Open(id, lease).Dispose();

    public void Dispose()
    {
        lock (_lock)
        {
            Array.ForEach([.. _jobs.Keys], Forget);
        }

        _workers.Dispose();
    }

    private void Forget(Guid id)
    {
        lock (_lock)
        {
            if (_jobs.Remove(id, out (SiloJob Job, Timer Expiry) entry))
            {
                entry.Expiry.Dispose();
                entry.Job.Dispose();
            }
        }
    }
}
