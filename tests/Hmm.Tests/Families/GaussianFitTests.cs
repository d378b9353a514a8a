using Hmm.Tests.Oracles;
using Hmm.Tests.Support;

namespace Hmm.Tests.Families;

/// <summary>Starts, units, shifts, priors and frozen groups.</summary>
public sealed class GaussianFitTests
{
    private static readonly Parameters Slow =
        new([0.4, 0.3, 0.3], [[0.95, 0.03, 0.02], [0.02, 0.95, 0.03], [0.03, 0.02, 0.95]], []);

    private readonly Random _random = new(7);

    public static TheoryData<Origin> Paths => Shapes.BothPaths;

    public static IEnumerable<object[]> Forms =>
        from origin in (Origin[])[Origin.Dynamic, Origin.Generated]
        from type in Enum.GetValues<CovarianceType>()
        from components in (int[])[1, 2]
        select new object[] { origin, type, components };

    [Theory]
    [MemberData(nameof(Forms))]
    public void Shifted_or_scaled_data_gets_the_shifted_or_scaled_fit(Origin origin, CovarianceType type, int components)
    {
        var source = _random.Gaussians(Slow, 2, type, components);

        // On this grid, adding 1e9 is exact.
        double[] data = [.. _random.Sample(source, 400, missing: 0.05).Select(x => Math.Round(x * 4096) / 4096)];
        (double[] Units, double Shift)[] changes = type == CovarianceType.Spherical
            ? [([1, 1], 1e9), ([1e-9, 1e-9], 0)]
            : [([1, 1], 1e9), ([1e-9, 1e-9], 0), ([1e-6, 1e7], 0)];
        foreach (int iterations in (int[])[0, 6])
        {
            var options = new FitOptions { MaxIterations = iterations, Tolerance = 0 };
            var plain = source.Blank(origin);
            plain.Fit(data, options);
            var expected = GaussianParameters.Of(plain);
            foreach (var (units, shift) in changes)
            {
                var model = source.Blank(origin);
                model.Fit([.. data.Select((x, i) => (x * units[i % 2]) + shift)], options);

                // A mean near 1e9 is rounded to 1e-7 at each update.
                var actual = GaussianParameters.Of(model);
                Agree.Within(InUnits(expected, [1, 1], 0), InUnits(actual, units, shift), "fit", _ => shift > 0 ? 1e-5 : 1e-9);
            }
        }

        static double[] InUnits(GaussianParameters p, double[] units, double shift) =>
        [
            .. p.Transitions.SelectMany(row => row),
            .. p.Means.SelectMany(mean => mean.Select((x, d) => (x - shift) / units[d])),
            .. Enumerable.Range(0, p.Means.Length).SelectMany(g => p.Gaussian(g).Covariance
                .SelectMany((row, a) => row.Select((x, b) => x / units[a] / units[b]))),
        ];
    }

    [Theory]
    [MemberData(nameof(Forms))]
    public void A_start_is_seeded_and_breaks_symmetry(Origin origin, CovarianceType type, int components)
    {
        var source = _random.Gaussians(Slow, 2, type, components, spread: 0);
        double[] data = _random.Sample(source, 300);
        var starts = Array.ConvertAll([1, 1, 2], seed =>
        {
            var model = source.Blank(origin);
            model.Initialize(data, new FitOptions { Seed = seed });
            return model;
        });

        Agree.Bits(starts[0], starts[1]);
        Assert.NotEqual(Agree.EmissionsOf(starts[0]), Agree.EmissionsOf(starts[2]));

        // The search ends at an optimum, where states may differ in their spread alone. A restart begins from clusters.
        ((IEmModel<SequenceBatch<double>>)starts[0]).Initialize(new[] { data }, new FitOptions(), start: 1, new SeededRandom(1));
        double[][] means = GaussianParameters.Of(starts[0]).Means;
        var gaps = from a in means from b in means where a != b select double.Hypot(a[0] - b[0], a[1] - b[1]);
        Assert.InRange(gaps.Min(), 0.1, 10);
    }

    [Theory]
    [InlineData(30_000, 0, 0)]
    [InlineData(2000, 0.6, 0)]
    [InlineData(1000, 0, 1e4)]
    [InlineData(1000, 0, 1e12)]
    public void One_start_finds_regimes_that_are_far_apart(int steps, double missing, double outlier)
    {
        double[][] means = [[0, 0], [8, 8], [100, -100]];
        var source =
            new GaussianParameters(Slow.Initial, Slow.Transitions, means, CovarianceType.Diagonal, [[1, 1], [1, 1], [1, 1]]);
        double[] data = _random.Sample(source, steps, missing);
        data[500] += outlier;
        for (int seed = 0; seed < 5; seed++)
        {
            var model = new GaussianHmm(outlier > 0 ? 4 : 3, 2, seed % 2 == 0 ? CovarianceType.Full : CovarianceType.Diagonal);

            // The spare state may take the outlier only if a prior keeps it from collapsing.
            model.Fit(data, new FitOptions { Seed = seed, Priors = new() { CovarianceWeight = outlier > 0 ? 1 : 0 } });

            double[][] found = GaussianParameters.Of(model).Means;
            Assert.All(means, mean => Assert.Contains(found, x => double.Hypot(x[0] - mean[0], x[1] - mean[1]) < 0.5));
        }
    }

    [Theory]
    [MemberData(nameof(Paths))]
    public void A_left_to_right_model_finds_its_states_in_order_though_two_emit_alike(Origin origin)
    {
        var chain = new Parameters([1, 0, 0, 0], [[0.9, 0.1, 0, 0], [0, 0.9, 0.1, 0], [0, 0, 0.9, 0.1], [0, 0, 0, 1]], []);
        var source = _random.Gaussians(chain, 3, CovarianceType.Full, spread: 5);
        source.Means[3] = source.Means[0];
        source.Covariances[3] = source.Covariances[0];
        double[][] data = [.. Enumerable.Range(0, 30).Select(_ => _random.Sample(source, 50))];

        var fit = source.Blank(origin).Fit(data);

        Assert.InRange(fit.LogLikelihood, source.Build(origin).LogLikelihood(data).Sum(), 0);
    }

    [Theory]
    [MemberData(nameof(Forms))]
    public void Statistics_merge_across_shifts(Origin origin, CovarianceType type, int components)
    {
        // Each part is gathered by a model that sits on its own data. The oracle sees that data less 1e9.
        var start = _random.Gaussians(Slow, 2, type, components);
        start = start with { Means = [.. start.Means.Select(mean => Array.ConvertAll(mean, x => x + 1e9 - 1e9))] };
        var model = start.Build(origin);
        var total = model.CreateStatistics();
        List<WeightedStep<double>> steps = [];
        foreach (double shift in components == 1 ? (double[])[0, 300, -5] : [0, 0])
        {
            var near = Moved(start, shift);
            double[] data = [.. _random.Sample(near, 200).Select(x => x + 1e9 - 1e9)];
            var part = model.CreateStatistics();
            Moved(near, 1e9).Build(origin).Expect(new[] { Array.ConvertAll(data, x => x + 1e9) }, part);
            total.Merge(part);
            steps.AddRange(data.Chunk(2).Zip(Trellis.Of(near, data).Smoothed.Chunk(3), (x, p) => new WeightedStep<double>(x, p)));
        }

        model.Maximize(total);

        double[] actual = Agree.EmissionsOf(Moved(GaussianParameters.Of(model), -1e9).Build(origin));
        Agree.Within(start.Reestimate(steps), actual, "emissions", value => 1e-7 + (1e-9 * Math.Abs(value)));

        static GaussianParameters Moved(GaussianParameters p, double shift) =>
            p with { Means = [.. p.Means.Select(mean => Array.ConvertAll(mean, x => x + shift))] };
    }

    [Theory]
    [MemberData(nameof(Forms))]
    public void Each_frozen_group_is_kept_while_the_others_move(Origin origin, CovarianceType type, int components)
    {
        var start = _random.Gaussians(Slow, 2, type, components);
        double[] data = _random.Sample(_random.Gaussians(Slow, 2, type, components), 200, missing: 0.1);
        foreach (var frozen in
            (ParameterGroups[])[ParameterGroups.Emissions, ParameterGroups.EmissionNoise, ParameterGroups.MixtureWeights])
        {
            var model = start.Build(origin);

            Agree.NeverFalls(model.Fit(data, new FitOptions { Frozen = frozen, MaxIterations = 10, Restarts = 1 }));

            var end = GaussianParameters.Of(model);
            Assert.Equal(frozen == ParameterGroups.Emissions, Same(start.Means, end.Means));
            Assert.Equal(frozen == ParameterGroups.EmissionNoise, Same(start.Covariances, end.Covariances));
            Assert.Equal(
                frozen == ParameterGroups.MixtureWeights || components == 1, Same(start.Weights ?? [], end.Weights ?? []));
        }

        static bool Same(double[][] a, double[][] b) => a.SelectMany(row => row).SequenceEqual(b.SelectMany(row => row));
    }

    [Theory]
    [MemberData(nameof(Paths))]
    public void A_variance_is_taken_about_a_frozen_mean_or_drawn_to_its_prior(Origin origin)
    {
        var start = new GaussianParameters([1], [[1]], [[0]], CovarianceType.Full, [[1]]);
        var priors = new Priors { Mean = 8, MeanWeight = 1, Covariance = 5, CovarianceWeight = 2 };

        Check([0, (1 + 4 + 81) / 3.0], new() { Frozen = ParameterGroups.Emissions });
        Check([5, (16 + 9 + 16 + 9 + (2 * 5)) / 5.0], new() { Priors = priors });

        void Check(double[] expected, FitOptions options)
        {
            var model = start.Build(origin);
            model.Fit([1.0, 2, 9], options);
            Agree.Logs(expected, Agree.EmissionsOf(model), "mean and variance");
        }
    }
}
