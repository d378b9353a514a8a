using Hmm.Core;
using Hmm.Training;

namespace Hmm.Search;

/// <summary>
/// Runs EM from several starts by successive halving: the better half goes on for twice as long. Every decision falls between
/// rounds, so none depends on the number of threads.
/// </summary>
internal sealed class Race<TData>(SearchProblem<TData> problem, FitOptions options, Random random)
{
    /// <summary>Objectives closer than this, in nats, are equally good.</summary>
    public const double Tie = 1e-3;

    private const int Finalists = 2;

    /// <summary>Making a start takes about as long as this many iterations.</summary>
    private const int IterationsToStart = 5;

    /// <summary>The pseudo-counts keep possible what the sample happens to lack.</summary>
    private readonly FitOptions _options = new()
    {
        Tolerance = 0.05,
        MaxIterations = 100,
        Frozen = options.Frozen,
        CovarianceFloor = options.CovarianceFloor,
        Priors = options.Priors.AtLeast(0.01),
        Cancellation = options.Cancellation,
    };

    /// <summary>The iterations of all races so far.</summary>
    public long Iterations { get; private set; }

    /// <summary>
    /// Whether every class of some entrant has collapsed, as happens if the data has only a few distinct points.
    /// </summary>
    public bool HasSeenTotalCollapse { get; private set; }

    /// <summary>Returns the best of some starts, run to convergence; <see langword="null"/> if all of them fail.</summary>
    /// <param name="count">The number of starts.</param>
    /// <param name="start">Makes the start of some number, with a source of randomness of its own.</param>
    /// <param name="iterations">The length of the first round.</param>
    public Entrant<TData>? FindWinner(int count, Func<int, Random, IEmModel<TData>> start, int iterations)
    {
        int seed = random.Next();
        Entrant<TData>[] all =
        [
            .. Enumerable.Range(0, count)
                .Select(index => new Entrant<TData>(problem, _options, () => start(index, new SeededRandom(seed, index)))),
        ];

        // Those that were cut stay in the ranking, and come back if the leaders collapse.
        for (int leaders = count; all.Take(leaders).Any(entrant => entrant.IsRunning);)
        {
            var round = new Round(all, iterations);
            Scheduler.For(Math.Min(leaders, count), options.MaxDegreeOfParallelism, ref round);
            all = Rank(all);
            leaders = Math.Max((leaders + 1) / 2, Finalists);
            iterations = Math.Min(2 * iterations, _options.MaxIterations);
        }

        Iterations += all.Sum(entrant => IterationsToStart + entrant.Iterations);
        HasSeenTotalCollapse |= all.Any(entrant => !entrant.HasFailed && entrant.Collapsed >= problem.Sample.Classes);
        return all is [{ HasFailed: false } winner, ..] ? winner : null;
    }

    /// <summary>Entrants that all but tie keep their order, so that rounding does not choose among equal optima.</summary>
    private static Entrant<TData>[] Rank(Entrant<TData>[] all)
    {
        double lead = all.MinBy(entrant => (entrant.Collapsed, -entrant.Objective))!.Objective;
        return [.. all.OrderBy(entrant => entrant.Collapsed).ThenBy(entrant => Math.Floor((lead - entrant.Objective) / Tie))];
    }

    private readonly struct Round(Entrant<TData>[] entrants, int iterations) : IParallelWork
    {
        public void RunItem(int index) => entrants[index].Advance(iterations);
    }
}

/// <summary>One start in a race.</summary>
internal sealed class Entrant<TData>(SearchProblem<TData> problem, FitOptions options, Func<IEmModel<TData>> start)
{
    private EmRun<TData>? _run;

    public IEmModel<TData> Model => _run!.Model;

    public int Iterations { get; private set; }

    /// <summary>How many of its classes have collapsed. Fewer is better, whatever the objective.</summary>
    public int Collapsed { get; private set; }

    public double Objective => _run?.Objective ?? double.NegativeInfinity;

    public bool HasFailed => Collapsed == int.MaxValue;

    public bool IsRunning => !HasFailed && _run?.IsRunning != false;

    public bool Beats(Entrant<TData> other, double margin) =>
        Collapsed == other.Collapsed ? Objective > other.Objective + margin : Collapsed < other.Collapsed;

    public void Advance(int iterations)
    {
        if (!IsRunning)
        {
            return;
        }

        try
        {
            _run ??= new EmRun<TData>(start(), problem.Data, options, start: 0);
            for (int i = 0; i < iterations && _run.IsRunning; i++, Iterations++)
            {
                _run.Iterate(threads: 1, options.Cancellation);
            }

            Collapsed = double.IsFinite(Objective) ? problem.CountCollapsed(Model, _run.Statistics) : int.MaxValue;
        }
        catch (Exception error) when (error is not OperationCanceledException)
        {
            // An odd labelling may leave the sample impossible, or be refused. A real fault shows again in the fit itself.
            Collapsed = int.MaxValue;
        }
    }
}
