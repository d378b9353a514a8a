using Hmm.Inference;

namespace Hmm.Training;

/// <summary>
/// Runs the starts of a fit side by side, in rounds, and drops those that cannot catch up. Every decision falls between rounds,
/// so none depends on the number of threads.
/// </summary>
internal readonly struct Race<TData>(List<Climb<TData>> running, int iterations, int threads, CancellationToken cancellation)
    : IWork
{
    /// <summary>The most starts that are alive at once, each with a copy of the model.</summary>
    private const int Heat = 16;

    private const int RoundIterations = 5;

    public static FitResult Run(IEmModel<TData> model, TData data, FitOptions options, CancellationToken cancellation)
    {
        var first = new Climb<TData>(model, data, options, start: 0);
        List<Climb<TData>> field = [first];
        try
        {
            for (long next = 1; ; field = [Best(field)])
            {
                for (; field.Count < Heat && next <= options.Restarts; next++)
                {
                    field.Add(new Climb<TData>(model.Copy(), data, options, (int)next));
                }

                RunHeat(field, options.MaxDegreeOfParallelism, cancellation);
                if (next > options.Restarts)
                {
                    return Best(field).Result();
                }
            }
        }
        finally
        {
            // If the model's own start refuses the data, the restarts that ran beside it are dropped.
            if (first.HasObjective && Best(field).Model is var best && best != model)
            {
                model.CopyFrom(best);
            }
        }
    }

    void IWork.Run(int index)
    {
        for (int i = 0; i < iterations && running[index].IsRunning; i++)
        {
            running[index].Step(threads, cancellation);
        }
    }

    private static Climb<TData> Best(List<Climb<TData>> field) => field.MaxBy(climb => climb.Objective)!;

    private static void RunHeat(List<Climb<TData>> field, int threads, CancellationToken cancellation)
    {
        while (field.FindAll(climb => climb.IsRunning) is { Count: > 0 } running)
        {
            var round = new Race<TData>(
                running, field.Count > 1 ? RoundIterations : 1, Math.Max(1, threads / running.Count), cancellation);
            Scheduler.For(running.Count, threads, ref round);
            running.ForEach(climb => climb.Report());
            double lead = Best(field).Objective;
            field.RemoveAll(climb => climb.IsRunning && climb.Promise < lead);
        }
    }
}
