using static Hmm.Tabular.Tests.Uncertainty.Examples;

namespace Hmm.Tabular.Tests.Uncertainty;

public class BootstrapTests
{
    [Fact]
    public void It_agrees_with_the_observed_information_on_enough_data()
    {
        PoissonHmm model = Counts();
        int[] data = WithGaps(model, 600, Observation.Missing);
        FitOptions options = Stationary with { Tolerance = 1e-4 };
        model.Fit(data, options);

        BootstrapResult result = model.Bootstrap(data, 150, options);

        Assert.Equal((150, 0), (result.Replicates, result.Failures.Count));
        foreach ((Estimate expected, Estimate actual) in model.Estimate(data, options).Zip(result.Estimates))
        {
            Assert.Equal((expected.Name, expected.Value), (actual.Name, actual.Value));
            Near(expected.StandardError, actual.StandardError, 0.25, expected.Name);
            Near(expected.Upper - expected.Lower, actual.Upper - actual.Lower, 0.25, expected.Name);
        }
    }

    [Fact]
    public void Gaps_stay_gaps_and_a_weight_stands_for_independent_copies()
    {
        var model = new PoissonHmm([1], [[1]], [[9]]);
        int[] sequence = [9, Observation.Missing, Observation.Missing, 9];

        BootstrapResult result = model.Bootstrap(new SequenceBatch<int>(new[] { sequence }, new[] { 8.0 }), 200, Tight);

        Near(Math.Sqrt(9.0 / 16), result.Estimates.Named("rates[0][0]").StandardError, 0.15);
    }

    [Fact]
    public void With_an_end_state_the_lengths_are_drawn()
    {
        var model = new PoissonHmm([1], [[0.75]], [[2]], final: [0.25]);

        BootstrapResult result = model.Bootstrap(Enumerable.Repeat(new[] { 1, 2, 3, 2 }, 50).ToArray(), 100, Tight);

        Near(Math.Sqrt(0.25 * 0.75 / 200), result.Estimates.Named("final[0]").StandardError, 0.2);
    }

    [Fact]
    public void The_result_depends_on_the_seed_and_not_on_the_threads()
    {
        int[] data = new int[60];

        Assert.Equal(Run(seed: 1, threads: 1), Run(seed: 1, threads: 3));
        Assert.NotEqual(Run(seed: 1, threads: 1), Run(seed: 2, threads: 1));

        IReadOnlyList<Estimate> Run(int seed, int threads) =>
            Counts().Bootstrap(data, 6, new FitOptions { Seed = seed, MaxDegreeOfParallelism = threads }).Estimates;
    }

    [Fact]
    public void Failed_replicates_are_reported()
    {
        BootstrapResult result = Levels().Bootstrap(new double[5], 30, Tight with { Tolerance = 1e-4 });

        Assert.Equal(30, result.Replicates + result.Failures.Count);
        Assert.Contains(result.Failures, failure => failure.Contains("collapsed", StringComparison.Ordinal));
    }

    [Fact]
    public void What_no_replicate_could_do_is_refused()
    {
        Assert.Throws<OperationCanceledException>(
            () => Counts().Bootstrap([1, 2], 5, null, new CancellationToken(canceled: true)));
        Assert.Throws<ArgumentOutOfRangeException>(() => Counts().Bootstrap([1, 2], 1));
        Assert.Throws<ArgumentException>(() => Counts().Bootstrap([1, -2], 5));
        Assert.Throws<NotSupportedException>(() => new LogDensityHmm(Start, Moves).Bootstrap([0, 0, 0, 0], 5));
    }
}
