namespace Hmm.Benchmarks;

/// <summary>Training on a million labelled words, against a plain loop that counts them.</summary>
internal static class TaggerSuite
{
    private const int Tags = 45;
    private const int Words = 50_000;

    public static void Run()
    {
        // A word's frequency is inversely proportional to its rank, and each tag ranks them differently.
        var random = new Random(1);
        int[][] tags = [.. Enumerable.Range(0, 1_000_000).Select(_ => random.Next(Tags)).Chunk(25)];
        int[][] words = Array.ConvertAll(
            tags, row => Array.ConvertAll(row, tag => ((int)Math.Pow(Words, random.NextDouble()) + (1111 * tag)) % Words));
        Timing.Header("45 × 50,000, nanoseconds a word", "Plain loop", "FitSupervised");
        foreach (double prior in new[] { 0, 0.1 })
        {
            var options = new FitOptions { Priors = new Priors { Initial = prior, Transitions = prior, Emissions = prior } };
            Action[] calls =
                [() => Count(words, tags, prior), () => new CategoricalHmm(Tags, Words).FitSupervised(words, tags, options)];
            Timing.Row([$"pseudo-counts of {prior}", .. calls.Select(call => Timing.Format(Timing.PerStep(call, 1_000_000)))]);
        }
    }

    private static void Count(int[][] words, int[][] tags, double prior)
    {
        double[] initial = new double[Tags], transitions = new double[Tags * Tags], emissions = new double[Tags * Words];
        foreach ((int[] sentence, int[] path) in words.Zip(tags))
        {
            initial[path[0]]++;
            emissions[(path[0] * Words) + sentence[0]]++;
            for (int t = 1; t < path.Length; t++)
            {
                transitions[(path[t - 1] * Tags) + path[t]]++;
                emissions[(path[t] * Words) + sentence[t]]++;
            }
        }

        foreach ((double[] table, int columns) in new[] { (initial, Tags), (transitions, Tags), (emissions, Words) })
        {
            for (int first = 0; first < table.Length; first += columns)
            {
                double total = prior * columns;
                foreach (double count in table.AsSpan(first, columns))
                {
                    total += count;
                }

                foreach (ref double count in table.AsSpan(first, columns))
                {
                    count = (count + prior) / total;
                }
            }
        }
    }
}
