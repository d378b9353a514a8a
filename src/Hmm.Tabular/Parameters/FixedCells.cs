using System.Diagnostics.CodeAnalysis;
using Hmm.Rules;
using static System.FormattableString;

namespace Hmm.Tabular;

/// <summary>Finds single parameters by their paths, and sets them.</summary>
internal static class FixedCells
{
    private const double Rounding = 1e-12;

    [SuppressMessage("Usage", "CA2208", Justification = "It names the member of the file, so that the message gets its line.")]
    public static (ParameterArray Array, int Cell) Find(ParameterArray[] arrays, string path)
    {
        ArgumentNullException.ThrowIfNull(path);
        foreach (ParameterArray array in arrays.Where(array => path.StartsWith($"{array.Name}[", StringComparison.Ordinal)))
        {
            for (int cell = 0; cell < array.Values.Length; cell++)
            {
                if (array.PathOf(cell) == path)
                {
                    return (array, cell);
                }
            }
        }

        string last = string.Join(", ", arrays.Select(array => array.PathOf(array.Values.Length - 1)));
        throw new ArgumentException($"{path} is no single parameter of this model, whose last ones are {last}.", "fixed");
    }

    /// <summary>Marks and sets the fixed cells of new arrays, and those that are one parameter with them.</summary>
    public static void Mark(ParameterArray[] arrays, IEnumerable<KeyValuePair<string, double>> values)
    {
        foreach ((string path, double value) in values)
        {
            (ParameterArray array, int cell) = Find(arrays, path);
            bool isDiagonal = array.Range == ParameterRange.Intensities && cell % (array.RowLength + 1) == 0;
            Require(!isDiagonal, path, "follows from the rest of its row, so fix those");
            Require(!array.IsFixed[cell], path, "is fixed already, as a structural zero or with a parameter that it is one with");
            string? expected = ValueRules.Expected(array.Range, value);
            Require(expected is null, path, Invariant($"cannot be {value}; {expected}"));
            foreach (int same in array.CellsLike(cell))
            {
                (array.IsFixed[same], array.Values[same]) = (true, value);
            }

            if (array.Range == ParameterRange.Distribution)
            {
                (double[] Values, int Cell, bool IsFixed)[] outcomes = Outcomes(arrays, array, cell);
                double total = outcomes.Where(each => each.IsFixed).Sum(each => each.Values[each.Cell]);
                bool fits = total <= 1 + Rounding && (total >= 1 - Rounding || outcomes.Any(each => !each.IsFixed));
                Require(fits, path, Invariant($"cannot be {value}; its distribution could then not sum to 1"));
            }
        }
    }

    /// <summary>Sets a fixed cell in a model that has parameters, and scales the free rest of any distribution to suit.</summary>
    public static void Assign(ParameterArray[] arrays, string path, double value)
    {
        (ParameterArray array, int cell) = Find(arrays, path);
        foreach (int same in array.CellsLike(cell))
        {
            array.Values[same] = value;
            if (array.Range == ParameterRange.Distribution)
            {
                Rescale(Outcomes(arrays, array, same));
            }
        }

        ValueRules.CompleteDiagonal(array);
    }

    /// <summary>The cells of the distribution that a cell is in. A row of transitions and its stop are one.</summary>
    private static (double[] Values, int Cell, bool IsFixed)[] Outcomes(ParameterArray[] arrays, ParameterArray array, int cell)
    {
        if (array.Name == "initial")
        {
            return [.. array.Values.Select((_, each) => (array.Values, each, array.IsFixed[each]))];
        }

        int state = cell / array.RowLength;
        return
        [
            .. from part in array.Name is "transitions" or "final" ? arrays.Where(IsMove) : [array]
               from each in Enumerable.Range(state * part.RowLength, part.RowLength)
               select (part.Values, each, part.IsFixed[each]),
        ];

        static bool IsMove(ParameterArray part) => part.Name is "transitions" or "final";
    }

    private static void Rescale((double[] Values, int Cell, bool IsFixed)[] outcomes)
    {
        (double[] Values, int Cell, bool)[] free = Array.FindAll(outcomes, each => !each.IsFixed);
        double room = Math.Max(0, 1 - outcomes.Where(each => each.IsFixed).Sum(each => each.Values[each.Cell]));
        double total = free.Sum(each => each.Values[each.Cell]);
        foreach ((double[] values, int cell, _) in Math.Abs(total - room) > Rounding ? free : [])
        {
            values[cell] = room * (total > 0 ? values[cell] / total : 1.0 / free.Length);
        }
    }

    private static void Require(bool holds, string path, string fault) =>
        ParameterRules.Require(holds ? null : $"{path} {fault}.", "fixed");
}
