using System.Net;
using Hmm.Client;
using Hmm.Orleans.Tests.Support;
using Hmm.Protocol;
using Orleans.Runtime.Placement;

namespace Hmm.Orleans.Tests.Failures;

/// <summary>The client's side of failures in an order that a real cluster cannot be made to keep, on scripted silos.</summary>
public sealed class CrashTests : IDisposable
{
    private static readonly ShardRequest Request = new(Operation.Expect, "Dice", "{}", Start: null);
    private static readonly Pace Quick = new(TimeSpan.FromSeconds(0.6));

    private readonly List<MembershipEntry> _dead = [];
    private readonly CrashWatch _watch;

    public CrashTests() => _watch = new CrashWatch(() =>
    {
        lock (_dead)
        {
            return Task.FromResult(_dead.ToArray());
        }
    });

    /// <summary>The one silo that is up. The next takes its place when it ends.</summary>
    private SiloAddress Current => Silo(_dead.Count);

    public void Dispose() => _watch.Dispose();

    [Fact(Timeout = Bounded.Milliseconds)]
    public async Task A_shard_that_crashes_three_silos_fails_by_name_and_one_that_shared_them_does_not()
    {
        (TaskCompletionSource[] met, int arrivals) = ([new(), new()], 0);
        Task<byte[]> bad = RunAsync("bad"), good = RunAsync("good");

        var fault = await Assert.ThrowsAsync<ShardException>(() => bad);
        Assert.Equal("bad", fault.ShardKey);
        Assert.Contains("crashed while they had it: 127.0.0.1:1, 127.0.0.1:2, 127.0.0.1:3.", fault.Message);
        Assert.Equal([7], await good);
        Assert.Equal(3, _dead.Count);

        // The first two silos crash once they have both shards. On the third, each works long enough to overlap the other.
        Task<byte[]> RunAsync(string key) => Shard(key, async silo =>
        {
            if (silo.Generation < met.Length && Interlocked.Increment(ref arrivals) % 2 == 0)
            {
                met[silo.Generation].SetResult();
            }

            await (silo.Generation < met.Length ? met[silo.Generation].Task : Task.Delay((key == "bad" ? 5 : 10) * Quick.Pause));
            if (key == "bad" || silo.Generation < met.Length)
            {
                End(silo, crashes: true);
            }
        }).RunAsync(1, Request, carries: true, default);
    }

    [Theory(Timeout = Bounded.Milliseconds)]
    [InlineData(true, 2)]
    [InlineData(false, 5)]
    public async Task Crashes_do_not_add_up_over_iterations_and_shutdowns_never_count(bool crashes, int endsPerIteration)
    {
        int ends = 0;
        RemoteShard shard = Shard("a", silo =>
        {
            if (ends-- > 0)
            {
                End(silo, crashes);
            }

            return Task.CompletedTask;
        });
        for (int iteration = 1; iteration <= 3; iteration++)
        {
            ends = endsPerIteration;
            Assert.Equal([7], await shard.RunAsync(iteration, Request, carries: true, default));
        }

        Assert.Equal(3 * endsPerIteration, _dead.Count);
    }

    [Fact(Timeout = Bounded.Milliseconds)]
    public async Task A_call_that_times_out_as_the_job_is_cancelled_ends_as_cancelled()
    {
        using var cancellation = new CancellationTokenSource();
        RemoteShard shard = Shard("a", _ =>
        {
            cancellation.Cancel();
            throw new TimeoutException();
        });
        var fault = await Assert.ThrowsAnyAsync<OperationCanceledException>(
            () => shard.RunAsync(1, Request, carries: true, cancellation.Token));
        Assert.Equal(cancellation.Token, fault.CancellationToken);
    }

    private static SiloAddress Silo(int index) => SiloAddress.New(IPAddress.Loopback, port: index + 1, generation: index);

    private RemoteShard Shard(string key, Func<SiloAddress, Task> work)
    {
        var route = new Route<IShardGrain>(_ => new ScriptedGrain(this, work), grain => grain.RenewAsync(Quick));
        return new RemoteShard(route, key, Current, Quick, new MessageLimit(int.MaxValue), _watch);
    }

    private void End(SiloAddress silo, bool crashes)
    {
        lock (_dead)
        {
            if (silo.Equals(Current))
            {
                SiloAddress voter = crashes ? Silo(_dead.Count + 1) : silo;
                _dead.Add(new() { SiloAddress = silo, Status = SiloStatus.Dead, SuspectTimes = [new(voter, default)] });
            }
        }
    }

    private sealed class ScriptedGrain(CrashTests cluster, Func<SiloAddress, Task> work) : IShardGrain
    {
        public async Task<ShardReply> RunAsync(string shardKey, long requestId, ShardRequest? request, Pace pace)
        {
            var silo = (SiloAddress)RequestContext.Get(IPlacementDirector.PlacementHintKey)!;
            if (silo.Equals(cluster.Current))
            {
                await work(silo);
            }

            return silo.Equals(cluster.Current)
                ? new ShardReply(silo, ReplyStatus.Done, ShardSummary.Of<int>(default, file: null), [7])
                : throw new SiloUnavailableException();
        }

        public Task<SiloAddress> RenewAsync(Pace pace) => Task.FromResult(cluster.Current);

        public Task ReleaseAsync(Pace pace) => Task.CompletedTask;
    }
}
