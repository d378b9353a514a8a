using Cluster.Local;

namespace Hmm.Orleans.Tests.Support;

/// <summary>A cluster of one, for a test of a silo's own settings. The silo is also the client.</summary>
internal static class LoneSilo
{
    public static Task<Node> StartAsync(Action<HmmSiloOptions> configure) =>
        Node.StartSiloAsync(silo => SiloPorts.Find(1)[0].Join(silo).AddHmmTraining(configure));
}
