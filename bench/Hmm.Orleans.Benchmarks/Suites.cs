using Cluster.Local;

namespace Hmm.Orleans.Benchmarks;

/// <summary>Measurements on single-threaded silos, each in a process of its own, with this process as their client.</summary>
internal static class Suites
{
    /// <summary>Each shard is one sequence, so nearly all the time goes on messages, model files and merging.</summary>
    public static async Task OverheadAsync()
    {
        using SiloProcesses silos = await SiloProcesses.StartAsync(2, _ => []);
        await using Node node = await Node.StartClientAsync(silos.Ports);

        Console.WriteLine("| Model | Shards | Iteration, ms | Client's CPU a shard, µs | Bytes sent | Received a shard |");
        Console.WriteLine("|---|---|---|---|---|---|");
        (int, int)[] cases = [(5, 2), (5, 16), (5, 100), (5, 1000), (32, 2), (32, 100), (128, 2), (128, 100)];
        foreach ((int states, int shards) in cases)
        {
            CategoricalHmm model = states == 5 ? new Five() : new CategoricalHmm(states, symbols: states);
            Cost cost = await MeasureAsync(node, model, Workload.Keys(shards, sequences: 1), seconds: 2);
            Console.WriteLine(
                $"| {states}×{states} | {shards:N0} | {cost.Milliseconds:F2} | {1000 * cost.ProcessorMilliseconds / shards:N0} " +
                $"| {cost.BytesSent:N0} | {cost.BytesReceived / shards:N0} |");
        }
    }

    /// <summary>The same eight shards on one silo and on two, and on one and two threads of this process.</summary>
    public static async Task SpeedUpAsync()
    {
        string[][] sizes = Array.ConvertAll([1250, 12_500, 50_000], sequences => Workload.Keys(shards: 8, sequences));
        double[] one = await OnSilosAsync(1, sizes), two = await OnSilosAsync(2, sizes);

        Console.WriteLine("| Steps in all | One silo, ms | Two silos, ms | Speed-up | One thread, ms | Two threads, ms |");
        Console.WriteLine("|---|---|---|---|---|---|");
        foreach ((int i, string[] keys) in sizes.Index())
        {
            int[][] data = [.. keys.SelectMany(Workload.Load)];
            Cost single = await LocallyAsync(data, threads: 1), both = await LocallyAsync(data, threads: 2);
            Console.WriteLine(
                $"| {data.Length * Workload.Steps:N0} | {one[i]:F1} | {two[i]:F1} | {one[i] / two[i]:F2} " +
                $"| {single.Milliseconds:F1} | {both.Milliseconds:F1} |");
        }
    }

    private static Task<Cost> LocallyAsync(int[][] data, int threads) => Iterations.MeasureAsync(
        seconds: 0.7,
        (options, token) => Task.FromResult(new Five().Fit(data, options with { MaxDegreeOfParallelism = threads }, token)));

    private static async Task<double[]> OnSilosAsync(int count, string[][] sizes)
    {
        using SiloProcesses silos = await SiloProcesses.StartAsync(count, _ => []);
        await using Node node = await Node.StartClientAsync(silos.Ports);
        List<double> times = [];
        foreach (string[] keys in sizes)
        {
            times.Add((await MeasureAsync(node, new Five(), keys, seconds: 1.5)).Milliseconds);
        }

        return [.. times];
    }

    private static Task<Cost> MeasureAsync(Node node, CategoricalHmm model, string[] keys, double seconds) =>
        Iterations.MeasureAsync(seconds, (options, token) => node.Client.FitAsync(model, keys, options, token));
}
