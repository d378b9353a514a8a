namespace Hmm.Latent.Tests;

/// <summary>A mixture built by size finds clusters that k-means alone would merge.</summary>
public sealed class SearchTests
{
    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    public void Levels_of_very_different_spreads_are_kept_apart(int seed)
    {
        var truth = new GaussianMixture([0.3, 0.3, 0.4], [[2], [60], [1500]], CovarianceType.Full, [[0.25], [16], [14_400]]);
        double[] data = truth.Sample(2000, seed).Observations;

        FitResult fit = new GaussianMixture(3, 1).Fit(data);

        Assert.InRange(fit.LogLikelihood, truth.LogLikelihood(data), 0);
    }
}
