using System.Globalization;

namespace Hmm.Benchmarks;

/// <summary>Tabular models: against statsmodels, and a plain Gaussian column against <see cref="GaussianHmm"/>.</summary>
internal static class TabularSuite
{
    private const int Steps = 10_000;

    private const string Regression = """
        "columns": [
          { "name": "y", "family": "gaussian", "on": ["x"], "mean": [0, 2], "deviation": [1, 1.5], "slopes": [[1], [-0.5]] },
          { "name": "x", "family": "input" }
        """;

    private static readonly FitOptions OneThread = new() { MaxDegreeOfParallelism = 1 };
    private static readonly FitOptions Stationary = OneThread with { Initial = InitialDistribution.Stationary };

    public static void Run()
    {
        Timing.Header(
            "Model", "Likelihood, µs", "statsmodels", "Times faster", "Fit, ms", "statsmodels", "Times faster", "Nats above");
        double[] rows = Simulate($"{Regression}]");
        Compare(
            "Regression",
            () => new TabularHmm(2, [Column.Gaussian("y", on: ["x"]), Column.Input("x")]), rows, Stationary,
            Statsmodels.TimeSwitching(Values(rows, 0, width: 2), Values(rows, 1, width: 2)));

        rows = Simulate($$"""
            {{Regression}}, { "name": "z", "family": "input" }],
            "transitionsOn": ["z"], "transitionSlopes": [[[0], [0.8]], [[-0.6], [0]]]
            """);
        Compare(
            "With transitions on an input", OnInputs, rows, OneThread,
            Statsmodels.TimeSwitching(Values(rows, 0, width: 3), Values(rows, 1, width: 3), switchOn: Values(rows, 2, width: 3)));

        double[] growth =
        [
            .. File.ReadLines(Path.Combine(AppContext.BaseDirectory, "hamilton-gnp.csv")).Skip(1)
                .Select(line => double.Parse(line.Split(',')[1], CultureInfo.InvariantCulture)),
        ];
        Column hamilton = Column.Gaussian("growth", lags: 4, shared: Shared.Deviation | Shared.Slopes, lagsAboutMean: true);
        Compare(
            "Hamilton's", () => new TabularHmm(2, [hamilton]), growth, Stationary, Statsmodels.TimeSwitching(growth, lags: 4));
        CompareWithGaussianHmm();
    }

    /// <summary>Its start is fixed at the peer's.</summary>
    private static TabularHmm OnInputs()
    {
        var model = new TabularHmm(2, [Column.Gaussian("y", on: ["x"]), Column.Input("x"), Column.Input("z")], ["z"]);
        model.Fix("initial[0]", 0.5);
        return model;
    }

    private static double[] Values(double[] rows, int place, int width) => [.. rows.Chunk(width).Select(row => row[place])];

    /// <summary>Draws from two sticky states, given uniform inputs of variance 1.</summary>
    private static double[] Simulate(string members)
    {
        var truth = TabularHmm.Parse($$"""
            { "format": 1, "model": "tabular-hmm", "initial": [0.5, 0.5], "transitions": [[0.95, 0.05], [0.1, 0.9]], {{members}} }
            """);
        var random = new SeededRandom(1);
        double[] inputs =
            [.. Enumerable.Range(0, Steps * truth.Dimensions).Select(_ => Math.Sqrt(12) * (random.NextDouble() - 0.5))];
        return truth.Sample(inputs, seed: 2).Observations;
    }

    /// <summary>A fit is that of a new model, so it includes the search for a start.</summary>
    private static void Compare(string name, Func<TabularHmm> create, double[] rows, FitOptions options, double[]? peer)
    {
        TabularHmm model = create();
        double reached = model.Fit(rows, options).LogLikelihood;
        double?[] times =
            Timing.ByTurns([TimedCall.Of(() => model.LogLikelihood(rows), 1), new(() => create().Fit(rows, options), 1)]);
        (double score, double fit) = (times[0]!.Value, times[1]!.Value);
        if (peer is not [double theirs, double peerScore, double peerFit])
        {
            Timing.Row(name, Timing.Format(score / 1e3), Statsmodels.HowToGet, "", Timing.Format(fit / 1e6), "", "", "");
            return;
        }

        double[] figures = [score / 1e3, peerScore / 1e3, peerScore / score, fit / 1e6, peerFit / 1e6, peerFit / fit];
        Timing.Row([name, .. figures.Select(Timing.Format), $"{reached - theirs:G2}"]);
    }

    private static void CompareWithGaussianHmm()
    {
        double[][] transitions = [[0.95, 0.03, 0.02], [0.03, 0.95, 0.02], [0.02, 0.03, 0.95]];
        var plain = new GaussianHmm([0.4, 0.3, 0.3], transitions, [[0], [3], [7]], CovarianceType.Diagonal, [[1], [4], [1]]);
        var table = TabularHmm.Parse("""
            { "format": 1, "model": "tabular-hmm", "initial": [0.4, 0.3, 0.3],
              "transitions": [[0.95, 0.03, 0.02], [0.03, 0.95, 0.02], [0.02, 0.03, 0.95]],
              "columns": [{ "name": "x", "family": "gaussian", "mean": [0, 3, 7], "deviation": [1, 2, 1] }] }
            """);
        double[] values = plain.Sample(Workload.Steps, seed: 1).Observations, smoothed = new double[3 * values.Length];
        int[] path = new int[values.Length];
        FitOptions iterations = OneThread with { MaxIterations = 5, Tolerance = 0 };
        Timing.Header("3 states, nanoseconds a step", "GaussianHmm", "A Gaussian column", "Times as long");
        Row("Likelihood", model => model.LogLikelihood(values));
        Row("Viterbi", model => model.Viterbi(values, path));
        Row("Smooth", model => model.Smooth(values, smoothed));
        Row("Five iterations", model => model.Clone().Fit(values, iterations).LogLikelihood);

        void Row(string name, Func<HiddenMarkovModel<double>, double> call)
        {
            if (Math.Abs((call(table) / call(plain)) - 1) > 1e-9)
            {
                throw new InvalidOperationException($"{name} gives {call(table)} on a column, and {call(plain)} on GaussianHmm.");
            }

            double?[] times =
                Timing.ByTurns([TimedCall.Of(() => call(plain), values.Length), TimedCall.Of(() => call(table), values.Length)]);
            Timing.Row(name, Timing.Format(times[0]!.Value), Timing.Format(times[1]!.Value), $"{times[1] / times[0]:F2}");
        }
    }
}
