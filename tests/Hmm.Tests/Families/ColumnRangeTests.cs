using Hmm.Core;
using Hmm.Emissions;
using Hmm.Tests.Support;

namespace Hmm.Tests.Families;

/// <summary>Two Poisson columns, a column that nothing reads, and two Gaussian columns, against plain arithmetic.</summary>
public sealed unsafe class ColumnRangeTests
{
    private const int States = 3;
    private const int Columns = 5;
    private const int FirstGaussian = 3;

    /// <summary>Several tiles at any width, of which the last is not full.</summary>
    private const int Points = 37;

    private static readonly double[][] Rates = [[0.5, 7], [3, 2], [12, 0.1]];
    private static readonly double[][] Means = [[-1, 10], [0, 12], [4, 9]];
    private static readonly double[][] Variances = [[1, 4], [0.25, 2], [9, 0.5]];

    private readonly Density _poisson = Create(new(EmissionType.Poisson, 2), _ => Rates);
    private readonly Density _gaussian = Create(
        new(EmissionType.Gaussian, 2) { Covariance = CovarianceType.Diagonal }, name => name == "means" ? Means : Variances);

    private readonly double[][] _points;
    private readonly double[][] _posteriors;

    public ColumnRangeTests()
    {
        var random = new Random(1);
        _points = [.. Enumerable.Range(0, Points).Select(_ => Point())];
        _posteriors = [.. _points.Select(_ => Enumerable.Range(0, States).Select(_ => random.NextDouble()).ToArray())];
        Array.Fill(_points[5], double.NaN);

        double[] Point()
        {
            double[] values =
                [random.Next(15), random.Next(5), -1e9, (6 * random.NextDouble()) - 2, 8 + (5 * random.NextDouble())];
            return Array.ConvertAll(values, value => random.Next(5) == 0 ? double.NaN : value);
        }
    }

    [Fact]
    public void The_log_density_is_the_sum_over_the_values_that_are_present()
    {
        double[][] logs = Evaluate().Logs;

        foreach ((int i, double[] point) in _points.Index())
        {
            Agree.Logs([.. Enumerable.Range(0, States).Select(k => LogDensity(point, k))], logs[i], $"point {i}");
        }
    }

    [Fact]
    public void Each_density_is_updated_from_its_own_columns()
    {
        double[][] statistics = Evaluate().Statistics;

        _poisson.Maximize(statistics[0], new FitOptions());
        _gaussian.Maximize(statistics[1], new FitOptions());

        for (int cell = 0; cell < States * 2; cell++)
        {
            (int k, int d) = Math.DivRem(cell, 2);
            double mean = Average(k, FirstGaussian + d, x => x);
            Assert.Equal(Average(k, d, x => x), _poisson["rates"][cell], 1e-12);
            Assert.Equal(mean, _gaussian["means"][cell], 1e-12);
            Assert.Equal(Average(k, FirstGaussian + d, x => (x - mean) * (x - mean)), _gaussian["covariances"][cell], 1e-12);
        }
    }

    private static Density Create(EmissionShape shape, Func<string, double[][]> tables)
    {
        var density = (Density)new FamilyRecipe(shape, States).Create();
        density.Read(tables);
        return density;
    }

    private static double LogDensity(double[] point, int k)
    {
        double sum = 0;
        for (int d = 0; d < 2; d++)
        {
            double count = point[d], deviation = point[FirstGaussian + d] - Means[k][d];
            if (!double.IsNaN(count))
            {
                sum += (count * Math.Log(Rates[k][d])) - Rates[k][d] - Enumerable.Range(1, (int)count).Sum(n => Math.Log(n));
            }

            if (!double.IsNaN(deviation))
            {
                sum -= (Math.Log(2 * Math.PI * Variances[k][d]) + (deviation * deviation / Variances[k][d])) / 2;
            }
        }

        return sum;
    }

    /// <summary>The mean of a function of one column, weighted by a state's posteriors, over the values present.</summary>
    private double Average(int k, int column, Func<double, double> function)
    {
        int[] present = [.. Enumerable.Range(0, Points).Where(i => !double.IsNaN(_points[i][column]))];
        return present.Sum(i => _posteriors[i][k] * function(_points[i][column])) / present.Sum(i => _posteriors[i][k]);
    }

    private Evaluation Evaluate()
    {
        var evaluation = new Evaluation(this);
        Lanes.Dispatch(Lanes.Widest, ref evaluation);
        return evaluation;
    }

    private struct Evaluation(ColumnRangeTests test) : IVectorWork
    {
        public double[][] Logs { get; private set; } = [];

        public double[][] Statistics { get; private set; } = [];

        public void RunAtWidth<TLanes>()
            where TLanes : unmanaged, ILanes<TLanes>
        {
            var ranges = new ColumnRanges<TLanes>(Columns, new(test._poisson, 0), new(test._gaussian, FirstGaussian));
            int width = TLanes.Count, count = Tiles.For(Points), stride = (States + 1) * width;
            double[] tiles = new double[count * Tiles.Length(Columns)], statistics = new double[ranges.StatisticsLength];
            double[] rows = new double[count * stride], gamma = new double[count * stride];
            Array.Fill(rows, double.NaN);
            for (int cell = 0; cell < Points * States; cell++)
            {
                (int i, int k) = Math.DivRem(cell, States);
                gamma[Place(i, k)] = test._posteriors[i][k];
            }

            fixed (double* x = tiles, logs = rows, posteriors = gamma)
            {
                Tiles.Put<double>(x, Columns, first: 0, gap: 1, count * width, [.. test._points.SelectMany(point => point)]);
                ranges.LogDensities(x, count, logs, stride);
                ranges.Accumulate(x, count, posteriors, stride, statistics);
            }

            Logs = [.. Enumerable.Range(0, Points).Select(RowOf)];
            Statistics = [ranges.StatisticsOf(0, statistics).ToArray(), ranges.StatisticsOf(1, statistics).ToArray()];

            double[] RowOf(int point) => [.. Enumerable.Range(0, States).Select(k => rows[Place(point, k)])];

            int Place(int point, int k) => (point / width * stride) + (k * width) + (point % width);
        }
    }
}
