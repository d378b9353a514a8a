using System.Net;
using System.Net.Sockets;

namespace Cluster.Local;

/// <summary>Where a silo listens on loopback, and the port of the first silo, which keeps the list of members.</summary>
internal sealed record SiloPorts(int Silo, int Gateway, int Primary)
{
    /// <summary>Finds free ports for a cluster.</summary>
    public static SiloPorts[] Find(int silos)
    {
        // All are held at once, so that no two are the same.
        TcpListener[] listeners = [.. Enumerable.Range(0, 2 * silos).Select(_ => new TcpListener(IPAddress.Loopback, 0))];
        Array.ForEach(listeners, listener => listener.Start());
        int[] ports = [.. listeners.Select(listener => ((IPEndPoint)listener.LocalEndpoint).Port)];
        Array.ForEach(listeners, listener => listener.Dispose());
        return [.. ports.Chunk(2).Select(pair => new SiloPorts(pair[0], pair[1], ports[0]))];
    }

    public static SiloPorts Parse(string text) =>
        text.Split(',').Select(int.Parse).ToArray() is [int silo, int gateway, int primary]
            ? new SiloPorts(silo, gateway, primary)
            : throw new FormatException($"'{text}' is not three ports.");

    public ISiloBuilder Join(ISiloBuilder silo) =>
        silo.UseLocalhostClustering(Silo, Gateway, new IPEndPoint(IPAddress.Loopback, Primary));

    public override string ToString() => $"{Silo},{Gateway},{Primary}";
}
