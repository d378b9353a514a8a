using System.Globalization;

namespace Hmm.Tabular.Tests.Models;

/// <summary>Small models and data for the tests of the model as a whole.</summary>
internal static class Tables
{
    /// <summary>Three states, with something of each kind that depends on their order.</summary>
    public const string File = """
        {
          "format": 1, "model": "tabular-hmm", "stateNames": ["a", "b", "c"],
          "initial": [0.5, 0.3, 0.2],
          "transitions": [[0.8, 0.2, 0], [0.1, 0.6, 0.3], [0.2, 0.1, 0.7]],
          "transitionsOn": ["x"],
          "transitionSlopes": [[[0], [0.5], [0]], [[-0.2], [0], [0.7]], [[0.1], [-1], [0]]],
          "columns": [
            { "name": "level", "family": "gaussian", "on": ["x"], "shared": ["deviation"],
              "mean": [0, 3, 6], "deviation": [1, 1, 1], "slopes": [[0.5], [-0.5], [1]] },
            { "name": "count", "family": "poisson", "tied": [[0, 1]], "mean": [2, 2, 7] },
            { "name": "x", "family": "input" }
          ]
        }
        """;

    public static TabularHmm Truth() => TabularHmm.Parse(File);

    public static TabularHmm Untrained() => new(3, Truth().Columns, ["x"], successors: [[0, 1], [0, 1, 2], [0, 1, 2]]);

    public static double[] Rows(int steps = 300) =>
        Truth().Sample([.. Enumerable.Range(0, steps).SelectMany(t => new[] { 0, 0, Math.Sin(t) })], seed: 1).Observations;

    public static double[] Series(string file, string column)
    {
        string[][] lines =
            [.. System.IO.File.ReadLines(Path.Join(AppContext.BaseDirectory, file)).Select(line => line.Split(','))];
        int place = Array.IndexOf(lines[0], column);
        return [.. lines.Skip(1).Select(cells => double.Parse(cells[place], CultureInfo.InvariantCulture))];
    }
}
