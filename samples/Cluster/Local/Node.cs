using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;

namespace Cluster.Local;

/// <summary>A silo or a client that runs in this process until it is disposed.</summary>
internal sealed class Node(IHost host) : IAsyncDisposable
{
    public IClusterClient Client => host.Services.GetRequiredService<IClusterClient>();

    public static Task<Node> StartSiloAsync(Action<ISiloBuilder> configure) =>
        StartAsync(new HostBuilder().UseOrleans(configure));

    public static Task<Node> StartClientAsync(Action<IClientBuilder> configure) =>
        StartAsync(new HostBuilder().UseOrleansClient(configure));

    public static Task<Node> StartClientAsync(IEnumerable<SiloPorts> silos, Action<IClientBuilder>? configure = null) =>
        StartClientAsync(client =>
        {
            client.UseLocalhostClustering([.. silos.Select(silo => silo.Gateway)]);
            configure?.Invoke(client);
        });

    public static async Task<Node> StartAsync(IHostBuilder builder)
    {
        IHost host = builder.Build();
        try
        {
            await host.StartAsync();
            return new Node(host);
        }
        catch
        {
            host.Dispose();
            throw;
        }
    }

    public async ValueTask DisposeAsync()
    {
        using (host)
        {
            await host.StopAsync(TimeSpan.FromSeconds(10));
        }
    }
}
