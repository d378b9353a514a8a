namespace Hmm.Latent.Tests;

/// <summary>Real data that breaks naive EM, on every model of real values.</summary>
public class PitfallTests
{
    private const int Width = 4;

    private static readonly Dictionary<string, Func<LatentModel<double>>> Models = new()
    {
        ["full"] = () => new GaussianMixture(3, Width),
        ["diagonal"] = () => new GaussianMixture(3, Width, CovarianceType.Diagonal),
        ["spherical"] = () => new GaussianMixture(3, Width, CovarianceType.Spherical),
        ["tied"] = () => new GaussianMixture(3, Width, CovarianceType.Tied),
        ["ppca"] = () => new ProbabilisticPca(Width, 2),
        ["ppca mixture"] = () => new PpcaMixture(3, Width, 2),
    };

    private static readonly double[] Plain = Draw.PcaMixture(new Random(1), 3, Width, 1).Sample(300, seed: 0).Observations;

    private static readonly Dictionary<string, double[]> Degenerate = new()
    {
        ["one row"] = Plain[..Width],
        ["fewer rows than dimensions"] = Plain[..(3 * Width)],
        ["all zero"] = new double[200],
        ["constant"] = [.. Plain.Select(_ => 0.1)],
        ["constant with holes"] = Draw.Holes<double>(new Random(2), [.. Plain.Select(_ => 0.1)], 0.2),
        ["a constant column"] = [.. Plain.Select((value, i) => i % Width == 1 ? 7 : value)],
        ["an empty column"] = [.. Plain.Select((value, i) => i % Width == 1 ? double.NaN : value)],
        ["collinear columns"] = [.. Plain.Select((_, i) => Plain[i - (i % Width)] * (1 + (i % Width)))],
        ["a repeated row"] = [.. Plain, .. Enumerable.Repeat(50.0, 40 * Width)],
        ["an outlier"] = [.. Plain, 1e4, 0, 0, 0],
    };

    public static TheoryData<string> Kinds => [.. Models.Keys];

    public static IEnumerable<object[]> Pairs =>
        from kind in Models.Keys from data in Degenerate.Keys select new object[] { kind, data };

    [Theory]
    [MemberData(nameof(Pairs))]
    public void Degenerate_data_leaves_a_usable_model(string kind, string data)
    {
        LatentModel<double> model = Models[kind]();
        FitResult fit = model.Fit(Degenerate[data], new FitOptions { MaxIterations = 100 });
        Agree.NeverFalls(fit);
        Assert.All(model.LogDensities(Plain), density => Assert.True(double.IsFinite(density)));
        if (model is ProbabilisticPca pca && !Degenerate[data].Contains(double.NaN))
        {
            Assert.InRange(pca.FitClosedForm(Degenerate[data]).LogLikelihood, fit.LogLikelihood - 1e-3, double.MaxValue);
        }
    }

    [Theory]
    [MemberData(nameof(Kinds))]
    public void Shifted_and_scaled_data_give_the_shifted_and_scaled_fit(string kind)
    {
        // Rounded so that the shift loses no bit.
        double[] data = [.. Plain.Select(value => Math.Round(value * 1024) / 1024)];
        double expected = Fit(data);
        Assert.Equal(expected, Fit([.. data.Select(value => value + 1e9)]), 1e-3);
        Assert.Equal(expected, Fit([.. data.Select(value => value * 1e-9)]) + (data.Length * Math.Log(1e-9)), 1e-3);

        double Fit(double[] rows) => Models[kind]().Fit(rows).LogLikelihood;
    }

    [Theory]
    [MemberData(nameof(Kinds))]
    public void Far_rows_of_little_weight_do_not_capture_the_start(string kind)
    {
        double[] far = Draw.Normals(new Random(4), 6 * Width, deviation: 1000);
        double[] weights = [.. Enumerable.Repeat(1.0, Plain.Length / Width), .. Enumerable.Repeat(1e-15, 6)];
        var rows = new RowBatch<double>((double[])[.. Plain, .. far], weights);
        Assert.Equal(Models[kind]().Fit(Plain).LogLikelihood, Models[kind]().Fit(rows).LogLikelihood, 1e-2);
    }

    [Theory]
    [MemberData(nameof(Kinds))]
    public void Online_training_is_as_good_far_from_zero(string kind)
    {
        Assert.Equal(Fit(shift: 0), Fit(shift: 1e9), 1e-2);

        double Fit(double shift) =>
            Models[kind]().FitOnline(Plain.Select(value => value + shift).Chunk(60 * Width)).LogLikelihood;
    }

    [Theory]
    [MemberData(nameof(Kinds))]
    public void Frozen_groups_keep_their_bits_through_restarts(string kind)
    {
        LatentModel<double> model = Models[kind]();
        model.Initialize(Plain.AsSpan(0, 80));
        string before = model.ToJson();
        const ParameterGroups All = ParameterGroups.Emissions | ParameterGroups.EmissionNoise | ParameterGroups.MixtureWeights;
        Assert.Equal(0, model.Fit(Plain, new FitOptions { Frozen = All, Restarts = 2 }).FreeParameters);
        model.Initialize(Plain, new FitOptions { Frozen = All });
        Assert.Equal(before, model.ToJson());
    }

    [Theory]
    [MemberData(nameof(Kinds))]
    public void Data_whose_squares_overflow_is_refused_and_changes_nothing(string kind)
    {
        LatentModel<double> model = Models[kind]();
        double[] huge = [.. Plain.Select(value => value * 1e200)];
        Assert.ThrowsAny<ArgumentException>(() => model.Fit(huge));
        model.Initialize(Plain);
        string before = model.ToJson();
        Assert.ThrowsAny<ArgumentException>(() => model.Fit(huge));
        Assert.Equal(before, model.ToJson());
    }

    [Fact]
    public void Digits_with_their_constant_pixels_converge()
    {
        double[] digits = [.. File.ReadLines(Path.Combine(AppContext.BaseDirectory, "digits.csv"))
            .Skip(1).Take(600).SelectMany(row => row.Split(',')[..64]).Select(double.Parse)];
        LatentModel<double>[] models =
        [
            .. Enum.GetValues<CovarianceType>().Select(type => new GaussianMixture(10, 64, type)),
            new ProbabilisticPca(64, 62),
            new PpcaMixture(10, 64, 5),
        ];
        Assert.All(models, model => Assert.Equal(StopReason.Converged, model.Fit(digits).StopReason));
    }

    [Fact]
    public void A_component_that_gets_no_data_keeps_its_parameters()
    {
        double[] data = Draw.Normals(new Random(3), 200);
        var gaussians = new GaussianMixture([0.5, 0.5], [[0, 0], [1e3, 1e3]], CovarianceType.Spherical, [[1], [2]]);
        var subspaces = new PpcaMixture([0.5, 0.5], [[0, 0], [1e3, 1e3]], [[[1], [1]], [[3], [-3]]], [1, 2]);
        foreach (MixtureModel<double> model in new MixtureModel<double>[] { gaussians, subspaces })
        {
            Agree.NeverFalls(model.Fit(data));
            Assert.Equal([1, 0], model.Weights.ToArray());
            Assert.DoesNotContain(1, model.Sample(100, seed: 0).Components);
        }

        Assert.Equal([1e3, 1e3, 2], [.. gaussians.Means[2..], gaussians.Covariances[1]]);
        Assert.Equal([1e3, 1e3, 3, -3, 2], [.. subspaces.Means[2..], .. subspaces.Loadings[2..], subspaces.NoiseVariances[1]]);
    }
}
