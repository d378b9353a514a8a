using Hmm.Tests.Support;

namespace Hmm.Tests.Families;

/// <summary>The covariance floor when no state has a spread to take its scale from.</summary>
public sealed class TotalCollapseTests
{
    public static IEnumerable<object[]> Cases =>
        from origin in new[] { Origin.Dynamic, Origin.Generated }
        from type in Enum.GetValues<CovarianceType>()
        from components in Enumerable.Range(1, 2)
        select new object[] { origin, type, components };

    [Theory]
    [InlineData(1e-12)]
    [InlineData(1e-6)]
    [InlineData(1e-3)]
    [InlineData(1e-2)]
    public void Two_constant_levels_stop_at_that_share_of_the_whole_variance(double floor)
    {
        double[] data = [.. Enumerable.Range(0, 100).Select(t => (double)(t / 10 % 2))];
        var model = new GaussianHmm(2, 1);

        FitResult fit = model.Fit(data, new FitOptions { CovarianceFloor = floor });

        Assert.Equal(StopReason.Converged, fit.StopReason);
        Assert.All(model.Covariances.ToArray(), variance => Assert.Equal(1, variance / (0.25 * floor), 1e-9));
    }

    [Fact]
    public void A_collapsed_state_keeps_the_lowest_floor_that_it_met()
    {
        double[] levels = [0, 1, 100];
        var (two, three) = (new GaussianHmm(2, 1), new GaussianHmm(3, 1));

        Agree.NeverFalls(two.Fit([.. Enumerable.Range(0, 100).Select(t => levels[t / 10 % 2])], new() { CovarianceFloor = 0.1 }));
        Agree.NeverFalls(three.Fit([.. Enumerable.Range(0, 300).Select(t => levels[t % 3])], new() { CovarianceFloor = 1e-6 }));

        Assert.All(two.Covariances.ToArray(), variance => Assert.Equal(1 / 360.0, variance, 1e-5));
        double[] variances = [.. three.Covariances.ToArray().Order()];
        Assert.InRange(variances[0], 1e-8, 3e-7);
        Assert.All(variances[1..], variance => Assert.Equal(0.0022, variance, 1e-5));
    }

    [Theory]
    [MemberData(nameof(Cases))]
    public void The_floor_holds_in_every_kind_of_training(Origin origin, CovarianceType type, int components)
    {
        int[] levels = [.. Enumerable.Range(0, 180).Select(t => t / 10 % 3)];
        int[] some = [.. levels.Select((level, t) => t % 7 == 0 ? level : Observation.Missing)];
        foreach (var (floor, unit, seed) in new[] { (1e-12, 1.0, 0), (1e-12, 1e-7, 1), (1e-6, 0.3, 2), (1e-3, 1e5, 3) })
        {
            double[] data = [.. levels.SelectMany(level => new[] { unit * level, unit * (5 + ((level + 1) % 3)) })];
            var options = new FitOptions { CovarianceFloor = floor, Seed = seed };
            Action<HiddenMarkovModel<double>>[] fits =
            [
                model => Agree.NeverFalls(model.Fit(data, options with { Restarts = 3 })),
                model => Agree.NeverFalls(model.FitSupervised(data, levels, options)),
                model => Agree.NeverFalls(model.FitSupervised(data, some, options)),
                model => Agree.NeverFalls(model.FitViterbi(data, options)),
                model => model.FitOnline(Enumerable.Repeat(new SequenceBatch<double>(new[] { data }), 40), options),
            ];

            Assert.All(fits, fit =>
            {
                HiddenMarkovModel<double> model = Blank(origin, type, components);
                fit(model);

                // Each column's whole variance is 2/3 of a square unit. A state that collapses before the others takes its
                // floor from their variances, which are less than that.
                Assert.InRange(Variances(model, type).Min() / (floor * unit * unit * 2 / 3), 0.01, 10);
            });
        }
    }

    [Theory]
    [MemberData(nameof(Cases))]
    public void Narrow_states_that_are_far_apart_keep_their_own_variances(Origin origin, CovarianceType type, int components)
    {
        foreach (var (floor, width) in new[] { (1e-12, 1e-9), (1e-12, 1e-12), (1e-3, 1e-3), (1e-3, 1e-9) })
        {
            var random = new Random(1);
            double[] data = [.. Enumerable.Range(0, 1200).Select(i => (i / 20 % 3) + (width * (random.NextDouble() - 0.5)))];
            var options = new FitOptions { CovarianceFloor = floor, MaxIterations = 30, Tolerance = 0 };
            var (model, online) = (Blank(origin, type, components), Blank(origin, type, components));

            // Given two components for a uniform level, the search would fit one of them to an edge, with less variance.
            foreach (IEmModel<SequenceBatch<double>> mixture in components > 1 ? new[] { model, online } : [])
            {
                mixture.Initialize(new[] { data }, options, start: 1, new SeededRandom(0));
            }

            Agree.NeverFalls(model.Fit(data, options));
            online.FitOnline(
                Enumerable.Repeat(new SequenceBatch<double>(new[] { data }), 30), options with { StepDecay = 0 });

            // A component that loses its points stays wide, so only the narrowest are looked at.
            Assert.All([model, online], each => Assert.InRange(
                Variances(each, type).Order().ElementAt(type == CovarianceType.Tied ? 1 : 2) * 12 / width / width, 0.1, 2));
        }
    }

    [Theory]
    [InlineData(CovarianceType.Full)]
    [InlineData(CovarianceType.Spherical)]
    public void A_wild_reading_is_shared_among_equal_components_by_their_weights(CovarianceType type)
    {
        double[][] variances = [[1], [1], [100]];
        var once = new FitOptions { MaxIterations = 1, Frozen = ParameterGroups.Emissions | ParameterGroups.EmissionNoise };
        Assert.All([1e9, -1e18, 1e36], outlier =>
        {
            var model = new GaussianMixtureHmm([1], [[1]], [[0.9, 0.1, 0]], [[0], [0], [0]], type, variances);
            model.Fit([0, outlier, 0], once);
            Agree.Probabilities([0.9, 0.1, 0], model.Weights, "weights");
        });
    }

    private static HiddenMarkovModel<double> Blank(Origin origin, CovarianceType type, int components)
    {
        var random = new Random(0);
        return random.Gaussians(random.Model(ModelKind.Dense, 3, 1), 2, type, components: components).Blank(origin);
    }

    private static IEnumerable<double> Variances(HiddenMarkovModel<double> model, CovarianceType type)
    {
        double[] cells = [.. model is GaussianHmm plain ? plain.Covariances : ((GaussianMixtureHmm)model).Covariances];
        return type is CovarianceType.Full or CovarianceType.Tied ? cells.Where((_, i) => i % 4 is 0 or 3) : cells;
    }
}
