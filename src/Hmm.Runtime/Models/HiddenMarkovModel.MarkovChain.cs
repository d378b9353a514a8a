using Hmm.MarkovChains;

namespace Hmm;

public abstract partial class HiddenMarkovModel<T>
{
    /// <summary>Copies the chain of hidden states, to ask for its stationary distribution, period and so on.</summary>
    /// <returns>A chain of order 1. An end state becomes state N, which is never left; among names, it is <c>end</c>.</returns>
    /// <exception cref="InvalidOperationException">The model has no parameters, or 8,192 states and an end state.</exception>
    public MarkovChain ToMarkovChain()
    {
        double[][] rows = [.. Transitions.ToArray().Chunk(States)];
        if (Chain.Final is not { } final)
        {
            return new MarkovChain(order: 1, Chain.Initial, rows, StateNames?.ToArray());
        }

        return ChainTables.CheckSize(States + 1, order: 1) is { } fault
            ? throw new InvalidOperationException($"The end state makes the chain too large: {fault}")
            : new MarkovChain(
                order: 1,
                [.. Initial, 0],
                [.. rows.Zip(final, (row, stop) => (double[])[.. row, stop]), [.. new double[States], 1]],
                StateNames?.Append("end").ToArray());
    }
}
