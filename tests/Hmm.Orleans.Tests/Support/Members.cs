using Cluster.Local;
using Hmm.Client;
using Hmm.Protocol;

namespace Hmm.Orleans.Tests.Support;

internal static class Members
{
    /// <summary>Returns what a job would make of a silo that has ended, from the cluster's real list of members.</summary>
    public static async Task<bool> HasCrashedAsync(IClusterClient client, SiloPorts silo)
    {
        MembershipEntry[] members = await Retry.CallAsync(
            () => client.GetGrain<IManagementGrain>(0).GetDetailedHosts(onlyActive: false),
            new Pace(TimeSpan.FromSeconds(6)),
            CancellationToken.None);
        using var watch = new CrashWatch(() => Task.FromResult(members));
        return await watch.HasCrashedAsync(members.Single(member => member.SiloAddress.Endpoint.Port == silo.Silo).SiloAddress);
    }
}
