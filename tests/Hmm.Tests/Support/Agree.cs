using Hmm.Tests.Oracles;

namespace Hmm.Tests.Support;

/// <summary>Comparisons at the precision that the library promises.</summary>
internal static class Agree
{
    /// <summary>A row with a smaller expected count rests on posteriors far below the promised precision.</summary>
    private const double NegligibleCount = 1e-100;

    public static void Log(double expected, double actual, string what = "log-likelihood") => Logs([expected], [actual], what);

    public static void Logs(ReadOnlySpan<double> expected, ReadOnlySpan<double> actual, string what) =>
        Within(expected, actual, what, value => 1e-9 * Math.Max(1, Math.Abs(value)));

    public static void Probabilities(ReadOnlySpan<double> expected, ReadOnlySpan<double> actual, string what) =>
        Within(expected, actual, what, _ => 1e-7);

    public static void Within(ReadOnlySpan<double> expected, ReadOnlySpan<double> actual, string what, Func<double, double> error)
    {
        Assert.Equal(expected.Length, actual.Length);
        for (int i = 0; i < expected.Length; i++)
        {
            bool close = double.IsFinite(expected[i])
                ? Math.Abs(expected[i] - actual[i]) <= error(expected[i])
                : expected[i] == actual[i];
            if (!close)
            {
                Assert.Fail($"{what}[{i} of {expected.Length}] is {actual[i]:R}; expected {expected[i]:R}.");
            }
        }
    }

    public static void Bits(CategoricalHmm expected, CategoricalHmm actual) =>
        Assert.Equal(
            Flatten(expected).Select(BitConverter.DoubleToInt64Bits), Flatten(actual).Select(BitConverter.DoubleToInt64Bits));

    public static double[] Flatten(CategoricalHmm model) =>
        [.. model.Initial, .. model.Transitions, .. model.Emissions, .. model.Final];

    /// <summary>Checks every call on one sequence, then the batch calls, and then one update, which changes the model.</summary>
    public static void UnderEveryPlan(Parameters parameters, Origin origin, int[][] sequences, double[]? weights = null)
    {
        Trellis[] trellises = [.. sequences.Select(sequence => new Trellis(parameters, sequence))];
        var counts = new ExpectedCounts(parameters, trellises, weights);
        Strategies.ForEach(() => parameters.Build(origin), model =>
        {
            Array.ForEach(trellises, trellis => OnSequence(parameters, trellis, model));
            OnBatch(parameters, trellises, model);
            var statistics = model.CreateStatistics();
            model.Expect(new SequenceBatch<int>(sequences, weights), statistics);
            Log(counts.LogLikelihood, statistics.LogLikelihood, "Expect");
            model.Maximize(statistics);
            OnUpdate(parameters, counts, model);
        });
    }

    public static void OnSequence(Parameters parameters, Trellis expected, CategoricalHmm model)
    {
        int[] sequence = expected.Sequence, path = new int[sequence.Length];
        double[] rows = new double[expected.Smoothed.Length], scales = new double[sequence.Length];
        string length = $" of {sequence.Length} steps";

        Log(expected.LogLikelihood, model.LogLikelihood(sequence), "LogLikelihood" + length);
        Log(expected.LogLikelihood, model.Forward(sequence, Spoiled(rows), Spoiled(scales)), "Forward" + length);
        Probabilities(expected.Filtered, rows, "filtered" + length);
        Logs(expected.ForwardScales, scales, "forward scales");
        Log(expected.LogLikelihood, model.Backward(sequence, Spoiled(rows), Spoiled(scales)), "Backward" + length);
        Probabilities(expected.Beta, rows, "beta" + length);
        Logs(expected.BackwardScales, scales, "backward scales");
        Log(expected.LogLikelihood, model.Smooth(sequence, Spoiled(rows)), "Smooth" + length);
        Probabilities(expected.Smoothed, rows, "smoothed" + length);
        Log(expected.BestScore, model.Viterbi(sequence, path), "Viterbi" + length);
        Log(expected.BestScore, parameters.Score(sequence, path), "path" + length);
    }

    public static void OnBatch(Parameters parameters, Trellis[] expected, CategoricalHmm model)
    {
        int[][] sequences = [.. expected.Select(trellis => trellis.Sequence)];
        var results = new double[sequences.Length];
        var paths = new int[sequences.Sum(sequence => sequence.Length)];

        model.LogLikelihood(sequences, Spoiled(results));
        Logs([.. expected.Select(trellis => trellis.LogLikelihood)], results, "batch LogLikelihood");
        model.Viterbi(sequences, paths, Spoiled(results));
        Logs([.. expected.Select(trellis => trellis.BestScore)], results, "batch Viterbi");
        for (int s = 0, start = 0; s < sequences.Length; start += sequences[s++].Length)
        {
            Log(results[s], parameters.Score(sequences[s], paths.AsSpan(start, sequences[s].Length)), $"batch path {s}");
        }
    }

    public static void OnUpdate(Parameters before, ExpectedCounts counts, CategoricalHmm model)
    {
        var after = Parameters.Of(model);
        Row(before.Initial, counts.Initial, after.Initial, "initial");
        for (int i = 0; i < before.States; i++)
        {
            Row(before.Departures(i), counts.Departures[i], after.Departures(i), $"transitions[{i}]");
            Row(before.Emissions[i], counts.Emissions[i], after.Emissions[i], $"emissions[{i}]");
        }

        static void Row(double[] old, double[] counts, double[] actual, string what)
        {
            double total = counts.Sum();
            Assert.Equal(1, actual.Sum(), 1e-9);
            Assert.DoesNotContain(old.Zip(actual), pair => pair.Second < 0 || (pair.First == 0 && pair.Second != 0));
            if (total is 0 or > NegligibleCount)
            {
                Probabilities(total == 0 ? old : Array.ConvertAll(counts, count => count / total), actual, $"{what}, of {total}");
            }
        }
    }

    /// <summary>Fills an output with NaN, so that a value which a call leaves unwritten is noticed.</summary>
    private static Span<double> Spoiled(double[] output)
    {
        Array.Fill(output, double.NaN);
        return output;
    }
}
