using System.Diagnostics;
using BenchmarkDotNet.Attributes;
using BenchmarkDotNet.Configs;
using BenchmarkDotNet.Jobs;
using BenchmarkDotNet.Loggers;
using BenchmarkDotNet.Running;
using BenchmarkDotNet.Toolchains.InProcess.Emit;
using Perfolizer.Horology;

namespace Hmm.Benchmarks;

/// <summary>A call, and the steps that it goes through.</summary>
internal sealed record TimedCall(Action Run, long Steps)
{
    public static TimedCall Of(Func<double> call, long steps) => new(() => call(), steps);
}

/// <summary>
/// Times a call with BenchmarkDotNet, in this process, so that a ratio compares calls that ran under the same conditions.
/// </summary>
public class Timing
{
    private static readonly IConfig Config = ManualConfig.CreateEmpty()
        .AddLogger(NullLogger.Instance)
        .WithOptions(ConfigOptions.DisableLogFile)
        .WithArtifactsPath(Path.Combine(Path.GetTempPath(), "Hmm.Benchmarks"))
        .AddJob(BenchmarkDotNet.Jobs.Job.Default
            .WithToolchain(InProcessEmitToolchain.Instance)
            .WithUnrollFactor(1)
            .WithMinInvokeCount(1)
            .WithIterationTime(TimeInterval.FromMilliseconds(25))
            .WithEvaluateOverhead(false)
            .WithWarmupCount(1)
            .WithIterationCount(7));

    private static Action s_next = () => { };
    private readonly Action _call = s_next;

    [Benchmark]
    public void Call() => _call();

    /// <summary>The median nanoseconds of a call, divided by its steps.</summary>
    internal static double PerStep(Action call, long steps)
    {
        // Long enough for tiered compilation to finish.
        for (var clock = Stopwatch.StartNew(); clock.ElapsedMilliseconds < 400;)
        {
            call();
        }

        s_next = call;
        return BenchmarkRunner.Run<Timing>(Config).Reports.Single().ResultStatistics!.Median / steps;
    }

    /// <summary>
    /// The nanoseconds a step of each call that is given, in its best round. They take turns, so that a busy spell slows them
    /// all alike.
    /// </summary>
    internal static double?[] ByTurns(TimedCall?[] calls)
    {
        const int Rounds = 9;
        List<double>[] times = [.. calls.Select(_ => new List<double>())];
        GC.Collect();
        for (int round = 0; round <= Rounds; round++)
        {
            foreach ((TimedCall? call, List<double> own) in calls.Zip(times).Where(pair => pair.First is not null))
            {
                // The first round is long enough for tiered compilation to finish, and is not counted.
                (var clock, int runs) = (Stopwatch.StartNew(), 0);
                do
                {
                    call!.Run();
                    runs++;
                }
                while (clock.ElapsedMilliseconds < (round == 0 ? 400 : 25));

                own.Add(clock.Elapsed.TotalNanoseconds / runs / call.Steps);
            }
        }

        return [.. times.Select(own => own is [] ? (double?)null : own.Skip(1).Min())];
    }

    internal static string Format(double time) => time.ToString(time < 99.5 ? "G3" : "F0", null);

    internal static void Header(params string[] cells)
    {
        Console.WriteLine();
        Row(cells);
        Row(cells.Select(_ => "---"));
    }

    internal static void Row(params IEnumerable<string> cells) => Console.WriteLine($"| {string.Join(" | ", cells)} |");
}
