using System.Net;
using System.Security.Cryptography.X509Certificates;
using Cluster.Local;
#region A silo and a client
using Hmm;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
#endregion
using Orleans.Configuration;
using Orleans.Connections.Security;
using StackExchange.Redis;

// Outside the namespace Hmm, as a user's code is.
namespace ClustersPage;

/// <summary>The code of docs/clusters.md. Each of its blocks is the regions of one name, in order.</summary>
internal static class Examples
{
    public static async Task<FitResult> TrainOnOneSiloAsync()
    {
        #region A silo and a client
        using IHost host = new HostBuilder()
            .UseOrleans(silo => silo
                .UseLocalhostClustering()
                .AddHmmTraining(hmm => hmm.AddModel<Clicks>().UseFiles("shards")))
            .Build();
        await host.StartAsync();

        var model = new Clicks();
        IClusterClient client = host.Services.GetRequiredService<IClusterClient>();
        FitResult fit = await client.FitAsync(model, ["monday.txt", "tuesday.txt"], new FitOptions { MaxIterations = 50 });
        model.Save("clicks.hmm.json");
        await host.StopAsync();
        #endregion
        return fit;
    }

    public static async Task ResumeAsync(IClusterClient client, string[] keys, string path)
    {
        #region Checkpoints
        Clicks model = File.Exists(path) ? Clicks.Load(path) : new Clicks();
        await client.FitAsync(model, keys, new FitOptions { Progress = new Checkpoint(model, path) });
        model.Save(path);
        #endregion
    }

    public static void JoinAsSilo(
        IHostBuilder builder, IPAddress privateAddress, int siloPort, int gatewayPort, string redis, string sharedFolder)
    {
        #region Redis
        // Each silo. Orleans' usual ports are 11111 and 30000.
        builder.UseOrleans(silo => silo
            .Configure<ClusterOptions>(options => options.ClusterId = options.ServiceId = "hmm")
            .ConfigureEndpoints(privateAddress, siloPort, gatewayPort)
            .UseRedisClustering(options => options.ConfigurationOptions = ConfigurationOptions.Parse(redis))
            .AddHmmTraining(hmm => hmm.AddModel<Clicks>().UseFiles(sharedFolder)));
        #endregion
    }

    public static void JoinAsClient(IHostBuilder builder, string redis)
    {
        #region Redis
        // The client
        builder.UseOrleansClient(client => client
            .Configure<ClusterOptions>(options => options.ClusterId = options.ServiceId = "hmm")
            .UseRedisClustering(options => options.ConfigurationOptions = ConfigurationOptions.Parse(redis)));
        #endregion
    }

    public static Action<TlsOptions> Tls(X509Certificate2 certificate)
    {
        #region TLS
        void Secure(TlsOptions tls)
        {
            tls.RemoteCertificateMode = tls.ClientCertificateMode = RemoteCertificateMode.RequireCertificate;
            tls.OnAuthenticateAsClient = (_, ssl) => ssl.TargetHost = "hmm-cluster";
            // Only holders of this certificate's key get in.
            tls.RemoteCertificateValidation = (remote, _, _) => remote.RawData.SequenceEqual(certificate.RawData);
        }
        #endregion
        return Secure;
    }

    /// <summary>Hides Orleans' method from the first example, which would otherwise listen on ports that may be taken.</summary>
    private static ISiloBuilder UseLocalhostClustering(this ISiloBuilder silo) => SiloPorts.Find(1)[0].Join(silo);
}

#region A silo and a client
[HiddenMarkovModel(States = 5, Symbols = 5)]
public partial class Clicks;
#endregion

#region Checkpoints
// Not Progress<T>, which would run later, while the model is changing.
internal sealed class Checkpoint(Clicks model, string path) : IProgress<FitProgress>
{
    public void Report(FitProgress value) => model.Save(path);
}
#endregion
