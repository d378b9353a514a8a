using System.Collections.Concurrent;
using Cluster.Local;
using Orleans.Configuration;

namespace Hmm.Orleans.Tests.Support;

/// <summary>Two silos and a client in this process, on loopback sockets. Each test brings its own shards.</summary>
public sealed class TestCluster : IAsyncLifetime
{
    public const string Name = "Two silos";

    private readonly ConcurrentDictionary<string, object> _shards = [];
    private readonly SiloPorts[] _ports = SiloPorts.Find(2);
    private readonly Stack<Node> _nodes = [];

    public IClusterClient Client => _nodes.Peek().Client;

    internal IReadOnlyList<SiloPorts> Ports => _ports;

    public async Task InitializeAsync()
    {
        foreach ((int silo, SiloPorts ports) in _ports.Index())
        {
            _nodes.Push(await Node.StartSiloAsync(builder => ports.Join(builder).AddHmmTraining(hmm =>
            {
                hmm.MaxDegreeOfParallelism = 2;
                Kinds.Register(hmm).UseLoader(Loader<int>(silo)).UseLoader(Loader<double>(silo));
            })));
        }

        _nodes.Push(await Node.StartClientAsync(_ports));
    }

    public async Task DisposeAsync()
    {
        while (_nodes.TryPop(out Node? node))
        {
            await node.DisposeAsync();
        }
    }

    internal Shards<T> Add<T>(T[][][] data)
        where T : unmanaged => Add<T>(data.Length, (shard, _) => data[shard]);

    internal Shards<T> Add<T>(int count, Func<int, CancellationToken, SequenceBatch<T>> load)
        where T : unmanaged
    {
        string name = Guid.NewGuid().ToString("N");
        var shards = new Shards<T>(name, count, load);
        _shards[name] = shards;
        return shards;
    }

    internal Task<FitResult> FitAsync<T>(IEmModel<SequenceBatch<T>> model, T[][][] data, FitOptions options)
        where T : unmanaged => model is IEmModel<SequenceBatch<int>> discrete
        ? Client.FitAsync(discrete, Add(data).Keys, options)
        : Client.FitAsync((IEmModel<SequenceBatch<double>>)model, Add(data).Keys, options);

    internal Task<Node> StartClientAsync(TimeSpan callTimeout) => Node.StartClientAsync(
        _ports, client => client.Configure<ClientMessagingOptions>(options => options.ResponseTimeout = callTimeout));

    private Func<string, CancellationToken, SequenceBatch<T>> Loader<T>(int silo)
        where T : unmanaged => (key, cancellation) => ((Shards<T>)_shards[key.Split('/')[0]]).Load(key, silo, cancellation);
}

[CollectionDefinition(TestCluster.Name)]
public sealed class TestClusterDefinition : ICollectionFixture<TestCluster>;
