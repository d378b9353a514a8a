using static System.FormattableString;

namespace Hmm.Tabular;

/// <summary>A member of a model's file that holds parameters, flat and row-major, and which of its cells are free.</summary>
internal sealed class ParameterArray
{
    /// <param name="name">Its path without indices, such as <c>transitions</c> or <c>rate.mean</c>.</param>
    /// <param name="range">The values that a cell can take.</param>
    /// <param name="group">The group that freezes it.</param>
    /// <param name="values">The model's own array, which is not copied.</param>
    /// <param name="lengths">The length of each index. The first counts states.</param>
    public ParameterArray(string name, ParameterRange range, ParameterGroups group, double[] values, params int[] lengths)
    {
        (Name, Range, Group, Values, Lengths) = (name, range, group, values, lengths);
        (IsFixed, Sources) = (new bool[values.Length], [.. Enumerable.Range(0, values.Length)]);
    }

    public string Name { get; }

    public ParameterRange Range { get; }

    public ParameterGroups Group { get; }

    public double[] Values { get; }

    public int[] Lengths { get; }

    /// <summary>The cells that nothing may write to: those that the user has fixed, and structural zeros.</summary>
    public bool[] IsFixed { get; }

    /// <summary>
    /// For each cell, the first of those that are one parameter with it, because it is shared or states are tied.
    /// </summary>
    public int[] Sources { get; }

    /// <summary>The cells of one state.</summary>
    public int RowLength => Values.Length / Lengths[0];

    public Span<double> Row(int state) => Values.AsSpan(state * RowLength, RowLength);

    /// <summary>Whether training may change a cell.</summary>
    public bool CanChange(int cell, ParameterGroups frozen) => !IsFixed[cell] && (frozen & Group) == 0;

    /// <summary>Counts the parameters that can vary independently, but for any that a sum or a diagonal determines.</summary>
    public int CountOwnCells(ParameterGroups frozen) =>
        Enumerable.Range(0, Values.Length).Count(cell => Sources[cell] == cell && CanChange(cell, frozen));

    /// <summary>A cell, and those that are one parameter with it.</summary>
    public IEnumerable<int> CellsLike(int cell) =>
        Enumerable.Range(0, Lengths[0]).Select(state => (state * RowLength) + (cell % RowLength))
            .Where(other => Sources[other] == Sources[cell]);

    /// <summary>Gives each cell the value of its source.</summary>
    public void Spread()
    {
        for (int cell = 0; cell < Values.Length; cell++)
        {
            Values[cell] = Values[Sources[cell]];
        }
    }

    public string PathOf(int cell)
    {
        string indices = "";
        for (int level = Lengths.Length - 1; level >= 0; cell /= Lengths[level--])
        {
            indices = Invariant($"[{cell % Lengths[level]}]{indices}");
        }

        return Name + indices;
    }
}
