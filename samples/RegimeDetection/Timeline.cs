using System.Globalization;
using System.Text.RegularExpressions;
using RegimeDetection.Csv;

namespace RegimeDetection;

/// <summary>The rows of a sheet from oldest to newest, and the columns that say when each was.</summary>
internal sealed partial class Timeline
{
    private static readonly string[] s_dayFirst =
        [.. from date in new[] { "d/M/yyyy", "d.M.yyyy", "d-M-yyyy", "d/M/yy", "d.M.yy" }
            from time in new[] { "", " H:mm", " H:mm:ss" }
            select date + time];

    public Timeline(Sheet sheet)
    {
        int[] all = [.. Enumerable.Range(0, sheet.Names.Length)];
        int[] named =
        [
            .. all.Where(column => TimeName.IsMatch(sheet.Names[column]))
                .OrderByDescending(column => sheet.Names[column].Equals("year", StringComparison.OrdinalIgnoreCase)),
        ];

        // An index column often has no name, and a leading column of text is a label whatever its name.
        IEnumerable<int> filled = sheet.Rows.Select(row => Array.FindIndex(row.Cells, cell => cell.Length > 0)).Order();
        int[] leading = [.. filled.Take(1).Where(column => !sheet.IsNumeric(column) || sheet.Names[column].Length == 0)];
        Columns = [.. named.Union(leading)];
        int[] shown = named.Length > 0 ? named : leading;

        // Filtering a file that starts with the newest row would use nothing but the future.
        IsReversed = shown.Length > 0 && RunsBackwards([.. sheet.Rows.Select(row => row[shown[0]])]);
        Rows = IsReversed ? [.. Enumerable.Reverse(sheet.Rows)] : [.. sheet.Rows];
        Labels =
        [
            .. Rows.Select((row, step) => shown.Length > 0
                ? string.Join(' ', shown.Select(column => Label(row[column], sheet.Names[column])))
                : $"{step + 1}"),
        ];
    }

    public int[] Columns { get; }

    public bool IsReversed { get; }

    public Row[] Rows { get; }

    public string[] Labels { get; }

    [GeneratedRegex(@"^(.*[ _])?date$|^(datetime|timestamp|time|year|quarter|month|week|day|hour|period|step|index|id|t)$",
        RegexOptions.IgnoreCase)]
    private static partial Regex TimeName { get; }

    private static string Label(string cell, string name) =>
        name.Equals("quarter", StringComparison.OrdinalIgnoreCase) && cell is [>= '1' and <= '4'] ? "Q" + cell : cell;

    /// <summary>Whether the times fall under some reading of them, and rise under none: 01/02/2024 has two readings.</summary>
    private static bool RunsBackwards(string[] cells)
    {
        CultureInfo culture = CultureInfo.InvariantCulture;
        Func<string, double?>[] readings =
        [
            cell => DecimalMark.Point.Parse(cell.Replace("-Q", "Q").Replace(" Q", "Q").Replace('Q', '.')),
            cell => DateTimeOffset.TryParse(cell, culture, DateTimeStyles.AssumeUniversal, out var date) ? date.UtcTicks : null,
            cell => DateTime.TryParseExact(cell, s_dayFirst, culture, DateTimeStyles.None, out var date) ? date.Ticks : null,
        ];
        double?[][] series = [.. readings.Select(read => cells.Select(read).ToArray()).Where(times => !times.Contains(null))];
        return series.Any(times => times.SequenceEqual(times.OrderDescending()))
            && !series.Any(times => times.SequenceEqual(times.Order()));
    }
}
