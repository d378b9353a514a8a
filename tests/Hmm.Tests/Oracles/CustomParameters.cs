namespace Hmm.Tests.Oracles;

/// <summary>Geometric counts, by their means.</summary>
internal sealed record GeometricParameters(double[] Initial, double[][] Transitions, double[][] Means, double[]? Final = null)
    : CountParameters(Initial, Transitions, Means, Final)
{
    protected override double LogMass(int count, double mean) => (count * Math.Log(mean / (1 + mean))) - Math.Log(1 + mean);

    protected override int Draw(double mean, Random random) =>
        (int)(Math.Log(1 - random.NextDouble()) / Math.Log(mean / (1 + mean)));
}

/// <summary>Exponential waiting times, by their means.</summary>
internal sealed record WaitingParameters(double[] Initial, double[][] Transitions, double[][] Means, double[]? Final = null)
    : Parameters<double>(Initial, Transitions, Final)
{
    public override int Dimensions => 1;

    public override double LogEmission(int state, double[] step) =>
        double.IsNaN(step[0]) ? 0 : Math.Log(1 / Means[state][0]) - (step[0] / Means[state][0]);

    public override double[] Draw(int state, Random random) => [-Means[state][0] * Math.Log(1 - random.NextDouble())];

    public override double[] Reestimate(IReadOnlyList<WeightedStep<double>> steps)
    {
        var seen = steps.Where(step => !double.IsNaN(step.Values[0]));
        return [.. Means.Select((old, i) => Ratio(seen.Sum(x => x.Shares[i] * x.Values[0]), seen.Sum(x => x.Shares[i]), old[0]))];
    }
}

/// <summary>A chain whose steps are a log-density for each state.</summary>
internal sealed record TableParameters(double[] Initial, double[][] Transitions, double[]? Final = null)
    : Parameters<double>(Initial, Transitions, Final)
{
    public override int Dimensions => States;

    public override bool IsMissingByStep => true;

    public override double LogEmission(int state, double[] step) => double.IsNaN(step[state]) ? 0 : step[state];

    /// <summary>
    /// A row of either sign that favours the state, and now and then rules out another, though never the first.
    /// </summary>
    public override double[] Draw(int state, Random random)
    {
        double level = 500 * random.Normal();
        return
        [
            .. Enumerable.Range(0, States).Select(i =>
                i == state ? level : i > 0 && random.Next(8) == 0 ? double.NegativeInfinity : level - 2 + (2 * random.Normal())),
        ];
    }

    public override double[] Reestimate(IReadOnlyList<WeightedStep<double>> steps) => [];
}
