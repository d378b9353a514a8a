using static System.FormattableString;

namespace Hmm.Files;

/// <summary>Adds each kind of parameter to the current row of a <see cref="TextTable"/>, and notes what it leaves out.</summary>
internal static class ParameterCells
{
    private const int MostCorrelated = 3;

    /// <summary>The indices of the largest values, the largest first; of equals, the earliest.</summary>
    public static List<int> Largest(ReadOnlySpan<double> values, int most)
    {
        List<int> largest = [];
        for (int i = 0; i < values.Length; i++)
        {
            int place = largest.Count;
            while (place > 0 && values[i] > values[largest[place - 1]])
            {
                place--;
            }

            if (place < most)
            {
                largest.Insert(place, i);
            }

            if (largest.Count > most)
            {
                largest.RemoveAt(most);
            }
        }

        return largest;
    }

    /// <summary>The outcomes that can occur, the likeliest first.</summary>
    public static List<int> Likeliest(ReadOnlySpan<double> probabilities, int most) =>
        Largest(probabilities, Math.Min(most, probabilities.Length - probabilities.Count(0.0)));

    /// <summary>Adds a column for each of a few outcomes; of many, it lists the likeliest.</summary>
    /// <param name="table">The table.</param>
    /// <param name="probabilities">The distribution.</param>
    /// <param name="names">The names of the outcomes, if they have any.</param>
    /// <param name="heading">Makes a column's heading of an outcome's name.</param>
    /// <param name="things">What the outcomes are, in the plural.</param>
    /// <param name="cell">Gives the text of an outcome's probability.</param>
    public static void Outcomes(
        this TextTable table,
        ReadOnlySpan<double> probabilities,
        IReadOnlyList<string>? names,
        Func<string, string> heading,
        string things,
        Func<int, string> cell)
    {
        if (probabilities.Length <= TextTable.MostColumns)
        {
            for (int x = 0; x < probabilities.Length; x++)
            {
                table.Number(heading(ShortText.Name(names, x)), cell(x));
            }

            return;
        }

        List<int> likeliest = Likeliest(probabilities, TextTable.MostListed + 1);
        IEnumerable<string> items = likeliest.Take(TextTable.MostListed).Select(x => $"{ShortText.Name(names, x)}: {cell(x)}");
        if (likeliest.Count > TextTable.MostListed)
        {
            items = items.Append("...");
            table.NoteOmitted("likeliest", TextTable.MostListed, probabilities.Length, things);
        }

        table.Text($"Likeliest {things}", string.Join("  ", items));
    }

    /// <summary>Adds a column for each value.</summary>
    public static void Values(
        this TextTable table,
        string heading,
        ReadOnlySpan<double> values,
        Func<double, string> format,
        string things = "dimensions")
    {
        for (int i = 0; i < Math.Min(values.Length, TextTable.MostColumns); i++)
        {
            table.Number(Indexed(heading, i, values.Length), format(values[i]));
        }

        table.NoteOmitted("first", TextTable.MostColumns, values.Length, things);
    }

    /// <summary>Adds each dimension's mean and standard deviation, and the correlations of a few.</summary>
    /// <param name="table">The table.</param>
    /// <param name="mean">D values.</param>
    /// <param name="covariance">D×D values, D variances, or one that all dimensions share.</param>
    public static void Gaussian(this TextTable table, ReadOnlySpan<double> mean, ReadOnlySpan<double> covariance)
    {
        int dimensions = mean.Length;
        bool isMatrix = covariance.Length > dimensions;
        int stride = isMatrix ? dimensions + 1 : covariance.Length / dimensions;
        double[] deviations = new double[Math.Min(dimensions, TextTable.MostListed)];
        for (int d = 0; d < deviations.Length; d++)
        {
            deviations[d] = Math.Sqrt(covariance[d * stride]);
            table.Number(
                $"{Indexed("Mean", d, dimensions)} ± SD",
                $"{ShortText.Value(mean[d], deviations[d])} ± {ShortText.Value(deviations[d])}");
        }

        table.NoteOmitted("first", deviations.Length, dimensions, "dimensions");
        if (isMatrix && dimensions > MostCorrelated)
        {
            table.Note("The correlations are not shown.");
        }
        else if (isMatrix)
        {
            for (int i = 1; i < dimensions; i++)
            {
                for (int j = 0; j < i; j++)
                {
                    double correlation = covariance[(i * dimensions) + j] / deviations[i] / deviations[j];
                    table.Number(dimensions == 2 ? "Correlation" : Invariant($"Corr[{j},{i}]"), ShortText.Ratio(correlation));
                }
            }
        }
    }

    /// <summary>Adds a row for each of the heaviest components. The first continues the current row.</summary>
    /// <param name="table">The table.</param>
    /// <param name="weights">The weights of all components.</param>
    /// <param name="most">How many to show.</param>
    /// <param name="addCells">Adds the parameters of a component.</param>
    public static void Components(this TextTable table, ReadOnlySpan<double> weights, int most, Action<int> addCells)
    {
        int blanks = table.Filled;
        foreach ((int row, int component) in Largest(weights, most).Order().Index())
        {
            if (row > 0)
            {
                table.Row(blanks);
            }

            table.Text("Component", ShortText.Name(null, component)).Number("Weight", ShortText.Ratio(weights[component]));
            addCells(component);
        }

        table.NoteOmitted("heaviest", most, weights.Length, "components");
    }

    private static string Indexed(string heading, int index, int count) =>
        count == 1 ? heading : Invariant($"{heading}[{index}]");
}
