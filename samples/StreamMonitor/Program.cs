using System.Globalization;
using Samples;

namespace StreamMonitor;

/// <summary>Scores readings as they arrive, and flags those that the past did not lead it to expect.</summary>
internal static class Program
{
    private const string Usage = """
        Usage: StreamMonitor [readings.txt] [--train count]
        The file or pipe has one number a line, and an empty line for a gap. The first 2,000 are taken as normal.
        """;

    private const int LeastHistory = 50;

    public static int Main(string[] args) => Run(args, Console.Out, Console.Error);

    public static int Run(string[] args, TextWriter output, TextWriter errors) => CommandLine.Run(args, Usage, errors, line =>
    {
        if (!int.TryParse(line["--train"] ?? "2000", CultureInfo.InvariantCulture, out int training) || training < LeastHistory)
        {
            throw new UsageException($"--train needs a whole number of at least {LeastHistory}.");
        }

        if (line.Input is not null)
        {
            Watch(File.ReadLines(line.Input).Select((text, index) => Parse(text, index + 1, errors)), training, output);
            return;
        }

        double[] readings = Machine.Readings(out int[] faults);
        output.WriteLine($"A simulated machine, with faults at readings {string.Join(", ", faults.Select(index => index + 1))}.");
        Watch(readings, training, output);
    });

    private static void Watch(IEnumerable<double> readings, int training, TextWriter output)
    {
        List<double> history = [];
        Detector? detector = null;
        (long count, long scored, long anomalies) = (0, 0, 0);
        foreach (double reading in readings)
        {
            count++;
            scored += detector is null || double.IsNaN(reading) ? 0 : 1;
            if (detector is null)
            {
                history.Add(reading);
                detector = count < training ? null : Train([.. history], output);
            }
            else if (detector.Score(reading) is var (expected, surprise) && surprise > detector.Threshold)
            {
                anomalies++;
                output.WriteLine(
                    $"Reading {count}: {reading:G4} where {expected:G4} was expected, a surprise of {surprise:G3} nats.");
            }
        }

        output.WriteLine(count > training
            ? $"Flagged {anomalies:N0} of {scored:N0} readings."
            : throw new InvalidDataException(
                $"there are {count} readings, and --train takes {training}, so none is left to score."));
    }

    private static Detector Train(double[] history, TextWriter output)
    {
        if (history.Count(double.IsFinite) < LeastHistory || history.Any(reading => Math.Abs(reading) > 1e100))
        {
            throw new InvalidDataException(
                $"the first {history.Length} lines need {LeastHistory} numbers, and none beyond ±1e100.");
        }

        var detector = new Detector(history);
        output.WriteLine($"Trained on {history.Length:N0} readings. A surprise above {detector.Threshold:F1} nats is flagged.");
        return detector;
    }

    /// <summary>A monitor should outlive a garbled line, so that is reported and taken as a gap.</summary>
    private static double Parse(string text, int line, TextWriter errors)
    {
        if (double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double value)
            && !double.IsInfinity(value))
        {
            return value;
        }

        if (!string.IsNullOrWhiteSpace(text))
        {
            errors.WriteLine($"Line {line} is not one finite number, such as 12.5, and is taken as a gap.");
        }

        return double.NaN;
    }
}
