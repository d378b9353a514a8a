using System.Diagnostics;
using System.Globalization;
using System.Net;
using Cluster.Local;
using Microsoft.Extensions.Hosting;
using Orleans.Configuration;
using StackExchange.Redis;

namespace Hmm.Orleans.Tests.Support;

/// <summary>
/// This assembly as a silo process: <c>silo PORTS CLUSTER STALL</c>. It prints the key of each shard that it loads. If STALL is
/// not 0, it caches nothing and hangs in that load, counting from 1, which is the middle of an iteration. Loading the key
/// <see cref="Fatal"/> kills it.
/// </summary>
internal static class SiloHost
{
    public const string Stalled = "stalled";
    public const string Fatal = "fatal/0";

    /// <summary>
    /// The loopback port of a Redis server that was started for this run. Without one, the first silo lists the members.
    /// </summary>
    public static string? RedisPort => Environment.GetEnvironmentVariable("HMM_TEST_REDIS_PORT");

    public static Task Main(string[] args)
    {
        (SiloPorts ports, string cluster, int stall) = (SiloPorts.Parse(args[1]), args[2], Number(args[3]));
        int loads = 0;
        return SiloProcesses.ServeAsync(silo => Join(silo, ports, cluster)
            .Configure<ClusterMembershipOptions>(options => options.ProbeTimeout = TimeSpan.FromSeconds(2))
            .AddHmmTraining(hmm =>
            {
                hmm.MaxDegreeOfParallelism = 1;
                hmm.MemoryBudget = stall > 0 ? 0 : hmm.MemoryBudget;
                hmm.AddModel<Dice>().UseLoader<int>((key, _) =>
                {
                    Console.WriteLine(key);
                    if (key == Fatal)
                    {
                        Process.GetCurrentProcess().Kill();
                    }

                    if (++loads == stall)
                    {
                        Console.WriteLine(Stalled);
                        Thread.Sleep(Timeout.Infinite);
                    }

                    return Seeded.Symbols(Number(key.Split('/')[1]));
                });
            }));
    }

    public static Task<Node> StartClientAsync(IEnumerable<SiloPorts> silos, string cluster, TimeSpan callTimeout) =>
        Node.StartClientAsync(client =>
        {
            client.Configure<ClientMessagingOptions>(options => options.ResponseTimeout = callTimeout);
            _ = RedisPort is null
                ? client.UseLocalhostClustering([.. silos.Select(silo => silo.Gateway)])
                : client.Configure<ClusterOptions>(options => options.ClusterId = options.ServiceId = cluster)
                    .UseRedisClustering(options => options.ConfigurationOptions = Redis());
        });

    private static ISiloBuilder Join(ISiloBuilder silo, SiloPorts ports, string cluster) => RedisPort is null
        ? ports.Join(silo)
        : silo.Configure<ClusterOptions>(options => options.ClusterId = options.ServiceId = cluster)
            .ConfigureEndpoints(IPAddress.Loopback, ports.Silo, ports.Gateway)
            .UseRedisClustering(options => options.ConfigurationOptions = Redis());

    private static ConfigurationOptions Redis() =>
        new() { EndPoints = { new IPEndPoint(IPAddress.Loopback, Number(RedisPort!)) } };

    private static int Number(string text) => int.Parse(text, CultureInfo.InvariantCulture);
}
