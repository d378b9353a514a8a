using Hmm.Tests.Support;

namespace Hmm.Tests.Training;

/// <summary>
/// Data on which a single start of EM goes wrong. No maximum is below the likelihood of the parameters that drew the data.
/// </summary>
public sealed partial class SearchTests
{
    public static TheoryData<Origin> Paths => Shapes.BothPaths;

    [Theory]
    [MemberData(nameof(Paths))]
    public void Levels_of_very_different_spreads_are_kept_apart(Origin origin) => ReachesTheTruth(
        new GaussianHmm(Even(3), Sticky(3), Column(2, 60, 1500), CovarianceType.Full, Column(0.25, 16, 14_400)),
        () => origin == Origin.Dynamic ? new GaussianHmm(3, 1) : new ThreeLevels(),
        steps: 2000);

    [Theory]
    [MemberData(nameof(Paths))]
    public void Rates_of_very_different_sizes_are_kept_apart(Origin origin) => ReachesTheTruth(
        new PoissonHmm(Even(5), Sticky(5), Column(1, 5, 15, 40, 100)),
        () => origin == Origin.Dynamic ? new PoissonHmm(5) : new FiveRates(),
        steps: 5000);

    [Theory]
    [MemberData(nameof(Paths))]
    public void Components_that_lie_between_those_of_other_states_find_their_own(Origin origin) => ReachesTheTruth(
        new GaussianMixtureHmm(
            Even(3), Sticky(3), [Even(2), Even(2), Even(2)], Column(0, 30, 10, 40, 20, 50), CovarianceType.Full,
            Column(1, 1, 1, 1, 1, 1)),
        () => origin == Origin.Dynamic ? new GaussianMixtureHmm(3, 1, 2) : new ThreePairs(),
        steps: 5000);

    [Theory]
    [MemberData(nameof(Paths))]
    public void A_left_to_right_chain_of_levels_is_found(Origin origin) => ReachesTheTruth(
        new GaussianHmm(
            [1, .. new double[9]], LeftToRight(10), Column(3, 9, 0, 4, 7, 1, 8, 5, 2, 6), CovarianceType.Full,
            Column([.. Enumerable.Repeat(1.0, 10)])),
        () => origin == Origin.Dynamic ? new GaussianHmm(10, 1, topology: Topology.LeftToRight) : new TenLevels(),
        steps: 120,
        sequences: 48);

    [Theory]
    [MemberData(nameof(Paths))]
    public void A_left_to_right_chain_of_symbols_is_found(Origin origin) => ReachesTheTruth(
        new CategoricalHmm([1, .. new double[9]], LeftToRight(10), [.. "0312402314".Select(likely => Sticky(5)[likely - '0'])]),
        () => origin == Origin.Dynamic ? new CategoricalHmm(10, 5, Topology.LeftToRight) : new TenSymbols(),
        steps: 120,
        sequences: 48);

    [Theory]
    [MemberData(nameof(Paths))]
    public void States_take_their_places_in_a_ring(Origin origin) => ReachesTheTruth(
        new GaussianHmm(
            Even(5), Matrix(5, (i, j) => (j == i ? 0.9 : 0) + (j == (i + 1) % 5 ? 0.1 : 0)), Column(8, 0, 16, 4, 12),
            CovarianceType.Full, Column(1, 1, 1, 1, 1)),
        () => origin == Origin.Dynamic ? new GaussianHmm(5, 1, [[0, 1], [1, 2], [2, 3], [3, 4], [0, 4]]) : new Ring(),
        steps: 2000);

    [Theory]
    [MemberData(nameof(Paths))]
    public void A_century_of_counts_with_a_state_to_spare_gets_the_best_of_many_restarts(Origin origin) =>
        Assert.All([0, 1, 2], seed =>
        {
            int[] counts = new PoissonHmm(Even(3), Sticky(3), Column(13, 20, 30)).Sample(107, seed).Observations;
            PoissonHmm model = origin == Origin.Dynamic ? new PoissonHmm(4) : new FourRates(), restarted = model.Clone();

            FitResult fit = model.Fit(counts);

            Assert.Equal(restarted.Fit(counts, new FitOptions { Restarts = 100 }).LogLikelihood, fit.LogLikelihood, 0.01);
        });

    [Theory]
    [MemberData(nameof(Paths))]
    public void Windows_of_long_data_show_enough(Origin origin) => ReachesTheTruth(
        new PoissonHmm(Even(5), Sticky(5), Column(1, 5, 15, 40, 100)),
        () => origin == Origin.Dynamic ? new PoissonHmm(5) : new FiveRates(),
        steps: 100_000);

    [Theory]
    [MemberData(nameof(Paths))]
    public void One_long_pass_through_a_left_to_right_chain_is_searched_from_end_to_end(Origin origin)
    {
        double[] levels = [3, 9, 0, 4, 7, 1, 8, 5, 2, 6];
        var random = new Random(1);
        double[] data =
            [.. levels.SelectMany((level, k) => new double[1000 << (k % 4)].Select(_ => level + random.NextDouble()))];
        GaussianHmm model = origin == Origin.Dynamic ? new GaussianHmm(10, 1, topology: Topology.LeftToRight) : new TenLevels();

        model.Fit(data);

        Agree.Within([.. levels.Select(level => level + 0.5)], model.Means, "means", _ => 0.05);
    }

    [Theory]
    [MemberData(nameof(Paths))]
    public void A_rare_episode_between_the_windows_gets_its_state(Origin origin) => Assert.All([7_000, 90_000, 151_000], start =>
    {
        double[] data = Regimes([0, 5], [1, 1], steps: 200_000, seed: 1);
        Regimes([30, 30], [1, 1], steps: 2000, seed: 2).CopyTo(data, start);

        Agree.Within([0, 5, 30], FittedLevels(origin, [data]), "means", _ => 0.1);
    });

    [Theory]
    [MemberData(nameof(Paths))]
    public void Windows_do_not_keep_time_with_sequences_that_alternate(Origin origin)
    {
        double[][] data = [.. Enumerable.Range(0, 512).Select(k => Regimes(k % 2 == 0 ? [0, 10] : [20, 20], [1, 1], 64, k))];

        Agree.Within([0, 10, 20], FittedLevels(origin, data), "means", _ => 0.1);
    }

    [Theory]
    [MemberData(nameof(Paths))]
    public void A_constant_regime_is_named_in_a_warning_and_a_prior_gives_it_a_state(Origin origin)
    {
        double[] data = [.. Regimes([0, 10, 20], [1e-12, 1, 1], steps: 3000, seed: 1).Select(x => Math.Round(x, 3))];
        GaussianHmm model = origin == Origin.Dynamic ? new GaussianHmm(3, 1) : new ThreeLevels();

        Assert.Contains(model.Fit(data).Warnings, warning => warning.Kind == FitWarningKind.ConstantStretch);

        var options = new FitOptions { Priors = new() { CovarianceWeight = 1 } };
        Agree.Within([0, 10, 20], FittedLevels(origin, [data], options), "means", _ => 0.1);
    }

    [Theory]
    [MemberData(nameof(Paths))]
    public void A_spike_does_not_take_a_state(Origin origin) => Assert.All([0, 10], restarts =>
    {
        var truth = new GaussianHmm(Even(2), Sticky(2), Column(0, 3), CovarianceType.Full, Column(1, 1));
        double[] data = truth.Sample(2000, seed: 1).Observations;
        data[700] = 100;
        GaussianHmm model = origin == Origin.Dynamic ? new GaussianHmm(2, 1) : new TwoLevels();

        model.Fit(data, new FitOptions { Restarts = restarts });

        // The spike widens the regime that takes it, which then draws in some of the other's points.
        Agree.Within([0, 3], [.. model.Means.ToArray().Order()], "means", _ => 1);
    });

    [Theory]
    [EverySpecimen(Custom = true)]
    public void The_search_gives_the_same_bits_on_any_number_of_threads<T>(Specimen<T> specimen)
        where T : unmanaged
    {
        T[][] data = new Random(2).Mixed(specimen.Truth, 600, 30, 70);
        var (alone, together) = (specimen.BySize(), specimen.BySize());

        alone.Initialize(data, new FitOptions { MaxDegreeOfParallelism = 1 });
        together.Initialize(data, new FitOptions { MaxDegreeOfParallelism = 3 });

        Agree.Bits(alone, together);
    }

    [Fact]
    public void What_the_windows_miss_stays_possible()
    {
        int[] data = new CategoricalHmm(Even(2), Sticky(2), [[0.8, 0.2, 0], [0.2, 0.8, 0]]).Sample(200_000, seed: 1).Observations;
        data[0] = 2;

        FitResult fit = new CategoricalHmm(2, 3).Fit(data);

        Assert.True(double.IsFinite(fit.Objectives[0]));
    }

    private static void ReachesTheTruth<T>(
        HiddenMarkovModel<T> truth, Func<HiddenMarkovModel<T>> bySize, int steps, int sequences = 1)
        where T : unmanaged => Assert.All([1, 2, 3], seed =>
        {
            T[][] data = [.. Enumerable.Range(100 * seed, sequences).Select(own => truth.Sample(steps, own).Observations)];

            FitResult fit = bySize().Fit(data);

            Assert.InRange(fit.LogLikelihood, data.Sum(sequence => truth.LogLikelihood(sequence)), double.MaxValue);
            Assert.Equal(StopReason.Converged, fit.StopReason);
        });

    private static double[] Regimes(double[] means, double[] variances, int steps, int seed) =>
        new GaussianHmm(Even(means.Length), Sticky(means.Length), Column(means), CovarianceType.Full, Column(variances))
            .Sample(steps, seed).Observations;

    private static double[] FittedLevels(Origin origin, double[][] data, FitOptions? options = null)
    {
        GaussianHmm model = origin == Origin.Dynamic ? new GaussianHmm(3, 1) : new ThreeLevels();
        model.Fit(data, options);
        return [.. model.Means.ToArray().Order()];
    }

    private static double[] Even(int count) => [.. Enumerable.Repeat(1.0 / count, count)];

    private static double[][] Column(params double[] values) => [.. values.Chunk(1)];

    private static double[][] Sticky(int states) => Matrix(states, (i, j) => i == j ? 0.9 : 0.1 / (states - 1));

    private static double[][] LeftToRight(int states) =>
        Matrix(states, (i, j) => (j == i ? 0.9 : 0) + (j == Math.Min(i + 1, states - 1) ? 0.1 : 0));

    private static double[][] Matrix(int size, Func<int, int, double> cell) =>
        [.. Enumerable.Range(0, size * size).Select(at => cell(at / size, at % size)).Chunk(size)];

    [HiddenMarkovModel(States = 2, Dimensions = 1)]
    private sealed partial class TwoLevels;

    [HiddenMarkovModel(States = 3, Dimensions = 1)]
    private sealed partial class ThreeLevels;

    [HiddenMarkovModel(States = 5, Dimensions = 1)]
    [Transitions(0, To = [0, 1]), Transitions(1, To = [1, 2]), Transitions(2, To = [2, 3])]
    [Transitions(3, To = [3, 4]), Transitions(4, To = [0, 4])]
    private sealed partial class Ring;

    [HiddenMarkovModel(States = 4, Emission = EmissionType.Poisson)]
    private sealed partial class FourRates;

    [HiddenMarkovModel(States = 5, Emission = EmissionType.Poisson)]
    private sealed partial class FiveRates;

    [HiddenMarkovModel(States = 3, Dimensions = 1, Components = 2)]
    private sealed partial class ThreePairs;

    [HiddenMarkovModel(States = 10, Dimensions = 1, Topology = Topology.LeftToRight)]
    private sealed partial class TenLevels;

    [HiddenMarkovModel(States = 10, Symbols = 5, Topology = Topology.LeftToRight)]
    private sealed partial class TenSymbols;
}
