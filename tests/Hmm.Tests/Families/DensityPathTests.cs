using Hmm.Core;
using Hmm.Emissions;
using Hmm.Tests.Oracles;
using Hmm.Tests.Support;

namespace Hmm.Tests.Families;

/// <summary>The fast paths of densities, at their borders and in their fall-backs.</summary>
public sealed unsafe class DensityPathTests
{
    private readonly Random _random = new(7);

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(4)]
    [InlineData(8)]
    public void The_exponential_and_the_logarithm_keep_their_digits(int lanes)
    {
        var check = new FunctionCheck(_random);
        Lanes.Dispatch(lanes, ref check);
    }

    // A group has 4 columns, and up to 4 groups are multiplied. The last model's table would be too large.
    [Theory]
    [InlineData(6, 10, Origin.Generated, true)]
    [InlineData(1, 1, Origin.Dynamic, true)]
    [InlineData(8, 4, Origin.Dynamic, true)]
    [InlineData(9, 16, Origin.Dynamic, true)]
    [InlineData(3, 17, Origin.Dynamic, true)]
    [InlineData(2, 813, Origin.Dynamic, false)]
    public void Bit_patterns_are_looked_up(int states, int dimensions, Origin origin, bool hasTable)
    {
        Parameters chain = Chain(states);
        double[][] probabilities = RandomFamilies.Table(states, dimensions, () => 0.02 + (0.9 * _random.NextDouble()));
        (probabilities[^1][0], probabilities[0][^1]) = (1, 0);
        var parameters = new BernoulliParameters(chain.Initial, chain.Transitions, probabilities);
        int[][] sequences = _random.Mixed(parameters, hasTable ? [1, 9, 30, 12, 7, 130] : [2, 3, 4]);

        Assert.Equal(hasTable, TableAfter(parameters.Build(origin), sequences[^1]).IsFilled);
        Check(parameters, origin, sequences);
    }

    [Theory]
    [InlineData(1, 20, Origin.Generated, true)]
    [InlineData(2, 190, Origin.Generated, true)]
    [InlineData(2, 200, Origin.Generated, false)]
    [InlineData(4, 0.1, Origin.Dynamic, true)]
    [InlineData(5, 20, Origin.Dynamic, true)]
    public void Small_counts_are_looked_up_and_others_evaluated(int dimensions, double rate, Origin origin, bool hasTable)
    {
        Parameters chain = Chain(3);
        double[][] rates = RandomFamilies.Table(3, dimensions, () => rate * _random.NextDouble());
        (rates[0][0], rates[1][^1]) = (rate, 0);
        var parameters = new PoissonParameters(chain.Initial, chain.Transitions, rates);
        int[][] sequences = _random.Mixed(parameters, 1, 9, 30, 12, 7, 130);
        (int levels, bool isFilled) = TableAfter(parameters.Build(origin), sequences[5]);
        (sequences[2][3], sequences[5][0], sequences[5][40], sequences[5][41]) = (levels, levels + 1, 256, 5000);
        (sequences[5][100], sequences[5][^1]) = (Math.Max(0, levels - 1), levels);

        Assert.Equal(hasTable, isFilled);
        Assert.False(TableAfter(parameters.Build(origin), sequences[2]).IsFilled);
        Check(parameters, origin, sequences);
    }

    // The first mixture keeps its responsibilities for counting, and the second has too many.
    [Theory]
    [InlineData(1, 1, CovarianceType.Diagonal, 1, Origin.Generated)]
    [InlineData(3, 1, CovarianceType.Full, 1, Origin.Generated)]
    [InlineData(5, 1, CovarianceType.Tied, 1, Origin.Dynamic)]
    [InlineData(9, 4, CovarianceType.Diagonal, 1, Origin.Generated)]
    [InlineData(2, 13, CovarianceType.Diagonal, 1, Origin.Dynamic)]
    [InlineData(2, 2, CovarianceType.Diagonal, 4, Origin.Dynamic)]
    [InlineData(2, 2, CovarianceType.Diagonal, 5, Origin.Dynamic)]
    public void Independent_Gaussians_are_exact_far_from_zero_before_and_after_a_gap(
        int states, int dimensions, CovarianceType type, int components, Origin origin)
    {
        GaussianParameters parameters = _random.Gaussians(Chain(states), dimensions, type, components);
        parameters = parameters with { Means = [.. parameters.Means.Select(row => Array.ConvertAll(row, mean => mean + 1e6))] };
        double[][] sequences = [.. ((int[])[21, 21, 22, 23, 24, 25, 26, 29, 75]).Select(n => _random.Sample(parameters, n))];
        sequences[3][(13 * dimensions) - 1] = sequences[^1][70 * dimensions] = double.NaN;

        Check(parameters, origin, sequences);
    }

    // A rare gap is alone in its point. Past 16 dimensions the determinant takes a second logarithm.
    [Theory]
    [InlineData(4, 3, 0.05, Origin.Generated)]
    [InlineData(2, 2, 0.5, Origin.Generated)]
    [InlineData(2, 5, 0.002, Origin.Generated)]
    [InlineData(1, 7, 0.3, Origin.Dynamic)]
    [InlineData(2, 17, 0.05, Origin.Dynamic)]
    public void Correlated_Gaussians_are_exact_with_one_gap_and_with_many(int states, int dimensions, double share, Origin origin)
    {
        GaussianParameters parameters = _random.Gaussians(Chain(states), dimensions, CovarianceType.Full);
        double[][] sequences = [.. ((int[])[1, 18, 20, 33, 90]).Select(length => _random.Sample(parameters, length, share))];
        sequences[0][^1] = double.NaN;
        sequences[1].AsSpan(dimensions, dimensions).Fill(double.NaN);

        Check(parameters, origin, sequences);
    }

    // x[i] = e[i] − 3 e[i − 1], so the other values all but fix the first, although among themselves they are far from collinear.
    // With 9 dimensions the gap is still projected out, and with 10 it is not.
    [Theory]
    [InlineData(9)]
    [InlineData(10)]
    [InlineData(30)]
    public void A_gap_that_the_other_values_nearly_fix_costs_no_digits(int size)
    {
        double[] point = [double.NaN, .. Enumerable.Range(1, size - 1).Select(_ => 4 * _random.NextDouble())];
        GaussianHmm whole = From(first: 0), marginal = From(first: 1);
        Assert.Equal(marginal.LogLikelihood(point.AsSpan(1)), whole.LogLikelihood(point), 1e-10);

        GaussianHmm From(int first)
        {
            int[] kept = [.. Enumerable.Range(first, size - first)];
            double[] covariance = [.. kept.SelectMany(i => kept.Select(j => Covariance(i, j)))];
            return new([1], [[1]], [new double[kept.Length]], CovarianceType.Full, [covariance]);
        }

        static double Covariance(int i, int j) => Math.Abs(i - j) switch { 0 => i == 0 ? 1 : 10, 1 => -3, _ => 0 };
    }

    [Fact]
    public void An_infinity_is_found_at_any_position()
    {
        var model = _random.Gaussians(Chain(2), 1, CovarianceType.Full).Build(Origin.Dynamic);
        for (int position = 0; position < 19; position++)
        {
            double[] sequence = [.. Enumerable.Range(0, 19).Select(t => t % 2 == 0 ? double.NaN : -double.MaxValue)];
            sequence[position] = position % 3 == 0 ? double.NegativeInfinity : double.PositiveInfinity;
            Agree.Refuses<ArgumentException>(() => model.LogLikelihood(sequence), $"position {position} of");
        }
    }

    private static (int Levels, bool IsFilled) TableAfter(HiddenMarkovModel<int> model, int[] sequence)
    {
        model.LogLikelihood(sequence);
        return model.Emission.Family switch
        {
            CountDensity<Lanes8> density => Of(density.Table),
            CountDensity<Lanes4> density => Of(density.Table),
            CountDensity<Lanes2> density => Of(density.Table),
            var family => Of(((CountDensity<Lanes1>)family).Table),
        };

        static (int, bool) Of<TLanes>(CountTable<TLanes> table)
            where TLanes : unmanaged, ILanes<TLanes> => (table.Levels, table.IsFilled);
    }

    /// <summary>Checks a model whose sequences run whole, and one that cuts them, with a tile for each step.</summary>
    private static void Check<T>(Parameters<T> parameters, Origin origin, T[][] sequences)
        where T : unmanaged
    {
        Trellis<T>[] trellises = [.. sequences.Select(sequence => Trellis.Of(parameters, sequence))];
        var counts = ExpectedCounts.Of(parameters, trellises);
        foreach (var model in new[] { parameters.Build(origin), parameters.Build(origin).Cut(Lanes.Widest) })
        {
            Array.ForEach(trellises, trellis => Agree.OnSequence(parameters, trellis, model));
            Agree.OnBatch(parameters, trellises, model);
            var statistics = model.CreateStatistics();
            model.Expect(sequences, statistics);
            model.Maximize(statistics);
            Agree.OnUpdate(parameters, counts, model);

            // Nothing that was derived from the old parameters may outlast them.
            Assert.Equal(model.Clone().LogLikelihood(sequences[^1]), model.LogLikelihood(sequences[^1]));
        }
    }

    private Parameters Chain(int states) => _random.Model(ModelKind.Dense, states, 2);

    private readonly struct FunctionCheck(Random random) : IVectorWork
    {
        public void RunAtWidth<TLanes>()
            where TLanes : unmanaged, ILanes<TLanes>
        {
            Assert.Equal((1, 0, 0), (Exp(0), Exp(-708.5), Exp(double.NegativeInfinity)));
            Assert.Equal((0, double.NegativeInfinity), (Log(1), Log(0)));
            for (int i = 0; i < 2000; i++)
            {
                double x = -707 * Math.Pow(random.NextDouble(), 4), y = Math.Exp(i % 2 == 0 ? x : -0.99 * x);
                Assert.Equal(1, Exp(x) / Math.Exp(x), 1e-15 - (2e-17 * x));
                Assert.Equal(Math.Log(y), Log(y), 1e-15 * Math.Abs(Math.Log(y)));
            }

            static double Exp(double x) => First(Exponential<TLanes>.Of(TLanes.Broadcast(x)));
            static double Log(double x) => First(Logarithm<TLanes>.Of(TLanes.Broadcast(x)));
            static double First(TLanes value) => Lanes.At(&value, 0);
        }
    }
}
