using Hmm;
using Samples;
using ScottPlot;

return CommandLine.Run(args, "Usage: ThreeCoins [--out folder]", Console.Error, line =>
{
    line.RequireNoInput();
    int[] tosses = [1, 1, 1, 0, 0, 0, 1, 1, 1, 0, 0, 0, 1, 1, 1];
    Console.WriteLine("Tosses: HHH TTT HHH TTT HHH");
    using var plot = new Plot();
    Train("unequal coins", new ThreeCoins(0.3, 0.7, 0.69), LinePattern.Solid);

    // Equal coins explain every row equally well, so no update can tell them apart. Restarts get away from that saddle.
    Train("equal coins", new ThreeCoins(0.3, 0.7, 0.7), LinePattern.Dashed);
    var restarted = new ThreeCoins(0.3, 0.7, 0.7);
    Print("equal coins, with 3 restarts", restarted, restarted.Fit(tosses, new FitOptions { Restarts = 3 }));

    plot.Title("Three coins: EM from two starts");
    plot.XLabel("Iteration");
    plot.YLabel("Chance of heads");
    plot.ShowLegend(Alignment.LowerLeft);
    Console.WriteLine($"Wrote {plot.SavePng(line.OutputPath("three-coins.png"), 720, 400).Path}");

    void Train(string start, ThreeCoins model, LinePattern pattern)
    {
        List<double[]> history = [[.. model.Parameters]];
        var progress = new Observer(() => history.Add([.. model.Parameters]));
        Print(start, model, model.Fit(tosses, new FitOptions { Progress = progress }));
        foreach ((int coin, Color color) in new[] { (1, Colors.SteelBlue), (2, Colors.DarkOrange) })
        {
            var path = plot.Add.Scatter(Generate.Consecutive(history.Count), history.Select(step => step[coin]).ToArray(), color);
            (path.LineWidth, path.LinePattern, path.LegendText) = (2, pattern, $"Coin {coin}, from {start}");
        }
    }
});

static void Print(string start, ThreeCoins model, FitResult fit) => Console.WriteLine(
    $"From {start}: a {model.Parameters[0]:F2} / {1 - model.Parameters[0]:F2} split between coins with chances " +
    $"{model.Parameters[1]:F2} and {model.Parameters[2]:F2} of heads. {fit}.");

/// <summary>Unlike <see cref="Progress{T}"/>, this calls back at once, while the model holds the iteration reported.</summary>
internal sealed class Observer(Action report) : IProgress<FitProgress>
{
    public void Report(FitProgress value) => report();
}
