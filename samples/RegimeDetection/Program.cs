using System.Globalization;
using System.Text;
using Hmm;
using RegimeDetection.Csv;
using Samples;
using Spectre.Console;

namespace RegimeDetection;

/// <summary>Finds the regimes in a table of time series: by default, the calm and turbulent years of the US economy.</summary>
internal static class Program
{
    private const int MostRegimes = 10, MostSeries = 64;
    private const string Usage = """
        Usage: RegimeDetection [data.csv] [options]
          --level column     model a column as it is (by default, each column of numbers that is not a time)
          --change column    model its change from the step before
          --growth column    model its growth from the step before, in percent
          --regimes count    how many regimes to find (2 by default)
          --decimal mark     point or comma, if the numbers do not show which
          --encoding name    the code page of a file that is not Unicode, such as windows-1252
          --out folder       where to write (artifacts by default)
        """;

    private static readonly Dictionary<string, Measure> s_measures =
        new() { ["--level"] = Measure.Level, ["--change"] = Measure.Change, ["--growth"] = Measure.Growth };

    public static int Main(string[] args) => Run(args, AnsiConsole.Console, Console.Error);

    public static int Run(string[] args, IAnsiConsole console, TextWriter errors) =>
        CommandLine.Run(args, Usage, errors, line => Detect(line, console));

    private static void Detect(CommandLine line, IAnsiConsole console)
    {
        (int count, Encoding? codePage, DecimalMark? mark) = (CountOf(line), CodePageOf(line), MarkOf(line));
        string input = line.Input ?? Path.Combine(AppContext.BaseDirectory, "us-macro.csv");
        var sheet = new Sheet(File.ReadAllBytes(input), codePage, mark);
        var timeline = new Timeline(sheet);
        Series[] series = Series.Read(sheet, timeline, ColumnsOf(line));
        RequireSize(timeline.Rows.Length, series.Length, count);
        Directory.CreateDirectory(line.OutputFolder);
        Report.WriteReading(console, sheet, timeline, series);

        double[] data = [.. Enumerable.Range(0, timeline.Rows.Length).SelectMany(t => series.Select(one => one.Values[t]))];
        GaussianHmm model = Regimes.CreateModel(count, series.Length);
        FitResult fit = console.Train(options => model.Fit(data, options), new FitOptions());
        Regimes regimes = Regimes.Find(model, data);

        string stem = Path.Combine(line.OutputFolder, Path.GetFileNameWithoutExtension(input) + "-regimes");
        Report.Save(regimes, timeline.Labels, stem + ".csv");
        RegimePlot.Save(regimes, series, timeline.Labels, stem + ".png");
        Report.WriteTables(console, regimes, series, timeline.Labels);
        console.WriteFit(model, fit, $"{series.Length} series");
        console.WriteLine("Only the filtered probabilities leave out later steps, and even they use");
        console.WriteLine("parameters that were fitted to the whole file.");
        console.WriteLine($"Wrote {stem}.csv and {stem}.png");
    }

    private static void RequireSize(int steps, int series, int regimes)
    {
        if (series > MostSeries)
        {
            throw new InvalidDataException($"there are {series} series; choose up to {MostSeries} with --level.");
        }

        if (steps < 2 * regimes)
        {
            throw new InvalidDataException(
                $"{regimes} regimes need at least {2 * regimes} rows of numbers, and there are {steps}.");
        }
    }

    private static (Measure, string)[] ColumnsOf(CommandLine line)
    {
        (Measure, string)[] chosen =
        [
            .. from option in line.Options
               where s_measures.ContainsKey(option.Name)
               select (s_measures[option.Name], option.Value),
        ];
        return chosen.Length == 0 && line.Input is null ? [(Measure.Growth, "realgdp"), (Measure.Change, "unemp")] : chosen;
    }

    private static int CountOf(CommandLine line) =>
        int.TryParse(line["--regimes"] ?? "2", CultureInfo.InvariantCulture, out int count) && count is >= 2 and <= MostRegimes
            ? count
            : throw new UsageException($"--regimes is {line["--regimes"]}; it must be from 2 to {MostRegimes}.");

    private static DecimalMark? MarkOf(CommandLine line) => line["--decimal"] switch
    {
        null => null,
        "point" or "." => DecimalMark.Point,
        "comma" or "," => DecimalMark.Comma,
        string other => throw new UsageException($"--decimal is {other}; it must be point or comma."),
    };

    private static Encoding? CodePageOf(CommandLine line)
    {
        try
        {
            return line["--encoding"] is string name
                ? CodePagesEncodingProvider.Instance.GetEncoding(name) ?? Encoding.GetEncoding(name)
                : null;
        }
        catch (Exception e) when (e is ArgumentException or NotSupportedException)
        {
            throw new UsageException($"--encoding is {line["--encoding"]}; it must name a code page, such as windows-1252.");
        }
    }
}
