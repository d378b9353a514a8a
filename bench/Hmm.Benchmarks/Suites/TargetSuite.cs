using System.Runtime.Intrinsics;

namespace Hmm.Benchmarks;

/// <summary>The headline table: times faster than GHMM, beside the targets.</summary>
internal static class TargetSuite
{
    // The targets with AVX-512, for likelihood, Viterbi and Baum-Welch, each long and then many.
    private static readonly (string Name, int States, int Symbols, double[] Targets)[] Models =
    [
        ("generated 5×5", 5, 5, [20, 20, 8, 15, 25, 35]),
        ("generated 2×4", 2, 4, [12, 12, 5, 8, 20, 20]),
        ("generated 16×16", 16, 16, [12, 12, 5, 8, 20, 20]),
        ("dynamic 5×5", 5, 5, [4, 4, 3, 3, 8, 8]),
        ("dynamic 64×16", 64, 16, [10, 10, 10, 10, 20, 20]),
    ];

    public static void Run(string filter)
    {
        List<(string Name, double[] Times)> times = [];
        List<(string Name, double[] Ratios)> charted = [];
        Dictionary<int, double[]> references = [];
        Console.WriteLine(Ghmm.IsInstalled
            ? "Times faster than GHMM's better figure of long and many, with the target in brackets."
            : Ghmm.HowToGet);
        Timing.Header(["Model", .. Workload.Columns]);
        foreach ((string name, int states, int symbols, double[] targets) in Models.Where(
            model => model.Name.Contains(filter, StringComparison.Ordinal)))
        {
            CategoricalHmm dynamic = Workload.Dense(states, symbols), model = name[0] == 'g'
                ? Workload.Generated(dynamic)
                : dynamic;
            int[][][] data = [Workload.Long(model), Workload.Many(model)];
            double[] ours = Workload.Times(model, data);
            times.Add((name, ours));
            if (!references.TryGetValue(states, out double[]? ghmm))
            {
                // A peer takes seconds on a large model, so there it gets the start of the same data.
                int steps = states <= 5 ? Workload.Steps : states <= 16 ? 100_000 : 10_000;
                int[][][] start = [Workload.Long(model, steps), Workload.Many(model, steps)];
                references[states] = ghmm = Ghmm.IsInstalled ? TimePeer("GHMM", batch => new Ghmm(dynamic, batch)) : [];
                TimePeer("textbook loop", batch => new Textbook(dynamic, batch));

                double[] TimePeer(string peer, Func<int[][], Peer<int>> create)
                {
                    times.Add(($"{peer} {states}×{symbols}", Peer<int>.Times(start, create)));
                    return times[^1].Times;
                }
            }

            double[] ratios = [.. ghmm.Select((time, k) => Math.Min(time, ghmm[k ^ 1]) / ours[k])];
            Timing.Row([name, .. ghmm is [] ? ours.Select(_ => "–") : ratios.Zip(targets, Cell)]);
            charted.Add((name, ratios));
        }

        Timing.Header(["Nanoseconds a step", .. Workload.Columns]);
        times.ForEach(row => Timing.Row([row.Name, .. row.Times.Select(Timing.Format)]));
        if (Ghmm.IsInstalled && charted.Count > 0)
        {
            Console.WriteLine($"\nWrote {SpeedChart.Save(charted)}");
        }
    }

    private static string Cell(double ratio, double widestTarget)
    {
        double target = Vector512.IsHardwareAccelerated ? widestTarget : Vector256.IsHardwareAccelerated ? widestTarget / 2 : 3;
        return $"{ratio:F1} ({target}){(ratio < target ? " short" : "")}";
    }
}
