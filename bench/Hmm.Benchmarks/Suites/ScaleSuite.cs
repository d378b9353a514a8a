using System.Diagnostics;

namespace Hmm.Benchmarks;

/// <summary>How time changes with threads, length and states.</summary>
internal static class ScaleSuite
{
    public static void Run()
    {
        CategoricalHmm model = Workload.Generated(Workload.Dense(5, 5));
        int[][] two = Workload.Long(model, 2_000_000), twenty = Workload.Long(model, 20_000_000);
        Timing.Header("Generated 5×5", "Likelihood", "Viterbi", "Baum-Welch");
        Timing.Row(["a step of 20 million, against one of 2 million",
            .. Workload.Operations.Select(
                operation => $"{Workload.Time(model, operation, twenty) / Workload.Time(model, operation, two):F2}×")]);

        Timing.Header("Fit, generated 5×5", "Long", "Many");
        Timing.Row(["speed-up from one thread to two",
            .. new[] { Workload.Long(model), Workload.Many(model) }.Select(data => $"{Fit(data, 1) / Fit(data, 2):F2}×")]);

        using var source = new CancellationTokenSource();
        Task training = Task.Run(() => model.Clone().Fit(twenty, new FitOptions { Tolerance = 0 }, source.Token), source.Token);
        Thread.Sleep(320);
        var clock = Stopwatch.StartNew();
        source.Cancel();
        SpinWait.SpinUntil(() => training.IsCompleted);
        Console.WriteLine($"\nCancelling Fit on 20 million steps took {clock.Elapsed.TotalMilliseconds:F1} ms.");

        double Fit(int[][] data, int threads) =>
            Timing.PerStep(() => model.Clone()
                .Fit(data, new FitOptions { MaxIterations = 10, Tolerance = 0, MaxDegreeOfParallelism = threads }), 1);
    }

    public static void RunLarge()
    {
        Timing.Header("Dynamic, many, nanoseconds a step", "Likelihood", "Viterbi", "Baum-Welch");
        foreach ((int states, int steps) in new[] { (256, 16_000), (1000, 1600) })
        {
            CategoricalHmm model = Workload.Dense(states, 16);
            Timing.Row([$"{states} states", .. Workload.Operations.Select(
                operation => $"{Workload.Time(model, operation, Workload.Many(model, steps)):N0}")]);
        }
    }
}
