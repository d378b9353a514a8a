namespace Hmm.Latent.Tests;

public class CustomModelTests
{
    private static readonly int[] Tosses = [1, 1, 1, 0, 0, 0, 1, 1, 1, 0, 0, 0, 1, 1, 1];

    [Fact]
    public void Three_coins_split_unless_they_start_out_equal()
    {
        ThreeCoins unequal = new(0.3, 0.6, 0.3), equal = new(0.3, 0.7, 0.7);
        Assert.Equal(StopReason.Converged, unequal.Fit(Tosses).StopReason);
        Agree.Values([0.6, 1, 0], unequal.Parameters);
        equal.Fit(Tosses);
        Agree.Values([0.3, 0.6, 0.6], equal.Parameters);
        Agree.LogLikelihood(
            (3 * Math.Log(0.6)) + (2 * Math.Log(0.4)), equal.Fit(Tosses, new FitOptions { Restarts = 3 }).LogLikelihood);
    }

    [Fact]
    public void An_update_that_only_improves_converges()
    {
        var model = new Location((old, best) => old + (0.3 * (best - old)));
        Assert.Equal(StopReason.Converged, model.Fit([1, 2, 6], new FitOptions { Tolerance = 1e-10 }).StopReason);
        Assert.Equal(3, model.Parameters[0], 1e-4);
    }

    [Fact]
    public void An_update_that_lowers_the_objective_is_reported() =>
        Assert.Equal(StopReason.ObjectiveFell, new Location((old, _) => old - 1e-3).Fit([1, 2, 6]).StopReason);

    [Fact]
    public void An_update_that_gives_NaN_is_refused()
    {
        var model = new Location((old, _) => old < 2 ? old + 1 : double.NaN);
        string message = Assert.Throws<InvalidOperationException>(() => model.Fit([1, 2, 6])).Message;
        Assert.Contains("set parameters[0] to NaN", message, StringComparison.Ordinal);
        Assert.Equal(2, model.Parameters[0]);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(4)]
    public void The_first_fault_reaches_the_caller_from_any_thread_and_adds_nothing(int threads)
    {
        var model = new Location((_, best) => best);
        double[] data = new double[5000];
        (data[3000], data[4000]) = (double.NaN, -1);
        Agree.Refuses("row 3000 the log-density NaN", () => model.Fit(data, new FitOptions { MaxDegreeOfParallelism = threads }));
        data[3000] = 0;
        SufficientStatistics statistics = model.CreateStatistics();
        Assert.Throws<ArithmeticException>(
            () => ((IEmModel<RowBatch<double>>)model).Expect(new(data), statistics, threads, default));
        Assert.Equal([0, 0, 0], [statistics.Observations, .. statistics.Sums]);
    }

    /// <summary>The mean of a unit Gaussian, with an update of the test's choosing. It throws on a negative value.</summary>
    private sealed class Location(Func<double, double, double> update) : CustomLatentModel<double>("location", 1, [0.0], sums: 2)
    {
        protected override void Start(RowBatch<double> data, Span<double> parameters, FitOptions options, Random random) =>
            parameters[0] = random.NextDouble();

        protected override double ExpectRow(ReadOnlySpan<double> row, double weight, Span<double> sums)
        {
            sums[0] += weight;
            sums[1] += row[0] < 0 ? throw new ArithmeticException() : weight * row[0];
            return -0.5 * Math.Pow(row[0] - Parameters[0], 2);
        }

        protected override void Update(ReadOnlySpan<double> sums, Span<double> parameters, FitOptions options) =>
            parameters[0] = update(parameters[0], sums[1] / sums[0]);
    }
}
