using System.Diagnostics;
using System.Globalization;
using System.Runtime.InteropServices;

namespace Hmm.Benchmarks;

/// <summary>Mixtures beside scikit-learn, and the memory of probabilistic PCA on wide data.</summary>
internal static class LatentSuite
{
    private const int Iterations = 10;

    public static void Run()
    {
        double[] digits = [.. File.ReadLines(Path.Combine(AppContext.BaseDirectory, "digits.csv"))
            .Skip(1).SelectMany(row => row.Split(',')[..64]).Select(double.Parse)];
        var random = new SeededRandom(1);
        double[][][] loadings = [.. Uniform(random, 4 * 3, 2, 1).Chunk(3)];
        var clusters = new PpcaMixture([0.1, 0.2, 0.3, 0.4], Uniform(random, 4, 3, 3), loadings, [1, 1, 1, 1]);
        Timing.Header("Full covariances, ms an iteration", "Hmm.Latent", "scikit-learn", "Times faster", "Peer");
        Compare("100,000 rows, 3 dimensions, 4 components", clusters.Sample(100_000, seed: 1).Observations, 3, 4, ridge: 0);

        // Some pixels are constant, so scikit-learn needs its default ridge here.
        Compare("digits: 1,797 rows, 64 dimensions, 10 components", digits, 64, 10, ridge: 1e-6);
    }

    /// <summary>It reads the peak of the whole process, so it must be the only work that the process does.</summary>
    public static void RunWide()
    {
        const int Rows = 1000, Dimensions = 20_000, Latents = 10;
        var random = new SeededRandom(1);
        var truth = new ProbabilisticPca(new double[Dimensions], Uniform(random, Dimensions, Latents, 1), 1);
        double[] data = truth.Sample(Rows, seed: 0).Observations;
        long before = Environment.WorkingSet;
        var clock = Stopwatch.StartNew();
        FitResult fit = new ProbabilisticPca(Dimensions, Latents).Fit(data);
        double seconds = clock.Elapsed.TotalSeconds;
        long peak = Process.GetCurrentProcess().PeakWorkingSet64, input = data.Length * (long)sizeof(double);
        Timing.Header("PPCA by EM", "Input", "The call adds", "Whole process, less the input", "Time", "Result");
        Timing.Row(
            $"{Rows:N0} × {Dimensions:N0}, {Latents} latents",
            $"{input / 1e6:F0} MB",
            $"{(peak - before) / 1e6:F0} MB",
            $"{(peak - input) / 1e6:F0} MB",
            $"{seconds:F1} s",
            $"{fit}");
    }

    private static double[][] Uniform(Random random, int rows, int columns, double limit) =>
        [.. Enumerable.Range(0, rows * columns).Select(_ => limit * ((2 * random.NextDouble()) - 1)).Chunk(columns)];

    private static void Compare(string name, double[] data, int dimensions, int components, double ridge)
    {
        // A prior keeps the start well conditioned, since scikit-learn takes its inverse.
        var start = new GaussianMixture(components, dimensions);
        start.Fit(data, new FitOptions { MaxIterations = 1, Priors = new Priors { CovarianceWeight = 1 } });
        string[] peer = Sklearn(start, data, ridge);
        double expected = double.Parse(peer[1], CultureInfo.InvariantCulture), actual = Fit(1).LogLikelihood;
        if (ridge == 0 && Math.Abs(actual - expected) > 1e-9 * Math.Abs(expected))
        {
            throw new InvalidOperationException($"scikit-learn reaches {expected}, and this library {actual}.");
        }

        double ours = (Timing.PerStep(() => Fit(1 + Iterations), Iterations) - Timing.PerStep(() => Fit(1), Iterations)) / 1e6;
        double theirs = 1e3 * double.Parse(peer[0], CultureInfo.InvariantCulture);
        Timing.Row(name, $"{ours:G3}", $"{theirs:G3}", $"{theirs / ours:F1}", peer[2]);

        FitResult Fit(int iterations) =>
            start.Clone().Fit(data, new FitOptions { MaxIterations = iterations, Tolerance = 0, MaxDegreeOfParallelism = 1 });
    }

    private static string[] Sklearn(GaussianMixture start, double[] data, double ridge)
    {
        DirectoryInfo folder = Directory.CreateTempSubdirectory();
        try
        {
            (string model, string rows) = (Path.Combine(folder.FullName, "model.json"), Path.Combine(folder.FullName, "rows"));
            start.Save(model);
            File.WriteAllBytes(rows, MemoryMarshal.AsBytes(data.AsSpan()));
            string script = Path.Combine(AppContext.BaseDirectory, "Peers", "sklearn_mixture.py");
            var command = new ProcessStartInfo("python3", [script, model, rows, $"{Iterations}", $"{ridge}"]);
            command.RedirectStandardOutput = true;
            using Process python = Process.Start(command)!;
            string output = python.StandardOutput.ReadToEnd();
            python.WaitForExit();
            return python.ExitCode == 0
                ? output.Split('\n', StringSplitOptions.TrimEntries)
                : throw new InvalidOperationException("The peer failed. It needs python3-sklearn and libopenblas0.");
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }
}
