using ScottPlot;
using ScottPlot.TickGenerators;

namespace Recessions;

/// <summary>Plots growth above the probability of a recession.</summary>
internal static class RecessionPlot
{
    public static void Save(Quarter[] quarters, double[] filtered, double[] smoothed, string path)
    {
        double[] years = [.. quarters.Select(quarter => quarter.Year)];
        var figure = new Multiplot();
        figure.AddPlots(2);
        (Plot above, Plot below) = (figure.GetPlot(0), figure.GetPlot(1));
        above.Add.HorizontalLine(0, width: 1, Colors.Gray);
        above.Add.ScatterLine(years, quarters.Select(quarter => quarter.Growth).ToArray(), Colors.Black);
        above.Title("Recessions in Hamilton's model of US real GNP");
        above.YLabel("Growth in the quarter (%)");

        var hindsight = below.Add.FillY(years, new double[years.Length], smoothed);
        (hindsight.FillColor, hindsight.LineWidth, hindsight.LegendText) = (Colors.SteelBlue.WithAlpha(0.4), 0, "With hindsight");
        below.Add.ScatterLine(years, filtered, Colors.DarkOrange).LegendText = "From the quarters so far";
        below.YLabel("P(recession)");
        below.ShowLegend(Alignment.UpperCenter, Orientation.Horizontal);
        below.Axes.SetLimitsY(0, 1.25);
        below.Axes.Left.SetTicks([0, 0.5, 1], ["0", "0.5", "1"]);
        foreach (Plot plot in new[] { above, below })
        {
            plot.Axes.Bottom.TickGenerator = new NumericAutomatic { LabelFormatter = year => $"{year}" };
            plot.Axes.SetLimitsX(years[0], years[^1]);
            plot.Layout.Fixed(new PixelPadding(left: 70, right: 20, bottom: 30, top: plot == above ? 40 : 10));
        }

        figure.SavePng(path, 1200, 560);
    }
}
