using Hmm.Tests.Oracles;

namespace Hmm.Tests.Support;

/// <summary>Comparisons at the precision that the library promises.</summary>
internal static class Agree
{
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

    public static void Bits<T>(HiddenMarkovModel<T> expected, HiddenMarkovModel<T> actual)
        where T : unmanaged => Assert.Equal(
            Flatten(expected).Select(BitConverter.DoubleToInt64Bits), Flatten(actual).Select(BitConverter.DoubleToInt64Bits));

    public static double[] Flatten<T>(HiddenMarkovModel<T> model)
        where T : unmanaged => [.. model.Initial, .. model.Transitions, .. EmissionsOf(model), .. model.Final];

    /// <summary>The emission parameters, in the model file's order.</summary>
    public static double[] EmissionsOf<T>(HiddenMarkovModel<T> model)
        where T : unmanaged => model switch
        {
            CategoricalHmm m => [.. m.Emissions],
            GaussianHmm m => [.. m.Means, .. m.Covariances],
            GaussianMixtureHmm m => [.. m.Weights, .. m.Means, .. m.Covariances],
            PoissonHmm m => [.. m.Rates],
            BernoulliHmm m => [.. m.Probabilities],
            CustomHmm<T> m => [.. m.Parameters],
            _ => [],
        };

    /// <summary>Checks every call on one sequence, then the batch calls, and then one update, which changes the model.</summary>
    public static void UnderEveryPlan<T>(Parameters<T> parameters, Origin origin, T[][] sequences, double[]? weights = null)
        where T : unmanaged
    {
        Trellis<T>[] trellises = [.. sequences.Select(sequence => Trellis.Of(parameters, sequence))];
        var counts = ExpectedCounts.Of(parameters, trellises, weights);
        Strategies.ForEach(() => parameters.Build(origin), model => OnEveryCall(parameters, trellises, counts, weights, model));
    }

    /// <inheritdoc cref="UnderEveryPlan"/>
    public static void OnEveryCall<T>(
        Parameters<T> parameters, Trellis<T>[] trellises, ExpectedCounts counts, double[]? weights, HiddenMarkovModel<T> model)
        where T : unmanaged
    {
        Array.ForEach(trellises, trellis => OnSequence(parameters, trellis, model));
        OnBatch(parameters, trellises, model);
        var statistics = model.CreateStatistics();
        model.Expect(new SequenceBatch<T>(Array.ConvertAll(trellises, trellis => trellis.Sequence), weights), statistics);
        Log(counts.LogLikelihood, statistics.LogLikelihood, "Expect");
        model.Maximize(statistics);
        OnUpdate(parameters, counts, model);
    }

    public static void OnSequence<T>(Parameters<T> parameters, Trellis<T> expected, HiddenMarkovModel<T> model)
        where T : unmanaged
    {
        var (sequence, path) = (expected.Sequence, new int[expected.Steps]);
        double[] rows = new double[expected.Smoothed.Length], scales = new double[expected.Steps];
        string length = $" of {expected.Steps} steps";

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
        Log(expected.BestScore, parameters.Score(expected.Emissions, path), "path" + length);
    }

    public static void OnBatch<T>(Parameters<T> parameters, Trellis<T>[] expected, HiddenMarkovModel<T> model)
        where T : unmanaged
    {
        T[][] sequences = [.. expected.Select(trellis => trellis.Sequence)];
        var results = new double[sequences.Length];
        var paths = new int[expected.Sum(trellis => trellis.Steps)];

        model.LogLikelihood(sequences, Spoiled(results));
        Logs([.. expected.Select(trellis => trellis.LogLikelihood)], results, "batch LogLikelihood");
        model.Viterbi(sequences, paths, Spoiled(results));
        Logs([.. expected.Select(trellis => trellis.BestScore)], results, "batch Viterbi");
        for (int s = 0, start = 0; s < sequences.Length; start += expected[s++].Steps)
        {
            Log(results[s], parameters.Score(expected[s].Emissions, paths.AsSpan(start, expected[s].Steps)), $"batch path {s}");
        }
    }

    public static void OnUpdate<T>(Parameters<T> before, ExpectedCounts counts, HiddenMarkovModel<T> model)
        where T : unmanaged
    {
        var after = before with
        {
            Initial = [.. model.Initial],
            Transitions = [.. model.Transitions.ToArray().Chunk(model.States)],
            Final = model.HasEndState ? [.. model.Final] : null,
        };
        Row(before.Initial, counts.Initial, after.Initial, "initial");
        for (int i = 0; i < before.States; i++)
        {
            Row(before.Departures(i), counts.Departures[i], after.Departures(i), $"transitions[{i}]");
        }

        double[] emissions = EmissionsOf(model);
        double[] expected = [.. counts.Emissions.Select((value, i) => double.IsNaN(value) ? emissions[i] : value)];
        Within(expected, emissions, "emissions", value => 1e-7 * Math.Max(1, Math.Abs(value)));
        if (before is Parameters categorical)
        {
            Array.ForEach([.. categorical.Emissions.Zip(emissions.Chunk(categorical.Symbols))], x => Valid(x.First, x.Second));
        }

        static void Valid(double[] old, double[] actual)
        {
            Assert.Equal(1, actual.Sum(), 1e-9);
            Assert.DoesNotContain(old.Zip(actual), pair => pair.Second < 0 || (pair.First == 0 && pair.Second != 0));
        }

        static void Row(double[] old, double[] counts, double[] actual, string what)
        {
            double total = counts.Sum();
            Valid(old, actual);
            if (total is 0 or > Parameters<T>.NegligibleCount)
            {
                Probabilities(total == 0 ? old : Array.ConvertAll(counts, count => count / total), actual, $"{what}, of {total}");
            }
        }
    }

    /// <summary>Checks that no work on the sequences, nor any before, has needed extended range.</summary>
    public static void StaysScaled<T>(HiddenMarkovModel<T> model, T[][] sequences)
        where T : unmanaged
    {
        Scaled("earlier work");
        model.LogLikelihood(sequences, new double[sequences.Length]);
        Scaled("batch LogLikelihood");
        model.Expect(sequences, model.CreateStatistics());
        Scaled("Expect");
        foreach (T[] sequence in sequences)
        {
            var rows = new double[sequence.Length / model.Dimensions * model.States];
            model.LogLikelihood(sequence);
            model.Forward(sequence, rows);
            model.Smooth(sequence, rows);
            Scaled($"a call on {sequence.Length} values");
        }

        void Scaled(string work) =>
            Assert.True(model.Plan.ExtendedSteps.Value == 0, $"{model.Plan.ExtendedSteps.Value} extended steps after {work}.");
    }

    /// <summary>Checks that each objective is finite, and no lower than the one before but for rounding.</summary>
    public static void NeverFalls(FitResult fit, string what = "the fit")
    {
        Assert.All(
            fit.Objectives, objective => Assert.True(double.IsFinite(objective), $"An objective of {what} is {objective}."));
        foreach (var (i, (before, after)) in fit.Objectives.Zip(fit.Objectives.Skip(1)).Index())
        {
            Assert.True(
                after >= before - (1e-9 * Math.Max(1, Math.Abs(before))),
                $"Update {i + 1} of {what} fell from {before} to {after}.");
        }
    }

    /// <summary>Checks that a call throws, with all of the words in its message.</summary>
    public static void Refuses<TException>(Action call, params string[] words)
        where TException : Exception
    {
        string message = Assert.ThrowsAny<TException>(call).Message;
        Assert.All(words, word => Assert.True(message.Contains(word, StringComparison.Ordinal), $"No '{word}' in: {message}"));
    }

    /// <summary>Fills an output with NaN, so that a value which a call leaves unwritten is noticed.</summary>
    private static Span<double> Spoiled(double[] output)
    {
        Array.Fill(output, double.NaN);
        return output;
    }
}
