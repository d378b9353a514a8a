using Hmm.Tests.Oracles;
using Hmm.Tests.Support;

namespace Hmm.Tests.Training;

public sealed class PriorTests
{
    private static readonly Priors Strong = new()
    {
        Initial = 2,
        Transitions = 0.5,
        Emissions = 1.5,
        MixtureWeights = 3,
        Mean = new[] { 1.0, 2 },
        MeanWeight = 4,
        Covariance = new[] { 2, 0.5, 0.5, 3 },
        CovarianceWeight = 6,
    };

    public static TheoryData<Origin> Paths => Shapes.BothPaths;

    [Theory]
    [MemberData(nameof(Paths))]
    public void Pseudo_counts_add_to_counts_and_leave_structural_zeros_alone(Origin origin)
    {
        double[] flat = [0.25, 0.25, 0.25, 0.25];
        var model = new Parameters([0.5, 0.5], [[0.4, 0.4], [0, 0.5]], [flat, flat], [0.2, 0.5]).Build(origin);
        var priors = new Priors
        {
            Initial = new[] { 1.0, 2 },
            Transitions = (double[][])[[2, 1], [0, 3]],
            Emissions = new[] { 0.5, 0, 0, 0.5 },
        };

        FitResult fit = model.FitSupervised([0, 1, 1, 2, 0], [0, 0, 0, 1, 1], new FitOptions { Priors = priors });

        Agree.Probabilities([2 / 4.0, 2 / 4.0], model.Initial, "initial");
        Agree.Probabilities([4 / 7.0, 2 / 7.0, 0, 4 / 8.0], model.Transitions, "transitions");
        Agree.Probabilities([1 / 7.0, 4 / 8.0], model.Final, "final");
        Agree.Probabilities([1.5 / 4, 2 / 4.0, 0, 0.5 / 4, 1.5 / 3, 0, 1 / 3.0, 0.5 / 3], model.Emissions, "emissions");
        double[] counts = [1, 2, 2, 1, 0, 3, 0.5, 0, 0, 0.5, 0.5, 0, 0, 0.5, 1, 3];
        double prior = counts.Zip(Agree.Flatten(model), (count, p) => count == 0 ? 0 : count * Math.Log(p)).Sum();
        Agree.Log(fit.LogLikelihood + prior, fit.Objectives[^1], "objective");
    }

    [Theory]
    [EverySpecimen]
    public void An_update_is_the_mode_of_the_conjugate_posterior<T>(Specimen<T> specimen)
        where T : unmanaged
    {
        var (sequence, path) = specimen.Draw(60, new Random(1));
        var model = specimen.Build();

        model.FitSupervised(sequence, path, new FitOptions { Priors = Strong, MaxIterations = 1, Tolerance = 0 });

        ILookup<int, int[]> counts =
            path.Zip((sequence as int[] ?? []).Chunk(model.Dimensions)).ToLookup(x => x.First, x => x.Second);
        IEnumerable<double> expected = specimen.Truth switch
        {
            GaussianParameters p => GaussianMode(p, (double[])(object)sequence, path),
            Parameters => Cells(7, (steps, x) => (steps.Count(step => step[0] == x) + 1.5) / (steps.Length + (7 * 1.5))),
            PoissonParameters => Cells(2, (steps, d) => (steps.Sum(step => step[d]) + 1.5 + (4 * (d + 1))) / (steps.Length + 4)),
            _ => Cells(2, (steps, d) => (steps.Sum(step => step[d]) + 1.5) / (steps.Length + 3)),
        };
        Agree.Probabilities([.. expected], Agree.EmissionsOf(model), "emissions");

        IEnumerable<double> Cells(int columns, Func<int[][], int, double> mode) =>
            Enumerable.Range(0, 3 * columns).Select(cell => mode([.. counts[cell / columns]], cell % columns));
    }

    [Theory]
    [EverySpecimen]
    public void The_objective_never_falls_whatever_is_frozen<T>(Specimen<T> specimen)
        where T : unmanaged => Assert.All(Enum.GetValues<ParameterGroups>(), frozen =>
        {
            var random = new Random((int)frozen);
            var parameters = specimen.On(ModelKind.EndState, random);
            T[][] sequences = random.Mixed(specimen.Truth, 20, 9, 30);
            var model = specimen.Build(parameters);

            var fit =
                model.Fit(sequences, new FitOptions { Priors = Strong, Frozen = frozen, MaxIterations = 60, Tolerance = 0 });

            Assert.Equal(61, fit.Objectives.Count);
            Assert.All(fit.Objectives.Zip(fit.Objectives.Skip(1)), pair => Assert.InRange(pair.Second, pair.First - 1e-10, 1e3));
            Agree.Log(sequences.Sum(sequence => model.LogLikelihood(sequence)), fit.LogLikelihood);
            Assert.NotEqual(fit.LogLikelihood, fit.Objectives[^1]);
            Assert.Equal(0, model.Final[1]);
        });

    [Theory]
    [MemberData(nameof(Paths))]
    public void A_prior_lifts_the_zeros_that_training_made(Origin origin)
    {
        var model = new Parameters([0.5, 0.5], [[0.5, 0.5], [0.5, 0.5]], [[0.4, 0.3, 0.3], [0.2, 0.3, 0.5]]).Build(origin);
        model.FitSupervised([0, 0, 1, 1], [0, 0, 1, 1]);
        Assert.Equal(double.NegativeInfinity, model.LogLikelihood([2]));

        FitResult fit = model.Fit([0, 0, 1, 1], new FitOptions { Priors = Strong });

        Assert.Equal((double.NegativeInfinity, StopReason.Converged), (fit.Objectives[0], fit.StopReason));
        Assert.DoesNotContain(0, Agree.Flatten(model));
    }

    [Fact]
    public void Priors_that_make_no_sense_are_refused_before_anything_changes()
    {
        var model = new GaussianHmm(3, 2);

        Assert.Throws<ArgumentException>(() => new Priors { Transitions = -0.5 });
        Assert.Throws<ArgumentException>(() => new Priors { Emissions = double.NaN });
        Assert.Throws<ArgumentException>(() => new Priors { Transitions = (double[][])[[1, 2, 3], [4]] });
        Assert.Throws<ArgumentOutOfRangeException>(() => new Priors { MeanWeight = -1 });
        Assert.All(
            [Strong with { Initial = new double[2] }, Strong with { Mean = new double[3] }, Strong with { Covariance = 0 }],
            priors =>
            {
                double[] data = [1, 2, 3, 4];
                var options = new FitOptions { Priors = priors };
                var fault = Assert.Throws<ArgumentException>(() => model.Fit(data, options));
                Assert.Contains("Priors.", fault.Message, StringComparison.Ordinal);
                Assert.Throws<ArgumentException>(() => model.FitOnline([new[] { data }], options));
            });
        Assert.False(model.HasParameters);
    }

    /// <summary>μ = (Σwx + κm) / (Σw + κ), and Σ = (Σw(x − μ)² + κ(m − μ)² + νΨ) / (Σw + ν), pooled as the type says.</summary>
    private static IEnumerable<double> GaussianMode(GaussianParameters p, double[] sequence, int[] path)
    {
        double[] psi = [2, 0.5, 0.5, 3];
        var gaussians = Enumerable.Range(0, p.Means.Length).Select(g =>
        {
            var (state, k) = Math.DivRem(g, p.Components);
            var points = sequence.Chunk(2).Where((_, t) => path[t] == state).Select(x =>
                (X: x, W: (p.Weights?[state][k] ?? 1) * Math.Exp(p.Gaussian(g).Observe(x).LogDensity - p.LogEmission(state, x))));
            (double[] X, double W)[] all = [.. points, ([1, 2], 4)];
            double[] mean = [.. Enumerable.Range(0, 2).Select(d => all.Sum(x => x.W * x.X[d]) / all.Sum(x => x.W))];
            double[] scatter =
                [.. psi.Select((_, c) => all.Sum(x => x.W * (x.X[c / 2] - mean[c / 2]) * (x.X[c % 2] - mean[c % 2])))];
            return (Count: points.Sum(x => x.W), Mean: mean, Scatter: scatter);
        }).ToArray();
        double[][] full =
            [.. gaussians.Select(g => psi.Select((prior, c) => (g.Scatter[c] + (6 * prior)) / (g.Count + 6)).ToArray())];
        var weights = gaussians.Select((g, i) => (g.Count + 3) / (path.Count(state => state == i / 2) + 6));
        var covariances = p.CovarianceType switch
        {
            CovarianceType.Full => full.SelectMany(matrix => matrix),
            CovarianceType.Diagonal => full.SelectMany(matrix => (double[])[matrix[0], matrix[3]]),
            CovarianceType.Spherical => full.Select(matrix => (matrix[0] + matrix[3]) / 2),
            _ => psi.Select((prior, c) => (gaussians.Sum(g => g.Scatter[c]) + (6 * prior)) / (path.Length + 6)),
        };
        return [.. p.Weights is null ? [] : weights, .. gaussians.SelectMany(g => g.Mean), .. covariances];
    }
}
