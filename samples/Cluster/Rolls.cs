namespace Cluster;

/// <summary>Simulates the casino's rolls, from 0 for a one to 5 for a six.</summary>
internal static class Rolls
{
    public const double LoadedSix = 0.5;
    public const double KeepLoaded = 0.9;
    private const double KeepFair = 0.95;

    /// <summary>Writes files of 200 evenings, one to a line, and returns their names.</summary>
    public static string[] WriteShards(string folder, int shards)
    {
        var random = new Random(1);
        string[] names = [.. Enumerable.Range(1, shards).Select(table => $"table-{table}.txt")];
        foreach (string name in names)
        {
            File.WriteAllLines(Path.Join(folder, name), Enumerable.Range(0, 200).Select(_ => string.Join(' ', Evening(random))));
        }

        return names;
    }

    private static IEnumerable<int> Evening(Random random)
    {
        bool loaded = false;
        for (int roll = 0; roll < 500; roll++)
        {
            yield return !loaded ? random.Next(6) : random.NextDouble() < LoadedSix ? 5 : random.Next(5);
            loaded ^= random.NextDouble() >= (loaded ? KeepLoaded : KeepFair);
        }
    }
}
