using Hmm.Generator.Expressions;
using static Hmm.Generator.Expressions.Expression;

namespace Hmm.Generator.Kernels;

/// <summary>
/// Builds one step of a recurrence in a listing, on symbolic values:
/// <code>
/// x[i]      = carry[i] ⊗ emission[i]         Weigh
/// next[j]   = ⊕ over i of x[i] ⊗ a[i, j]     SumEdges, or AddEdge and Total
/// xi[i, j] += alpha[i] × x[j]                Count
/// </code>
/// <c>next</c> is the carry of the following step. Every kernel is made of these parts, in an order that suits its size.
/// </summary>
internal sealed class Step(Listing code, Recurrence recurrence, StepInputs inputs)
{
    /// <summary>A sum of this many terms is computed in two halves, which the processor can overlap.</summary>
    private const int MinTermsToSplit = 4;

    private readonly Semiring _semiring = recurrence.Semiring;

    public static Local Carry(int state) => new($"carry{state}");

    public static Local X(int state) => new($"x{state}");

    public static Local Xi(int from, int to) => new($"xi{from}_{to}");

    /// <summary>A whole step, which takes the carry from the locals <see cref="Carry"/> and leaves the next one there.</summary>
    public static Listing InLocals(Recurrence recurrence, TransitionGraph graph, StepInputs inputs)
    {
        Listing code = new([.. graph.AllStates.Select(Carry)]);
        Step step = new(code, recurrence, inputs with { Carry = Carry });
        foreach (int target in graph.AllStates)
        {
            int[] sources = [.. recurrence.Sources(graph, target)];
            code.Paragraph();

            // Each x is computed as late as it can be, so that a banded model holds few at once. The target's own is due
            // now, because its carry is about to be overwritten.
            foreach (int state in sources.Append(target).Where(state => !code.Has(X(state))))
            {
                step.Weigh(state, storesX: recurrence.CountsTransitions);
            }

            bool splits = sources.Length >= MinTermsToSplit && !recurrence.Semiring.HasWinners;
            Expression next = splits ? step.SumEdgesInHalves(sources, target) : step.SumEdges(sources, target);
            step.StoreWinner(target);
            code.Let(Carry(target), next);
        }

        return code;
    }

    /// <summary>
    /// A whole step with a lane for each target, so that one sum over the sources serves them all. A source has one value for
    /// all lanes, and a weight for each, of which the emission is a part.
    /// </summary>
    public static (Listing Code, Expression Next) AcrossLanes(
        Semiring semiring, int states, Func<int, Expression> value, Func<int, Expression> weights)
    {
        Listing code = new();
        Local next = Sum(0, states);
        if (semiring.HasWinners)
        {
            code.Add(new Statement.StoreWinner(0, Semiring.WinnerOf(next)));
        }

        return (code, next);

        // The next step waits for this sum, so it is a balanced tree.
        Local Sum(int first, int end)
        {
            Local total = new($"via{first}");
            if (end - first == 1)
            {
                semiring.Accumulate(code, total, first, value(first), weights(first));
            }
            else
            {
                int middle = (first + end + 1) / 2;
                semiring.Merge(code, Sum(first, middle), Sum(middle, end));
            }

            return total;
        }
    }

    /// <summary><c>x[state] = carry[state] ⊗ emission[state]</c>, and the state's output.</summary>
    /// <param name="state">The state.</param>
    /// <param name="storesX">Whether another method reads <c>x</c>, from <see cref="Recurrence.WeightedRow"/>.</param>
    public void Weigh(int state, bool storesX)
    {
        Expression carry = inputs.Carry(state);
        Expression x = code.Let(X(state), _semiring.Times(carry, inputs.Emission(state)));
        if (recurrence.Output is { } output)
        {
            code.Store(Recurrence.OutputRow, state, output(carry, x, new Element("alpha", state)));
        }

        if (storesX && recurrence.WeightedRow != Recurrence.OutputRow)
        {
            code.Store(recurrence.WeightedRow, state, x);
        }
    }

    /// <summary><c>next[target] = ⊕ over the sources of x[source] ⊗ a[source, target]</c>.</summary>
    public Expression SumEdges(IEnumerable<int> sources, int target)
    {
        foreach (int source in sources)
        {
            AddEdge(source, target);
        }

        return Total(target);
    }

    /// <summary><c>next[target] ⊕= x[source] ⊗ a[source, target]</c>.</summary>
    public void AddEdge(int source, int target) => AddEdge(Next(target), source, target);

    /// <summary><c>next[target]</c>, after its last edge. If it had none, this is the semiring's zero.</summary>
    public Expression Total(int target)
    {
        Local total = Next(target);
        if (!code.Has(total))
        {
            _semiring.Clear(code, total);
        }

        return total;
    }

    /// <summary>Stores which source gave <c>next[target]</c>, if the semiring picks one.</summary>
    public void StoreWinner(int target)
    {
        if (_semiring.HasWinners)
        {
            code.Add(new Statement.StoreWinner(target, Semiring.WinnerOf(Next(target))));
        }
    }

    /// <summary><c>xi[from, to] += alpha × x[to]</c>, where <paramref name="alpha"/> is from the step before.</summary>
    public void Count(Expression alpha, int from, int to) => _semiring.Accumulate(code, Xi(from, to), from, alpha, X(to));

    private static Local Next(int state) => new($"next{state}");

    private void AddEdge(Local total, int source, int target)
    {
        (int from, int to) = recurrence.Edge(source, target);
        _semiring.Accumulate(code, total, source, X(source), inputs.Transition(from, to));
    }

    private Sum SumEdgesInHalves(int[] sources, int target)
    {
        int half = (sources.Length + 1) / 2;
        Expression first = SumEdges(sources.Take(half), target);
        Local rest = new($"rest{target}");
        foreach (int source in sources.Skip(half))
        {
            AddEdge(rest, source, target);
        }

        return new Sum(first, rest);
    }
}
