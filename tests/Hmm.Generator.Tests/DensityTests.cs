using System.Runtime.Loader;

namespace Hmm.Generator.Tests;

public sealed class DensityTests
{
    [Fact]
    public async Task A_small_Gaussian_model_matches_its_snapshot_and_runs()
    {
        var project =
            new UserProject("namespace Shop; [Hmm.HiddenMarkovModel(States = 2, Dimensions = 2)] partial class Regimes;");
        await AssertRunsAsync(project, GaussianHmm.Parse, random => random.NextDouble());
        await Verify(project.Driver).UseDirectory("Snapshots").UseFileName("Gaussian");
    }

    /// <summary>Sizes on both sides of the largest that is unrolled.</summary>
    [Theory]
    [InlineData("Dimensions = 16")]
    [InlineData("Dimensions = 17, Covariance = CovarianceType.Tied")]
    [InlineData("Dimensions = 32, Covariance = CovarianceType.Diagonal")]
    [InlineData("Dimensions = 33, Covariance = CovarianceType.Spherical")]
    public Task A_wide_Gaussian_model_runs(string arguments) =>
        AssertRunsAsync(Declare(arguments), GaussianHmm.Parse, random => random.NextDouble());

    [Fact]
    public async Task The_other_families_run()
    {
        await AssertRunsAsync(Declare("Dimensions = 3, Components = 2"), GaussianMixtureHmm.Parse, random => random.NextDouble());
        await AssertRunsAsync(Declare("Emission = EmissionType.LogDensity"), LogDensityHmm.Parse, random => -random.NextDouble());
        await AssertRunsAsync(Declare("Emission = EmissionType.Poisson"), PoissonHmm.Parse, random => random.Next(9));
        await AssertRunsAsync(
            Declare("Emission = EmissionType.Bernoulli, Dimensions = 32"), BernoulliHmm.Parse, random => random.Next(2));
    }

    private static UserProject Declare(string arguments) =>
        new($"using Hmm; class Density; class DensityBlock; [HiddenMarkovModel(States = 2, {arguments})] partial class M;");

    /// <summary>Checks that the project compiles without a warning, and that its model trains as a dynamic one does.</summary>
    private static async Task AssertRunsAsync<T>(
        UserProject project, Func<string, HiddenMarkovModel<T>> parse, Func<Random, T> draw)
        where T : unmanaged
    {
        using var image = new MemoryStream(await project.CompileAsync());
        Type[] types = new AssemblyLoadContext(null).LoadFromStream(image).GetTypes();
        var model = (HiddenMarkovModel<T>)Activator.CreateInstance(types.Single(typeof(HiddenMarkovModel<T>).IsAssignableFrom))!;
        var (random, options) = (new Random(1), new FitOptions { MaxIterations = 3 });
        T[] data = [.. Enumerable.Range(0, 200 * model.Dimensions).Select(_ => draw(random))];
        model.Initialize(data);

        double expected = parse(model.ToJson()).Fit(data, options).LogLikelihood;

        Assert.True(model.IsSpecialized);
        Assert.Equal(expected, model.Fit(data, options).LogLikelihood, 1e-9 * Math.Abs(expected));
    }
}
