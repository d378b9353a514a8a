using Cluster.Local;
using Hmm.Orleans.Tests.Support;
using Hmm.Release.Tests.Support;

namespace Hmm.Orleans.Tests.Failures;

/// <summary>A silo that stops answering while its connections stay open, as when its machine is paused or cut off.</summary>
public sealed class FrozenSiloTests
{
    [UnixFact(Timeout = Bounded.Milliseconds)]
    public async Task Freezing_a_silo_on_the_static_list_of_gateways_changes_no_bit()
    {
        const int Victim = 1;
        string cluster = Guid.NewGuid().ToString("N");
        using SiloProcesses silos = await SiloProcesses.StartAsync(3, _ => [cluster, "0"]);
        await using Node client = await SiloHost.StartClientAsync(silos.Ports, cluster, TimeSpan.FromSeconds(6));

        // Gateways are given out in turn, so about a third of the shards are called through the victim.
        string[] keys = [.. Enumerable.Range(0, 12).Select(shard => $"shard/{shard}")];
        Dice calm = Seeded.StartedDice(), disturbed = Seeded.StartedDice();
        FitResult expected = await client.Client.FitAsync(calm, keys, Seeded.Iterations(6));

        var freeze = new Reports(report =>
        {
            if (report.Iteration == 2)
            {
                Shell.Run($"kill -STOP {silos.ProcessId(Victim)}");
            }
        });
        FitResult fit = await client.Client.FitAsync(disturbed, keys, Seeded.Iterations(6) with { Progress = freeze });

        // The client would otherwise wait for the victim to close their connection.
        silos.Kill(Victim);
        Assert.Equal(expected.Objectives, fit.Objectives);
        Assert.Equal(calm.ToJson(), disturbed.ToJson());
        Assert.True(await Members.HasCrashedAsync(client.Client, silos.Ports[Victim]));
    }
}
