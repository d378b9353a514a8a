using nietras.SeparatedValues;
using RegimeDetection.Csv;
using Spectre.Console;

namespace RegimeDetection;

/// <summary>The regimes as tables on the console, and as a CSV file.</summary>
internal static class Report
{
    private const int MostSpells = 40;

    /// <summary>Says how the file was read, so that a wrong guess shows.</summary>
    public static void WriteReading(IAnsiConsole console, Sheet sheet, Timeline timeline, Series[] series)
    {
        string[] labels = timeline.Labels;
        console.WriteLine($"Read {labels.Length:N0} steps, from {Plain(labels[0])} to {Plain(labels[^1])}, "
            + $"with {series.Sum(one => one.Values.Count(double.IsNaN)):N0} missing values.");
        if (timeline.IsReversed)
        {
            console.WriteLine("The file starts with its newest row, so it was read from the bottom up.");
        }

        sheet.Footer.ForEach(row => console.WriteLine($"Line {row.Line} is a note or a total, and was left out."));
    }

    public static void WriteTables(IAnsiConsole console, Regimes regimes, Series[] series, string[] labels)
    {
        Table summary = new Table().AddColumns(["Mean ± deviation", .. regimes.All.Select((_, i) => $"Regime {i + 1}")]);
        foreach ((int i, Series one) in series.Index())
        {
            AddRow(one.Name, regime => $"{regime.Means[i]:G4} ± {regime.Deviations[i]:G3}");
        }

        AddRow("Share of steps", regime => $"{100 * regime.Smoothed.Average():F0}%");
        AddRow("Expected stay", regime => 1 - regime.Stay < 1e-9 ? "for good" : $"{1 / (1 - regime.Stay):F1} steps");
        console.Write(summary);

        Spell[] spells = [.. regimes.Spells()];
        Table table = new Table().AddColumns("Regime", "From", "To", "Steps");
        foreach ((int regime, int first, int last) in spells.Take(MostSpells))
        {
            table.AddRow($"{regime + 1}", Cell(labels[first]), Cell(labels[last]), $"{last - first + 1}");
        }

        console.Write(table);
        if (spells.Length > MostSpells)
        {
            console.WriteLine($"These are the first {MostSpells} of {spells.Length:N0} spells.");
        }

        void AddRow(string name, Func<Regime, string> value) => summary.AddRow([Cell(name), .. regimes.All.Select(value)]);
    }

    public static void Save(Regimes regimes, string[] labels, string path)
    {
        using SepWriter writer = Sep.New(',').Writer(options => options with { Escape = true }).ToFile(path);
        foreach ((int step, string label) in labels.Index())
        {
            using SepWriter.Row row = writer.NewRow();

            // A spreadsheet would run such a label as a formula.
            row["time"].Set(label is ['=' or '+' or '-' or '@', ..] && !DecimalMark.IsNumber(label) ? "'" + label : label);
            row["regime"].Format(regimes.Path[step] + 1);
            foreach ((int i, Regime regime) in regimes.All.Index())
            {
                row[$"filtered {i + 1}"].Set($"{regime.Filtered[step]:F6}");
                row[$"smoothed {i + 1}"].Set($"{regime.Smoothed[step]:F6}");
            }
        }
    }

    private static string Cell(string text) => Markup.Escape(Plain(text));

    private static string Plain(string text) => string.Concat(text.Select(c => char.IsControl(c) ? ' ' : c));
}
