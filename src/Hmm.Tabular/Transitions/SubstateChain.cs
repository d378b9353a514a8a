using Hmm.Transitions;

namespace Hmm.Tabular;

/// <summary>
/// A chain with one matrix, over the histories of another's states: see <see cref="TransitionModel.Substates"/>.
/// </summary>
internal sealed class SubstateChain : HiddenChain
{
    public SubstateChain(ChainStructure structure, int substates)
        : base(Expand(structure, substates), generated: null) => Substates = substates;

    /// <summary>The graph of the histories. A sequence starts in the first substate of a state.</summary>
    public static ChainStructure Expand(ChainStructure structure, int substates)
    {
        int states = structure.States, count = states * substates;
        bool[] initial = new bool[count], transitions = new bool[count * count];
        for (int from = 0; from < count; from++)
        {
            initial[from] = from % substates == 0 && structure.Initial[from / substates];
            for (int next = 0; next < states; next++)
            {
                int to = (next * substates) + (from / states % substates);
                transitions[(from * count) + to] = structure.Transitions[(from / substates * states) + next];
            }
        }

        bool[]? final = structure.Final is { } stops ? [.. stops.SelectMany(stop => Enumerable.Repeat(stop, substates))] : null;
        return new ChainStructure(initial, transitions, final);
    }

    /// <summary>Takes the parameters of the chain of the model's own states.</summary>
    public void Follow(HiddenChain chain)
    {
        for (int from = 0; from < States; from++)
        {
            (int state, int history) = Math.DivRem(from, Substates);
            (Initial[from], Exit[from]) = (history == 0 ? chain.Initial[state] : 0, chain.Exit[state]);
            for (int next = 0; next < chain.States; next++)
            {
                Transitions[(from * States) + Successor(from, next)] = chain.Transitions[(state * chain.States) + next];
            }
        }

        Refresh();
    }
}
