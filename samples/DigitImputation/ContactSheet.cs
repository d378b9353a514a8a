using ScottPlot;

namespace DigitImputation;

/// <summary>Draws the first images of several versions of the data, one version to a row. Missing pixels are red.</summary>
internal static class ContactSheet
{
    private const int Images = 10;
    private const int Side = 8;
    private const int Pitch = Side + 1;
    private const int Margin = 18;

    public static void Save(string path, (string Label, double[] Pixels)[] versions)
    {
        using var plot = new Plot();
        foreach ((int row, (string label, double[] pixels)) in versions.Index())
        {
            var text = plot.Add.Text(label, -1, -(row * Pitch) - (Side / 2));
            (text.LabelAlignment, text.LabelFontColor, text.LabelFontSize) = (Alignment.MiddleRight, Colors.Black, 16);
            for (int image = 0; image < Images; image++)
            {
                double[,] cells = new double[Side, Side];
                Buffer.BlockCopy(pixels, image * Buffer.ByteLength(cells), cells, 0, Buffer.ByteLength(cells));
                var map = plot.Add.Heatmap(cells);
                map.Colormap = new ScottPlot.Colormaps.Grayscale().Reversed();
                (map.ManualRange, map.NaNCellColor) = (new ScottPlot.Range(0, 16), Colors.Salmon);
                map.Rectangle = new CoordinateRect(image * Pitch, (image * Pitch) + Side, -(row * Pitch) - Side, -(row * Pitch));
            }
        }

        plot.HideGrid();
        plot.Layout.Frameless();
        plot.Axes.SetLimits(-Margin, Images * Pitch, -(versions.Length * Pitch), 1);
        plot.SavePng(path, 8 * ((Images * Pitch) + Margin), 8 * ((versions.Length * Pitch) + 1));
        Console.WriteLine($"Wrote {path}");
    }
}
