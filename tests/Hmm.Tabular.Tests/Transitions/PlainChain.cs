using System.Text.Json;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.LinearAlgebra;

namespace Hmm.Tabular.Tests.Transitions;

/// <summary>
/// A model in plain arithmetic, of rows (y, u, v, t): a Gaussian with any lags about its mean, two inputs and a time.
/// </summary>
internal sealed record PlainChain(double[] Initial, double[][] Matrix, double[][][]? Slopes, bool IsContinuous, int Lags)
{
    public const int Width = 4;

    private const double LagSlope = 0.3;

    public int States => Initial.Length;

    public double Spacing { get; init; } = 1.5;

    public double Deviation { get; init; } = 1;

    /// <summary>A random model. With three states or more, the last cannot move to the second.</summary>
    public static PlainChain Create(int states, bool hasInputs, bool isContinuous, int lags = 0, int seed = 1)
    {
        var random = new Random(seed);
        bool Exists(int i, int j) => states < 3 || (i, j) != (states - 1, 1);
        double[][] matrix =
            Table(states, i => Table(states, j => Exists(i, j) ? 0.2 + random.NextDouble() + (i == j ? 2 : 0) : 0));
        matrix = Table(states, i => Table(states, j => (matrix[i][j] / matrix[i].Sum()) - (isContinuous && i == j ? 1 : 0)));
        double[][][] slopes =
            Table(states, i => Table(states, j => Table(2, _ => i != j && Exists(i, j) ? (2 * random.NextDouble()) - 1 : 0)));
        return new(
            Table(states, i => 2.0 * (i + 1) / states / (states + 1)), matrix, hasInputs ? slopes : null, isContinuous, lags);
    }

    public static TItem[] Table<TItem>(int count, Func<int, TItem> item) => [.. Enumerable.Range(0, count).Select(item)];

    public static double LogSum(IEnumerable<double> logs)
    {
        double[] all = [.. logs];
        double largest = all.Max();
        return double.IsFinite(largest) ? largest + Math.Log(all.Sum(log => Math.Exp(log - largest))) : largest;
    }

    public TabularHmm ToModel()
    {
        Dictionary<string, object> y = new()
        {
            ["name"] = "y",
            ["family"] = "gaussian",
            ["mean"] = Table(States, i => Spacing * i),
            ["deviation"] = Table(States, _ => Deviation),
        };
        if (Lags > 0)
        {
            (y["lags"], y["lagsAboutMean"], y["slopes"]) = (Lags, true, Table(States, _ => Table(Lags, _ => LagSlope)));
        }

        Dictionary<string, object> file = new()
        {
            ["format"] = 1,
            ["model"] = "tabular-hmm",
            ["initial"] = Initial,
            [IsContinuous ? "intensities" : "transitions"] = Matrix,
            ["columns"] =
                new object[] { y, Other("u", "input"), Other("v", "input"), Other("t", IsContinuous ? "time" : "input") },
        };
        if (Slopes is not null)
        {
            (file["transitionsOn"], file["transitionSlopes"]) = (new[] { "u", "v" }, Slopes);
        }

        return TabularHmm.Parse(JsonSerializer.Serialize(file));

        static object Other(string name, string family) => new { name, family };
    }

    /// <summary>Draws rows without regard to any lags. The first has no inputs, and some times repeat.</summary>
    public (double[] Rows, int[] Path) Sample(int steps, int seed)
    {
        var random = new Random(seed);
        (double[] rows, int[] path) = (new double[steps * Width], new int[steps]);
        for (int t = 0; t < steps; t++)
        {
            Span<double> row = rows.AsSpan(t * Width, Width);
            (row[1], row[2]) = t == 0 ? (double.NaN, double.NaN) : (Normal.Sample(random, 0, 1), random.Next(2));
            row[3] = t == 0 ? seed : rows[(t * Width) - 1] + (random.Next(8) == 0 ? 0 : 2 * random.NextDouble());
            path[t] = Categorical.Sample(random, t == 0 ? Initial : MatrixInto(rows, t)[path[t - 1]]);
            row[0] = Normal.Sample(random, Spacing * path[t], Deviation);
        }

        return (rows, path);
    }

    public double[][] MatrixInto(double[] rows, int t)
    {
        (double u, double v) = (rows[(t * Width) + 1], rows[(t * Width) + 2]);
        double[][] weights = Table(States, i => Table(States, j => Matrix[i][j]
            * (Slopes is null ? 1 : Math.Exp((Slopes[i][j][0] * u) + (Slopes[i][j][1] * v)))));
        if (!IsContinuous)
        {
            return Array.ConvertAll(weights, row => Array.ConvertAll(row, weight => weight / row.Sum()));
        }

        double interval = (rows[(t * Width) + 3] - rows[(t * Width) - 1]) / 64;
        Matrix<double> q = Matrix<double>.Build.Dense(
            States, States, (i, j) => interval * (weights[i][j] - (i == j ? weights[i].Sum() : 0)));
        Matrix<double> identity = Matrix<double>.Build.DenseIdentity(States), sum = identity;
        for (int k = 12; k > 0; k--)
        {
            sum = identity + (q * sum / k);
        }

        return sum.Power(64).ToRowArrays();
    }

    /// <summary>The log-density of a step, given its state and then those before it.</summary>
    public double Emit(double[] rows, int t, Func<int, int> stateBefore) => t < Lags ? 0 : Normal.PDFLn(
        (Spacing * stateBefore(0))
            + Enumerable.Range(1, Lags).Sum(k => LagSlope * (rows[(t - k) * Width] - (Spacing * stateBefore(k)))),
        Deviation,
        rows[t * Width]);

    public double LogProbability(double[] rows, int[] path, double[][][]? matrices = null) => path.Select((state, t) =>
        Math.Log(t == 0 ? Initial[state] : (matrices?[t] ?? MatrixInto(rows, t))[path[t - 1]][state])
        + Emit(rows, t, k => path[t - k])).Sum();

    /// <summary>The textbook recurrences on logarithms. A history has its latest state in its lowest digit.</summary>
    public PlainResults Solve(double[] rows)
    {
        (int n, int steps, int count) = (States, rows.Length / Width, (int)Math.Pow(States, Lags + 1));
        double[][][] matrices = Table(steps, t => t == 0 ? [] : MatrixInto(rows, t));
        double[][] emit = Table(steps, t => Table(count, h => Emit(rows, t, k => h / (int)Math.Pow(n, k) % n)));
        (int From, int To)[] edges =
            [.. from h in Enumerable.Range(0, count) from j in Enumerable.Range(0, n) select (h, ((h * n) + j) % count)];
        ILookup<int, (int From, int To)> into = edges.ToLookup(edge => edge.To), outOf = edges.ToLookup(edge => edge.From);
        double Step(int t, (int From, int To) edge) => Math.Log(matrices[t][edge.From % n][edge.To % n]) + emit[t][edge.To];
        (double[][] alpha, double[][] beta) = (new double[steps][], new double[steps][]);
        double[] best = alpha[0] = Table(count, h => h < n ? Math.Log(Initial[h]) + emit[0][h] : double.NegativeInfinity);
        beta[^1] = new double[count];
        for (int t = 1, back = steps - 1; t < steps; t++, back--)
        {
            alpha[t] = Table(count, h => LogSum(into[h].Select(edge => alpha[t - 1][edge.From] + Step(t, edge))));
            best = Table(count, h => into[h].Max(edge => best[edge.From] + Step(t, edge)));
            beta[back - 1] = Table(count, h => LogSum(outOf[h].Select(edge => Step(back, edge) + beta[back][edge.To])));
        }

        double total = LogSum(alpha[^1]);
        double[] filtered = new double[steps * n], smoothed = new double[steps * n], pairs = new double[(steps - 1) * n * n];
        for (int t = 0; t < steps; t++)
        {
            double sum = LogSum(alpha[t]);
            for (int h = 0; h < count; h++)
            {
                filtered[(t * n) + (h % n)] += Math.Exp(alpha[t][h] - sum);
                smoothed[(t * n) + (h % n)] += Math.Exp(alpha[t][h] + beta[t][h] - total);
            }

            foreach ((int from, int to) in t == 0 ? [] : edges)
            {
                pairs[((((t - 1) * n) + (from % n)) * n) + (to % n)] +=
                    Math.Exp(alpha[t - 1][from] + Step(t, (from, to)) + beta[t][to] - total);
            }
        }

        return new PlainResults(total, best.Max(), filtered, smoothed, pairs, matrices);
    }
}

internal sealed record PlainResults(
    double LogLikelihood, double Best, double[] Filtered, double[] Smoothed, double[] Pairs, double[][][] Matrices);

internal static class Near
{
    /// <summary>Asserts agreement to an absolute tolerance, which is relative for values above 1.</summary>
    public static void Equal(double expected, double actual, double tolerance = 1e-10) => Assert.True(
        expected == actual || Math.Abs(expected - actual) <= tolerance * Math.Max(1, Math.Abs(expected)),
        $"Expected {expected}, but got {actual}.");

    public static void Equal(ReadOnlySpan<double> expected, ReadOnlySpan<double> actual, double tolerance = 1e-9)
    {
        Assert.Equal(expected.Length, actual.Length);
        for (int i = 0; i < expected.Length; i++)
        {
            if (!(Math.Abs(expected[i] - actual[i]) <= tolerance))
            {
                Equal(expected[i], actual[i], tolerance);
            }
        }
    }
}
