namespace Hmm.Orleans.Tests.Support;

/// <summary>Seeded shards from a source that switches between three regimes, with a few values missing.</summary>
internal static class Seeded
{
    public static FitOptions Iterations(int count) => new() { MaxIterations = count, Tolerance = 0 };

    public static int[][] Symbols(int shard) => Draw(shard, 1, Observation.Missing, (regime, random) => regime + random.Next(2));

    public static int[][][] SymbolShards(int count) => [.. Enumerable.Range(0, count).Select(Symbols)];

    public static int[][] Counts(int shard) =>
        Draw(shard, 1, Observation.Missing, (regime, random) => random.Next(3 + (6 * regime)));

    public static int[][] Bits(int shard) =>
        Draw(shard, 4, Observation.Missing, (regime, random) => random.Next(4) <= regime ? 1 : 0);

    public static double[][] Points(int shard) =>
        Draw(shard, 2, double.NaN, (regime, random) => 100 + regime + random.NextDouble() + random.NextDouble());

    public static double[][] Positives(int shard) =>
        Draw(shard, 1, double.NaN, (regime, random) => Math.Exp(2 * (regime + random.NextDouble())));

    public static double[][] Triples(int shard) => Draw(shard, 3, -1.0, (_, random) => -4 * random.NextDouble());

    public static T[][] Draw<T>(int shard, int dimensions, T missing, Func<int, Random, T> emit)
    {
        var random = new SeededRandom(shard);
        return [.. Enumerable.Range(0, 3 + (shard % 4)).Select(_ => Sequence(random.Next(20, 120)).ToArray())];

        IEnumerable<T> Sequence(int steps)
        {
            for (int t = 0, regime = 0; t < steps; t++, regime = random.Next(8) == 0 ? random.Next(3) : regime)
            {
                for (int d = 0; d < dimensions; d++)
                {
                    yield return random.Next(50) == 0 ? missing : emit(regime, random);
                }
            }
        }
    }

    /// <summary>Makes a model with parameters, the same every time.</summary>
    public static Dice StartedDice()
    {
        var model = new Dice();
        model.Initialize(Symbols(0));
        return model;
    }
}
