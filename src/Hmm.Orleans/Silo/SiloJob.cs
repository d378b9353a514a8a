using Hmm.Protocol;
using Microsoft.Extensions.Logging;

namespace Hmm.Silo;

/// <summary>One silo's part of one job: its shards, and the request that is being worked on.</summary>
internal sealed partial class SiloJob(
    HmmSiloOptions options, MemoryBudget budget, WorkerThreads workers, SiloAddress silo, MessageLimit limit, ILogger logger)
    : IDisposable
{
    private readonly ShardCache _shards = new(options, budget);
    private readonly CancellationTokenSource _ended = new();
    private readonly Lock _lock = new();
    private Round? _round;

    /// <summary>Waits up to <paramref name="hold"/> for the outcome of a request on a shard.</summary>
    public async Task<ShardReply> RunAsync(string shardKey, long requestId, ShardRequest? request, TimeSpan hold)
    {
        if (RoundOf(requestId) is not Round round)
        {
            return new ShardReply(silo, ReplyStatus.Lost);
        }

        if (request is not null)
        {
            round.Supply(() => options.ModelOf(request.ModelType).Prepare(request));
        }

        Task<ShardReply> outcome = round.OutcomeOf(shardKey, work => workers.Run(() => Run(shardKey, work)));
        await ((Task)outcome).WaitAsync(hold).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        return outcome.IsCompleted
            ? await outcome.ConfigureAwait(false)
            : new ShardReply(silo, round.HasRequest ? ReplyStatus.Pending : ReplyStatus.Lost);
    }

    /// <summary>Stops the work and lets go of the data.</summary>
    public void Dispose()
    {
        lock (_lock)
        {
            // The token is the loader's too, and its callbacks must not run on the caller's thread.
            _ = _ended.CancelAsync();
            _round = null;
        }

        _shards.Dispose();
    }

    /// <summary>Only the newest request is kept: the client makes it once it has all that it needs of the one before.</summary>
    private Round? RoundOf(long requestId)
    {
        lock (_lock)
        {
            return _ended.IsCancellationRequested || requestId < _round?.Id ? null
                : requestId == _round?.Id ? _round
                : _round = new Round(requestId);
        }
    }

    private ShardReply Run(string shardKey, Lazy<ShardWork> work)
    {
        try
        {
            _ended.Token.ThrowIfCancellationRequested();
            (ShardSummary summary, byte[] result) = work.Value(shardKey, _shards, _ended.Token);
            return limit.Fault("result", result.Length) is string fault
                ? new ShardReply(silo, ReplyStatus.Failed, Fault: fault)
                : new ShardReply(silo, ReplyStatus.Done, summary, result);
        }
        catch (Exception) when (_ended.IsCancellationRequested)
        {
            // The silo is stopping or the lease ran out, and neither is the shard's fault.
            return new ShardReply(silo, ReplyStatus.Lost);
        }
        catch (Exception e)
        {
            LogFault(logger, shardKey, e);
            return new ShardReply(silo, ReplyStatus.Failed, Fault: e.Message)
            {
                ImpossibleAt = e is ImpossibleSequenceException impossible ? (impossible.Sequence, impossible.Step) : null,
            };
        }
    }

    [LoggerMessage(LogLevel.Warning, "Shard '{ShardKey}' failed its job.")]
    private static partial void LogFault(ILogger logger, string shardKey, Exception exception);
}
