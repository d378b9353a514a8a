using System.Runtime.Intrinsics;

namespace Hmm.Benchmarks;

/// <summary>The headline table: times faster than GHMM beside the targets, and than the faster peer.</summary>
internal static class TargetSuite
{
    // The targets with AVX-512, for likelihood, Viterbi and Baum-Welch, each long and then many.
    private static readonly (string Name, int States, int Symbols, double[] Targets)[] Models =
    [
        ("generated 5×5", 5, 5, [50, 35, 35, 30, 70, 70]),
        ("generated 2×4", 2, 4, [45, 35, 17, 15, 55, 55]),
        ("generated 16×16", 16, 16, [22, 22, 32, 32, 42, 60]),
        ("dynamic 5×5", 5, 5, [25, 15, 15, 12, 35, 35]),
        ("dynamic 64×16", 64, 16, [22, 22, 32, 32, 42, 60]),
    ];

    public static void Run(string filter)
    {
        List<(string Name, double[] Times)> times = [];
        List<(string Name, double[] Ratios)> charted = [];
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
            (double[] ours, double[] loop, double[] ghmm) = Measure(model);
            times.AddRange([(name, ours), ("the textbook loop", loop)]);
            if (Ghmm.IsInstalled)
            {
                times.Add(("GHMM", ghmm));
            }

            (double[] toGhmm, double[] toLoop) = (Ratios(ghmm, ours), Ratios(loop, ours));
            Timing.Row([name, .. toGhmm is [] ? ours.Select(_ => "–") : toGhmm.Zip(targets, Cell)]);
            charted.Add((name, toGhmm is [] ? toLoop : [.. toGhmm.Zip(toLoop, Math.Min)]));
        }

        string rival = Ghmm.IsInstalled ? "the faster of GHMM and the textbook loop" : "the textbook loop";
        Timing.Header([$"Times faster than {rival}", .. Workload.Columns]);
        charted.ForEach(row => Timing.Row([row.Name, .. row.Ratios.Select(ratio => $"{ratio:F1}")]));

        Timing.Header(["Nanoseconds a step", .. Workload.Columns]);
        times.ForEach(row => Timing.Row([row.Name, .. row.Times.Select(Timing.Format)]));
        if (Ghmm.IsInstalled && charted.Count > 0)
        {
            Console.WriteLine($"\nWrote {SpeedChart.Save(charted)}");
        }
    }

    /// <summary>Nanoseconds a step for each column. Within an operation, Hmm and its peers take turns.</summary>
    private static (double[] Ours, double[] Loop, double[] Ghmm) Measure(CategoricalHmm model)
    {
        // A peer takes seconds on a large model, so there it gets the start of the same data.
        int steps = model.States <= 5 ? Workload.Steps : model.States <= 16 ? 100_000 : 10_000;
        int[][][] data = [Workload.Long(model), Workload.Many(model)];
        int[][][] start = [Workload.Long(model, steps), Workload.Many(model, steps)];
        Peer<int>[] peers =
        [
            .. start.Select(batch => new TextbookSymbols(model, batch)),
            .. Ghmm.IsInstalled ? start.Select(batch => new Ghmm(model, batch)) : [],
        ];
        (List<double> ours, List<double> loop, List<double> ghmm) = ([], [], []);
        foreach ((Operation operation, Work work) in Workload.Operations.Zip([Work.Likelihood, Work.Viterbi, Work.Train]))
        {
            TimedCall[] calls =
            [
                .. data.Select(batch => Workload.Call(model, operation, batch)),
                .. peers.Select(peer => TimedCall.Of(peer.Checked(work), steps)),
            ];
            double[] times = Workload.ByTurns(calls);
            ours.AddRange(times[..2]);
            loop.AddRange(times[2..4]);
            ghmm.AddRange(times[4..]);
        }

        return ([.. ours], [.. loop], [.. ghmm]);
    }

    /// <summary>A peer is credited with its better figure of long and many.</summary>
    private static double[] Ratios(double[] peer, double[] ours) =>
        [.. peer.Select((time, k) => Math.Min(time, peer[k ^ 1]) / ours[k])];

    /// <summary>With AVX2 the target is half as high, and narrower vectors have none.</summary>
    private static string Cell(double ratio, double widestTarget)
    {
        double target = Vector512.IsHardwareAccelerated ? widestTarget : widestTarget / 2;
        return Vector256.IsHardwareAccelerated ? $"{ratio:F1} ({target}){(ratio < target ? " short" : "")}" : $"{ratio:F1}";
    }
}
