using System.Diagnostics;

namespace Hmm.Benchmarks;

/// <summary>How often a default fit reaches the likelihood of the parameters that drew its data, and how long it takes.</summary>
internal static class FitSuite
{
    private const int DataSets = 20, Steps = 5000, Sequences = 48;

    private static readonly (string Name, Func<Random, FitOptions, Outcome> Fit)[] Kinds =
    [
        ("categorical, 3 sticky", (random, options) => Categorical(Sticky(3, random), symbols: 6, random, options)),
        ("categorical, 10 sticky", (random, options) => Categorical(Sticky(10, random), symbols: 16, random, options)),
        ("categorical, 5 restless", (random, options) => Categorical(Rows(5, 5, random), symbols: 10, random, options)),
        ("Gaussian, 2 apart", (random, options) => Gaussian(Sticky(2, random), Levels(2, 6, random), random, options)),
        ("Gaussian, 8 apart", (random, options) => Gaussian(Sticky(8, random), Levels(8, 6, random), random, options)),
        ("Gaussian, 4 overlapping", (random, options) => Gaussian(Sticky(4, random), Levels(4, 1.2, random), random, options)),
        ("Gaussian, 8 overlapping", (random, options) => Gaussian(Sticky(8, random), Levels(8, 1.2, random), random, options)),
        ("Gaussian, 8 in 3 dimensions", (random, options) => Gaussian(Sticky(8, random), Cloud(8, 3, random), random, options)),
        ("Poisson, 3", (random, options) => Poisson(3, random, options)),
        ("Poisson, 6", (random, options) => Poisson(6, random, options)),
        ("mixture, 3 × 2", (random, options) => Mixture(3, random, options)),
        ("mixture, 5 × 2", (random, options) => Mixture(5, random, options)),
        ("left-to-right categorical, 5", (random, options) => Categorical(LeftToRight(5), symbols: 8, random, options)),
        ("left-to-right categorical, 10", (random, options) => Categorical(LeftToRight(10), symbols: 8, random, options)),
        ("left-to-right Gaussian, 10", (random, options) => Gaussian(LeftToRight(10), Cloud(10, 1, random), random, options)),
    ];

    /// <summary>Prints a row for each kind of model.</summary>
    public static void Run(int restarts = 0)
    {
        var options = new FitOptions { Restarts = restarts };
        Console.WriteLine($"| Model | Reached, of {DataSets} | At MaxIterations | Worst shortfall | ms a fit |");
        Console.WriteLine("|---|--:|--:|--:|--:|");
        List<Outcome> all = [];
        foreach ((string name, Func<Random, FitOptions, Outcome> fit) in Kinds)
        {
            Outcome[] outcomes = [.. Enumerable.Range(0, DataSets).Select(seed => fit(new SeededRandom(seed, 1), options))];
            Print(name, outcomes);
            all.AddRange(outcomes);
        }

        Print($"all {all.Count}", all);
    }

    /// <summary>Times default fits on five million steps. The first two rows include compilation by the JIT.</summary>
    public static void RunLarge()
    {
        Console.WriteLine("| Model | Shortfall | ms |\n|---|--:|--:|");
        foreach (int states in (int[])[2, 2, 4, 8])
        {
            var random = new SeededRandom(states);
            Outcome apart = Gaussian(Sticky(states, random), Levels(states, 6, random), random, new FitOptions(), 5_000_000);
            Outcome symbols = Categorical(Sticky(states, random), 2 * states, random, new FitOptions(), 5_000_000);
            Console.WriteLine($"| Gaussian, {states} apart | {apart.Shortfall:F1} | {apart.Milliseconds:F0} |");
            Console.WriteLine($"| categorical, {states} sticky | {symbols.Shortfall:F1} | {symbols.Milliseconds:F0} |");
        }
    }

    private static void Print(string name, IReadOnlyList<Outcome> outcomes) => Console.WriteLine(
        $"| {name} | {outcomes.Count(outcome => outcome.Shortfall <= 0)} | {outcomes.Count(outcome => outcome.IsAtLimit)} "
        + $"| {Math.Max(0, outcomes.Max(outcome => outcome.Shortfall)):F1} "
        + $"| {outcomes.Average(outcome => outcome.Milliseconds):F0} |");

    private static Outcome Categorical(double[][] transitions, int symbols, Random random, FitOptions options, int steps = Steps)
    {
        int states = transitions.Length;
        var truth = new CategoricalHmm(Initial(transitions), transitions, Rows(states, symbols, random));
        return Fit(truth, new CategoricalHmm(states, symbols, TopologyOf(transitions)), random, options, steps);
    }

    private static Outcome Gaussian(
        double[][] transitions, double[][] means, Random random, FitOptions options, int steps = Steps)
    {
        var truth = new GaussianHmm(Initial(transitions), transitions, means, CovarianceType.Diagonal, Variances(means, random));
        var model = new GaussianHmm(means.Length, means[0].Length, topology: TopologyOf(transitions));
        return Fit(truth, model, random, options, steps);
    }

    private static Outcome Poisson(int states, Random random, FitOptions options)
    {
        double[][] transitions = Sticky(states, random);
        double[][] rates = [.. Enumerable.Range(0, states).Select(k => new[] { Math.Pow(2.4, k + (random.NextDouble() / 2)) })];
        return Fit(new PoissonHmm(Initial(transitions), transitions, rates), new PoissonHmm(states), random, options, Steps);
    }

    /// <summary>The components of different states lie between each other.</summary>
    private static Outcome Mixture(int states, Random random, FitOptions options)
    {
        double[][] transitions = Sticky(states, random), means = Levels(2 * states, 4, random);
        double[] firsts = [.. transitions.Select(_ => 0.3 + (0.4 * random.NextDouble()))];
        var truth = new GaussianMixtureHmm(
            Initial(transitions), transitions, [.. firsts.Select(first => new[] { first, 1 - first })], means,
            CovarianceType.Diagonal, Variances(means, random));
        return Fit(truth, new GaussianMixtureHmm(states, dimensions: 1, components: 2), random, options, Steps);
    }

    private static Outcome Fit<T>(
        HiddenMarkovModel<T> truth, HiddenMarkovModel<T> model, Random random, FitOptions options, int steps)
        where T : unmanaged
    {
        (int count, int length) = truth.Initial[0] == 1 ? (Sequences, 120) : (1, steps);
        T[][] data = [.. Enumerable.Range(0, count).Select(_ => truth.Sample(length, random.Next()).Observations)];
        long start = Stopwatch.GetTimestamp();
        FitResult fit = model.Fit(data, options);
        double milliseconds = Stopwatch.GetElapsedTime(start).TotalMilliseconds;
        double bound = data.Sum(sequence => truth.LogLikelihood(sequence));
        return new Outcome(bound - fit.LogLikelihood, fit.StopReason == StopReason.MaxIterations, milliseconds);
    }

    private static Topology TopologyOf(double[][] transitions) => transitions[1][0] == 0 ? Topology.LeftToRight : Topology.Dense;

    private static double[] Initial(double[][] transitions) => TopologyOf(transitions) == Topology.Dense
        ? [.. transitions.Select(_ => 1.0 / transitions.Length)]
        : [1, .. new double[transitions.Length - 1]];

    /// <summary>Random distributions, in each of which a few outcomes are likely.</summary>
    private static double[][] Rows(int rows, int columns, Random random) =>
    [
        .. Enumerable.Range(0, rows)
            .Select(_ => new double[columns].Select(_ => 0.01 + Math.Pow(Math.Log(1 - random.NextDouble()), 2)).ToArray())
            .Select(row => row.Select(weight => weight / row.Sum()).ToArray()),
    ];

    private static double[][] Sticky(int states, Random random) =>
    [
        .. Enumerable.Range(0, states).Select(_ => Enumerable.Range(0, states).Select(_ => 0.5 + random.NextDouble()).ToArray())
            .Select((row, i) => row.Select((weight, j) => (0.08 * weight / row.Sum()) + (i == j ? 0.92 : 0)).ToArray()),
    ];

    private static double[][] LeftToRight(int states)
    {
        double[][] rows = [.. Enumerable.Range(0, states).Select(_ => new double[states])];
        for (int i = 0; i < states - 1; i++)
        {
            (rows[i][i], rows[i][i + 1]) = (1 - (states / 100.0), states / 100.0);
        }

        rows[^1][^1] = 1;
        return rows;
    }

    /// <summary>Levels about a gap apart, in random order.</summary>
    private static double[][] Levels(int count, double gap, Random random) =>
        [.. Enumerable.Range(0, count).Select(k => new[] { gap * (k + (random.NextDouble() / 3)) }).OrderBy(_ => random.Next())];

    private static double[][] Cloud(int count, int dimensions, Random random) =>
        [.. Enumerable.Range(0, count * dimensions).Select(_ => 8 * random.NextDouble()).Chunk(dimensions)];

    private static double[][] Variances(double[][] means, Random random) =>
        [.. means.Select(mean => mean.Select(_ => Math.Pow(0.6 + (0.8 * random.NextDouble()), 2)).ToArray())];

    /// <summary>How far one fit fell short of the true parameters' log-likelihood, and what it took.</summary>
    private readonly record struct Outcome(double Shortfall, bool IsAtLimit, double Milliseconds);
}
