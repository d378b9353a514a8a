using System.Globalization;

namespace Hmm.Orleans.Benchmarks;

[HiddenMarkovModel(States = 5, Symbols = 5)]
internal sealed partial class Five;

/// <summary>Shards of random symbols below 5, in sequences of 100 steps. A key is a seed and a number of sequences.</summary>
internal static class Workload
{
    public const int Steps = 100;

    public static string[] Keys(int shards, int sequences) =>
        [.. Enumerable.Range(0, shards).Select(seed => $"{seed}/{sequences}")];

    public static int[][] Load(string key)
    {
        int[] parts = [.. key.Split('/').Select(part => int.Parse(part, CultureInfo.InvariantCulture))];
        var random = new Random(parts[0]);
        return [.. Enumerable.Range(0, parts[1]).Select(_ => random.GetItems([0, 1, 2, 3, 4], Steps))];
    }
}
