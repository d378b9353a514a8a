using Hmm.Tests.Oracles;
using Hmm.Tests.Support;

namespace Hmm.Tests.Inference;

/// <summary>
/// Hostile chains and data, against an oracle whose exponent is unbounded. <c>HMM_FUZZ_SCALE</c> multiplies the number of cases.
/// </summary>
public sealed class DifferentialTests
{
    private static readonly int Scale =
        int.TryParse(Environment.GetEnvironmentVariable("HMM_FUZZ_SCALE"), out int scale) ? Math.Max(scale, 1) : 1;

    public enum Chain
    {
        Dense,
        NearlyReducible,
        Reducible,
        Unreachable,
        Periodic,
        LeftToRight,
        NeverMixing,
        EndState,
    }

    public static TheoryData<Chain> Chains => [.. Enum.GetValues<Chain>()];

    [Theory]
    [MemberData(nameof(Chains))]
    public void Outliers_up_to_1e36_leave_every_result_exact(Chain chain)
    {
        for (int seed = 0; seed < 12 * Scale; seed++)
        {
            var random = new Random((seed * 100) + (int)chain);
            var (parameters, sequence) = Case(random, chain, steps: random.GetItems([3, 30, 70, 200, 1100], 1)[0], outliers: 2);

            // The same densities as a table, which both sides read to the same bits.
            var table = new TableParameters(parameters.Initial, parameters.Transitions, parameters.Final);
            double[] logs = [.. parameters.LogEmissions(sequence).SelectMany(row => row)];
            var expected = UnboundedTrellis.Of(table, logs);
            Origin origin = seed % 2 == 0 ? Origin.Dynamic : Origin.Generated;
            Exception? failure = Record.Exception(() =>
            {
                Strategies.ForEach(() => table.Build(origin), model => Compare(expected, model, logs));
                CompareStepwise(expected, table.Build(origin), logs);

                // No generated Gaussian class is declared with this end state.
                Compare(expected, parameters.Build(chain == Chain.EndState ? Origin.Dynamic : origin), sequence);
            });
            Assert.True(failure is null, $"Seed {seed}: {failure}\n{failure?.InnerException}");
        }
    }

    [Fact]
    public void A_million_steps_do_not_drift()
    {
        Chain[] chains = [Chain.Reducible, Chain.LeftToRight, Chain.Periodic, Chain.NearlyReducible, Chain.NeverMixing];
        for (int seed = 0; seed < Scale; seed++)
        {
            var (parameters, sequence) = Case(new Random(seed), chains[seed % chains.Length], steps: 1_000_000, outliers: 2);
            var expected = UnboundedTrellis.Of(parameters, sequence);
            Assert.All([Origin.Dynamic, Origin.Generated], origin => Compare(expected, parameters.Build(origin), sequence));
        }
    }

    [Fact]
    public void The_oracle_agrees_with_the_enumeration_of_all_paths()
    {
        foreach (Chain chain in Enum.GetValues<Chain>())
        {
            var (parameters, sequence) = Case(new Random(1), chain, steps: 6, outliers: 0);
            sequence[2] = 60;
            var (expected, actual) = (Enumeration.Of(parameters, sequence), UnboundedTrellis.Of(parameters, sequence));
            Agree.Logs([expected.LogLikelihood, expected.BestScore], [actual.LogLikelihood, actual.BestScore], "the oracles");
            Agree.Probabilities(expected.Smoothed, actual.Smoothed, "the oracles");
        }
    }

    /// <summary>
    /// Three Gaussian states, two of which may be twins, and data that stays in each for long whatever the chain.
    /// </summary>
    private static (GaussianParameters Parameters, double[] Sequence) Case(Random random, Chain chain, int steps, int outliers)
    {
        double tiny = Math.Pow(10, -random.Next(20, 320));
        (double[] initial, double[][] links) = chain switch
        {
            Chain.NearlyReducible => ([1, 1, tiny], [[1, 1, tiny], [1, 1, 0], [0, tiny, 1]]),
            Chain.Reducible => ([1, 1, 1], [[1, 1, 0], [1, 1, 0], [0, 0, 1]]),
            Chain.Unreachable => ([1, 1, 0], [[1, 1, 0], [1, 1, 0], [random.Next(2), 0, 1]]),
            Chain.Periodic => ([1, 1, random.Next(2)], [[0, 0, 1], [0, 0, 1], [1, 1, 0]]),
            Chain.LeftToRight or Chain.EndState => ([1, 0, 0], [[9, 1, 0], [0, 9, 1], [0, 0, 1]]),
            Chain.NeverMixing => ([1, 1, 1], [[1, 0, 0], [0, 1, 0], [0, 0, 1]]),
            _ => ((double[])[1, 1, 1], (double[][])[[1, 1, 1], [1, 1, 1], [1, 1, 1]]),
        };
        double[]? final = chain == Chain.EndState ? [tiny, 0.1, 0] : null;
        double[][] transitions = [.. links.Select((row, i) => Weighted(row, 1 - (final?[i] ?? 0)))];
        double[][] means = [[0], [3 * random.Normal()], [3 * random.Normal()]];
        double[][] variances = [[1], [0.3 + (2 * random.NextDouble())], [0.3 + (2 * random.NextDouble())]];
        if (random.Next(2) == 0)
        {
            (means[1], variances[1]) = (means[0], variances[0]);
        }

        var parameters = new GaussianParameters(Weighted(initial, 1), transitions, means, CovarianceType.Full, variances, final);
        double[] sequence = new double[steps];
        for (int t = 0, state = 0; t < steps; t++)
        {
            state = random.Next((steps / 5) + 1) == 0 ? random.Next(3) : state;
            sequence[t] = random.Next(20) == 0 ? double.NaN : means[state][0] + random.Normal();
        }

        for (int k = 0; k < outliers; k++)
        {
            sequence[random.Next(steps)] = (random.Next(2) == 0 ? 1 : -1) * Math.Pow(10, 36 * Math.Pow(random.NextDouble(), 2));
        }

        return (parameters, sequence);

        double[] Weighted(double[] row, double total)
        {
            row = Array.ConvertAll(row, weight => weight * (0.1 + random.NextDouble()));
            double sum = row.Sum();
            return Array.ConvertAll(row, weight => weight / sum * total);
        }
    }

    private static void Compare(UnboundedTrellis expected, HiddenMarkovModel<double> model, double[] sequence)
    {
        Agree.Log(expected.LogLikelihood, model.LogLikelihood(sequence));
        Agree.Probabilities(expected.Filtered, model.Forward(sequence).Filtered, "filtered");
        Agree.Probabilities(expected.Smoothed, model.Smooth(sequence).Smoothed, "smoothed");
        Agree.Probabilities(expected.Beta, model.Backward(sequence).Beta, "beta");
        (int[] path, double score) = model.Viterbi(sequence);
        Agree.Log(expected.BestScore, score, "Viterbi");
        Assert.InRange(expected.Shortfall(path), -1e-7, 1e-7);
        Agree.Probabilities(expected.Filtered.AsSpan(^3), model.CreateFilterAfter(sequence).Belief, "the filter");

        // An update of the chain shows the expected counts. A state that is hardly visited has no estimate to speak of.
        HiddenMarkovModel<double> updated = model.Clone();
        SufficientStatistics statistics = model.CreateStatistics();
        model.Expect(new[] { sequence }, statistics);
        updated.Maximize(statistics, new FitOptions { Frozen = ParameterGroups.Emissions | ParameterGroups.EmissionNoise });
        Agree.Probabilities(expected.Smoothed.AsSpan(..3), updated.Initial, "updated start");
        foreach ((int i, double[] counts) in expected.TransitionCounts.Index())
        {
            double total = counts.Sum() + (model.HasEndState ? expected.Smoothed[^(3 - i)] : 0);
            if (total > 1e-9)
            {
                Agree.Probabilities([.. counts.Select(count => count / total)], updated.Transitions.Slice(3 * i, 3), $"row {i}");
            }
        }
    }

    private static void CompareStepwise(UnboundedTrellis expected, HiddenMarkovModel<double> model, double[] sequence)
    {
        Agree.Probabilities(expected.Pairs, model.SmoothPairs(sequence).Pairs, "pairs");
        var paths = model.BestPaths(sequence, 3);
        Assert.InRange(expected.Shortfall(paths[0].Path), -1e-7, 1e-7);
        Agree.Log(expected.BestScore, paths[0].LogProbability, "BestPaths");
        Assert.All(paths.Zip(paths.Skip(1)), pair =>
            Assert.True(expected.Shortfall(pair.First.Path) <= (expected.Shortfall(pair.Second.Path) * (1 + 1e-9)) + 1e-7));
        Assert.All(model.SamplePaths(sequence, 2, seed: 1), path => Assert.InRange(expected.Shortfall(path), -1e-7, 1e4));

        OnlineFilter<double> filter = model.CreateFilter();
        foreach ((int t, double[] step) in sequence.Chunk(3).Index())
        {
            filter.Update(step);
            Agree.Probabilities(expected.Filtered.AsSpan(3 * t, 3), filter.Belief, $"belief {t}");
        }

        Agree.Log(expected.LogLikelihood, filter.LogLikelihood + filter.StopLogProbability, "the filter");
    }
}
