using System.Text.RegularExpressions;
using Hmm.Tests.Oracles;
using Hmm.Tests.Support;

namespace Hmm.Tests.Training;

/// <summary>Models built by size, with default options, find the good model.</summary>
public sealed partial class RecoveryTests
{
    public static TheoryData<Origin> Paths => Shapes.BothPaths;

    [Theory]
    [EverySpecimen]
    public void Training_recovers_the_parameters_of_a_long_sample<T>(Specimen<T> specimen)
        where T : unmanaged
    {
        var (truth, model) = (specimen.Truth, specimen.BySize());
        var (sequence, path) = specimen.Draw(30_000, new Random(1));

        FitResult fit = model.Fit(sequence);

        // States, and the components within them, come in any order.
        var pairs = path.Zip(model.Viterbi(sequence).Path).ToLookup(pair => pair.First, pair => pair.Second);
        int[] order = [.. Enumerable.Range(0, 3).Select(state => pairs[state].CountBy(found => found).MaxBy(x => x.Value).Key)];
        double[] transitions = [.. order.SelectMany(i => order.Select(j => model.Transitions[(i * 3) + j]))];
        Assert.Equal(StopReason.Converged, fit.StopReason);
        Agree.Within([.. truth.Transitions.SelectMany(row => row)], transitions, "transitions", _ => 0.015);
        Agree.Within(
            Emissions(specimen.Build(), [0, 1, 2]),
            Emissions(model, order),
            "emissions",
            value => truth is Parameters or BernoulliParameters ? 0.015 : 0.05 + (0.01 * Math.Abs(value)));
    }

    [Theory]
    [MemberData(nameof(Paths))]
    public void A_fit_finds_the_slow_regimes_of_lambda_phage(Origin origin)
    {
        int[] bases = [.. File.ReadLines(PathOf("lambda-phage.fasta")).Skip(1).SelectMany(line => line)
            .Select(letter => "ACGT".IndexOf(letter, StringComparison.Ordinal))];

        var found = Enumerable.Range(0, 10).Select(seed =>
            (origin == Origin.Dynamic ? new CategoricalHmm(2, 4) : new Shapes.Dense2x4())
                .Fit(bases, new FitOptions { Seed = seed }).LogLikelihood);

        Assert.All(found, logLikelihood => Assert.Equal(-66678.07, Math.Round(logLikelihood, 2)));
    }

    [Theory]
    [MemberData(nameof(Paths))]
    public void A_fit_tells_English_vowels_from_consonants(Origin origin) => Assert.All(Enumerable.Range(0, 5), seed =>
    {
        const string Alphabet = "abcdefghijklmnopqrstuvwxyz ";
        var model = origin == Origin.Dynamic ? new CategoricalHmm(2, 27) : new Letters();

        model.Fit(ReadLetters(), new FitOptions { Seed = seed });

        // H mostly follows a consonant, as in "th", and so may side with the vowels. X is too rare here to tell.
        bool[] isFirst = [.. Alphabet.Select((_, x) => model.Emissions[x] > model.Emissions[27 + x])];
        Assert.Equal("aeiou ", string.Concat(Alphabet.Where((_, x) => isFirst[x] == isFirst[0]).Except("hx")));
    });

    [Theory]
    [MemberData(nameof(Paths))]
    public void A_fit_climbs_on_from_the_plateau_of_nearly_equal_states(Origin origin)
    {
        var random = new Random(1);
        double[] Row()
        {
            double[] row = [.. new double[27].Select(_ => (1 / 27.0) + (2e-4 * (random.NextDouble() - 0.5)))];
            return [.. row.Select(probability => probability / row.Sum())];
        }

        double[] initial = [0.5, 0.5];
        double[][] transitions = [[0.49, 0.51], [0.51, 0.49]], emissions = [Row(), Row()];
        CategoricalHmm model = origin == Origin.Dynamic
            ? new CategoricalHmm(initial, transitions, emissions)
            : new Letters(initial, transitions, emissions);

        FitResult fit = model.Fit(ReadLetters());

        Assert.Equal(-10470.41, fit.LogLikelihood, 0.01);
    }

    private static int[] ReadLetters() =>
    [
        .. NotLetters().Replace(File.ReadAllText(PathOf("second-inaugural.txt")), " ").ToLowerInvariant()
            .Select(letter => letter == ' ' ? 26 : letter - 'a'),
    ];

    private static string PathOf(string name) => Path.Combine(AppContext.BaseDirectory, name);

    [GeneratedRegex("[^A-Za-z]+")]
    private static partial Regex NotLetters();

    /// <summary>
    /// The emission parameters, with the states in a given order and each one's components by their second mean.
    /// </summary>
    private static double[] Emissions<T>(HiddenMarkovModel<T> model, int[] order)
        where T : unmanaged
    {
        double[][] tables = model switch
        {
            GaussianMixtureHmm m => [[.. m.Weights], [.. m.Means], [.. m.Covariances]],
            GaussianHmm m => [[.. m.Means], [.. m.Covariances]],
            _ => [Agree.EmissionsOf(model)],
        };
        int[] rows = model is GaussianMixtureHmm
            ? [.. order.SelectMany(state => Enumerable.Range(2 * state, 2).OrderBy(g => tables[1][(2 * g) + 1]))]
            : order;

        // A tied covariance has no row for each state.
        return [.. tables.SelectMany(table => table.Length % rows.Length != 0
            ? table
            : rows.SelectMany(row => table.Chunk(table.Length / rows.Length).ElementAt(row)))];
    }

    [HiddenMarkovModel(States = 2, Symbols = 27)]
    private sealed partial class Letters;
}
