using Hmm.Files;
using Hmm.Transitions;
using static System.FormattableString;

namespace Hmm.MarkovChains;

/// <summary>The tables of states and of transitions that describe a chain, hidden or not.</summary>
internal sealed class ChainText
{
    private readonly int _states;
    private readonly IReadOnlyList<string>? _names;
    private readonly ChainTables? _tables;
    private readonly ChainStructure? _structure;
    private readonly Occupancy? _occupancy;

    /// <param name="states">The number of states, without an end state.</param>
    /// <param name="names">Their names, if they have any.</param>
    /// <param name="tables">The parameters, if there are any. An end state comes last in them.</param>
    /// <param name="structure">Which transitions exist, if it may be that not all do.</param>
    public ChainText(int states, IReadOnlyList<string>? names, ChainTables? tables, ChainStructure? structure = null)
    {
        (_states, _names, _tables, _structure) = (states, names, tables, structure);
        _occupancy = tables is null ? null : new Occupancy(tables, HasEnd);
    }

    private bool HasEnd => _structure?.Final is not null;

    private int Order => _tables?.Order ?? 1;

    public static ChainText Of(HiddenChain chain, IReadOnlyList<string>? names) =>
        new(chain.States, names, chain.HasParameters ? TablesOf(chain) : null, chain.Structure);

    /// <summary>The states of a context, the oldest first.</summary>
    public static string ContextName(int context, int states, int order, IReadOnlyList<string>? names) => string.Join(
        ' ', Enumerable.Range(1, order).Select(i => ShortText.Name(names, context / (int)Math.Pow(states, order - i) % states)));

    /// <summary>A row for each state.</summary>
    /// <param name="addEmissions">Adds to the row of a state that has parameters.</param>
    public TextTable States(Action<TextTable, int>? addEmissions = null)
    {
        var table = new TextTable();

        // Where states are left for good, the long run says nothing of them, and their totals do.
        bool hasTotals = _occupancy is { Classes: > 0 } && _occupancy.Totals.Any(total => total is not (0 or > double.MaxValue));
        foreach (int state in Rows(table, _occupancy?.Shares, _states, "states"))
        {
            table.Row().Text("State", ShortText.Name(_names, state));
            if (_occupancy is null)
            {
                continue;
            }

            double total = _occupancy.Totals[state];
            table.Number(hasTotals ? "Long-run share" : "Share", ShortText.Ratio(_occupancy.Shares[state]));
            if (hasTotals)
            {
                table.Number("Total steps", double.IsInfinity(total) ? "endless" : ShortText.Value(total));
            }

            table.Number("Mean stay", _occupancy.Stays[state] is double stay ? ShortText.Value(stay) : "absorbing");
            addEmissions?.Invoke(table, state);
        }

        if (_occupancy is not null)
        {
            ExplainShares(table, _occupancy, hasTotals);
        }

        return table;
    }

    /// <summary>A row for each context, with the probabilities of starting in it, of stopping, and of the next state.</summary>
    public TextTable Transitions()
    {
        var table = new TextTable();
        if (Order == 0 || (_tables is null && _structure is null))
        {
            return table;
        }

        int contexts = Order == 1 ? _states : _tables!.Contexts;
        foreach (int from in Rows(table, _occupancy?.ContextShares, contexts, Order == 1 ? "states" : "contexts"))
        {
            table.Row().Text("From", ContextName(from, _states, Order, _names));
            table.Number("Start", Cell(_tables?.Initial[from], _structure?.Initial[from]));
            if (HasEnd)
            {
                table.Number("Stop", Cell(_tables?.Row(from)[_states], _structure!.Final![from]));
            }

            // Without parameters, all transitions that exist are as likely.
            double[] row = _tables?.Row(from)[.._states].ToArray()
                ?? [.. Enumerable.Range(0, _states).Select(to => Exists(from, to) == true ? 1.0 : 0)];
            table.Outcomes(row, _names, name => $"To {name}", "next states", to => Cell(row[to], Exists(from, to)));
        }

        return table;

        bool? Exists(int from, int to) => _structure?.Transitions[(from * _states) + to];

        string Cell(double? probability, bool? exists)
        {
            if (exists == false)
            {
                table.Note("A dash marks what the model rules out, and training cannot change.");
                return "-";
            }

            return _tables is null ? "?" : ShortText.Ratio(probability!.Value);
        }
    }

    private static ChainTables TablesOf(HiddenChain chain)
    {
        int states = chain.States;
        var tables = ChainTables.Uniform(chain.Final is null ? states : states + 1, order: 1);
        Array.Clear(tables.Values);
        chain.Initial.CopyTo(tables.Initial);
        for (int i = 0; i < states; i++)
        {
            chain.Transitions.AsSpan(i * states, states).CopyTo(tables.Row(i));
        }

        if (chain.Final is { } final)
        {
            for (int i = 0; i <= states; i++)
            {
                tables.Row(i)[states] = i < states ? final[i] : 1;
            }
        }

        tables.Refresh();
        return tables;
    }

    /// <summary>Chooses the rows to show: those with the largest shares, in their own order.</summary>
    private static IEnumerable<int> Rows(TextTable table, double[]? shares, int count, string things)
    {
        if (shares is null || shares.Any(double.IsNaN))
        {
            table.NoteOmitted("first", TextTable.MostRows, count, things);
            return Enumerable.Range(0, Math.Min(count, TextTable.MostRows));
        }

        table.NoteOmitted("commonest", TextTable.MostRows, count, things);
        return ParameterCells.Largest(shares.AsSpan(0, count), TextTable.MostRows).Order();
    }

    private void ExplainShares(TextTable table, Occupancy occupancy, bool hasTotals)
    {
        if (occupancy.Classes == 0)
        {
            string length = ShortText.Value(occupancy.Totals.Sum());
            table.Note($"The shares are of all steps of many sequences, whose mean length is {length}.");
        }
        else if (HasEnd)
        {
            table.Note("Some sequences reach states from which they never stop, and the shares are of those.");
        }

        if (hasTotals)
        {
            table.Note("A state with a finite total is left for good. It has no long-run share, but may fill a short sequence.");
        }

        if (occupancy.Classes > 1)
        {
            table.Note(Invariant($"A sequence ends up in one of {occupancy.Classes} closed classes. Shares average over them."));
        }

        int unreached = occupancy.Totals.AsSpan(0, _states).Count(0.0);
        if (unreached > 0)
        {
            table.Note(Invariant($"The start never leads to {unreached} of the states."));
        }

        if (occupancy.Shares.Concat(occupancy.Totals).Any(double.IsNaN))
        {
            table.Note("A question mark stands for what could not be found quickly, because the chain mixes too slowly.");
        }
    }
}
