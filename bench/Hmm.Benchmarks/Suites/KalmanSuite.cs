namespace Hmm.Benchmarks;

/// <summary>Linear dynamical systems: against statsmodels, and generated against dynamic at other sizes.</summary>
internal static partial class KalmanSuite
{
    private const double MissingShare = 0.05;

    /// <summary>The peer takes seconds on the whole sequence, so it gets the start of it.</summary>
    private const int PeerSteps = 100_000;

    private static readonly string[] Operations = ["Likelihood", "Filter", "Smoother"];

    public static void Run() => Compare(missing: 0, generatedTarget: 20, dynamicTarget: 4);

    public static void RunMissing() => Compare(MissingShare, generatedTarget: 0, dynamicTarget: 0);

    public static void RunSizes()
    {
        Timing.Header("Nanoseconds a step, generated / dynamic", "Smoother", "Smoother, steps missing");
        foreach ((int n, int d, Func<string, LinearDynamicalSystem> compile)
            in new (int, int, Func<string, LinearDynamicalSystem>)[]
        {
            (1, 1, System1x1.Parse), (5, 3, System5x3.Parse), (8, 4, System8x4.Parse), (12, 6, System12x6.Parse),
        })
        {
            LinearDynamicalSystem dynamic = Dense(n, d), generated = compile(dynamic.ToJson());
            Timing.Row($"{n}×{d}", Pair(0), Pair(MissingShare));

            string Pair(double missing)
            {
                double[] sequence = Sequence(dynamic, 10_000, missing), means = new double[10_000 * n];
                double[] covariances = new double[means.Length * n];
                return Both(
                    generated, dynamic, model => Timing.PerStep(() => model.Smooth(sequence, means, covariances), 10_000));
            }
        }
    }

    public static void RunCalls()
    {
        LinearDynamicalSystem dynamic = Dense(4, 2), generated = System4x2.Parse(dynamic.ToJson());
        double[] sequence = Sequence(dynamic, Workload.Steps, missing: 0);
        double[][] one = [sequence], many = [.. sequence.Chunk(200)];
        double[] results = new double[many.Length];
        Timing.Header("4×2", "Nanoseconds a step, generated / dynamic");
        Row("Likelihood, many", model => Timing.PerStep(() => model.LogLikelihood(many, results), Workload.Steps));
        Row("EM iteration, long", model => Iteration(model, one));
        Row("EM iteration, many", model => Iteration(model, many));
        Row("KalmanFilter.Update", model =>
        {
            KalmanFilter filter = model.CreateFilter();
            return Timing.PerStep(() => Feed(filter), PeerSteps);
        });

        void Row(string name, Func<LinearDynamicalSystem, double> time) => Timing.Row(name, Both(generated, dynamic, time));

        void Feed(KalmanFilter filter)
        {
            for (int t = 0; t < PeerSteps; t++)
            {
                filter.Update(sequence.AsSpan(2 * t, 2));
            }
        }

        static double Iteration(LinearDynamicalSystem model, double[][] data)
        {
            (SufficientStatistics statistics, LinearDynamicalSystem updated) = (model.CreateStatistics(), model.Clone());
            return Timing.PerStep(
                () =>
                {
                    statistics.Clear();
                    model.Expect(data, statistics);
                    updated.Maximize(statistics);
                },
                Workload.Steps);
        }
    }

    private static void Compare(double missing, int generatedTarget, int dynamicTarget)
    {
        LinearDynamicalSystem dynamic = Dense(4, 2), generated = System4x2.Parse(dynamic.ToJson());
        double[] sequence = Sequence(dynamic, Workload.Steps, missing);
        double[]? peer = Statsmodels.Time(dynamic, sequence[..(2 * PeerSteps)]);
        Console.WriteLine(peer is null
            ? Statsmodels.HowToGet
            : $"4×2 with {100 * missing}% of steps missing: times faster than statsmodels, and any target in brackets.");
        Timing.Header(["Nanoseconds a step", .. Operations]);
        Timing.Row(["statsmodels", .. peer?.Select(Format) ?? Operations.Select(_ => "–")]);
        Row("generated", generated, generatedTarget);
        Row("dynamic", dynamic, dynamicTarget);

        void Row(string name, LinearDynamicalSystem model, int target) => Timing.Row(Time(model, sequence)
            .Select((time, k) => Format(time) + (peer is null ? "" : Ratio(peer[k] / time, target))).Prepend(name));

        static string Ratio(double ratio, int target) =>
            $": {ratio:F1}×{(target == 0 ? "" : $" ({target})")}{(ratio < target ? " short" : "")}";
    }

    private static string Both(
        LinearDynamicalSystem generated, LinearDynamicalSystem dynamic, Func<LinearDynamicalSystem, double> time) =>
        $"{Format(time(generated))} / {Format(time(dynamic))}";

    private static string Format(double time) => time.ToString(time < 100 ? "G3" : "F0", null);

    /// <summary>The filter and the smoother write covariances too, as the peer does.</summary>
    private static double[] Time(LinearDynamicalSystem model, double[] sequence)
    {
        int steps = sequence.Length / model.Dimensions;
        double[] means = new double[steps * model.States], covariances = new double[means.Length * model.States];
        return
        [
            Timing.PerStep(() => model.LogLikelihood(sequence), steps),
            Timing.PerStep(() => model.Filter(sequence, means, covariances), steps),
            Timing.PerStep(() => model.Smooth(sequence, means, covariances), steps),
        ];
    }

    private static double[] Sequence(LinearDynamicalSystem model, int steps, double missing)
    {
        var random = new Random(2);
        double[] sequence = model.Sample(steps, seed: 3).Observations;
        for (int t = 0; t < steps; t++)
        {
            sequence.AsSpan(t * model.Dimensions, random.NextDouble() < missing ? model.Dimensions : 0).Fill(double.NaN);
        }

        return sequence;
    }

    /// <summary>
    /// Random dense parameters. Each row of the transition has absolute values that sum to 0.95, so it is stable.
    /// </summary>
    private static LinearDynamicalSystem Dense(int states, int dimensions)
    {
        var random = new Random(1);
        double[][] transition =
            [.. Matrix(states, states).Select(row => Array.ConvertAll(row, cell => 0.95 * cell / row.Sum(Math.Abs)))];
        return new(
            new double[states], Covariance(states), transition, Covariance(states), Matrix(dimensions, states),
            Covariance(dimensions));

        double[][] Matrix(int rows, int columns) =>
            [.. Enumerable.Range(0, rows * columns).Select(_ => (2 * random.NextDouble()) - 1).Chunk(columns)];

        double[][] Covariance(int size)
        {
            double[][] root = Matrix(size, size + 2);
            return [.. root.Select(row => Array.ConvertAll(root, other => row.Zip(other, (a, b) => a * b).Sum()))];
        }
    }

    [LinearDynamicalSystem(States = 1, Dimensions = 1)]
    private sealed partial class System1x1;

    [LinearDynamicalSystem(States = 4, Dimensions = 2)]
    private sealed partial class System4x2;

    [LinearDynamicalSystem(States = 5, Dimensions = 3)]
    private sealed partial class System5x3;

    [LinearDynamicalSystem(States = 8, Dimensions = 4)]
    private sealed partial class System8x4;

    [LinearDynamicalSystem(States = 12, Dimensions = 6)]
    private sealed partial class System12x6;
}
