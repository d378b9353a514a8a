using ScottPlot;

namespace Hmm.Benchmarks;

/// <summary>The README's chart: a group of bars for each workload, and a colour for each model.</summary>
internal static class SpeedChart
{
    private static readonly Color[] Palette = Color.FromHex(["#1b4f8a", "#4a86c5", "#9cc3e6", "#d9822b", "#f2c48d"]);

    /// <summary>Writes the chart into the folder <c>artifacts</c>, and returns its path.</summary>
    public static string Save(IReadOnlyList<(string Name, double[] Ratios)> models)
    {
        using var plot = new Plot();
        int pitch = models.Count + 1;
        foreach ((int m, (string name, double[] ratios)) in models.Index())
        {
            Bar[] bars =
            [
                .. ratios.Select((ratio, k) => new Bar
                {
                    Position = (k * pitch) + m,
                    Value = ratio,
                    Label = $"{ratio:F0}",
                    FillColor = Palette[m % Palette.Length],
                    LineWidth = 0,
                    Size = 0.9,
                }),
            ];
            plot.Add.Bars(bars).LegendText = name;
        }

        double[] centres = [.. Workload.Columns.Select((_, k) => (k * pitch) + ((models.Count - 1) / 2.0))];
        plot.Axes.Bottom.SetTicks(centres, Workload.Columns);
        plot.Axes.Margins(left: 0.02, right: 0.02, bottom: 0, top: 0.1);
        plot.Grid.XAxisStyle.IsVisible = false;
        plot.YLabel("Times faster than the faster of\nGHMM and the textbook loop");
        plot.ShowLegend(Alignment.UpperRight);
        return plot.SavePng(Path.Combine(Directory.CreateDirectory("artifacts").FullName, "speed.png"), 900, 380).Path;
    }
}
