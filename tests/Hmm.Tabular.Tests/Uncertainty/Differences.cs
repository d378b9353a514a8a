using System.Globalization;
using System.Text.Json.Nodes;
using MathNet.Numerics.LinearAlgebra;

namespace Hmm.Tabular.Tests.Uncertainty;

/// <summary>Derivatives by plain differences of the log-likelihood, between models that are made by editing the file.</summary>
internal static class Differences
{
    public static void CheckGradient<T>(
        HiddenMarkovModel<T> model, Func<string, HiddenMarkovModel<T>> parse, T[][] data, int count, bool isStationary = false)
        where T : unmanaged
    {
        double[] weights = [.. data.Select((_, index) => 0.5 + index)];
        IReadOnlyDictionary<string, double> gradient =
            model.Gradient(new SequenceBatch<T>(data, weights), isStationary ? Examples.Stationary : null);
        Assert.Equal(count, gradient.Count);
        foreach ((string path, double actual) in gradient)
        {
            double expected = (Score(path, 1e-6) - Score(path, -1e-6)) / 2e-6;
            Assert.True(Math.Abs(actual - expected) < 1e-5 * (1 + Math.Abs(expected)), $"{path}: {actual}, not {expected}.");
        }

        double Score(string path, double step)
        {
            JsonNode file = JsonNode.Parse(model.ToJson())!;
            Move(file, path, step);
            HiddenMarkovModel<T> moved = parse((isStationary ? WithStationaryStart(file) : file).ToJsonString());
            return data.Zip(weights, (sequence, weight) => weight * moved.LogLikelihood(sequence)).Sum();
        }
    }

    /// <summary>Standard errors from the second differences of a function.</summary>
    public static double[] Errors(Func<double[], double> score, double[] at, double step = 1e-4)
    {
        Matrix<double> information = Matrix<double>.Build.Dense(at.Length, at.Length, (i, j) =>
            (Score(i, 1, j, -1) + Score(i, -1, j, 1) - Score(i, 1, j, 1) - Score(i, -1, j, -1)) / (4 * step * step));
        return [.. information.Inverse().Diagonal().Select(Math.Sqrt)];

        double Score(int i, int first, int j, int second) =>
            score([.. at.Select((value, k) => value + (step * ((k == i ? first : 0) + (k == j ? second : 0))))]);
    }

    private static void Move(JsonNode file, string path, double step)
    {
        string[] parts = path.Split(['[', ']'], StringSplitOptions.RemoveEmptyEntries), names = parts[0].Split('.');
        int[] at = Array.ConvertAll(parts[1..], index => int.Parse(index, CultureInfo.InvariantCulture));
        JsonNode owner =
            names.Length == 1 ? file : file["columns"]!.AsArray().Single(column => (string)column!["name"]! == names[0])!;
        JsonArray table = owner[names[^1]]!.AsArray();
        bool isShared = owner["shared"]?.AsArray().Any(name => (string)name! == names[^1]) == true;
        foreach (int state in isShared ? Enumerable.Range(0, table.Count) : [at[0]])
        {
            int[] cell = [state, .. at[1..]];
            JsonArray row = cell[..^1].Aggregate(table, (array, index) => array[index]!.AsArray());
            Add(row, cell[^1], step);
            if (names[^1] == "covariances" && row.Count == 9 && cell[1] % 4 != 0)
            {
                Add(row, (cell[1] % 3 * 3) + (cell[1] / 3), step);
            }
            else if (names[^1] == "intensities")
            {
                Add(row, state, -step);
            }
            else if (names[^1] is "transitions" or "final")
            {
                Scale(file["transitions"]![state]!.AsArray(), 1 / (1 + step));
                file["final"]?[state] = (double)file["final"]![state]! / (1 + step);
            }
            else if (names[^1] is "initial" or "emissions" or "weights"
                || (string?)owner["family"] is "categorical" or "multinomial")
            {
                Scale(row, 1 / (1 + step));
            }
        }

        static void Add(JsonArray row, int index, double step) => row[index] = (double)row[index]! + step;
    }

    private static void Scale(JsonArray row, double factor)
    {
        for (int index = 0; index < row.Count; index++)
        {
            row[index] = (double)row[index]! * factor;
        }
    }

    /// <summary>Takes a high power of a lazy version of the chain.</summary>
    private static JsonNode WithStationaryStart(JsonNode file)
    {
        JsonNode moves = file["transitions"] ?? file["intensities"]!;
        int states = moves.AsArray().Count;
        Matrix<double> lazy = Matrix<double>.Build.Dense(states, states, (i, j) => i == j ? 0 : (double)moves[i]![j]! / 2);
        lazy.SetDiagonal(1 - lazy.RowSums());
        file["initial"] = new JsonArray([.. lazy.Power(512).Row(0).Normalize(1).Select(share => JsonValue.Create(share))]);
        return file;
    }
}
