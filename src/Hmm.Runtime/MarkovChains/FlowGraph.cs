using Hmm.Training;
using Hmm.Transitions;

namespace Hmm.MarkovChains;

/// <summary>
/// A chain in which every node leads to every other, as lists of its edges. Unlike <see cref="StationarySolver"/>, it need not be
/// a part of a <see cref="ChainTables"/>, and it gives up on its stationary distribution rather than take long.
/// </summary>
internal sealed class FlowGraph
{
    private const int QuickToEliminate = 128;
    private const int MostToEliminate = 8193;

    /// <summary>The <see cref="EliminationCost"/> of 2,048 nodes that all have edges to each other.</summary>
    private const double MostCost = 2048.0 * 2048 * 2048 / 2;

    private const int FewestSweeps = 24;
    private const double MostEdgeVisits = 2e8;
    private const double Tolerance = 1e-8;

    /// <summary>The share of the mass that a sweep leaves where it was, so that none can circle with a period.</summary>
    private const double Damping = 0.1;

    private readonly List<int> _starts = [0], _targets = [];
    private readonly List<double> _probabilities = [], _leaving = [];

    private int Nodes => _leaving.Count;

    /// <summary>Adds the next node, given the probability of each of its edges and the node that each leads to.</summary>
    public void Add(ReadOnlySpan<double> probabilities, ReadOnlySpan<int> targets)
    {
        double leaving = 0;
        for (int i = 0; i < probabilities.Length; i++)
        {
            if (probabilities[i] > 0 && targets[i] != Nodes)
            {
                _targets.Add(targets[i]);
                _probabilities.Add(probabilities[i]);
                leaving += probabilities[i];
            }
        }

        _starts.Add(_targets.Count);
        _leaving.Add(leaving);
    }

    /// <summary>Returns the probability of each node; or NaN for all, if the graph is large and mixes slowly.</summary>
    public double[] Stationary()
    {
        if (Nodes > QuickToEliminate && Iterate() is { } iterated)
        {
            return iterated;
        }

        return Nodes <= MostToEliminate && EliminationCost() <= MostCost
            ? StateReduction.Stationary(Dense, Nodes)
            : [.. Enumerable.Repeat(double.NaN, Nodes)];
    }

    /// <summary>A node's row is updated at most once for each later node up to the last that it has an edge to.</summary>
    private double EliminationCost() => Nodes * Enumerable.Range(0, Nodes).Sum(
        node => (double)(_targets[_starts[node].._starts[node + 1]].Append(node).Max() - node));

    private double[] Dense()
    {
        double[] matrix = new double[Nodes * Nodes];
        for (int node = 0; node < Nodes; node++)
        {
            for (int edge = _starts[node]; edge < _starts[node + 1]; edge++)
            {
                matrix[(node * Nodes) + _targets[edge]] += _probabilities[edge];
            }
        }

        return matrix;
    }

    /// <summary>
    /// Sweeps from one node and from all nodes, until the two agree on each. Either alone could seem to have converged inside a
    /// nearly closed set.
    /// </summary>
    private double[]? Iterate()
    {
        double[] point = new double[Nodes], spread = [.. Enumerable.Repeat(1.0 / Nodes, Nodes)];
        double[] first = new double[Nodes], second = new double[Nodes], held = new double[Nodes];
        point[0] = 1;

        // Where elimination can take over, give up after a fraction of what it would cost.
        double sweeps = Math.Min(MostEdgeVisits, Math.Pow(Nodes, 3) / 10) / (2.0 * (_targets.Count + (4.0 * Nodes)));
        for (int sweep = 0; sweep < Math.Max(FewestSweeps, sweeps); sweep++)
        {
            Sweep(point, held, first);
            Sweep(spread, held, second);
            if (first.Zip(second).All(pair => Math.Abs(pair.First - pair.Second) <= (Tolerance * pair.First) + 1e-300))
            {
                return second;
            }
        }

        return null;
    }

    /// <summary>
    /// A Gauss-Seidel sweep: each node in turn passes on all the mass that waits at it. Its probability is in proportion to that
    /// mass over its chance of leaving, so neither long stays nor long paths slow the iteration down.
    /// </summary>
    private void Sweep(double[] waiting, double[] held, double[] stationary)
    {
        waiting.CopyTo(held, 0);
        for (int node = 0; node < Nodes; node++)
        {
            double steps = stationary[node] = waiting[node] / _leaving[node];
            waiting[node] = 0;
            for (int edge = _starts[node], end = _starts[node + 1]; edge < end; edge++)
            {
                waiting[_targets[edge]] += steps * _probabilities[edge];
            }
        }

        Distribution.AddScaled(held, Damping / (1 - Damping), waiting);
        Distribution.FromCounts(waiting, waiting);
        double total = Distribution.Total(stationary);
        for (int node = 0; node < Nodes; node++)
        {
            stationary[node] = double.IsFinite(total) ? stationary[node] / total : double.NaN;
        }
    }
}
