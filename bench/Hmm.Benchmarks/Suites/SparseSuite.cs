namespace Hmm.Benchmarks;

[HiddenMarkovModel(States = 32, Symbols = 8)]
internal sealed partial class Dense32;

[HiddenMarkovModel(States = 32, Symbols = 8, Topology = Topology.LeftToRight)]
internal sealed partial class LeftToRight32;

/// <summary>What a sparse topology gains. Each model runs on sequences drawn from it.</summary>
internal static class SparseSuite
{
    private const int Steps = 200_000;

    public static void Run()
    {
        CategoricalHmm dense = Dense32.Parse(Workload.Dense(32, 8).ToJson()),
            sparse = LeftToRight32.Parse(Banded(32, wraps: false).ToJson());
        Timing.Header("Generated, 32 states: left-to-right, times faster than dense", "Likelihood", "Viterbi", "Baum-Welch");
        foreach (int length in new[] { 100, 1000, Steps })
        {
            int[] lengths = [.. Enumerable.Repeat(length, Steps / length)];
            (int[][] denseData, int[][] sparseData) = (Workload.Draw(dense, lengths), Workload.Draw(sparse, lengths));
            double[] times = Workload.ByTurns(Workload.Operations.SelectMany(operation =>
                new[] { Workload.Call(dense, operation, denseData), Workload.Call(sparse, operation, sparseData) }));
            Timing.Row([$"{lengths.Length:N0} × {length:N0} steps", .. times.Chunk(2).Select(pair => $"{pair[0] / pair[1]:F1}")]);
        }

        Timing.Header("Dynamic, banded, many: nanoseconds a step and state", "Likelihood", "Viterbi", "Baum-Welch");
        foreach (int states in new[] { 100, 300, 1000 })
        {
            CategoricalHmm model = Banded(states, wraps: true);
            int[][] data = Workload.Many(model, Steps);
            Timing.Row([$"{states:N0} states", .. Workload.Times(model, data).Select(time => $"{time / states:F2}")]);
        }
    }

    /// <summary>Each state stays or moves to the next. A ring may start anywhere; a line starts at its first state.</summary>
    private static CategoricalHmm Banded(int states, bool wraps)
    {
        double[][] transitions = [.. Enumerable.Range(0, states).Select(_ => new double[states])];
        for (int i = 0; i < states; i++)
        {
            transitions[i][i] = 0.7;
            transitions[i][wraps ? (i + 1) % states : Math.Min(i + 1, states - 1)] += 0.3;
        }

        double[] initial = [.. Enumerable.Range(0, states).Select(i => wraps ? 1.0 / states : i == 0 ? 1 : 0)];
        return new CategoricalHmm(initial, transitions, [.. Workload.Dense(states, 8).Emissions.ToArray().Chunk(8)]);
    }
}
