using Hmm;
using Samples;
using Spectre.Console;

namespace AnimalTracks;

/// <summary>One hour of a track.</summary>
/// <param name="Step">How far the animal went, in metres.</param>
/// <param name="Angle">How far it turned first, in radians.</param>
/// <param name="Water">How far from the marsh it began, in metres.</param>
internal readonly record struct Move([Gamma] double Step, [VonMises] double Angle, [Input] double Water);

[TabularHmm<Move>(States = 2, TransitionsOn = [nameof(Move.Water)])]
internal sealed partial class Behaviour;

/// <summary>
/// Finds when simulated animals forage and when they travel, and how that depends on their distance from a marsh.
/// </summary>
internal static class Program
{
    private const string Usage = "Usage: AnimalTracks [--out folder]";

    public static int Main(string[] args) => CommandLine.Run(args, Usage, Console.Error, line =>
        Analyze(line.Input is null ? line.OutputFolder : throw new UsageException("This sample takes no file.")));

    private static void Analyze(string folder)
    {
        Track[] tracks = [.. Enumerable.Range(0, 6).Select(animal => Track.Simulate(hours: 400, seed: animal))];
        Move[][] moves = [.. tracks.Select(track => track.Moves)];

        var model = new Behaviour();
        FitResult fit = model.Fit(moves);
        model.SortStates(state => model.Parameters("Step.mean")[state]);
        model.StateNames = ["foraging", "travelling"];

        Console.WriteLine($"Log-likelihood {fit.LogLikelihood:F1} ({fit.StopReason}).");
        var table = new Table().AddColumns("Parameter", "Truth", "Estimate", "95% interval");
        foreach (Estimate each in model.Estimate(model.ToBatch(moves)).Where(each => Track.Truth.ContainsKey(each.Name)))
        {
            table.AddRow(
                Markup.Escape(each.Name), $"{Track.Truth[each.Name]}", $"{each.Value:G3}", $"{each.Lower:G3} to {each.Upper:G3}");
        }

        AnsiConsole.Write(table);
        int[][] paths = [.. moves.Select(track => model.Viterbi(track).Path)];
        double right = paths.Zip(tracks).SelectMany(pair => pair.First.Zip(pair.Second.States))
            .Average(hour => hour.First == hour.Second ? 1 : 0);
        Console.WriteLine($"The decoded behaviour is right in {100 * right:F0}% of the hours.");

        string png = Path.Combine(Directory.CreateDirectory(folder).FullName, "animal-tracks.png");
        TrackPlot.Save(model, tracks, paths, png);
        Console.WriteLine($"Wrote {png}");
    }
}
