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

    /// <summary>The headings of <see cref="Times"/> on long and many.</summary>
    public static string[] Columns { get; } =
        ["Likelihood, long", "Likelihood, many", "Viterbi, long", "Viterbi, many", "Baum-Welch, long", "Baum-Welch, many"];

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

    public static T[][] Long<T>(HiddenMarkovModel<T> model, int steps = Steps)
        where T : unmanaged => Draw(model, [steps]);

    public static T[][] Many<T>(HiddenMarkovModel<T> model, int steps = Steps)
        where T : unmanaged => Draw(model, Enumerable.Repeat(100, steps / 100));

    /// <summary>Draws sequences from a model.</summary>
    public static T[][] Draw<T>(HiddenMarkovModel<T> model, IEnumerable<int> lengths)
        where T : unmanaged => [.. lengths.Select((length, seed) => model.Sample(length, seed).Observations)];

    public static long StepsOf<T>(HiddenMarkovModel<T> model, T[][] data)
        where T : unmanaged => data.Sum(sequence => (long)sequence.Length) / model.Dimensions;

    /// <summary>Nanoseconds a step for each operation, on each set of data in turn.</summary>
    public static double[] Times<T>(HiddenMarkovModel<T> model, params T[][][] data)
        where T : unmanaged => ByTurns(Operations.SelectMany(operation => data.Select(batch => Call(model, operation, batch))));

    /// <inheritdoc cref="Timing.ByTurns"/>
    public static double[] ByTurns(IEnumerable<TimedCall> calls) => [.. Timing.ByTurns([.. calls]).OfType<double>()];

    /// <summary>Nanoseconds a step of a <see cref="Call"/>.</summary>
    public static double Time<T>(HiddenMarkovModel<T> model, Operation operation, T[][] data)
        where T : unmanaged => ByTurns([Call(model, operation, data)])[0];

    /// <summary>An operation through the public API, on one thread. Baum-Welch updates a copy, so every call is alike.</summary>
    public static TimedCall Call<T>(HiddenMarkovModel<T> model, Operation operation, T[][] data)
        where T : unmanaged
    {
        double[] results = new double[data.Length];
        int[] paths = new int[StepsOf(model, data)];
        (SufficientStatistics statistics, HiddenMarkovModel<T> updated) = (model.CreateStatistics(), model.Clone());
        Action call = operation switch
        {
            Operation.Likelihood => () => model.LogLikelihood(data, results),
            Operation.Viterbi => () => model.Viterbi(data, paths, results),
            _ => Iterate,
        };
        return new TimedCall(call, paths.Length);

        void Iterate()
        {
            statistics.Clear();
            model.Expect(data, statistics);
            updated.Maximize(statistics);
        }
    }
}
