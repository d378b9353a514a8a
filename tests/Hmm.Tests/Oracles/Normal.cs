namespace Hmm.Tests.Oracles;

/// <summary>A multivariate Gaussian, worked one coordinate at a time by conditioning. It uses no matrix factorisation.</summary>
internal sealed record Normal(double[] Mean, double[][] Covariance)
{
    /// <summary>The log-density of the values that are not NaN, and the distribution of the whole point given them.</summary>
    public (double LogDensity, Normal Posterior) Observe(double[] point)
    {
        var (log, belief) = (0.0, this);
        foreach (var (d, value) in point.Index().Where(x => !double.IsNaN(x.Item)))
        {
            double variance = belief.Covariance[d][d], error = value - belief.Mean[d];
            log -= 0.5 * (Math.Log(2 * Math.PI * variance) + (error * error / variance));
            belief = belief.Given(d, value);
        }

        return (log, belief);
    }

    public double[] Draw(Random random)
    {
        var belief = this;
        for (int d = 0; d < Mean.Length; d++)
        {
            belief = belief.Given(d, belief.Mean[d] + (Math.Sqrt(belief.Covariance[d][d]) * random.Normal()));
        }

        return belief.Mean;
    }

    private Normal Given(int d, double value)
    {
        var (mean, covariance) = (new double[Mean.Length], new double[Mean.Length][]);
        for (int a = 0; a < Mean.Length; a++)
        {
            double gain = Covariance[a][d] / Covariance[d][d];
            mean[a] = a == d ? value : Mean[a] + (gain * (value - Mean[d]));
            covariance[a] = new double[Mean.Length];
            for (int b = 0; b < Mean.Length; b++)
            {
                covariance[a][b] = a == d || b == d ? 0 : Covariance[a][b] - (gain * Covariance[d][b]);
            }
        }

        return new Normal(mean, covariance);
    }
}
