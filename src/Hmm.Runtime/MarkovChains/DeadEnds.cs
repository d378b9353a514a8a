using Hmm.Data;
using static System.FormattableString;

namespace Hmm.MarkovChains;

/// <summary>The states that some data reaches and never leaves.</summary>
internal sealed class DeadEnds
{
    private readonly Evidence[] _evidence;

    public DeadEnds(in Dataset<int> data, int states)
    {
        _evidence = new Evidence[states];
        for (int i = 0, left = 0; i < data.Count && left < states; i++)
        {
            ReadOnlySpan<int> sequence = data.Weight(i) > 0 ? data[i] : [];
            int previous = Observation.Missing;
            for (int t = 0; t < sequence.Length && left < states; t++)
            {
                int state = sequence[t];
                if (state == Observation.Missing)
                {
                    continue;
                }

                if (previous != Observation.Missing && _evidence[previous] != Evidence.Left)
                {
                    _evidence[previous] = state == previous ? Evidence.Repeated : Evidence.Left;
                    left += state == previous ? 0 : 1;
                }

                if (_evidence[state] == Evidence.None)
                {
                    _evidence[state] = Evidence.Reached;
                }

                previous = state;
            }
        }
    }

    private enum Evidence : byte
    {
        None,
        Reached,
        Repeated,
        Left,
    }

    /// <summary>Whether the latest state of a context is a dead end.</summary>
    public bool Ends(int context) => _evidence[context % _evidence.Length] is Evidence.Reached or Evidence.Repeated;

    /// <summary>Makes each dead end follow itself for certain, whatever came before it.</summary>
    public void Absorb(ChainTables chain)
    {
        for (int context = 0; context < chain.Contexts; context++)
        {
            if (Ends(context))
            {
                chain.Row(context).Clear();
                chain.Row(context)[context % chain.States] = 1;
            }
        }
    }

    /// <summary>Warns of each state that nothing follows in the data, and that the chain goes on from.</summary>
    public FitWarning[] Warnings(ChainTables chain, IReadOnlyList<string>? names) =>
    [
        .. from state in Enumerable.Range(0, chain.States)
           where _evidence[state] == Evidence.Reached
           where Enumerable.Range(0, chain.Contexts / chain.States).Any(k => chain.Row((k * chain.States) + state)[state] < 1)
           select new FitWarning(
               FitWarningKind.DeadEnd,
               state,
               Invariant($"Nothing follows state {state}{(names is null ? "" : $" ({names[state]})")} in the data, yet the ")
               + "chain goes on from it. If sequences end there, set FitOptions.AbsorbDeadEnds."),
    ];
}
