namespace Hmm.Benchmarks;

[HiddenMarkovModel(States = 2, Symbols = 4)]
internal sealed partial class GenomeModel;

[HiddenMarkovModel(States = 8, Symbols = 4)]
internal sealed partial class IslandModel;

[HiddenMarkovModel(States = 15, Dimensions = 12, Emission = EmissionType.Bernoulli)]
internal sealed partial class ChromatinModel;

[HiddenMarkovModel(States = 5, Symbols = 5)]
internal sealed partial class ClickModel;

[HiddenMarkovModel(States = 3, Dimensions = 1)]
internal sealed partial class ChannelModel;

[HiddenMarkovModel(States = 8, Dimensions = 6)]
internal sealed partial class SensorModel;

[HiddenMarkovModel(States = 6, Dimensions = 1, Emission = EmissionType.Poisson)]
internal sealed partial class CoverageModel;

/// <summary>The seeded models of the jobs.</summary>
internal static class JobModels
{
    /// <summary>Stretches that are rich in A and T, or in C and G.</summary>
    public static GenomeModel Genome() => new(Even(2), Sticky(2, 0.9998), [[0.3, 0.2, 0.2, 0.3], [0.22, 0.28, 0.29, 0.21]]);

    /// <summary>CpG islands: a state for each base inside an island, and one outside.</summary>
    public static IslandModel Islands()
    {
        var random = new Random(1);
        double[][] next = Table(8, _ => Normalized(Row(4, _ => 0.3 + random.NextDouble())));
        return new(
            Even(8),
            Table(8, i => Row(8, j => i / 4 == j / 4 ? 0.999 * next[i][j % 4] : 0.001 / 4)),
            Table(8, i => Row(4, x => x == i % 4 ? 1 : 0)));
    }

    /// <summary>Each state is an age of the common ancestor, and the older differ at more sites: 3% on average.</summary>
    public static CategoricalHmm Coalescent(int states)
    {
        double[] rates = Row(states, i => 0.06 * (i + 0.5) / states);
        return new(Even(states), Sticky(states, 0.999), Table(states, i => [1 - rates[i], rates[i]]));
    }

    /// <summary>Each state has a few histone marks that are often present.</summary>
    public static ChromatinModel Chromatin()
    {
        var random = new Random(1);
        return new(Even(15), Sticky(15, 0.9), Table(15, _ => Row(12, _ => random.Next(4) == 0
            ? 0.5 + (0.45 * random.NextDouble())
            : 0.005 + (0.05 * random.NextDouble()))));
    }

    /// <summary>Words follow Zipf's law. Each has a tag, and two in five have a second.</summary>
    public static CategoricalHmm Tagger()
    {
        const int Tags = 45, Words = 30_000;
        var random = new Random(1);
        double[][] emissions = Table(Tags, _ => new double[Words]);
        for (int word = 0; word < Words; word++)
        {
            emissions[random.Next(Tags)][word] = 1.0 / (word + 10);
            if (random.Next(5) < 2)
            {
                emissions[random.Next(Tags)][word] = random.NextDouble() / (word + 10);
            }
        }

        return new(Even(Tags), Dense(Tags, Tags, random), Array.ConvertAll(emissions, Normalized));
    }

    public static ClickModel Clicks()
    {
        var random = new Random(1);
        return new(Even(5), Dense(5, 5, random), Dense(5, 5, random));
    }

    /// <summary>The current through an ion channel that is closed, half open or open.</summary>
    public static ChannelModel Channel() =>
        new(Even(3), Sticky(3, 0.99), [[0], [1], [2]], CovarianceType.Full, [[0.16], [0.2], [0.25]]);

    /// <summary>Activities, seen by an accelerometer and a gyroscope.</summary>
    public static SensorModel Sensors()
    {
        var random = new Random(1);
        double[][] means = Table(8, _ => Row(6, _ => 3 * random.NextDouble()));
        double[][] loadings = Table(8, _ => Row(6, _ => random.NextDouble() - 0.5));
        return new(Even(8), Sticky(8, 0.98), means, CovarianceType.Full, Table(8, i => Row(36, cell =>
            (loadings[i][cell / 6] * loadings[i][cell % 6]) + (cell / 6 == cell % 6 ? 0.5 : 0))));
    }

    /// <summary>A spoken word: 8 states of 4 components, on 39 cepstral features.</summary>
    public static GaussianMixtureHmm Speech()
    {
        var random = new Random(1);
        return new(
            Row(8, i => i == 0 ? 1 : 0),
            LeftToRight(8, 0.9),
            Table(8, _ => Even(4)),
            Table(32, _ => Row(39, _ => 2 * random.NextDouble())),
            CovarianceType.Diagonal,
            Table(32, _ => Row(39, _ => 0.5 + random.NextDouble())));
    }

    /// <summary>The depth of sequencing, for 0 to 5 copies.</summary>
    public static CoverageModel Coverage() => new(Even(6), Sticky(6, 0.9995), Table(6, copies => [0.5 + (15 * copies)]));

    /// <summary>A level that shifts nine times in about 100,000 steps.</summary>
    public static GaussianHmm Changepoints()
    {
        var random = new Random(1);
        double[][] means = Table(10, i => [(2 * i) + random.NextDouble()]);
        return new(Row(10, i => i == 0 ? 1 : 0), LeftToRight(10, 0.9999), means, CovarianceType.Full, Table(10, _ => [1]));
    }

    private static double[] Row(int length, Func<int, double> value) => [.. Enumerable.Range(0, length).Select(value)];

    private static double[][] Table(int rows, Func<int, double[]> row) => [.. Enumerable.Range(0, rows).Select(row)];

    private static double[] Even(int length) => Row(length, _ => 1.0 / length);

    private static double[] Normalized(double[] row)
    {
        double total = row.Sum();
        return Array.ConvertAll(row, value => value / total);
    }

    private static double[][] Dense(int rows, int columns, Random random) =>
        Table(rows, _ => Normalized(Row(columns, _ => random.NextDouble())));

    /// <summary>
    /// The ways out of a state are uneven. If they were all equal, Viterbi could rule most of them out too easily.
    /// </summary>
    private static double[][] Sticky(int states, double stay)
    {
        double[][] jumps = Dense(states, states - 1, new Random(2));
        return Table(states, i => Row(states, j => i == j ? stay : (1 - stay) * jumps[i][j < i ? j : j - 1]));
    }

    private static double[][] LeftToRight(int states, double stay) =>
        Table(states, i => Normalized(Row(states, j => j == i ? stay : j == i + 1 ? 1 - stay : 0)));
}
