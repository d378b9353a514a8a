namespace Hmm.MarkovChains;

/// <summary>Contexts that all lead to each other and to no others. A chain ends up in one such class, and stays.</summary>
/// <param name="Members">The contexts, in breadth-first order.</param>
/// <param name="Period">The greatest common divisor of the lengths of the cycles.</param>
/// <param name="IsReversible">Whether the class's stationary distribution is in detailed balance.</param>
internal sealed record ClosedClass(int[] Members, int Period, bool IsReversible)
{
    /// <summary>The relative difference that is allowed between π(i) P(i → j) and π(j) P(j → i).</summary>
    private const double BalanceTolerance = 1e-9;

    /// <summary>Finds every closed class, in time linear in the size of the table.</summary>
    public static ClosedClass[] FindAll(ChainTables chain)
    {
        // The first loop picks roots so that every context leads to one, and no root leads to an earlier one. A root is then in a
        // closed class unless it leads to a later root. Going through the roots in reverse marks those before their turn.
        bool[] marked = new bool[chain.Contexts];
        List<int> roots = [.. Enumerable.Range(0, chain.Contexts).Where(context => MarkAncestors(chain, context, marked))];
        Array.Clear(marked);
        roots.Reverse();
        var search = new Search(chain);
        return [.. roots.Where(root => MarkAncestors(chain, root, marked)).Select(search.Explore).Reverse()];
    }

    public static int Gcd(int a, int b) => b == 0 ? Math.Abs(a) : Gcd(b, a % b);

    /// <summary>Marks all that leads to a context, and returns whether the context was unmarked.</summary>
    private static bool MarkAncestors(ChainTables chain, int root, bool[] marked)
    {
        if (marked[root])
        {
            return false;
        }

        marked[root] = true;
        ReadOnlySpan<double> transitions = chain.Transitions;
        for (Stack<int> pending = new([root]); pending.TryPop(out int context);)
        {
            for (int word = context; word < transitions.Length; word += chain.Contexts)
            {
                if (transitions[word] > 0 && !marked[word / chain.States])
                {
                    marked[word / chain.States] = true;
                    pending.Push(word / chain.States);
                }
            }
        }

        return true;
    }

    private sealed class Search(ChainTables chain)
    {
        private readonly int[] _depth = new int[chain.Contexts];
        private readonly int[] _root = [.. Enumerable.Repeat(-1, chain.Contexts)];

        /// <summary>ln π, up to a constant, if the class is reversible.</summary>
        private readonly double[] _potential = new double[chain.Contexts];

        /// <summary>
        /// Detailed balance gives each word the probability of its reverse, which fixes π(to) / π(from) on every edge. The class
        /// is reversible if those ratios agree around every cycle (Kolmogorov), so π itself is never solved for.
        /// </summary>
        public ClosedClass Explore(int root)
        {
            ReadOnlySpan<double> logs = chain.LogTransitions;
            List<int> members = [root];
            (int period, bool balanced) = (0, true);
            _root[root] = root;
            for (int i = 0; i < members.Count; i++)
            {
                int from = members[i];
                for (int word = from * chain.States; word < (from + 1) * chain.States; word++)
                {
                    if (double.IsNegativeInfinity(logs[word]))
                    {
                        continue;
                    }

                    int to = word % chain.Contexts;
                    double potential = balanced ? _potential[from] + logs[word] - logs[Reverse(word, chain.Order + 1)] : 0;
                    if (_root[to] != root)
                    {
                        (_root[to], _depth[to], _potential[to]) = (root, _depth[from] + 1, potential);
                        members.Add(to);
                    }

                    period = period == 1 ? 1 : Gcd(period, _depth[from] + 1 - _depth[to]);
                    balanced &= Math.Abs(potential - _potential[to]) <= BalanceTolerance;
                }
            }

            return new ClosedClass([.. members], period, balanced && members.TrueForAll(MatchesItsReverse));
        }

        private bool MatchesItsReverse(int context)
        {
            int reverse = Reverse(context, chain.Order);
            return _root[reverse] == _root[context] && Math.Abs(_potential[reverse] - _potential[context]) <= BalanceTolerance;
        }

        private int Reverse(int number, int digits)
        {
            int reverse = 0;
            for (int i = 0; i < digits; i++, number /= chain.States)
            {
                reverse = (reverse * chain.States) + (number % chain.States);
            }

            return reverse;
        }
    }
}
