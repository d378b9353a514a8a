using Hmm.Core;

namespace Hmm.Training;

/// <summary>
/// Runs the starts of a fit side by side, in rounds, and pauses those that cannot catch up. They go on if the leader turns out to
/// have collapsed. Every decision falls between rounds, so none depends on the number of threads.
/// </summary>
internal static class RestartScheduler<TData>
{
    /// <summary>The most starts that are alive at once, each with a copy of the model.</summary>
    private const int MostAtOnce = 16;

    private const int RoundIterations = 5;

    /// <summary>Runs the model's own start and the restarts, and leaves the best parameters in the model.</summary>
    public static FitResult RunStarts(IEmModel<TData> model, TData data, FitOptions options, CancellationToken cancellation)
    {
        var first = new EmRun<TData>(model, data, options, start: 0);
        List<EmRun<TData>> runs = [first];
        int threads = options.MaxDegreeOfParallelism;
        long next = 1;
        try
        {
            do
            {
                // Only the best of the starts so far is kept to compare the next ones with.
                runs = [Best(runs)];
                for (; runs.Count < MostAtOnce && next <= options.Restarts; next++)
                {
                    runs.Add(new EmRun<TData>(model.Copy(), data, options, (int)next));
                }

                List<EmRun<TData>> contenders = runs;
                while (contenders.FindAll(run => run.IsRunning) is { Count: > 0 } running)
                {
                    int iterations = contenders.Count > 1 ? RoundIterations : 1;
                    var round = new RestartRound(running, iterations, Math.Max(1, threads / running.Count), cancellation);
                    Scheduler.For(running.Count, threads, ref round);
                    running.ForEach(run => run.Report());
                    double lead = runs.Max(SoundObjective);
                    contenders = runs.FindAll(run => !(run.IsRunning && run.BestCase < lead));
                }
            }
            while (next <= options.Restarts);
            return Best(runs).Result();
        }
        finally
        {
            // If the model's own start refuses the data, the restarts that ran beside it are dropped.
            IEmModel<TData> best = Best(runs).Model;
            if (first.HasObjective && best != model)
            {
                model.CopyFrom(best);
            }
        }
    }

    private static EmRun<TData> Best(List<EmRun<TData>> runs) => runs.MaxBy(run => (SoundObjective(run), run.Objective))!;

    /// <summary>A collapsed fit's objective is set by the covariance floor, so it does not count beside a sound one's.</summary>
    private static double SoundObjective(EmRun<TData> run) =>
        Findings.IsCollapsed(run.Warnings) ? double.NegativeInfinity : run.Objective;

    /// <summary>A few iterations of each start that is still running.</summary>
    private readonly struct RestartRound(
        List<EmRun<TData>> running, int iterations, int threadsEach, CancellationToken cancellation) : IParallelWork
    {
        public void RunItem(int index)
        {
            for (int i = 0; i < iterations && running[index].IsRunning; i++)
            {
                running[index].Iterate(threadsEach, cancellation);
            }
        }
    }
}
