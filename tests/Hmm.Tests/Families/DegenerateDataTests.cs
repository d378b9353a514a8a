using Hmm.Tests.Oracles;
using Hmm.Tests.Support;

namespace Hmm.Tests.Families;

/// <summary>Training on data whose maximum-likelihood covariance is singular, or nearly so.</summary>
public sealed class DegenerateDataTests
{
    /// <summary>Each gives the two values of step t.</summary>
    private static readonly Dictionary<string, (int Steps, Func<int, Random, (double, double)> Row)> Kinds = new()
    {
        ["zeros"] = (40, (_, _) => (0, 0)),
        ["constant"] = (40, (_, _) => (0.1, -7e8)),
        ["constant column"] = (90, (t, r) => (0.3, Regime(t, r))),
        ["constant stretch"] = (120, (t, r) => t is > 30 and < 90 ? (0, 0.7) : (Regime(t, r), r.Normal())),
        ["constant stretch near 1e9"] = (120, (t, r) => t < 50 ? (1e9 + 0.1, -1e9) : (1e9 + Regime(t, r), r.Normal() - 1e9)),
        ["mostly zeros"] = (200, (t, r) => t % 50 == 9 ? (5 + r.Normal(), 3 + r.Normal()) : (0, 0)),
        ["sentinel"] = (120, (t, r) => (t % 17 == 3 ? 9.969209968386869e36 : Regime(t, r), r.Normal())),
        ["repeated"] = (100, (_, r) => (r.Next(3) * 0.1, r.Next(2))),
        ["two points"] = (50, (t, _) => (t % 2, t % 2 * 0.3)),
        ["equal columns"] = (90, (t, r) => OnLine(Regime(t, r), 1, 0)),
        ["collinear"] = (90, (t, r) => OnLine(Regime(t, r), -0.3, 0.7)),
        ["collinear near 1e9"] = (90, (t, r) => OnLine(1e9 + Regime(t, r), 0.7, 3)),
        ["collinear with gaps"] = (90, (t, r) => Gapped(OnLine(Regime(t, r), 1.7, 0.1), r)),
        ["nearly collinear"] = (90, (t, r) => OnLine(Regime(t, r), 2, 1e-4 * r.Normal())),
        ["one row"] = (1, (_, r) => (r.Normal(), r.Normal())),
        ["two rows"] = (2, (_, r) => (r.Normal(), r.Normal())),
        ["three rows"] = (3, (_, r) => (r.Normal(), r.Normal())),
        ["few rows with gaps"] = (9, (_, r) => Gapped((r.Normal(), r.Normal()), r)),
        ["empty column"] = (60, (t, r) => (double.NaN, Regime(t, r))),
        ["outlier"] = (120, (t, r) => (t == 70 ? 1e12 : Regime(t, r), r.Normal())),
        ["outliers in both columns"] = (120, (t, r) => t % 50 == 7 ? (t * 1e30, -3e29) : (Regime(t, r), r.Normal())),
        ["unequal spreads"] = (120, (t, r) => (Math.Pow(1e6, (t / 40) - 1) * r.Normal(), Math.Pow(1e3, t / 40) * r.Normal())),
        ["last bits"] = (90, (_, r) => (1e16 + (2 * r.Next(4)), 1e16 + (2 * r.Next(3)))),
        ["tiny"] = (90, (t, r) => (1e-140 * Regime(t, r), t < 40 ? 0 : 1e-140 * r.Normal())),
    };

    public static IEnumerable<object[]> Cases =>
        from kind in Kinds.Keys
        from type in Enum.GetValues<CovarianceType>()
        select new object[] { kind, type };

    public static TheoryData<Origin> Paths => Shapes.BothPaths;

    [Theory]
    [MemberData(nameof(Cases))]
    public void The_objective_never_falls_and_the_model_stays_usable(string kind, CovarianceType type)
    {
        for (int seed = 0; seed < 8; seed++)
        {
            var random = new Random(seed);
            double[] data =
                [.. Enumerable.Range(0, Kinds[kind].Steps).Select(t => Kinds[kind].Row(t, random)).SelectMany(Values)];
            var shape = random.Gaussians(random.Model(ModelKind.Dense, 3, 1), 2, type, components: 1 + (seed / 2 % 2));
            AssertTrains(shape.Blank(seed % 2 == 0 ? Origin.Dynamic : Origin.Generated), data, seed);
        }

        static double[] Values((double X, double Y) row) => [row.X, row.Y];
    }

    [Fact]
    public void The_objective_never_falls_on_random_mixes_of_such_columns()
    {
        for (int seed = 0; seed < 1000; seed++)
        {
            var random = new Random(seed);
            var (states, size, components) = (1 + random.Next(5), 1 + random.Next(6), 1 + random.Next(2));
            int steps = random.Next(3) == 0 ? 1 + random.Next(8) : 20 + random.Next(150);
            var type = (CovarianceType)random.Next(4);
            double[][] data = [Awkward(random, steps, size)];
            HiddenMarkovModel<double> model =
                components == 1 ? new GaussianHmm(states, size, type) : new GaussianMixtureHmm(states, size, components, type);
            double floor = random.Next(5) switch { 0 => 1e-3, 1 => 0, _ => 1e-12 };
            double[] weights = [random.Next(2) == 0 ? 1 : 0.37];
            var options = new FitOptions { MaxIterations = 50, Tolerance = 0, Seed = seed, CovarianceFloor = floor };
            if (data[0].All(double.IsNaN))
            {
                Agree.Refuses<ArgumentException>(() => model.Fit(data, options), "every value is missing");
                continue;
            }

            Agree.NeverFalls(model.Fit(new SequenceBatch<double>(data, weights), options), $"seed {seed}");
            Agree.Bits(model, model.ParseLike(model.ToJson()));
        }
    }

    [Theory]
    [MemberData(nameof(Paths))]
    public void Fewer_rows_than_dimensions_give_a_usable_model(Origin origin)
    {
        for (int rows = 1; rows < 30; rows += 2)
        {
            var random = new Random(rows);
            var source = random.Gaussians(random.Model(ModelKind.Dense, 2, 1), 13, CovarianceType.Full);
            AssertTrains(source.Blank(origin), random.Sample(source, rows), rows);
            AssertTrains(source.Build(origin), random.Sample(source, rows, missing: 0.1), rows);
        }
    }

    [Theory]
    [MemberData(nameof(Paths))]
    public void The_floor_leaves_alone_a_state_that_is_merely_narrow(Origin origin) =>
        AssertUpdateIsPlain(origin, [0, 0, 0], [1e-5, 1, 1e3]);

    [Theory]
    [MemberData(nameof(Paths))]
    public void The_floor_is_not_raised_by_a_state_that_is_far_away(Origin origin)
    {
        AssertUpdateIsPlain(origin, [0, 50, 1e12], [1, 1, 1]);
        AssertUpdateIsPlain(origin, [0, 50, 1e30], [1, 1, 0]);
    }

    [Theory]
    [MemberData(nameof(Paths))]
    public void A_collapsed_state_stops_at_a_floor_that_scales_with_the_data_and_the_option(Origin origin)
    {
        Assert.InRange(Narrowest(1, new()), 1e-18, 1e-11);
        Assert.Equal(1, Narrowest(1e-9, new()) / Narrowest(1, new()) / 1e-18, 1e-3);
        Assert.InRange(Narrowest(1, new() { CovarianceFloor = 1e-3 }), 1e-4, 1e-2);

        double Narrowest(double unit, FitOptions options)
        {
            var random = new Random(1);
            double[] data = [.. Enumerable.Range(0, 200).Select(t => unit * (t < 100 ? 0 : 5 + random.Normal()))];
            var model = (GaussianHmm)random.Gaussians(random.Model(ModelKind.Dense, 2, 1), 1, CovarianceType.Full).Blank(origin);
            model.Fit(data, options);
            return model.Covariances.ToArray().Min();
        }
    }

    /// <summary>
    /// Columns that are constant, discrete or functions of the ones before, in any units, with gaps and outliers.
    /// </summary>
    private static double[] Awkward(Random random, int steps, int size)
    {
        int[] kinds = [.. Enumerable.Range(0, size).Select(_ => random.Next(7))];
        double missing = random.Next(3) == 0 ? 0.15 : 0;
        int outliers = random.Next(4) == 0 ? 1 + random.Next(3) : 0;
        double[] units = Array.ConvertAll(kinds, _ => random.Next(3) == 0 ? Math.Pow(10, random.Next(-9, 9)) : 1);
        double[] shifts = Array.ConvertAll(units, unit => random.Next(4) == 0 ? unit * Math.Pow(10, random.Next(13)) : 0);
        var data = new double[steps * size];
        for (int t = 0; t < steps; t++)
        {
            double last = random.Normal(), earlier = 0;
            for (int d = 0; d < size; d++)
            {
                (earlier, last) = (last, kinds[d] switch
                {
                    0 => 0.3,
                    1 => random.Next(3),
                    2 => (last * 0.7) + earlier,
                    3 => t < steps / 2 ? 0 : random.Normal(),
                    4 => last + (1e-4 * random.Normal()),
                    _ => random.Normal() + (t / 10 % 2 * 3),
                });
                data[(t * size) + d] = random.NextDouble() < missing ? double.NaN : (last * units[d]) + shifts[d];
            }
        }

        while (outliers-- > 0)
        {
            data[random.Next(data.Length)] = Math.Pow(10, random.Next(3, 30));
        }

        return data;
    }

    private static double Regime(int t, Random random) => (t / 15 % 2 * 4) + random.Normal();

    private static (double, double) OnLine(double x, double slope, double intercept) => (x, (slope * x) + intercept);

    private static (double, double) Gapped((double X, double Y) row, Random random) =>
        (random.Next(5) == 0 ? double.NaN : row.X, random.Next(5) == 0 ? double.NaN : row.Y);

    private static void AssertTrains(HiddenMarkovModel<double> model, double[] data, int seed)
    {
        var fit = model.Fit(data, new FitOptions { MaxIterations = 80, Tolerance = 0, Seed = seed });

        Agree.NeverFalls(fit, $"seed {seed}");
        var loaded = model.ParseLike(model.ToJson());
        Agree.Log(fit.LogLikelihood, loaded.LogLikelihood(data));
        Assert.True(double.IsFinite(loaded.LogLikelihood([.. data.Select(x => x * 1.001)])));
    }

    /// <summary>Gives each state a stretch of its own, and checks that its variance comes out as that stretch's.</summary>
    private static void AssertUpdateIsPlain(Origin origin, double[] means, double[] deviations)
    {
        var random = new Random(2);
        int[] states = [.. Enumerable.Range(0, 300).Select(t => t / 100)];
        double[] data = Array.ConvertAll(states, i => means[i] + (deviations[i] * random.Normal()));
        var model = (GaussianHmm)random.Gaussians(random.Model(ModelKind.Dense, 3, 1), 1, CovarianceType.Full).Blank(origin);

        model.FitSupervised(data, states);

        foreach (int i in Enumerable.Range(0, 3).Where(i => deviations[i] > 0))
        {
            double[] stretch = [.. data.Skip(100 * i).Take(100).Select(x => x - means[i])];
            double mean = model.Means[i] - means[i];
            Assert.Equal(1, model.Covariances[i] / stretch.Average(x => (x - mean) * (x - mean)), 1e-9);
        }
    }
}
