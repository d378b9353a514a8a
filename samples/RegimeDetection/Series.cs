using RegimeDetection.Csv;

namespace RegimeDetection;

/// <summary>What is modelled of a column. Regimes in the level of a trending series would be just early and late.</summary>
internal enum Measure
{
    Level,
    Change,
    Growth,
}

/// <summary>One value for each step, with NaN where it is missing.</summary>
internal sealed record Series(string Name, double[] Values)
{
    /// <summary>Keeps sums of squares finite. Loggers write the largest double when they have no reading.</summary>
    private const double Largest = 1e100;

    /// <summary>The chosen columns; or, if none is chosen, the level of each column of numbers that is not a time.</summary>
    public static Series[] Read(Sheet sheet, Timeline timeline, IReadOnlyList<(Measure Measure, string Column)> chosen)
    {
        Series[] series = chosen.Count > 0
            ? [.. chosen.Select(choice => Read(sheet, timeline.Rows, sheet.Find(choice.Column), choice.Measure))]
            :
            [
                .. Enumerable.Range(0, sheet.Names.Length).Except(timeline.Columns).Where(sheet.IsNumeric)
                    .Select(column => Read(sheet, timeline.Rows, column, Measure.Level)),
            ];
        return series.Length > 0
            ? series
            : throw new InvalidDataException("the only numbers look like times; choose a column with --level.");
    }

    private static Series Read(Sheet sheet, Row[] rows, int column, Measure measure)
    {
        double[] levels = Array.ConvertAll(rows, row => sheet.Number(row, column));
        if (measure == Measure.Growth && Array.FindIndex(levels, level => level <= 0) is >= 0 and int step)
        {
            throw sheet.Fault(rows[step], column, "is not positive, so it has no growth rate; use --change");
        }

        // The first step has no change, and the model takes that as it takes any missing value.
        double[] before = [double.NaN, .. levels];
        string name = sheet.Names[column];
        Series series = measure switch
        {
            Measure.Change => new($"{name}, change", [.. levels.Zip(before, (now, then) => now - then)]),
            Measure.Growth => new($"{name}, growth in %", [.. levels.Zip(before, (now, then) => 100 * ((now / then) - 1))]),
            _ => new(name, levels),
        };
        if (Array.FindIndex(series.Values, value => Math.Abs(value) > Largest) is >= 0 and int huge)
        {
            throw sheet.Fault(rows[huge], column, "gives a value too large to model; leave the cell empty if it is missing");
        }

        return series.Values.All(double.IsNaN) ? throw new InvalidDataException($"'{series.Name}' has no values.") : series;
    }
}
