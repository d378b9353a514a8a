namespace Hmm.Tests.Oracles;

/// <summary>The parameters of a Gaussian model or, with <see cref="Weights"/>, of a Gaussian-mixture one.</summary>
internal sealed record GaussianParameters(
    double[] Initial,
    double[][] Transitions,
    double[][] Means,
    CovarianceType CovarianceType,
    double[][] Covariances,
    double[]? Final = null,
    double[][]? Weights = null) : Parameters<double>(Initial, Transitions, Final)
{
    public override int Dimensions => Means[0].Length;

    public int Components => Means.Length / States;

    public static GaussianParameters Of(HiddenMarkovModel<double> model)
    {
        var (weights, means, type, covariances) = model switch
        {
            GaussianHmm m => ((double[][]?)null, m.Means.ToArray(), m.CovarianceType, m.Covariances.ToArray()),
            GaussianMixtureHmm m => (m.Weights.ToArray().Chunk(m.Components).ToArray(),
                m.Means.ToArray(), m.CovarianceType, m.Covariances.ToArray()),
            _ => throw new ArgumentException("The model is not Gaussian.", nameof(model)),
        };
        int rows = type == CovarianceType.Tied ? 1 : means.Length / model.Dimensions;
        return new(
            [.. model.Initial],
            [.. model.Transitions.ToArray().Chunk(model.States)],
            [.. means.Chunk(model.Dimensions)],
            type,
            [.. covariances.Chunk(covariances.Length / rows)],
            model.HasEndState ? [.. model.Final] : null,
            weights);
    }

    public Normal Gaussian(int g) => new(Means[g], Square((a, b) => CovarianceType switch
    {
        CovarianceType.Full => Covariances[g][(a * Dimensions) + b],
        CovarianceType.Tied => Covariances[0][(a * Dimensions) + b],
        CovarianceType.Diagonal => a == b ? Covariances[g][a] : 0,
        _ => a == b ? Covariances[g][0] : 0,
    }));

    public override double LogEmission(int state, double[] step) => LogMath.Sum(Joint(state, step));

    public override double[] Draw(int state, Random random) =>
        Gaussian((state * Components) + (Weights is null ? 0 : random.Pick(Weights[state]))).Draw(random);

    /// <summary>
    /// A step without values counts only towards the weights. In the rest, a correlated Gaussian takes each gap as its
    /// conditional distribution; any other takes each column's values alone.
    /// </summary>
    public override double[] Reestimate(IReadOnlyList<WeightedStep<double>> steps)
    {
        bool correlated = CovarianceType is CovarianceType.Full or CovarianceType.Tied;
        int[] columns = [.. Enumerable.Range(0, Dimensions)], gaussians = [.. Enumerable.Range(0, Means.Length)];
        var points = Array.ConvertAll(gaussians, _ => new List<(double Weight, double[] Values, Normal Point)>());
        foreach (var (values, shares) in steps)
        {
            for (int state = 0; state < States; state++)
            {
                double[] joint = Joint(state, values);
                LogMath.Normalize(joint);
                for (int k = 0, g = state * Components; k < Components && shares[state] > 0; k++, g++)
                {
                    points[g].Add((shares[state] * Math.Exp(joint[k]), values, Gaussian(g).Observe(values).Posterior));
                }
            }
        }

        double[][] means = [.. gaussians.Select(g => Array.ConvertAll(
            columns, d => Means[g][d] + Ratio(Sum(g, d, x => x.Mean[d] - Means[g][d]), Count(g, d), 0)))];
        var weights = (Weights ?? []).SelectMany((row, state) => row.Select((old, k) => Ratio(
            Total((state * Components) + k), gaussians.Where(g => g / Components == state).Sum(Total), old)));
        var covariances = Covariances.SelectMany((row, g) => row.Select((old, cell) => CovarianceType switch
        {
            CovarianceType.Full => Ratio(Entry(g, cell), Count(g, 0), old),
            CovarianceType.Tied => Ratio(gaussians.Sum(h => Entry(h, cell)), gaussians.Sum(h => Count(h, 0)), old),
            CovarianceType.Diagonal => Ratio(Scatter(g, cell, cell), Count(g, cell), old),
            _ => Ratio(columns.Sum(d => Scatter(g, d, d)), columns.Sum(d => Count(g, d)), old),
        }));
        return [.. weights, .. means.SelectMany(row => row), .. covariances];

        double Total(int g) => points[g].Sum(x => x.Weight);
        double Count(int g, int d) => Sum(g, d, _ => 1);
        double Entry(int g, int cell) => Scatter(g, cell / Dimensions, cell % Dimensions);
        double Scatter(int g, int a, int b) =>
            Sum(g, a, x => x.Covariance[a][b] + ((x.Mean[a] - means[g][a]) * (x.Mean[b] - means[g][b])));
        double Sum(int g, int d, Func<Normal, double> term) =>
            points[g].Where(x => correlated ? !x.Values.All(double.IsNaN) : !double.IsNaN(x.Values[d]))
                .Sum(x => x.Weight * term(x.Point));
    }

    /// <summary>ln p(step, component | state) for each component.</summary>
    private double[] Joint(int state, double[] step) =>
    [
        .. Enumerable.Range(0, Components).Select(k =>
            Math.Log(Weights?[state][k] ?? 1) + Gaussian((state * Components) + k).Observe(step).LogDensity),
    ];

    private double[][] Square(Func<int, int, double> entry) =>
        [.. Enumerable.Range(0, Dimensions).Select(a => Enumerable.Range(0, Dimensions).Select(b => entry(a, b)).ToArray())];
}
