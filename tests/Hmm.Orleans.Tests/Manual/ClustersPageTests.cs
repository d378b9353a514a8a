using System.Net;
using System.Text.RegularExpressions;
using Cluster.Local;
using ClustersPage;
using Hmm.Orleans.Tests.Support;
using Microsoft.Extensions.Hosting;

namespace Hmm.Orleans.Tests.Manual;

/// <summary>Runs the examples of docs/clusters.md. The one of TLS runs with the tests of a silo's settings.</summary>
public sealed partial class ClustersPageTests : IDisposable
{
    private static readonly int[][] Visits = [[0, 1, 1, 2, 4], [0, 3, 3, 3, 2, 4], [0, 1, 2, 2, 1, 4]];

    private readonly ShardFolder _folder = new();

    public ClustersPageTests() => _folder.Write("a", ShardFolder.TextOf(Visits));

    [GeneratedRegex(@"^```csharp\n(?<code>.*?)^```", RegexOptions.Multiline | RegexOptions.Singleline)]
    private static partial Regex Block { get; }

    [GeneratedRegex(
        @"^(?<indent> *)#region (?<name>[^\n]+)\n(?<code>.*?)^ *#endregion", RegexOptions.Multiline | RegexOptions.Singleline)]
    private static partial Regex Region { get; }

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void The_page_quotes_the_examples_exactly_and_has_no_other_code()
    {
        IEnumerable<string> examples = Region.Matches(Read("Examples.cs"))
            .GroupBy(region => region.Groups["name"].Value, Unindented)
            .Select(parts => string.Join('\n', parts));
        Assert.Equal(examples, Block.Matches(Read("clusters.md")).Select(block => block.Groups["code"].Value));
        Assert.NotEmpty(examples);

        static string Unindented(Match region) =>
            Regex.Replace(region.Groups["code"].Value, $"^{region.Groups["indent"].Value}", "", RegexOptions.Multiline);
    }

    [Fact(Timeout = Bounded.Milliseconds)]
    public async Task The_first_example_trains_and_saves_its_model()
    {
        // The example's paths are relative, so they lie beside the tests.
        DirectoryInfo shards = Directory.CreateDirectory("shards");
        try
        {
            File.WriteAllText("shards/monday.txt", ShardFolder.TextOf(Visits[..2]));
            File.WriteAllText("shards/tuesday.txt", ShardFolder.TextOf(Visits[1..]));
            FitResult fit = await Examples.TrainOnOneSiloAsync();
            Clicks saved = Clicks.Load("clicks.hmm.json");
            Assert.Equal(Visits.Append(Visits[1]).Sum(visit => saved.LogLikelihood(visit)), fit.LogLikelihood, tolerance: 1e-9);
        }
        finally
        {
            shards.Delete(recursive: true);
            File.Delete("clicks.hmm.json");
        }
    }

    [Fact(Timeout = Bounded.Milliseconds)]
    public async Task The_checkpoint_example_resumes_from_the_iteration_before_a_failure()
    {
        (string path, int loads) = (Path.Join(_folder.Name, "clicks.hmm.json"), 0);
        await using Node silo = await LoneSilo.StartAsync(hmm => hmm.AddModel<Clicks>()
            .UseLoader<int>((_, _) => ++loads == 5 ? throw new IOException() : Visits).MemoryBudget = 0);

        // One load gives the start, one evaluates it, and each of the next evaluates an update. The first two are plain.
        var expected = new Clicks();
        expected.Fit(Visits, Seeded.Iterations(2));
        await Assert.ThrowsAsync<ShardException>(() => Examples.ResumeAsync(silo.Client, ["a"], path));
        Assert.Equal(expected.ToJson(), Clicks.Load(path).ToJson());

        expected.Fit(Visits);
        await Examples.ResumeAsync(silo.Client, ["a"], path);
        Assert.Equal(expected.ToJson(), Clicks.Load(path).ToJson());
    }

    [RedisFact, Trait("Membership", "Redis")]
    public async Task The_Redis_example_forms_a_cluster_that_trains()
    {
        (SiloPorts ports, string redis) = (SiloPorts.Find(1)[0], $"{IPAddress.Loopback}:{SiloHost.RedisPort}");
        HostBuilder siloBuilder = new(), clientBuilder = new();
        Examples.JoinAsSilo(siloBuilder, IPAddress.Loopback, ports.Silo, ports.Gateway, redis, _folder.Name);
        Examples.JoinAsClient(clientBuilder, redis);
        await using Node silo = await Node.StartAsync(siloBuilder);
        await using Node client = await Node.StartAsync(clientBuilder);

        Clicks local = new(), model = new();
        local.Fit(Visits, Seeded.Iterations(3));
        await client.Client.FitAsync(model, ["a"], Seeded.Iterations(3));
        Assert.Equal(local.ToJson(), model.ToJson());
    }

    private static string Read(string resource)
    {
        using var reader = new StreamReader(typeof(Examples).Assembly.GetManifestResourceStream(resource)!);
        return reader.ReadToEnd().ReplaceLineEndings("\n");
    }
}
