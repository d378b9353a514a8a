namespace Hmm.Benchmarks;

[HiddenMarkovModel(States = 4, Dimensions = 3)]
internal sealed partial class Gaussian4x3;

[HiddenMarkovModel(States = 4, Dimensions = 3, Covariance = CovarianceType.Diagonal)]
internal sealed partial class Diagonal4x3;

[HiddenMarkovModel(States = 4, Dimensions = 3, Components = 2)]
internal sealed partial class Mixture4x3;

[HiddenMarkovModel(States = 4, Dimensions = 3, Emission = EmissionType.Poisson)]
internal sealed partial class Poisson4x3;

[HiddenMarkovModel(States = 4, Dimensions = 3, Emission = EmissionType.Bernoulli)]
internal sealed partial class Bernoulli4x3;

/// <summary>Continuous and count data, with 4 states in 3 dimensions.</summary>
internal static class FamilySuite
{
    private const int States = 4, Dimensions = 3;

    /// <summary>Full-covariance Gaussians, against the textbook on the same model and against GHMM on its 5×5 one.</summary>
    public static void RunGaussian()
    {
        GaussianHmm dynamic = Gaussian();
        double[][][] data = [Workload.Long(dynamic), Workload.Many(dynamic)];
        (string Name, double[] Times)[] ours =
            [("generated", Workload.Times(Gaussian4x3.Parse(dynamic.ToJson()), data)),
                ("dynamic", Workload.Times(dynamic, data))];
        List<(string Name, double[] Times)> peers =
            [("textbook loop", Peer<double>.Times(data, x => new TextbookGaussians(dynamic, x)))];
        if (Ghmm.IsInstalled)
        {
            CategoricalHmm five = Workload.Dense(5, 5);
            peers.Add(
                ("GHMM, categorical 5×5", Peer<int>.Times([Workload.Long(five), Workload.Many(five)], x => new Ghmm(five, x))));
        }

        Timing.Header(["Nanoseconds a step", .. Workload.Columns]);
        Array.ForEach([.. ours, .. peers], row => Timing.Row([row.Name, .. row.Times.Select(Timing.Format)]));
        Timing.Header(["Times faster than the peer's better figure", .. Workload.Columns]);
        foreach (((string name, double[] times), (string peer, double[] theirs)) in peers.SelectMany(
            peer => ours.Select(row => (row, peer))))
        {
            Timing.Row(
                [$"{name}, against {peer}", .. times.Select((time, k) => $"{Math.Min(theirs[k], theirs[k ^ 1]) / time:F1}")]);
        }
    }

    public static void Run()
    {
        var random = new Random(1);
        GaussianHmm full = Gaussian4x3.Parse(Gaussian().ToJson());
        (double[] initial, double[][] transitions) = Chain();
        double[][] weights = [.. initial.Select(p => new[] { p, 1 - p })];
        double[][] gaps =
            [.. Workload.Many(full).Select(x => Array.ConvertAll(x, value => random.Next(20) == 0 ? double.NaN : value))];
        List<(string Name, TimedCall[] Calls)> rows = [];
        Add("full covariances", full);
        Add("full covariances, 5% of values missing", full, gaps);
        Add("diagonal covariances",
            new Diagonal4x3(initial, transitions, Table(States, 4), CovarianceType.Diagonal, Table(States, 1)));
        Add("mixtures of 2, full covariances", new Mixture4x3(
            initial, transitions, weights, Table(2 * States, 4), CovarianceType.Full, Covariances(2 * States)));
        Add("Poisson", new Poisson4x3(initial, transitions, Table(States, 10)));
        Add("Bernoulli", new Bernoulli4x3(initial, transitions, Table(States, 0.85)));

        Timing.Header("Generated, many, nanoseconds a step", "Likelihood", "Viterbi", "Baum-Welch");
        IEnumerable<double[]> times = Workload.ByTurns(rows.SelectMany(row => row.Calls)).Chunk(Workload.Operations.Length);
        foreach ((string name, double[] own) in rows.Select(row => row.Name).Zip(times))
        {
            Timing.Row([name, .. own.Select(Timing.Format)]);
        }

        void Add<T>(string name, HiddenMarkovModel<T> model, T[][]? data = null)
            where T : unmanaged
        {
            T[][] batch = data ?? Workload.Many(model);
            rows.Add((name, [.. Workload.Operations.Select(operation => Workload.Call(model, operation, batch))]));
        }
    }

    private static (double[] Initial, double[][] Transitions) Chain()
    {
        CategoricalHmm dense = Workload.Dense(States, 1);
        return (dense.Initial.ToArray(), [.. dense.Transitions.ToArray().Chunk(States)]);
    }

    private static GaussianHmm Gaussian() =>
        new(Chain().Initial, Chain().Transitions, Table(States, 4), CovarianceType.Full, Covariances(States));

    private static double[][] Table(int rows, double scale)
    {
        var random = new Random(rows);
        return [.. Enumerable.Range(0, rows * Dimensions).Select(_ => scale * (0.1 + random.NextDouble())).Chunk(Dimensions)];
    }

    /// <summary>Each is the identity plus the outer product of a random vector.</summary>
    private static double[][] Covariances(int count) =>
        [.. Table(count, 1).Select(v => v.SelectMany((x, i) => v.Select((y, j) => (x * y) + (i == j ? 1 : 0))).ToArray())];
}
