using System.Diagnostics;

namespace Hmm.Benchmarks;

/// <summary>What only a fresh process shows: the cost of the first call, and peak memory under a heap limit of 256 MB.</summary>
internal static class ProcessSuite
{
    public const string Child = "--child";

    private static readonly string[] Tasks = ["first call on 20 steps, 5×5", "Fit on 1 × 20,000,000 steps, 10 states",
        "Fit on 900 × 15,000 steps, 10 states", "Viterbi on 1 × 20,000,000 steps, 10 states"];

    public static void Run()
    {
        Timing.Header("In a fresh process", "Generated", "Dynamic");
        for (int task = 0; task < Tasks.Length; task++)
        {
            Timing.Row(Tasks[task], Start($"{task}g"), Start($"{task}d"));
        }
    }

    public static void RunChild(string task)
    {
        CategoricalHmm model = task[0] == '0' ? Workload.Dense(5, 5) : Workload.Dense(10, 4);
        model = task[1] == 'g' ? Workload.Generated(model) : model;

        // Spans are filled in place, since garbage would set the peak.
        int[][] data = task[0] switch
        {
            '0' => [new int[20]],
            '2' => [.. Enumerable.Range(0, 900).Select(_ => new int[15_000])],
            _ => [new int[20_000_000]],
        };
        var random = new SeededRandom(1);
        Array.ForEach(data, sequence => model.Sample(sequence, states: default, random));

        int[] path = new int[task[0] == '3' ? data[0].Length : 0];
        Array.Fill(path, 1);
        long before = Environment.WorkingSet;
        var clock = Stopwatch.StartNew();
        _ = task[0] switch
        {
            '0' => model.LogLikelihood(data[0]),
            '3' => model.Viterbi(data[0], path),
            _ => model.Fit(data, new FitOptions { MaxIterations = 2 }).LogLikelihood,
        };
        clock.Stop();
        long peak = Process.GetCurrentProcess().PeakWorkingSet64;
        Console.Write(task[0] == '0'
            ? $"{clock.ElapsedMilliseconds} ms"
            : $"peak {peak >> 20} MB, of which the call adds {(peak - before) >> 20}");
    }

    private static string Start(string task)
    {
        var start = new ProcessStartInfo("dotnet",
            [typeof(ProcessSuite).Assembly.Location, Child, task])
        { RedirectStandardOutput = true };
        start.Environment["DOTNET_GCHeapHardLimit"] = "0x10000000";
        using Process child = Process.Start(start)!;
        string output = child.StandardOutput.ReadToEnd();
        child.WaitForExit();
        return child.ExitCode == 0 ? output : $"failed with code {child.ExitCode}";
    }
}
