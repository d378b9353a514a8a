using System.Diagnostics;

namespace Hmm.Benchmarks;

/// <summary>The jobs that people bring, beside the textbook loop, GHMM and, given its checkout, version 1.0.0.</summary>
internal static class JobSuite
{
    private const string FirstCall = "first-call";
    private const int FirstCallSteps = 1_000_000;
    private const double FirstCallTarget = 5, OverallTarget = 3;

    /// <summary>A peer gets a start of the data, of at least this many steps, that keeps it busy for about this long.</summary>
    private const int FewestPeerSteps = 400, PeerMilliseconds = 20;

    /// <param name="checkout">The folder of version 1.0.0, if it is to be timed too.</param>
    /// <param name="filter">Part of the name of each job to run.</param>
    public static void Run(string? checkout, string filter)
    {
        OtherVersion? released = checkout is null ? null : new OtherVersion(checkout);
        List<(string Name, double Target, double[] Ratios)> speedUps = [];
        Console.WriteLine("Nanoseconds a step, and in brackets how many times faster Hmm is. Train is one iteration.");
        if (!Ghmm.IsInstalled)
        {
            Console.WriteLine(Ghmm.HowToGet);
        }

        Timing.Header("Job", "Work", "Hmm", "1.0.0", "Textbook loop", "GHMM");
        foreach ((string name, double target, Func<Job> create) in JobList.All.Where(each => IsChosen(each.Name)))
        {
            Job job = create();
            Func<double>[]? old = released?.Of(name);
            double[] ratios = [.. job.Cells.Select((work, cell) =>
                Time(name, work, job.Steps(work), job.Prepare(work), old?[cell], PeersOf(job, work)))];
            speedUps.Add((name, target, ratios));
        }

        double[] cells = [.. speedUps.SelectMany(job => job.Ratios)];
        if (speedUps.Count == JobList.All.Length)
        {
            speedUps.Add(($"all {cells.Length} cells", OverallTarget, cells));
        }

        if (IsChosen(FirstCall))
        {
            (Func<double> ours, Func<double>? old) =
                (JobCalls.FirstLikelihood(FirstCallSteps), released?.FirstLikelihood(FirstCallSteps));
            double ratio = Time(FirstCall, Work.Likelihood, FirstCallSteps, ours, old, peers: [null, null]);
            speedUps.Add((FirstCall, FirstCallTarget, [ratio]));
        }

        if (released is not null)
        {
            Timing.Header("Times faster than 1.0.0", "Geometric mean", "Target", "Least cell");
            foreach ((string name, double target, double[] ratios) in speedUps)
            {
                double mean = Math.Exp(ratios.Average(Math.Log)), least = ratios.Min();
                (string isShort, string isSlower) = (mean < target ? " short" : "", least < 1 ? " slower" : "");
                Timing.Row(name, $"{mean:F2}{isShort}", $"{target}", $"{least:F2}{isSlower}");
            }
        }

        bool IsChosen(string name) => name.Contains(filter, StringComparison.Ordinal);
    }

    /// <summary>Prints a cell's row, and returns how many times faster than 1.0.0 it is.</summary>
    private static double Time(string name, Work work, long steps, Func<double> ours, Func<double>? old, TimedCall?[] peers)
    {
        if (old is not null && (ours(), old()) is var (result, oldResult)
            && !(Math.Abs(result - oldResult) <= 1e-7 * Math.Abs(result)))
        {
            throw new InvalidOperationException($"For {name}, {work}, version 1.0.0 gives {oldResult} and this one {result}.");
        }

        double?[] times = Timing.ByTurns([TimedCall.Of(ours, steps), old is null ? null : TimedCall.Of(old, steps), .. peers]);
        double own = times[0]!.Value;
        IEnumerable<string> others =
            times[1..].Select(other => other is double time ? $"{Timing.Format(time)} ({Timing.Format(time / own)})" : "–");
        Timing.Row([name, $"{work}", Timing.Format(own), .. others]);
        return (times[1] ?? double.NaN) / own;
    }

    private static TimedCall?[] PeersOf(Job job, Work work) => job switch
    {
        Job<int> { Model: CategoricalHmm model } symbols when Ghmm.IsInstalled =>
            [Loop(symbols, work), OnStart(symbols, work, data => new Ghmm(model, data))],
        Job<int> counts => [Loop(counts, work), null],
        _ => [Loop((Job<double>)job, work), null],
    };

    private static TimedCall Loop<T>(Job<T> job, Work work)
        where T : unmanaged => OnStart(job, work, data => Textbook<T>.For(job.Model, data));

    /// <summary>Takes ever more of a job's data, until the peer needs long enough to be timed on it, or has it all.</summary>
    private static TimedCall OnStart<T>(Job<T> job, Work work, Func<T[][], Peer<T>> create)
        where T : unmanaged
    {
        for (int most = FewestPeerSteps; ; most *= 4)
        {
            T[][] data = StartOf(job.Data, most * job.Model.Dimensions);
            Peer<T> peer = create(data);
            Func<double> call = peer.Call(work);
            call();
            var clock = Stopwatch.StartNew();
            call();
            long steps = Workload.StepsOf(job.Model, data);
            if (clock.ElapsedMilliseconds >= PeerMilliseconds || steps == job.Steps(Work.Likelihood))
            {
                return TimedCall.Of(peer.Checked(work), steps);
            }
        }
    }

    private static T[][] StartOf<T>(T[][] data, int values)
    {
        List<T[]> start = [];
        for (int s = 0; s < data.Length && values > 0; s++)
        {
            start.Add(data[s][..Math.Min(values, data[s].Length)]);
            values -= data[s].Length;
        }

        return [.. start];
    }
}
