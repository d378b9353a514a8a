using Hmm.Rules;
using static System.FormattableString;

namespace Hmm.MarkovChains;

/// <summary>The parameters of a chain of order k over S states.</summary>
/// <remarks>
/// A context is k states in a row and a word is k + 1, both read as numbers in base S with the oldest state first. A word is
/// thus a cell of <see cref="Transitions"/>, and an edge from context <c>word / S</c> to context <c>word % S^k</c>.
/// </remarks>
internal sealed class ChainTables
{
    private const int MostCells = 1 << 26;
    private const int HighestOrder = 25;

    private ChainTables(int states, int order)
    {
        (States, Order, Contexts) = (states, order, (int)Math.Pow(states, order));
        Values = new double[Contexts * (states + 1)];
        Logs = new double[Values.Length];
    }

    public int States { get; }

    public int Order { get; }

    public int Contexts { get; }

    /// <summary><see cref="Initial"/>, then <see cref="Transitions"/>. Counts are laid out in the same way.</summary>
    public double[] Values { get; }

    /// <summary>The logarithms of <see cref="Values"/>, as of the last <see cref="Refresh"/>.</summary>
    public double[] Logs { get; }

    public Span<double> Initial => Values.AsSpan(0, Contexts);

    public Span<double> Transitions => Values.AsSpan(Contexts);

    public ReadOnlySpan<double> LogTransitions => Logs.AsSpan(Contexts);

    /// <summary>Found on first use. Threads that race here find the same.</summary>
    public ClosedClass[] ClosedClasses { get => field ??= ClosedClass.FindAll(this); private set; }

    /// <summary>Returns what is wrong with a size, if anything.</summary>
    public static string? CheckSize(int states, int order)
    {
        if (states < 1)
        {
            return Invariant($"states is {states}; it must be at least 1.");
        }

        if (order is < 0 or > HighestOrder)
        {
            return Invariant($"order is {order}; it must be from 0 to {HighestOrder}.");
        }

        return Math.Pow(states, order + 1) > MostCells
            ? Invariant($"order is {order}, so {states} states need {states}^{order + 1} transitions; the limit is 2^26.")
            : null;
    }

    /// <summary>Makes tables, of a size that <see cref="CheckSize"/> has passed, in which all outcomes are alike.</summary>
    public static ChainTables Uniform(int states, int order)
    {
        var tables = new ChainTables(states, order);
        tables.Initial.Fill(1.0 / tables.Contexts);
        tables.Transitions.Fill(1.0 / states);
        tables.Refresh();
        return tables;
    }

    /// <summary>Checks and copies a user's parameters, of a size that <see cref="CheckSize"/> has passed.</summary>
    public static ChainTables From(int states, int order, double[] initial, double[][] transitions)
    {
        int contexts = (int)Math.Pow(states, order);
        string unit = order == 1 ? "state" : Invariant($"context of {order} states");
        ParameterRules.RequireLength(initial, nameof(initial), contexts, unit);
        ParameterRules.RequireDistribution(initial, nameof(initial));
        ParameterRules.RequireMatrix(transitions, nameof(transitions), contexts, unit, states, "state");
        ParameterRules.EachRow(transitions, nameof(transitions), ParameterRules.RequireDistribution);

        var tables = new ChainTables(states, order);
        ParameterRules.CopyDistribution(initial, tables.Initial);
        for (int context = 0; context < contexts; context++)
        {
            ParameterRules.CopyDistribution(transitions[context], tables.Row(context));
        }

        tables.Refresh();
        return tables;
    }

    public ChainTables Clone()
    {
        var clone = new ChainTables(States, Order);
        clone.CopyFrom(this);
        return clone;
    }

    public void CopyFrom(ChainTables other)
    {
        other.Values.CopyTo(Values, 0);
        other.Logs.CopyTo(Logs, 0);
        ClosedClasses = null!;
    }

    public Span<double> Row(int context) => Transitions.Slice(context * States, States);

    /// <summary>The index of the context that some states, none of them missing, make up.</summary>
    public int ContextOf(ReadOnlySpan<int> states)
    {
        int context = 0;
        foreach (int state in states)
        {
            context = (context * States) + state;
        }

        return context;
    }

    /// <summary>Brings what is derived from <see cref="Values"/> up to date.</summary>
    public void Refresh()
    {
        for (int i = 0; i < Values.Length; i++)
        {
            Logs[i] = Math.Log(Values[i]);
        }

        ClosedClasses = null!;
    }
}
