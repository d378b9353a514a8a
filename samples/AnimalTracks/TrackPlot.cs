using ScottPlot;

namespace AnimalTracks;

/// <summary>Plots the tracks in the colours of their decoded states, beside the chance of leaving each state.</summary>
internal static class TrackPlot
{
    private static readonly Color[] StateColors = [Colors.DarkOrange, Colors.SteelBlue];

    public static void Save(Behaviour model, Track[] tracks, int[][] paths, string path)
    {
        var figure = new Multiplot { Layout = new ScottPlot.MultiplotLayouts.Columns() };
        figure.AddPlots(2);
        DrawMap(figure.GetPlot(0), tracks, paths);
        DrawChances(figure.GetPlot(1), model, farthest: tracks.Max(track => track.Moves.Max(move => move.Water)));
        figure.SavePng(path, 1200, 560);
    }

    private static void DrawMap(Plot plot, Track[] tracks, int[][] paths)
    {
        var marsh = plot.Add.Circle(0, 0, Track.MarshRadius / 1000);
        (marsh.FillColor, marsh.LineWidth) = (Colors.LightGray, 0);
        foreach ((Track track, int[] states) in tracks.Zip(paths))
        {
            foreach (var (state, start, length) in Hmm.Sequences.Runs(states).OrderByDescending(run => run.State))
            {
                Coordinates[] places =
                    [.. track.Places[start..(start + length + 1)].Select(at => new Coordinates(at.X / 1000, at.Y / 1000))];
                plot.Add.ScatterLine(places, StateColors[state]).LineWidth = state == 0 ? 3 : 1;
            }
        }

        plot.Axes.SquareUnits();
        plot.Title("Six simulated animals near a marsh (grey), as decoded");
        plot.XLabel("East (km)");
        plot.YLabel("North (km)");
    }

    private static void DrawChances(Plot plot, Behaviour model, double farthest)
    {
        double[] metres = [.. Enumerable.Range(0, 101).Select(i => i * farthest / 100)];
        double[] km = [.. metres.Select(each => each / 1000)];
        for (int state = 0; state < model.States; state++)
        {
            double[] fitted = [.. metres.Select(water => 1 - model.TransitionsAt([water])[(state * model.States) + state])];
            double[] truth = [.. metres.Select(water => Track.ChanceOfLeaving(state, water))];
            var line = plot.Add.ScatterLine(km, fitted, StateColors[state]);
            (line.LineWidth, line.LegendText) = (2, $"Stops {model.StateNames![state]}");
            plot.Add.ScatterLine(km, truth, StateColors[state]).LinePattern = LinePattern.Dashed;
        }

        plot.Axes.SetLimits(0, km[^1], 0, 1);
        plot.ShowLegend(Alignment.UpperLeft);
        plot.Title("Fitted transitions (solid) and the truth (dashed)");
        plot.XLabel("Distance from the marsh (km)");
        plot.YLabel("Probability in an hour");
    }
}
