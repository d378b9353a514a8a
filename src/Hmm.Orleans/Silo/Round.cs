using System.Collections.Concurrent;
using Hmm.Protocol;

namespace Hmm.Silo;

/// <summary>
/// One request on one silo. It arrives with one shard, maybe after others have asked for it, and its model is parsed once for
/// all.
/// </summary>
internal sealed class Round(long id)
{
    private readonly TaskCompletionSource<Lazy<ShardWork>> _work = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly ConcurrentDictionary<string, Lazy<Task<ShardReply>>> _outcomes = [];

    public long Id => id;

    public bool HasRequest => _work.Task.IsCompleted;

    public void Supply(Func<ShardWork> prepare) => _work.TrySetResult(new Lazy<ShardWork>(prepare));

    /// <summary>Returns a shard's outcome. However often it is asked for, it is started once, when the request is here.</summary>
    public Task<ShardReply> OutcomeOf(string shardKey, Func<Lazy<ShardWork>, Task<ShardReply>> start)
    {
        return _outcomes.GetOrAdd(shardKey, new Lazy<Task<ShardReply>>(StartAsync)).Value;

        async Task<ShardReply> StartAsync() => await start(await _work.Task.ConfigureAwait(false)).ConfigureAwait(false);
    }
}
