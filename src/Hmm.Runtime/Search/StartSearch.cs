namespace Hmm.Search;

/// <summary>
/// Finds where a fit should start. Starts of several kinds race first. Then, for as long as it helps, the class that is missed
/// least is removed from the winner, and the ways to split another in its place race.
/// </summary>
internal sealed class StartSearch<TData>(SearchProblem<TData> problem, FitOptions options, Random random)
{
    private const int Restarts = 7, Divisions = 5;

    /// <summary>
    /// The iterations before the first cut. A start needs more than a move, which keeps most of a finished fit.
    /// </summary>
    private const int StartIterations = 8, MoveIterations = 3;

    /// <summary>Roughly the iterations that a race spends on each entrant.</summary>
    private const int IterationsEach = 25;

    /// <summary>The search ends after this many races in a row have found nothing better.</summary>
    private const int Patience = 3;

    /// <summary>Small data has many optima that differ little, and is quick to fit, so its search is more patient.</summary>
    private const int PatienceWhileCheap = 10;

    /// <summary>A search that has taken fewer multiplications than this has cost a few milliseconds.</summary>
    private const double Cheap = 3e7;

    /// <summary>A smaller gain, in nats, is the same optimum, or one as good.</summary>
    private const double LeastGain = 0.25;

    private readonly SearchSample _sample = problem.Sample;
    private readonly Race<TData> _race = new(problem, options, random);

    /// <summary>The entrants for which half of the rest of the budget is enough.</summary>
    private int Affordable => (int)((SearchBudget.Iterations(_sample.Cost) - _race.Iterations) / IterationsEach / 2);

    /// <summary>Returns the best model that it finds; <see langword="null"/> if plain clusters will do as well.</summary>
    public IEmModel<TData>? FindBest()
    {
        Entrant<TData>? best = _race.FindWinner(Math.Min(Restarts + Divisions, Affordable), Start, StartIterations);
        for (int failures = 0; best is not null && GoesOn(failures);)
        {
            Entrant<TData>? rival = RaceMoves(best, failures);
            bool isProgress = rival?.Beats(best, LeastGain) == true;
            failures = isProgress ? 0 : failures + 1;
            best = rival?.Beats(best, Race<TData>.Tie) == true ? rival : best;
        }

        if (best is null || best.Collapsed == 0)
        {
            return best?.Model;
        }

        // Among collapsed fits, the winner is the one that met the lowest floor. So at most its labels are worth keeping.
        return _race.HasSeenTotalCollapse ? null : problem.FromLabels(problem.Classify(best.Model, random).Labels, random);
    }

    private bool GoesOn(int failures) =>
        Affordable > 0 && failures < (_race.Iterations * _sample.Cost < Cheap ? PatienceWhileCheap : Patience);

    /// <summary>Restarts alternate with divisions, which split the whole sample again and again.</summary>
    private IEmModel<TData> Start(int index, Random own) => index % 2 == 1 && index < 2 * Divisions
        ? problem.FromLabels(Moves.Divide(_sample, index / 2, own), own)
        : problem.Restart(Math.Max(index / 2, index - Divisions), own);

    private Entrant<TData>? RaceMoves(Entrant<TData> best, int failures)
    {
        (int[] labels, double[] logDensities) = problem.Classify(best.Model, random);
        var moves = new Moves(_sample, labels, logDensities, rank: failures);
        (int Class, Split Kind)[] splits = moves.Splits(random);
        return _race.FindWinner(
            Math.Min(splits.Length, Affordable),
            (index, own) => problem.FromLabels(moves.Apply(splits[index].Class, splits[index].Kind, own), own),
            MoveIterations);
    }
}
