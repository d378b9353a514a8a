using ScottPlot;
using ScottPlot.TickGenerators;

namespace NileRiver;

/// <summary>An estimate for each of some years, with the limits that hold 95% of its distribution.</summary>
internal sealed record Band(double[] Years, double[] Means, double[] Variances)
{
    public double[] Low => Limit(-1.96);

    public double[] High => Limit(1.96);

    private double[] Limit(double deviations) =>
        [.. Means.Zip(Variances, (mean, variance) => mean + (deviations * Math.Sqrt(variance)))];
}

/// <summary>Plots the measurements, the smoothed level and the forecast.</summary>
internal static class LevelPlot
{
    public static void Save(double[] flow, Band level, Band futureLevel, Band futureFlow, string path)
    {
        using var plot = new Plot();
        Shade(level, Colors.SteelBlue.WithAlpha(0.25), "95% band of the level");
        Shade(futureFlow, Colors.DarkOrange.WithAlpha(0.15), "95% band of a year's flow");
        Shade(futureLevel, Colors.DarkOrange.WithAlpha(0.35), "95% band of the future level");
        plot.Add.ScatterPoints(level.Years, flow, Colors.Black).LegendText = "Measured flow";
        Draw(level, Colors.SteelBlue, "Smoothed level");
        Draw(futureLevel, Colors.DarkOrange, "Forecast");
        plot.Title("The Nile at Aswan");
        plot.XLabel("Year");
        plot.Axes.Bottom.TickGenerator = new NumericAutomatic { LabelFormatter = year => $"{year}" };
        plot.YLabel("Flow (100 million m³)");
        plot.Axes.Margins(0.01, 0.05);
        plot.ShowLegend(Edge.Right);
        plot.SavePng(path, 1200, 480);

        void Shade(Band band, Color colour, string name)
        {
            var area = plot.Add.FillY(band.Years, band.Low, band.High);
            (area.FillColor, area.LineWidth, area.LegendText) = (colour, 0, name);
        }

        void Draw(Band band, Color colour, string name)
        {
            var line = plot.Add.ScatterLine(band.Years, band.Means, colour);
            (line.LineWidth, line.LegendText) = (2, name);
        }
    }
}
