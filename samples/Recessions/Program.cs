using System.Globalization;
using Hmm;
using Samples;
using Spectre.Console;

namespace Recessions;

/// <summary>Hamilton's (1989) model of the business cycle: US growth is an autoregression about a mean that switches.</summary>
internal static class Program
{
    private const string Usage = "Usage: Recessions [--out folder]";

    public static int Main(string[] args) => CommandLine.Run(args, Usage, Console.Error, line =>
        Analyze(line.Input is null ? line.OutputFolder : throw new UsageException("This sample takes no file.")));

    private static void Analyze(string folder)
    {
        Quarter[] quarters =
            [.. File.ReadLines(Path.Combine(AppContext.BaseDirectory, "hamilton-gnp.csv")).Skip(1).Select(Parse)];
        double[] growth = Sequences.FromRows(quarters, quarter => quarter.Growth);

        var model = new TabularHmm(
            states: 2, [Column.Gaussian("growth", lags: 4, shared: Shared.Deviation | Shared.Slopes, lagsAboutMean: true)]);
        var options = new FitOptions { Initial = InitialDistribution.Stationary };
        FitResult fit = model.Fit(growth, options);
        model.SortStates(state => model.Parameters("growth.mean")[state]);
        model.StateNames = ["recession", "expansion"];

        Console.WriteLine($"Log-likelihood {fit.LogLikelihood:F3} ({fit.StopReason}).");
        var table = new Table().AddColumns("Parameter", "Estimate", "Standard error", "95% interval");
        foreach (Estimate each in model.Estimate(growth, options).DistinctBy(each => each.Value))
        {
            table.AddRow(
                Markup.Escape(each.Name), $"{each.Value:F4}", $"{each.StandardError:F4}", $"{each.Lower:F3} to {each.Upper:F3}");
        }

        AnsiConsole.Write(table);
        foreach (var (_, start, length) in Sequences.Runs(model.DecodePosterior(growth).Path).Where(run => run.State == 0))
        {
            Console.WriteLine($"Recession from {quarters[start].Name} to {quarters[start + length - 1].Name}");
        }

        string png = Path.Combine(Directory.CreateDirectory(folder).FullName, "recessions.png");
        RecessionPlot.Save(
            quarters, InRecession(model.Forward(growth).Filtered), InRecession(model.Smooth(growth).Smoothed), png);
        Console.WriteLine($"Wrote {png}");
    }

    private static double[] InRecession(double[] probabilities) => [.. Sequences.ToRows(probabilities, 2).Select(row => row[0])];

    private static Quarter Parse(string line) => line.Split(',') is [string name, string growth]
        ? new Quarter(name, double.Parse(growth, CultureInfo.InvariantCulture))
        : throw new InvalidDataException($"\"{line}\" is not a quarter and its growth.");
}

/// <param name="Name">Such as 1951Q2.</param>
/// <param name="Growth">That of real GNP, in percent.</param>
internal sealed record Quarter(string Name, double Growth)
{
    public double Year => int.Parse(Name[..4], CultureInfo.InvariantCulture) + ((Name[5] - '1') / 4.0);
}
