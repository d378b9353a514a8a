using System.Globalization;
using Hmm.Tests.Families;
using Hmm.Tests.Oracles;
using Hmm.Tests.Support;

namespace Hmm.Tests.Inference;

public sealed class SamplingTests
{
    public static TheoryData<Origin> Paths => Shapes.BothPaths;

    [Theory]
    [MemberData(nameof(Shapes.BothPaths), MemberType = typeof(Shapes))]
    public void Observations_can_be_drawn_without_their_states(Origin origin)
    {
        CategoricalHmm model = new Random(1).Model(ModelKind.Dense, 3, 7).Build(origin);
        int[] observations = new int[20];
        Assert.Equal(20, model.Sample(observations, states: default, new SeededRandom(5)));
        Assert.Equal(model.Sample(steps: 20, seed: 5).Observations, observations);
    }

    [Theory]
    [EverySpecimen]
    public void Each_state_emits_its_own_distribution<T>(Specimen<T> specimen)
        where T : unmanaged
    {
        var truth = specimen.Truth;
        var (values, states) = specimen.Build().Sample(30_000, seed: 1);
        foreach (var group in states.Zip(values.Select(Number).Chunk(truth.Dimensions)).GroupBy(x => x.First, x => x.Second))
        {
            double[][] points = [.. group];
            for (int d = 0; d < truth.Dimensions; d++)
            {
                foreach (var bin in points.CountBy(point => Math.Floor(point[d])))
                {
                    Frequency(Mass(group.Key, d, bin.Key), bin.Value, points.Length);
                }
            }

            if (truth.Dimensions == 2)
            {
                var (mean, covariance) =
                    ObservationMoments.Of(truth, [.. Enumerable.Range(0, 3).Select(j => j == group.Key ? 1.0 : 0)]);
                Average(covariance[1], [.. points.Select(point => (point[0] - mean[0]) * (point[1] - mean[1]))]);
            }
        }

        // The chance that one coordinate is in [from, from + 1): a sum over its one integer, or an integral by midpoints.
        double Mass(int state, int d, double from) => Enumerable.Range(0, 50).Average(k =>
        {
            T[] step = [.. Enumerable.Repeat(specimen.Missing, truth.Dimensions)];
            step[d] = (T)(typeof(T) == typeof(int) ? (object)(int)from : from + ((k + 0.5) / 50));
            return Math.Exp(truth.LogEmission(state, step));
        });

        static double Number(T value) => Convert.ToDouble(value, CultureInfo.InvariantCulture);
    }

    [Theory]
    [MemberData(nameof(Paths))]
    public void Paths_and_their_lengths_follow_the_chain(Origin origin) => Assert.All(Enum.GetValues<ModelKind>(), family =>
    {
        const int Draws = 20_000, Most = 3;
        Parameters parameters = new Random(1).Model(family, 3, 7);
        var model = parameters.Build(origin);

        // Neighbouring seeds must be as good as one long stream.
        var paths = Enumerable.Range(0, Draws).Select(seed => model.Sample(Most, seed)).ToLookup(x => string.Concat(x.States));

        for (int steps = 1; steps <= Most; steps++)
        {
            int[] gaps = [.. Enumerable.Repeat(Observation.Missing, steps)];
            var all = Enumeration.Of(steps < Most ? parameters : parameters with { Final = null }, gaps);
            foreach (var (path, score) in all.Paths)
            {
                Frequency(steps < Most && !model.HasEndState ? 0 : Math.Exp(score), paths[string.Concat(path)].Count(), Draws);
            }
        }

        Assert.All(paths.Select(group => group.First()), x => Assert.Equal(x.States.Length, x.Observations.Length));
    });

    [Theory]
    [EverySpecimen(Custom = true)]
    public void Paths_follow_their_posterior<T>(Specimen<T> specimen)
        where T : unmanaged => Assert.All(specimen.Cases(steps: 3), each =>
        {
            const int Draws = 4000;
            var (all, paths) = (Enumeration.Of(each.Parameters, each.Sequence), new int[3 * Draws]);

            double logLikelihood = specimen.Build(each.Parameters).SamplePaths(each.Sequence, paths, new SeededRandom(2));

            Agree.Log(all.LogLikelihood, logLikelihood);
            var drawn = paths.Chunk(3).ToLookup(path => (path[0], path[1], path[2]));
            foreach (var (path, score) in all.Paths)
            {
                Frequency(Math.Exp(score - all.LogLikelihood), drawn[(path[0], path[1], path[2])].Count(), Draws);
            }
        });

    [Theory]
    [InlineData(0)]
    [InlineData(0.01)]
    [InlineData(1)]
    [InlineData(40.5)]
    [InlineData(3000)]
    [InlineData(1e7)]
    public void Counts_have_the_mean_and_variance_of_any_rate(double rate)
    {
        int[] counts = new PoissonHmm([1], [[1]], [[rate]]).Sample(rate > 1e6 ? 2000 : 20_000, seed: 3).Observations;

        Average(rate, [.. counts.Select(count => (double)count)]);
        Average(rate, [.. counts.Select(count => Math.Pow(count - rate, 2))]);
    }

    [Theory]
    [EverySpecimen]
    public void The_seed_decides_the_draw<T>(Specimen<T> specimen)
        where T : unmanaged
    {
        var model = specimen.Build();
        T[] sequence = model.Sample(300, seed: 1).Observations, gaps = [.. sequence.Select(_ => specimen.Missing)];

        Assert.Equal(sequence, specimen.Truth.Build(Origin.Dynamic).Sample(300, seed: 1).Observations);
        Assert.NotEqual(sequence, model.Sample(300, seed: 2).Observations);
        Assert.Equal(model.SamplePaths(gaps, count: 2, seed: 1), model.SamplePaths(gaps, count: 2, seed: 1));
        Assert.NotEqual(model.SamplePaths(gaps, count: 2, seed: 1), model.SamplePaths(gaps, count: 2, seed: 2));
        Assert.Empty(model.Sample(0, seed: 1).Observations);
        Assert.Throws<ArgumentException>("observations", () => model.Sample(new T[2], new int[3], new Random(0)));
        Assert.Throws<InvalidOperationException>(() => specimen.BySize().Sample(1, seed: 0));
    }

    [Fact]
    public void A_custom_family_draws_and_predicts_if_it_says_how()
    {
        double[][] transitions = [[0.5, 0.5], [0.25, 0.75]], means = [[2], [10]];
        var model = new CustomHmm<double>(new Uniform(), [1, 0], transitions, means);
        HiddenMarkovModel<double>[] silent =
            [new CustomHmm<double>(new WaitingTime(), [1, 0], transitions, means), new LogDensityHmm([1, 0], transitions)];

        var (values, states) = model.Sample(2000, seed: 1);
        var (mean, covariance) = model.CreateFilterAfter([2.5]).PredictObservation(1);

        Assert.All(values.Zip(states), step => Assert.Equal(means[step.Second][0], step.First, 1.0));
        Agree.Probabilities([6, 16 + (1 / 3.0)], [.. mean, .. covariance], "moments");
        Assert.All(silent, other => Assert.Throws<NotSupportedException>(() => other.Sample(1, seed: 0)));
        Assert.All(silent, other => Assert.Throws<NotSupportedException>(() => other.CreateFilter().PredictObservation(1)));
    }

    /// <summary>
    /// A count is within 4.5 standard deviations, with room for the skew of rare outcomes but none for impossible ones.
    /// </summary>
    private static void Frequency(double probability, int count, int draws)
    {
        double error = probability < 1e-12 ? 0.5 : 3 + (4.5 * Math.Sqrt(draws * probability * Math.Abs(1 - probability)));
        Assert.InRange(count, (draws * probability) - error, (draws * probability) + error);
    }

    private static void Average(double expected, double[] values)
    {
        double mean = values.Average();
        Assert.Equal(expected, mean, 4.5 * Math.Sqrt(values.Average(value => Math.Pow(value - mean, 2)) / values.Length));
    }

    /// <summary>Uniform within 1 of a centre.</summary>
    private sealed class Uniform : IEmissionFamily<double>
    {
        public int ParameterCount => 1;

        public double LogDensity(ReadOnlySpan<double> parameters, ReadOnlySpan<double> observation) =>
            Math.Log(Math.Abs(observation[0] - parameters[0]) <= 1 ? 0.5 : 0);

        public void Sample(ReadOnlySpan<double> parameters, Random random, Span<double> observation) =>
            observation[0] = parameters[0] + (2 * random.NextDouble()) - 1;

        public void Moments(ReadOnlySpan<double> parameters, Span<double> mean, Span<double> covariance) =>
            (mean[0], covariance[0]) = (parameters[0], 1 / 3.0);
    }
}
