namespace Hmm.Tests.Oracles;

/// <summary>The parameters of a model of independent counts, each of which is its count's mean.</summary>
internal abstract record CountParameters(double[] Initial, double[][] Transitions, double[][] Means, double[]? Final)
    : Parameters<int>(Initial, Transitions, Final)
{
    public override int Dimensions => Means[0].Length;

    public override double LogEmission(int state, int[] step) =>
        step.Zip(Means[state], (count, mean) => count == Observation.Missing ? 0 : LogMass(count, mean)).Sum();

    public override int[] Draw(int state, Random random) => Array.ConvertAll(Means[state], mean => Draw(mean, random));

    public override double[] Reestimate(IReadOnlyList<WeightedStep<int>> steps) =>
    [
        .. from i in Enumerable.Range(0, States)
           from d in Enumerable.Range(0, Dimensions)
           let seen = steps.Where(step => step.Values[d] != Observation.Missing)
           select Ratio(seen.Sum(step => step.Shares[i] * step.Values[d]), seen.Sum(step => step.Shares[i]), Means[i][d]),
    ];

    protected abstract double LogMass(int count, double mean);

    protected abstract int Draw(double mean, Random random);
}

internal sealed record BernoulliParameters(double[] Initial, double[][] Transitions, double[][] Means, double[]? Final = null)
    : CountParameters(Initial, Transitions, Means, Final)
{
    protected override double LogMass(int count, double mean) => Math.Log(count == 1 ? mean : 1 - mean);

    protected override int Draw(double mean, Random random) => random.NextDouble() < mean ? 1 : 0;
}

internal sealed record PoissonParameters(double[] Initial, double[][] Transitions, double[][] Means, double[]? Final = null)
    : CountParameters(Initial, Transitions, Means, Final)
{
    private const int Large = 100;

    /// <summary>k ln λ − λ − ln k!. For a large count the terms cancel, so they are taken to 28 digits.</summary>
    protected override double LogMass(int count, double mean)
    {
        if (count < Large)
        {
            return Enumerable.Range(1, count).Sum(k => Math.Log(mean) - Math.Log(k)) - mean;
        }

        // ln k! = k ln k − k + rest, by Stirling's series.
        double k = count;
        double rest =
            (0.5 * Math.Log(2 * Math.PI * k)) + (1 / (12 * k)) - (1 / (360 * k * k * k)) + (1 / (1260 * Math.Pow(k, 5)));
        if (mean < k / 2 || mean > 2 * k)
        {
            return (k * (Math.Log(mean) - Math.Log(k))) + k - mean - rest;
        }

        decimal rate = (long)mean + (decimal)(mean - (long)mean);
        return (double)((count * LogNearOne(rate / count)) + count - rate) - rest;
    }

    protected override int Draw(double mean, Random random)
    {
        if (mean >= Large)
        {
            return (int)Math.Round(mean + (Math.Sqrt(mean) * random.Normal()));
        }

        int count = 0;
        for (double time = 0; (time -= Math.Log(1 - random.NextDouble())) < mean;)
        {
            count++;
        }

        return count;
    }

    /// <summary>ln x = 2 artanh((x − 1) / (x + 1)).</summary>
    private static decimal LogNearOne(decimal x)
    {
        decimal z = (x - 1) / (x + 1), sum = 0, power = z;
        for (int n = 1; power != 0; n += 2, power *= z * z)
        {
            sum += power / n;
        }

        return 2 * sum;
    }
}
