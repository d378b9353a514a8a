using System.Text.Json;
using MathNet.Numerics.Distributions;

namespace Hmm.Tabular.Tests.Online;

/// <summary>What a <see cref="Specimen"/> depends on.</summary>
[Flags]
public enum Traits
{
    None = 0,
    Lags = 1,
    AboutMean = 2 | Lags,
    Regression = 4,
    Inputs = 8,
    Time = 16,
    EndState = 32,
}

/// <summary>A model of two states and the columns x, u and t, with its formulas written out apart from the library's.</summary>
internal sealed class Specimen(Traits traits, double stay = 0.8)
{
    public const int Width = 3;

    public static readonly double[] Initial = [0.4, 0.6];

    private static readonly double[] Means = [-1, 1.5], Deviations = [0.8, 1.3];
    private static readonly double[] InputSlopes = [0.5, -0.7], MoveSlopes = [0.9, -0.6];
    private static readonly double[][] LagSlopes = [[0.5, -0.2], [-0.3, 0.25]];

    private readonly double[] _leave = [1 - stay, 0.3];

    public static TheoryData<Traits> All =>
    [
        Traits.None,
        Traits.Lags | Traits.Regression,
        Traits.AboutMean,
        Traits.AboutMean | Traits.EndState,
        Traits.Inputs,
        Traits.Inputs | Traits.Lags,
        Traits.Time,
        Traits.Time | Traits.Inputs | Traits.Lags | Traits.Regression,
        Traits.AboutMean | Traits.Inputs | Traits.Regression,
        Traits.AboutMean | Traits.Time,
    ];

    public TabularHmm Model => field ??= TabularHmm.Parse(Json());

    public int Lags => Has(Traits.Lags) ? 2 : 0;

    public bool Has(Traits trait) => traits.HasFlag(trait);

    /// <summary>Rows with inputs, times of which some repeat, and values that come from no model.</summary>
    public static double[] Rows(int steps, int seed)
    {
        (var random, double time) = (new Random(seed), 0);
        return
        [
            .. Enumerable.Range(0, steps).SelectMany(t => new[]
            {
                Normal.Sample(random, 0, 2), Normal.Sample(random, 0, 1), time += t % 5 == 3 ? 0 : 2 * random.NextDouble(),
            }),
        ];
    }

    public double Stop(int state) => Has(Traits.EndState) ? 0.02 + (0.1 * state) : 0;

    /// <summary>The probability of a transition into row t.</summary>
    public double Move(double[] rows, int t, int from, int to)
    {
        double leave = Weight(from) / (Weight(from) + 1 - _leave[from]);
        if (Has(Traits.Time))
        {
            double total = Weight(0) + Weight(1), elapsed = rows[(t * Width) + 2] - rows[(t * Width) - 1];
            leave = Weight(from) / total * (1 - Math.Exp(-total * elapsed));
        }

        return (1 - Stop(from)) * (from == to ? 1 - leave : leave);

        double Weight(int state) =>
            _leave[state] * (Has(Traits.Inputs) ? Math.Exp(MoveSlopes[state] * rows[(t * Width) + 1]) : 1);
    }

    /// <summary>The mean and deviation of x in row t, on a path; NaN if it lacks a regressor.</summary>
    public (double Mean, double Deviation) Emitted(double[] rows, int t, int[] path)
    {
        double mean = Means[path[t]] + (Has(Traits.Regression) ? InputSlopes[path[t]] * rows[(t * Width) + 1] : 0);
        for (int k = 1; k <= Lags; k++)
        {
            mean += t < k
                ? double.NaN
                : LagSlopes[path[t]][k - 1] * (rows[(t - k) * Width] - (Has(Traits.AboutMean) ? Means[path[t - k]] : 0));
        }

        return (mean, Deviations[path[t]]);
    }

    /// <summary>Every path through the first rows, with ln p(path, the x of those rows), without a stop.</summary>
    public (int[] Path, double Log)[] Paths(double[] rows, int steps, double[]? initial = null) =>
    [
        .. from code in Enumerable.Range(0, 1 << steps)
           let path = Enumerable.Range(0, steps).Select(t => (code >> t) & 1).ToArray()
           select (path, Enumerable.Range(0, steps).Sum(t => LogDensity(rows, t, path)
               + Math.Log(t == 0 ? (initial ?? Initial)[path[0]] : Move(rows, t, path[t - 1], path[t])))),
    ];

    public double LogDensity(double[] rows, int t, int[] path)
    {
        (double mean, double deviation) = Emitted(rows, t, path);
        return double.IsNaN(mean + rows[t * Width]) ? 0 : Normal.PDFLn(mean, deviation, rows[t * Width]);
    }

    public static double LogSum(IEnumerable<(int[] Path, double Log)> paths)
    {
        double[] logs = [.. paths.Select(each => each.Log)];
        double most = logs.Max();
        return double.IsFinite(most) ? most + Math.Log(logs.Sum(log => Math.Exp(log - most))) : most;
    }

    /// <summary>The probability that the state is 1 at a step.</summary>
    public static double Share((int[] Path, double Log)[] paths, int step) =>
        Math.Exp(LogSum(paths.Where(each => each.Path[step] == 1)) - LogSum(paths));

    private string Json()
    {
        var x = new Dictionary<string, object>
        {
            ["name"] = "x",
            ["family"] = "gaussian",
            ["mean"] = Means,
            ["deviation"] = Deviations,
            ["lags"] = Lags,
            ["lagsAboutMean"] = Has(Traits.AboutMean),
            ["on"] = Has(Traits.Regression) ? new[] { "u" } : [],
        };
        if (Lags > 0 || Has(Traits.Regression))
        {
            x["slopes"] = LagSlopes.Select((row, i) => row.Take(Lags).Concat(Has(Traits.Regression) ? [InputSlopes[i]] : []));
        }

        var time = new { name = "t", family = Has(Traits.Time) ? "time" : "input" };
        var file = new Dictionary<string, object>
        {
            ["format"] = 1,
            ["model"] = "tabular-hmm",
            ["initial"] = Initial,
            ["columns"] = new object[] { x, new { name = "u", family = "input" }, time },
        };
        file[Has(Traits.Time) ? "intensities" : "transitions"] = Square((i, j) => Has(Traits.Time)
            ? (i == j ? -_leave[i] : _leave[i])
            : (1 - Stop(i)) * (i == j ? 1 - _leave[i] : _leave[i]));
        if (Has(Traits.Inputs))
        {
            file["transitionsOn"] = new[] { "u" };
            file["transitionSlopes"] = Square((i, j) => new[] { i == j ? 0 : MoveSlopes[i] });
        }

        if (Has(Traits.EndState))
        {
            file["final"] = new[] { Stop(0), Stop(1) };
        }

        return JsonSerializer.Serialize(file);

        static TCell[][] Square<TCell>(Func<int, int, TCell> cell) => [[cell(0, 0), cell(0, 1)], [cell(1, 0), cell(1, 1)]];
    }
}
