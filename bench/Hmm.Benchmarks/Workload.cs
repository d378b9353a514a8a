namespace Hmm.Benchmarks;

[HiddenMarkovModel(States = 2, Symbols = 4)]
internal sealed partial class Model2x4;

[HiddenMarkovModel(States = 5, Symbols = 5)]
internal sealed partial class Model5x5;

[HiddenMarkovModel(States = 10, Symbols = 4)]
internal sealed partial class Model10x4;

[HiddenMarkovModel(States = 16, Symbols = 16)]
internal sealed partial class Model16x16;

internal enum Operation
{
    Likelihood,
    Viterbi,
    BaumWelch,
}

/// <summary>Seeded models and data, and the calls that are timed on them.</summary>
internal static class Workload
{
    public const int Steps = 1_000_000;

    public static Operation[] Operations { get; } = Enum.GetValues<Operation>();

    public static CategoricalHmm Dense(int states, int symbols)
    {
        var random = new Random(1);
        return new(Row(states), [.. Enumerable.Range(0, states).Select(_ => Row(states))],
            [.. Enumerable.Range(0, states).Select(_ => Row(symbols))]);

        double[] Row(int length)
        {
            double[] row = [.. Enumerable.Range(0, length).Select(_ => random.NextDouble())];
            double total = row.Sum();
            return [.. row.Select(value => value / total)];
        }
    }

    public static CategoricalHmm Generated(CategoricalHmm model) => model.States switch
    {
        2 => Model2x4.Parse(model.ToJson()),
        5 => Model5x5.Parse(model.ToJson()),
        10 => Model10x4.Parse(model.ToJson()),
        _ => Model16x16.Parse(model.ToJson()),
    };

    public static int[][] Long(CategoricalHmm model, int steps = Steps) => Draw(model, [steps]);

    public static int[][] Many(CategoricalHmm model, int steps = Steps) => Draw(model, Enumerable.Repeat(100, steps / 100));

    /// <summary>Draws sequences from a model.</summary>
    public static int[][] Draw(CategoricalHmm model, IEnumerable<int> lengths)
    {
        var random = new Random(2);
        return [.. lengths.Select(length =>
        {
            int[] symbols = new int[length];
            for (int t = 0, state = Pick(model.Initial); t < length; t++,
                state = Pick(model.Transitions.Slice(state * model.States, model.States)))
            {
                symbols[t] = Pick(model.Emissions.Slice(state * model.Symbols, model.Symbols));
            }

            return symbols;
        })];

        int Pick(ReadOnlySpan<double> probabilities)
        {
            int i = 0;
            for (double left = random.NextDouble() - probabilities[0]; left >= 0 && i + 1 < probabilities.Length;)
            {
                left -= probabilities[++i];
            }

            return i;
        }
    }

    public static long StepsOf(int[][] data) => data.Sum(sequence => (long)sequence.Length);

    /// <summary>
    /// Nanoseconds a step through the public API, on one thread. Baum-Welch updates a copy, so that every call is alike.
    /// </summary>
    public static double Time(CategoricalHmm model, Operation operation, int[][] data)
    {
        double[] results = new double[data.Length];
        int[] paths = new int[StepsOf(data)];
        (SufficientStatistics statistics, CategoricalHmm updated) = (model.CreateStatistics(), model.Clone());
        return Timing.PerStep(operation switch
        {
            Operation.Likelihood => () => model.LogLikelihood(data, results),
            Operation.Viterbi => () => model.Viterbi(data, paths, results),
            _ => Iterate,
        }, paths.Length);

        void Iterate()
        {
            statistics.Clear();
            model.Expect(data, statistics);
            updated.Maximize(statistics);
        }
    }
}
