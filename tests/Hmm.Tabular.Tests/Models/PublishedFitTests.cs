namespace Hmm.Tabular.Tests.Models;

/// <summary>Default fits against Hamilton (1989), and against the examples in Stata's manual for mswitch.</summary>
public sealed class PublishedFitTests
{
    private static readonly FitOptions Stationary = new() { Initial = InitialDistribution.Stationary };

    [Fact]
    public void Hamiltons_business_cycle() => Check(
        Column.Gaussian("y", lags: 4, shared: Shared.Deviation | Shared.Slopes, lagsAboutMean: true),
        Tables.Series("hamilton-gnp.csv", "growth"), -181.26339, -0.3588, 0.2645);

    [Fact]
    public void The_federal_funds_rate_with_a_switching_level() => Check(
        Column.Gaussian("y", shared: Shared.Deviation), Tables.Series("fedfunds.csv", "fedfunds"), -508.63592, 3.7088, 0.1767);

    [Fact]
    public void The_federal_funds_rate_on_its_last_value() => Check(
        Column.Gaussian("y", lags: 1, shared: Shared.Deviation), Tables.Series("fedfunds.csv", "fedfunds"),
        -264.71069, -0.0989, 0.1184);

    private static void Check(Column column, double[] series, double optimum, double lowerMean, double itsError)
    {
        var model = new TabularHmm(2, [column]);
        FitResult fit = model.Fit(series, Stationary);
        model.SortStates(state => model.Parameters("y.mean")[state]);
        Estimate estimate = model.Estimate(series, Stationary).Single(each => each.Name == "y.mean[0]");

        Assert.Equal(optimum, fit.LogLikelihood, 1e-3);
        Assert.Equal(lowerMean, estimate.Value, 0.01);
        Assert.Equal(1, estimate.StandardError / itsError, 0.01);
    }
}
