using System.Collections.Concurrent;
using System.Net;
using System.Net.NetworkInformation;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using Cluster.Local;
using ClustersPage;
using Hmm.Orleans.Tests.Support;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Options;
using Orleans.Configuration;
using Orleans.Connections.Security;

namespace Hmm.Orleans.Tests.Training;

public sealed class SiloSettingsTests
{
    private static readonly string[] Keys = ["a", "b", "c"];

    [Fact(Timeout = Bounded.Milliseconds)]
    public async Task Shards_beyond_the_budget_are_loaded_for_each_iteration_and_a_job_gives_its_share_back()
    {
        ConcurrentQueue<string> loads = [];
        int[][] shard = [[.. Enumerable.Range(0, 1000).Select(t => t / 7 % 4)]];
        await using Node silo = await LoneSilo.StartAsync(hmm =>
        {
            hmm.MemoryBudget = 10_000;
            hmm.AddModel<Dice>().UseLoader<int>(async (key, _) =>
            {
                await Task.Yield();
                loads.Enqueue(key);
                return shard;
            });
        });

        for (int job = 0; job < 2; job++, loads.Clear())
        {
            // Two shards of 4,000 bytes fit. Four updates take five passes.
            await silo.Client.FitAsync(Seeded.StartedDice(), Keys, Seeded.Iterations(4));
            Assert.Equal([1, 1, 5], loads.CountBy(key => key).Select(count => count.Value).Order());
        }
    }

    [Fact(Timeout = Bounded.Milliseconds)]
    public async Task A_shard_that_changes_between_loads_fails_the_job_by_name()
    {
        int[][] before = Seeded.Symbols(1), after = Seeded.Symbols(1);
        after[^1][^1] = after[^1][^1] == 0 ? 1 : 0;
        int[][] current = before;
        await using Node silo = await LoneSilo.StartAsync(hmm =>
            hmm.AddModel<Dice>().UseLoader<int>((key, _) => key == "b" ? current : before).MemoryBudget = 0);
        Dice expected = Seeded.StartedDice(), model = Seeded.StartedDice();
        await silo.Client.FitAsync(expected, Keys, Seeded.Iterations(3));

        // The third update is made from the statistics of the second report, before any shard is read again.
        var progress = new Reports(report => current = report.Iteration == 2 ? after : before);
        var fault = await Assert.ThrowsAsync<ShardException>(
            () => silo.Client.FitAsync(model, Keys, new() { Progress = progress }));
        Assert.Equal("b", fault.ShardKey);
        Assert.StartsWith("Shard 'b' changed during training", fault.Message);
        Assert.Equal(expected.ToJson(), model.ToJson());
    }

    [Fact(Timeout = Bounded.Milliseconds)]
    public async Task An_async_loader_stays_on_its_worker_thread_and_what_it_leaves_running_still_ends()
    {
        ConcurrentQueue<(bool IsSameThread, bool IsOnThreadPool)> resumed = [];
        var gate = new TaskCompletionSource();
        Task? leftRunning = null;
        await using Node silo = await LoneSilo.StartAsync(hmm => hmm.AddModel<Dice>().UseLoader<int>(async (key, token) =>
        {
            Thread first = Thread.CurrentThread;
            leftRunning = WaitAsync();
            await Task.Delay(1, token);
            await Task.Yield();
            resumed.Enqueue((Thread.CurrentThread == first, Thread.CurrentThread.IsThreadPoolThread));
            return key == "bad" ? throw new IOException("The disk is on fire.") : Seeded.Symbols(0);
        }));

        await silo.Client.FitAsync(new Dice(), Keys, Seeded.Iterations(1));
        Assert.Equal(Enumerable.Repeat((true, false), Keys.Length), resumed);
        var fault = await Assert.ThrowsAsync<ShardException>(() => silo.Client.FitAsync(new Dice(), ["bad"]));
        Assert.EndsWith(". The disk is on fire.", fault.Message);

        Assert.False(leftRunning!.IsCompleted);
        gate.SetResult();
        await leftRunning;

        async Task WaitAsync() => await gate.Task;
    }

    [Fact(Timeout = Bounded.Milliseconds)]
    public async Task A_local_cluster_listens_only_on_loopback_and_trains_over_TLS()
    {
        using var key = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        using X509Certificate2 signed = new CertificateRequest("CN=hmm-cluster", key, HashAlgorithmName.SHA256)
            .CreateSelfSigned(DateTimeOffset.UtcNow.AddDays(-1), DateTimeOffset.UtcNow.AddDays(1));
        using X509Certificate2 certificate = X509CertificateLoader.LoadPkcs12(signed.Export(X509ContentType.Pkcs12), null);
        int checks = 0;
        void Secure(TlsOptions tls)
        {
            Examples.Tls(certificate)(tls);
            RemoteCertificateValidator validate = tls.RemoteCertificateValidation!;
            tls.RemoteCertificateValidation = (remote, chain, errors) =>
                Interlocked.Increment(ref checks) > 0 && validate(remote, chain, errors);
        }

        SiloPorts[] ports = SiloPorts.Find(1);
        await using Node silo = await Node.StartSiloAsync(builder => ports[0].Join(builder).UseTls(certificate, Secure)
            .AddHmmTraining(hmm => hmm.AddModel<Dice>().UseLoader<int>((_, _) => Seeded.Symbols(0))));
        await using Node client = await Node.StartClientAsync(ports, builder => builder.UseTls(certificate, Secure));

        Assert.Equal(2, (await client.Client.FitAsync(new Dice(), Keys, Seeded.Iterations(2))).Iterations);
        Assert.True(checks >= 2, "Each side checks the other's certificate.");
        Assert.Equal(
            [IPAddress.Loopback, IPAddress.Loopback],
            IPGlobalProperties.GetIPGlobalProperties().GetActiveTcpListeners()
                .Where(listener => listener.Port == ports[0].Silo || listener.Port == ports[0].Gateway)
                .Select(listener => listener.Address));
    }

    [Fact(Timeout = Bounded.Milliseconds)]
    public async Task A_silo_that_is_not_set_up_says_what_it_lacks()
    {
        var empty = await Assert.ThrowsAsync<OptionsValidationException>(() => LoneSilo.StartAsync(_ => { }));
        Assert.Contains("call AddModel", empty.Message);
        Assert.Contains("call UseFiles or UseLoader", empty.Message);

        await using Node plain = await Node.StartSiloAsync(silo => SiloPorts.Find(1)[0].Join(silo));
        var fault = await Assert.ThrowsAsync<ShardException>(() => plain.Client.FitAsync(new Dice(), Keys));
        Assert.Contains("without AddHmmTraining", fault.Message);
    }

    [Fact(Timeout = Bounded.Milliseconds)]
    public async Task A_cluster_whose_silos_lack_the_package_says_so()
    {
        SiloPorts[] ports = SiloPorts.Find(1);
        await using Node silo = await Node.StartSiloAsync(builder => ports[0].Join(builder).Services
            .PostConfigure<GrainTypeOptions>(types => types.Classes.RemoveWhere(type => type.Namespace == "Hmm.Silo")));
        await using Node client = await Node.StartClientAsync(ports);
        var fault = await Assert.ThrowsAsync<InvalidOperationException>(() => client.Client.FitAsync(new Dice(), Keys));
        Assert.Contains("add that package to the silos", fault.Message);
    }

    [Theory(Timeout = Bounded.Milliseconds)]
    [InlineData(true)]
    [InlineData(false)]
    public async Task A_host_that_was_not_started_says_so(bool isSilo)
    {
        SiloPorts ports = SiloPorts.Find(1)[0];
        using IHost host = isSilo
            ? new HostBuilder().UseOrleans(silo => ports.Join(silo)).Build()
            : new HostBuilder().UseOrleansClient(client => client.UseLocalhostClustering(ports.Gateway)).Build();
        var fault = await Assert.ThrowsAsync<InvalidOperationException>(
            () => host.Services.GetRequiredService<IClusterClient>().FitAsync(new Dice(), Keys));
        Assert.Contains("await its host's StartAsync", fault.Message);
    }

    [Theory(Timeout = Bounded.Milliseconds)]
    [InlineData(true)]
    [InlineData(false)]
    public async Task A_message_over_the_limit_fails_the_job_with_that_cause(bool isRequest)
    {
        SiloPorts[] ports = SiloPorts.Find(1);
        await using Node silo = await Node.StartSiloAsync(builder => ports[0].Join(builder)
            .Configure<SiloMessagingOptions>(options => options.MaxMessageBodySize = isRequest ? 1 << 24 : 100_000)
            .AddHmmTraining(hmm => hmm.AddModel<CategoricalHmm>().UseLoader<int>((_, _) => Seeded.Symbols(0))));
        await using Node client = await Node.StartClientAsync(ports, builder =>
            builder.Configure<ClientMessagingOptions>(options => options.MaxMessageBodySize = isRequest ? 100_000 : 1 << 24));

        // With most probabilities 0, the model's file is shorter than its statistics.
        var model = new CategoricalHmm([1], [[1]], [[0.25, 0.25, 0.25, 0.25, .. new double[isRequest ? 100_000 : 20_000]]]);
        var fault = await Assert.ThrowsAsync<ShardException>(() => client.Client.FitAsync(model, ["a"]));
        Assert.Contains("MaxMessageBodySize", fault.Message);
    }

    [Fact(Timeout = Bounded.Milliseconds)]
    public async Task A_silo_that_is_shut_down_while_it_works_hands_its_shards_on()
    {
        SiloPorts[] ports = SiloPorts.Find(2);
        var working = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        await using Node staying = await Node.StartSiloAsync(silo => ports[0].Join(silo)
            .AddHmmTraining(hmm => hmm.AddModel<Dice>().UseLoader<int>((key, _) => Seeded.Symbols(key[0]))));
        await using Node client = await Node.StartClientAsync(ports[..1], builder =>
            builder.Configure<ClientMessagingOptions>(options => options.ResponseTimeout = TimeSpan.FromSeconds(4)));
        Dice expected = Seeded.StartedDice(), model = Seeded.StartedDice();
        await client.Client.FitAsync(expected, Keys, Seeded.Iterations(3));

        Task fit;
        await using (await Node.StartSiloAsync(silo => ports[1].Join(silo)
            .AddHmmTraining(hmm => hmm.AddModel<Dice>().UseLoader<int>(Hang))))
        {
            // A silo that has only just joined may not be given shards yet.
            do
            {
                model = Seeded.StartedDice();
                fit = client.Client.FitAsync(model, Keys, Seeded.Iterations(3));
                await await Task.WhenAny(working.Task, fit);
            }
            while (fit.IsCompleted);
        }

        await fit;
        Assert.Equal(expected.ToJson(), model.ToJson());
        Assert.False(await Members.HasCrashedAsync(client.Client, ports[1]));

        async Task<SequenceBatch<int>> Hang(string key, CancellationToken ended)
        {
            working.TrySetResult();
            await Task.Delay(Timeout.Infinite, ended);
            return default;
        }
    }

    [Fact]
    public void Bad_settings_are_refused()
    {
        var options = new HmmSiloOptions();
        Assert.Contains("Parse(string json)", Assert.Throws<ArgumentException>(options.AddModel<object>).Message);
        Assert.Contains("IEmModel", Assert.Throws<ArgumentException>(options.AddModel<ModelDocument>).Message);
        Assert.Contains("AddModel(family)", Assert.Throws<ArgumentException>(options.AddModel<CustomHmm<double>>).Message);
        Assert.Contains(
            "int or double", Assert.Throws<ArgumentException>(() => options.UseLoader<float>((_, _) => new float[1][])).Message);
        Assert.Throws<ArgumentOutOfRangeException>("MaxBytes", () => new FileShardLoader(".") { MaxBytes = 0 });
        Assert.Throws<ArgumentOutOfRangeException>("ValuesPerStep", () => new FileShardLoader(".") { ValuesPerStep = 0 });
        Assert.Throws<ArgumentOutOfRangeException>("MemoryBudget", () => options.MemoryBudget = -1);
        Assert.Throws<ArgumentOutOfRangeException>("MaxDegreeOfParallelism", () => options.MaxDegreeOfParallelism = 0);
    }
}
