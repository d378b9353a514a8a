using Hmm;
using MathNet.Numerics;
using MathNet.Numerics.Distributions;
using static Hmm.Tabular.Tests.Families.Examples;

namespace Hmm.Tabular.Tests.Families;

public class DensityTests
{
    public static IEnumerable<object[]> Shapes =>
        from family in Parameters.Keys
        from hasSlopes in HasLink(family) ? new[] { false, true } : [false]
        select new object[] { family, hasSlopes };

    public static TheoryData<string> Names { get; } = new(Parameters.Keys);

    [Theory]
    [MemberData(nameof(Shapes))]
    public void The_likelihood_is_that_of_a_plain_recurrence_over_MathNet_densities(string family, bool hasSlopes)
    {
        TabularHmm model = Model(family, hasSlopes);
        double[] rows = Draw(model, steps: 70, seed: 1);
        (rows[5 * model.Dimensions], rows[(9 * model.Dimensions) + 2]) = (double.NaN, double.NaN);
        rows.AsSpan((12 * model.Dimensions) + Place, model.Dimensions - Place).Fill(double.NaN);

        double expected = 0, first = 0.5;
        foreach (double[] row in rows.Chunk(model.Dimensions))
        {
            bool isMissing = double.IsNaN(row[Place] + (hasSlopes ? row[0] : 0) + (family == "binomial" ? row[2] : 0));
            double a = first * (isMissing ? 1 : Density(model, 0, row));
            double b = (1 - first) * (isMissing ? 1 : Density(model, 1, row));
            (expected, first) = (expected + Math.Log(a + b), ((0.95 * a) + (0.1 * b)) / (a + b));
        }

        Assert.Equal(expected, model.LogLikelihood(rows), 1e-10);
        Assert.Equal(0, Allocations.Of(() => model.LogLikelihood(rows)));
    }

    /// <summary>The expected values are from mpmath, at 400 digits.</summary>
    [Theory]
    [InlineData("poisson", "'mean': [1e+15]", 1000000031622776.0, 0, -18.68832672217403)]
    [InlineData("poisson", "'mean': [2e+06]", 1999000.0, 0, -8.423059058719911)]
    [InlineData("poisson", "'mean': [1e-300]", 300.0, 0, -208647.5642194092)]
    [InlineData("negative-binomial", "'mean': [3], 'size': [1e+14]", 5.0, 0, -2.2944302994415025)]
    [InlineData("negative-binomial", "'mean': [1e+12], 'size': [1e+13]", 1000002000000.0, 0, -16.600285767848376)]
    [InlineData("negative-binomial", "'mean': [1e+09], 'size': [0.001]", 7.0, 0, -8.87884719445833)]
    [InlineData("gamma", "'mean': [5], 'deviation': [1e-06]", 5.000002, 0, 10.89657215753374)]
    [InlineData("gamma", "'mean': [1], 'deviation': [1000]", 1e-290, 0, 653.9334854223363)]
    [InlineData("beta", "'mean': [0.3], 'concentration': [1e+13]", 0.3000002, 0, 13.875807353875452)]
    [InlineData("beta", "'mean': [1e-09], 'concentration': [0.5]", 0.999999999, 0, -11.054780074223698)]
    [InlineData("student-t", "'mean': [0], 'deviation': [1], 'degrees': [1e+13]", 2.5, 0, -4.043938533204034)]
    [InlineData("student-t", "'mean': [0], 'deviation': [1], 'degrees': [0.1]", 1e+200, 0, -509.74506300120504)]
    [InlineData("von-mises", "'mean': [1], 'concentration': [1e+10]", 1.00002, 0, 8.593986931837927)]
    [InlineData("von-mises", "'mean': [1], 'concentration': [24.9]", -2.0, 0, -48.867443187707124)]
    [InlineData("von-mises", "'mean': [1], 'concentration': [25.1]", 1000000000.0, 0, -1.5207908832423638)]
    [InlineData("binomial", "'trials': 'n', 'probabilities': [0.25]", 1000001000000.0, 4000000000000.0, -15.257274906794807)]
    [InlineData("binomial", "'trials': 'n', 'probabilities': [1e-12]", 7.0, 10000000000000.0, -2.4070657101071946)]
    public void Extreme_parameters_lose_no_accuracy(
        string family, string members, double value, double trials, double expected) =>
        Assert.Equal(
            expected, OneState(family, members).LogLikelihood([0, 0, trials, value]), 1e-9 + (1e-14 * Math.Abs(expected)));

    [Theory]
    [MemberData(nameof(Names))]
    public void No_value_or_input_gives_NaN_or_infinite_density(string family)
    {
        double[] values = family switch
        {
            "gaussian" or "student-t" or "von-mises" => [double.MinValue, -1, 0, double.Epsilon, 1e160, double.MaxValue],
            "log-normal" => [1e-300, 1, double.MaxValue],
            "gamma" or "exponential" => [0, double.Epsilon, 1, double.MaxValue],
            "beta" => [1e-300, 0.5, Math.BitDecrement(1)],
            "bernoulli" or "categorical" => [0, 1],
            _ => [0, 1, 255, 256, 1L << 53],
        };
        double[] inputs = [0, 2000, -2000, double.MaxValue, double.MinValue];
        double most = family == "exponential" ? 1e100 : values.All(double.IsInteger) && values[^1] <= 1L << 53 ? 1e-12 : 2000;
        TabularHmm plain = Model(family, HasLink(family));
        IEnumerable<ParameterArray> spreads =
            plain.TableFamily.Arrays.Where(array => array.Range is ParameterRange.Positive or ParameterRange.NotNegative);
        foreach (TabularHmm model in spreads.Select(array => plain.With(array.Name, [1e-300, 1e300])).Append(plain))
        {
            double[] rows =
            [
                .. from value in values
                   from u in inputs
                   from cell in new[] { u, -u, 1L << 53, value, value, 0 }.Take(model.Dimensions)
                   select cell,
            ];
            double[] logs = model.TableFamily.LogDensities(new Emissions.PointSample(rows, model.Dimensions));
            Assert.All(logs, log => Assert.True(log <= most));
        }
    }

    [Theory]
    [MemberData(nameof(Names))]
    public void Draws_have_the_moments_and_the_tails_of_the_density(string family)
    {
        const int Count = 3000;
        TabularHmm model = Model(family, HasLink(family));
        ColumnModel column = model.TableFamily.Columns[0];
        double[] row = new double[] { 0.5, -0.4, 12, 12, 0, 0 }[..model.Dimensions];
        (double mean, double variance) = column.MomentsAt(row, state: 1, offset: 0);
        var random = new Random(3);
        (double[] draws, double[] lowers) = (new double[Count], new double[Count]);
        for (int i = 0; i < Count; i++)
        {
            column.Sample(row, state: 1, random);
            (draws[i], lowers[i]) = (row[Place], column.Tails(row, state: 1).Lower);
        }

        if (family is not ("von-mises" or "categorical"))
        {
            Assert.Equal(mean, draws.Average(), 4 * Math.Sqrt(variance / Count));
            Assert.Equal(variance, draws.Average(draw => (draw - mean) * (draw - mean)), 0.2 * variance);
        }

        if (family is "categorical" or "multinomial")
        {
            Assert.All(lowers, lower => Assert.True(double.IsNaN(lower)));
            Assert.Equal(family is "categorical" ? 1.5 : 2.4, draws.Average(), 0.1);
            return;
        }

        // Between two values, each tail changes by the sum or the integral of the density.
        Assert.Equal(0.5, lowers.Average(), 4 * Math.Sqrt(1.0 / 12 / Count));
        double low = draws.Where(draw => draw != 0 || family != "gamma").Min(), high = draws.Max();
        double between = draws.All(double.IsInteger)
            ? Enumerable.Range((int)low, (int)(high - low)).Sum(x => (At(x) + At(x + 1)) / 2)
            : Integrate.GaussLegendre(x => At(low + ((high - low) * x * x)) * 2 * x * (high - low), 0, 1, order: 128);
        Assert.Equal(between, Tails(high).Lower - Tails(low).Lower, 1e-9);
        Assert.Equal(between, Tails(low).Upper - Tails(high).Upper, 1e-9);
        Assert.Equal(1, Tails(low).Lower + Tails(low).Upper, 1e-12);

        double At(double value) => Density(model, 1, [.. row[..Place], value]);
        (double Lower, double Upper) Tails(double value) => column.Tails([.. row[..Place], value], state: 1);
    }

    private static double Density(TabularHmm model, int state, double[] row)
    {
        Column column = model.Columns[^1];
        double y = row[Place], effect = column.On.Count == 0 ? 0 : (Get("slopes", 0) * row[0]) + (Get("slopes", 1) * row[1]);
        return column.Family switch
        {
            ColumnFamily.Gaussian => Normal.PDF(Get("mean") + effect, Get("deviation"), y),
            ColumnFamily.StudentT => StudentT.PDF(Get("mean") + effect, Get("deviation"), Get("degrees"), y),
            ColumnFamily.LogNormal => LogNormal.PDF(Get("mean") + effect, Get("deviation"), y),
            ColumnFamily.Gamma when y == 0 => Get("zeroMass"),
            ColumnFamily.Gamma when Math.Pow(Get("mean") / Get("deviation"), 2) is var shape =>
                (1 - Get("zeroMass")) * Gamma.PDF(shape, shape / Scaled(), y),
            ColumnFamily.Exponential => Exponential.PDF(1 / Scaled(), y),
            ColumnFamily.Poisson => Poisson.PMF(Scaled(), (int)y),
            ColumnFamily.NegativeBinomial => NegativeBinomial.PMF(Get("size"), Get("size") / (Get("size") + Scaled()), (int)y),
            ColumnFamily.Bernoulli => Bernoulli.PMF(Share("mean"), (int)y),
            ColumnFamily.Beta => Beta.PDF(Share("mean") * Get("concentration"), (1 - Share("mean")) * Get("concentration"), y),
            ColumnFamily.Binomial => Binomial.PMF(Share("probabilities"), (int)row[2], (int)y),
            ColumnFamily.VonMises => Math.Exp(Get("concentration") * Math.Cos(y - Get("mean")))
                / (Math.Tau * SpecialFunctions.BesselI0(Get("concentration"))),
            ColumnFamily.Categorical => Get("probabilities", (int)y),
            _ => SpecialFunctions.Factorial((int)row[Place..].Sum()) * Enumerable.Range(0, 3).Aggregate(1.0, (product, k) =>
                product * Math.Pow(Get("probabilities", k), row[Place + k]) / SpecialFunctions.Factorial((int)row[Place + k])),
        };

        double Get(string name, int index = 0) =>
            model.TableFamily.Arrays.Single(array => array.Name == $"y.{name}").Row(state)[index];
        double Scaled() => Get("mean") * Math.Exp(effect);
        double Share(string name) => SpecialFunctions.Logistic(SpecialFunctions.Logit(Get(name)) + effect);
    }
}
