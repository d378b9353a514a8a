using System.Collections.Immutable;
using Hmm.Emissions;
using Hmm.Files;
using Hmm.MarkovChains;
using Hmm.Rules;
using Hmm.Tabular;
using Hmm.Transitions;

namespace Hmm;

public partial class TabularHmm
{
    /// <summary>Gets the parameters that training leaves alone, by their paths, and their values.</summary>
    public IReadOnlyDictionary<string, double> Fixed => Table.Fixed;

    private protected override bool HasInterchangeableStates =>
        Table.Fixed.IsEmpty && Columns.All(column => column.Tied.Count == 0);

    /// <summary>Returns a table of parameters, flat, with the cells of one state after another.</summary>
    /// <param name="name">Its path in the file, such as <c>rate.mean</c>, <c>intensities</c> or <c>transitionSlopes</c>.</param>
    /// <returns>The values, which hold until the model is trained or reordered.</returns>
    /// <exception cref="ArgumentException">The model has no such table.</exception>
    /// <exception cref="InvalidOperationException">The model has no parameters.</exception>
    public ReadOnlySpan<double> Parameters(string name)
    {
        RequireParameters();
        ParameterArray[] arrays = Parts.Arrays;
        return Array.Find(arrays, array => array.Name == name)?.Values ?? throw new ArgumentException(
            $"The model has no \"{name}\"; it has {string.Join(", ", arrays.Select(array => array.Name))}.", nameof(name));
    }

    /// <summary>Returns the N×N probabilities of the transitions into a step, row-major.</summary>
    /// <param name="inputs">The step's value of each of <see cref="TransitionsOn"/>.</param>
    /// <param name="elapsed">In continuous time, the time since the step before.</param>
    /// <returns>The matrix. <c>Transitions</c> is that of the inputs' origin, usually 0, and of one unit of time.</returns>
    /// <exception cref="ArgumentException">An input is missing or not finite, or the time is negative.</exception>
    /// <exception cref="InvalidOperationException">The model has no parameters.</exception>
    public double[] TransitionsAt(ReadOnlySpan<double> inputs = default, double elapsed = 1)
    {
        RequireParameters();
        double[] given = inputs.ToArray(), rows = new double[2 * Dimensions], matrix = new double[States * States];
        ParameterRules.RequireLength(given, nameof(inputs), TransitionsOn.Count, "input of the transitions");
        ParameterRules.RequireFinite(given, nameof(inputs));
        FitOptions.NotNegative(elapsed, nameof(elapsed));
        foreach ((int place, double value) in Table.TransitionInputs.Zip(given))
        {
            rows[Dimensions + place] = value;
        }

        if (Table.TimePlace is int time)
        {
            rows[time] = rows[Dimensions + time] - elapsed;
        }

        TableChain.MatrixInto(rows, matrix);
        return matrix;
    }

    /// <summary>Sets one parameter, and keeps training from changing it. The file records that.</summary>
    /// <param name="path">Its path in the file, such as <c>rate.mean[0]</c> or <c>transitions[0][1]</c>.</param>
    /// <param name="value">Its value. The free rest of a probability's distribution is scaled to keep the sum at 1.</param>
    /// <remarks>The model need not have parameters yet. A shared or tied parameter is fixed for all of its states.</remarks>
    /// <exception cref="ArgumentException">The path names no parameter that can vary, or the value is out of range.</exception>
    public void Fix(string path, double value)
    {
        TableParts parts = WithFixed(FixedBut(path).Append(KeyValuePair.Create(path, value)));
        FixedCells.Assign(parts.Arrays, path, value);
        Take(parts);
    }

    /// <summary>Lets training change a parameter again, from the value at which it was fixed.</summary>
    /// <param name="path">Its path in the file.</param>
    /// <exception cref="ArgumentException">The path names no parameter.</exception>
    public void Free(string path) => Take(WithFixed(FixedBut(path)));

    private protected override (HiddenChain Chain, Family Family) Reordered(int[] order)
    {
        TableParts parts = Builder.Copy(Parts, order, Table.Fixed);
        parts.Refresh();
        return (parts.Chain, parts.Family);
    }

    private protected override IEnumerable<object> DescriptionParts()
    {
        var text = ChainText.Of(TableChain, StateNames);
        TextTable transitions = text.Transitions();
        string columns = $"Columns: {string.Join(", ", Columns.Take(TextTable.MostRows))}";
        if (!HasParameters)
        {
            return [Heading(nameof(TabularHmm)), columns, text.States(), transitions];
        }

        string origin = TableChain.Origin.Any(input => input != 0) ? ShortText.Numbers(TableChain.Origin) : "0";
        string[] conditions =
        [
            .. Table.TimePlace is null ? [] : new[] { "over one unit of time" },
            .. Table.TransitionInputs is [] ? [] : new[] { $"at inputs of {origin}" },
        ];
        TextTable states = text.States();
        if (conditions is not [])
        {
            states.Note($"Shares, stays and the probabilities of transitions are {string.Join(", and ", conditions)}.");
        }

        return
        [
            Heading(nameof(TabularHmm)), states, .. TableFamily.Columns.Take(TextTable.MostRows).Select(Describe), transitions,
            .. TableChain.Tables(StateNames),
            Fixed.Count == 0 ? "" : $"Fixed: {string.Join(", ", Fixed.Keys.Take(TextTable.MostRows).Select(ShortText.Name))}",
        ];
    }

    private TextTable Describe(ColumnModel column)
    {
        var table = new TextTable();
        for (int state = 0; state < Math.Min(States, TextTable.MostRows); state++)
        {
            column.AddCells(table.Row().Text(column.Column.ToString(), ShortText.Name(StateNames, state)), state);
        }

        table.NoteOmitted("first", TextTable.MostRows, States, "states");
        if (column.Origin.Any(input => input != 0))
        {
            table.Note($"These hold where the lags and inputs are {ShortText.Numbers(column.Origin)}.");
        }

        return table;
    }

    /// <summary>What is fixed, but for one parameter under any of its paths.</summary>
    private ImmutableSortedDictionary<string, double> FixedBut(string path)
    {
        (ParameterArray array, int cell) = FixedCells.Find(Parts.Arrays, path);
        return Table.Fixed.RemoveRange(array.CellsLike(cell).Select(array.PathOf));
    }

    private TableParts WithFixed(IEnumerable<KeyValuePair<string, double>> values) =>
        Builder.Copy(Parts, [.. Enumerable.Range(0, States)], values);

    private void Take(TableParts parts)
    {
        if (HasParameters)
        {
            parts.Refresh();
        }

        Adopt(parts.ToModel(HasParameters, StateVocabulary));
    }
}
