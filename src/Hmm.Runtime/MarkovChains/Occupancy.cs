using Hmm.Training;

namespace Hmm.MarkovChains;

/// <summary>Where a chain spends its steps, from its own start. What is too costly to find is NaN.</summary>
/// <remarks>
/// A state's share is the limit of E[its steps among the first T] / E[all steps among the first T]. That is the stationary
/// distribution of a chain that has only one, and the share of all steps of many sequences in a chain that is sure to stop.
/// </remarks>
internal sealed class Occupancy
{
    private readonly ChainTables _chain;

    /// <summary>Each context's node in the graph that is being solved.</summary>
    private readonly int[] _nodes;

    /// <summary>The expected steps in each context; ∞ in one that recurs.</summary>
    private readonly double[] _visits;

    /// <param name="chain">The chain.</param>
    /// <param name="hasEnd">Whether its last state stands for having stopped, and so takes no steps.</param>
    public Occupancy(ChainTables chain, bool hasEnd)
    {
        (_chain, _nodes, _visits) = (chain, new int[chain.Contexts], new double[chain.Contexts]);
        (ContextShares, Shares, Totals) = (new double[chain.Contexts], new double[chain.States], new double[chain.States]);
        if (chain.Order == 0)
        {
            Shares = chain.Transitions.ToArray();
            Totals = Array.ConvertAll(Shares, share => share > 0 ? double.PositiveInfinity : 0);
        }
        else
        {
            Classes = ShareContexts(hasEnd);
            Propagation.Marginal(chain, ContextShares, age: 0, Shares);
            Propagation.Marginal(chain, _visits, age: 0, Totals);
            double total = Distribution.Total(Shares);
            Shares = Array.ConvertAll(Shares, share => share / total);
        }

        Stays = chain.Order > 1 ? MeanRuns() : [.. Enumerable.Range(0, chain.States).Select(MeanStay)];
    }

    public double[] ContextShares { get; }

    public double[] Shares { get; }

    /// <summary>The expected steps of a sequence in each state; ∞ in one that recurs.</summary>
    public double[] Totals { get; }

    /// <summary>The mean length of a run of each state; <see langword="null"/> for one that is never left.</summary>
    public double?[] Stays { get; }

    /// <summary>The number of closed classes in which a sequence can go on for ever.</summary>
    public int Classes { get; } = 1;

    /// <summary>Fills in the shares and visits of the contexts, and returns <see cref="Classes"/>.</summary>
    private int ShareContexts(bool hasEnd)
    {
        bool[] isReached = new bool[_chain.Contexts], isClosed = new bool[_chain.Contexts];
        List<int> reached = Reach(isReached);
        foreach (int context in _chain.ClosedClasses.SelectMany(closed => closed.Members))
        {
            isClosed[context] = true;
        }

        List<int> transient = reached.FindAll(context => !isClosed[context]);
        double[] arrivals = VisitTransient(transient);
        int[][] classes =
        [
            .. _chain.ClosedClasses.Select(closed => closed.Members)
                .Where(members => isReached[members[0]] && !(hasEnd && members[0] == _chain.States - 1)),
        ];
        if (classes is [])
        {
            return 0;
        }

        Array.Clear(ContextShares);
        double all = classes.Sum(Arrivals);
        foreach (int[] members in classes)
        {
            double chance = classes.Length == 1 ? 1 : Arrivals(members) / all;
            foreach ((int context, double share) in members.Zip(Solve(members, restarts: false)))
            {
                (ContextShares[context], _visits[context]) = (chance * share, double.PositiveInfinity);
            }
        }

        return classes.Length;

        double Arrivals(int[] members) => members.Sum(context => arrivals[context]);
    }

    /// <summary>Marks and lists the contexts that the start leads to, in breadth-first order.</summary>
    private List<int> Reach(bool[] isReached)
    {
        List<int> reached = [];
        Visit(_chain.Initial, first: 0);
        for (int i = 0; i < reached.Count; i++)
        {
            Visit(_chain.Row(reached[i]), FirstSuccessor(reached[i]));
        }

        return reached;

        void Visit(ReadOnlySpan<double> probabilities, int first)
        {
            for (int j = 0; j < probabilities.Length; j++)
            {
                if (probabilities[j] > 0 && !isReached[first + j])
                {
                    isReached[first + j] = true;
                    reached.Add(first + j);
                }
            }
        }
    }

    /// <summary>
    /// Solves the chain that starts again whenever it leaves the transient contexts. With π its stationary distribution, a
    /// context has π(context) / π(restart) visits, and nothing has been subtracted.
    /// </summary>
    /// <returns>For each context of a closed class, a constant times the chance that the class is entered there.</returns>
    private double[] VisitTransient(List<int> transient)
    {
        double[] stationary = Solve(transient, restarts: true), arrivals = new double[_chain.Contexts];
        double restart = stationary[0];
        Distribution.AddScaled(_chain.Initial, restart, arrivals);
        foreach ((int context, double share) in transient.Zip(stationary.Skip(1)))
        {
            (ContextShares[context], _visits[context]) = (share, double.IsNormal(restart) ? share / restart : double.NaN);
            Distribution.AddScaled(_chain.Row(context), share, arrivals.AsSpan(FirstSuccessor(context), _chain.States));
        }

        return arrivals;
    }

    /// <summary>
    /// The stationary distribution of some contexts. If the chain <paramref name="restarts"/>, node 0 stands for all the others
    /// and leads to the start. That must be solved first, while their <see cref="_nodes"/> are still 0.
    /// </summary>
    private double[] Solve(IReadOnlyList<int> contexts, bool restarts)
    {
        for (int i = 0; i < contexts.Count; i++)
        {
            _nodes[contexts[i]] = restarts ? i + 1 : i;
        }

        var graph = new FlowGraph();
        if (restarts)
        {
            graph.Add(_chain.Initial, _nodes);
        }

        foreach (int context in contexts)
        {
            graph.Add(_chain.Row(context), _nodes.AsSpan(FirstSuccessor(context), _chain.States));
        }

        return graph.Stationary();
    }

    private int FirstSuccessor(int context) => context * _chain.States % _chain.Contexts;

    /// <summary>The chance that a state does not come next. It is summed, since 1 − P(state) would cancel.</summary>
    private double Leaving(int context, int state) =>
        Distribution.Total(_chain.Row(context)[..state]) + Distribution.Total(_chain.Row(context)[(state + 1)..]);

    private double? MeanStay(int state) => Leaving(state % _chain.Contexts, state) is > 0 and var leaving ? 1 / leaving : null;

    /// <summary>
    /// Above order 1, a stay depends on what came before it, so its mean is a state's steps over its departures: in the long run
    /// if it recurs, and otherwise in all. It also adds to <see cref="Totals"/> the steps before the first context is whole.
    /// </summary>
    private double?[] MeanRuns()
    {
        int states = _chain.States;
        double[] departures = new double[states];
        for (int context = 0; context < _chain.Contexts; context++)
        {
            int state = context % states;
            departures[state] += (Recurs(state) ? ContextShares : _visits)[context] * Leaving(context, state);
            double start = _chain.Initial[context];
            for (int age = 1, rest = context; start > 0 && age < _chain.Order; age++, rest /= states)
            {
                int earlier = rest / states % states;
                Totals[earlier] += start;
                departures[earlier] += earlier != rest % states && !Recurs(earlier) ? start : 0;
            }
        }

        return [.. Enumerable.Range(0, states).Select(Mean)];

        bool Recurs(int state) => double.IsPositiveInfinity(Totals[state]);

        double? Mean(int state) => Recurs(state) && departures[state] == 0 && Shares[state] > 0
            ? null
            : (Recurs(state) ? Shares : Totals)[state] / departures[state];
    }
}
