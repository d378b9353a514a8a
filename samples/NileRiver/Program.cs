using System.Globalization;
using Hmm;
using Samples;
using Spectre.Console;

namespace NileRiver;

/// <summary>Fits a local level to a century of the Nile's yearly flow, and forecasts it.</summary>
internal static class Program
{
    private const string Usage = "Usage: NileRiver [--out folder]";
    private const int YearsAhead = 20;

    public static int Main(string[] args) => Run(args, AnsiConsole.Console, Console.Error);

    public static int Run(string[] args, IAnsiConsole console, TextWriter errors) => CommandLine.Run(args, Usage, errors, line =>
        Analyze(line.Input is null ? line.OutputFolder : throw new UsageException("This sample takes no file."), console));

    private static void Analyze(string folder, IAnsiConsole console)
    {
        double[][] rows =
        [
            .. File.ReadLines(Path.Combine(AppContext.BaseDirectory, "nile.csv")).Skip(1)
                .Select(row => Array.ConvertAll(row.Split(','), cell => double.Parse(cell, CultureInfo.InvariantCulture))),
        ];
        double[] years = [.. rows.Select(row => row[0])], flow = [.. rows.Select(row => row[1])];

        LocalLevel model = LocalLevel.Start(flow);
        FitResult fit = model.Fit(flow, LocalLevel.Training);
        (double[] means, double[] variances, _) = model.Smooth(flow);
        var forecast = model.Forecast(flow, YearsAhead);

        double[] future = [.. Enumerable.Range(1, YearsAhead).Select(ahead => years[^1] + ahead)];
        Band futureLevel = new(future, forecast.StateMeans, forecast.StateCovariances);
        Band futureFlow = new(future, forecast.ObservationMeans, forecast.ObservationCovariances);
        string png = Path.Combine(Directory.CreateDirectory(folder).FullName, "nile.png");
        LevelPlot.Save(flow, new Band(years, means, variances), futureLevel, futureFlow, png);

        console.WriteLine($"Log-likelihood {fit.LogLikelihood:F2} after {fit.Iterations} iterations ({fit.StopReason}).");
        console.WriteLine($"Variance of the measurements: {model.ObservationCovariance[0]:N0}");
        console.WriteLine($"Variance of the level's steps: {model.TransitionCovariance[0]:N0}");
        console.WriteLine(
            $"Flow in {future[0]}: {futureFlow.Means[0]:N0} (95% band: {futureFlow.Low[0]:N0} to {futureFlow.High[0]:N0})");
        console.WriteLine($"Wrote {png}");
    }
}
