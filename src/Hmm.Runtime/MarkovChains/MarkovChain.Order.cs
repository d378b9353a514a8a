using Hmm.Data;
using Hmm.MarkovChains;

namespace Hmm;

public sealed partial class MarkovChain
{
    /// <summary>Renumbers the states in place. Each keeps its probabilities and its name.</summary>
    /// <param name="order">For each new state, the old state that it is.</param>
    /// <remarks>
    /// A chain's states are its data, so sequences of numbers must be renumbered too. Those of names need not be.
    /// </remarks>
    /// <exception cref="ArgumentException">The order does not have each state once.</exception>
    /// <exception cref="InvalidOperationException">The chain has no parameters.</exception>
    public void ReorderStates(ReadOnlySpan<int> order)
    {
        ChainTables tables = Tables;
        int[] states = StateOrder.Checked(order, States, "state"), contexts = [0];
        for (int k = 0; k < Order; k++)
        {
            contexts = [.. contexts.SelectMany(context => states.Select(state => (context * States) + state))];
        }

        double[][] rows = Array.ConvertAll(contexts, context => StateOrder.Apply(tables.Row(context).ToArray(), states));
        _tables = ChainTables.From(States, Order, StateOrder.Apply(tables.Initial.ToArray(), contexts), rows);
        Vocabulary = Vocabulary?.Reordered(states);
    }

    /// <summary>
    /// Renumbers the states in place, in the ascending order of a key. States with equal keys keep their order.
    /// </summary>
    /// <param name="key">Gives the key of a state, by its old number.</param>
    /// <returns>For each new state, the old state that it is.</returns>
    /// <exception cref="ArgumentException">A key is NaN.</exception>
    /// <exception cref="InvalidOperationException">The chain has no parameters.</exception>
    public int[] SortStates(Func<int, double> key)
    {
        int[] order = StateOrder.Ascending(key, States, "state");
        ReorderStates(order);
        return order;
    }
}
