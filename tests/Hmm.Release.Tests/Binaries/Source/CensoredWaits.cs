using Hmm;

namespace OldLibrary;

/// <summary>A model of its own for the EM driver: exponential waits, of which those above 1 are recorded as 1.</summary>
public sealed class CensoredWaits : IEmModel<double[]>
{
    public double Mean { get; private set; }

    public bool HasParameters => Mean > 0;

    public FitResult Fit(double[] waits) => Em.Fit(this, waits, new FitOptions { Tolerance = 1e-14, Restarts = 2 });

    public void Initialize(double[] data, FitOptions options, int start, Random random) => Mean = 1 + random.NextDouble();

    public SufficientStatistics CreateStatistics() => new("censored waits", 1);

    public void Expect(double[] data, SufficientStatistics statistics, int threads, CancellationToken cancellationToken)
    {
        foreach (double wait in data)
        {
            bool isCensored = wait >= 1;
            statistics.Sums[0] += isCensored ? wait + Mean : wait;
            statistics.LogLikelihood -= (wait / Mean) + (isCensored ? 0 : Math.Log(Mean));
            statistics.Observations++;
        }
    }

    public void Maximize(SufficientStatistics statistics, FitOptions options) =>
        Mean = statistics.Sums[0] / statistics.Observations;

    public long CountFreeParameters(ParameterGroups frozen) => 1;

    public double[] GetParameters() => [Mean];

    public IEmModel<double[]> Copy() => new CensoredWaits { Mean = Mean };

    public void CopyFrom(IEmModel<double[]> other) => Mean = ((CensoredWaits)other).Mean;
}
