using System.Reflection;
using System.Runtime.CompilerServices;
using Hmm.Release.Tests.Support;
using OldLibrary;

namespace Hmm.Release.Tests.Binaries;

/// <summary>A library that was compiled with version 1.0.0 runs on this runtime, with its own kernels.</summary>
public sealed class OldBinaryTests
{
    private static readonly string[] Chain = ["HmmKernels"];
    private static readonly string[] ChainAndDensity = ["DensityKernels", "HmmKernels"];
    private static readonly FitOptions Options = new() { MaxIterations = 3 };

    [Fact]
    public void The_library_was_compiled_against_the_first_release() => Assert.Equal(
        new Version(1, 0, 0, 0),
        typeof(Weather).Assembly.GetReferencedAssemblies().Single(name => name.Name == "Hmm.Runtime").Version);

    /// <summary>Compiling a method binds all that it calls, also in kernels for vectors that this machine lacks.</summary>
    [Fact]
    public void Every_method_finds_what_it_calls()
    {
        const BindingFlags All = BindingFlags.Public | BindingFlags.NonPublic | BindingFlags.Instance | BindingFlags.Static
            | BindingFlags.DeclaredOnly;
        MethodBase[] methods =
        [
            .. typeof(Weather).Assembly.GetTypes().SelectMany(type => type.GetMembers(All)).OfType<MethodBase>()
                .Where(method => !method.ContainsGenericParameters),
        ];

        Assert.NotEmpty(methods);
        Assert.All(methods, method => RuntimeHelpers.PrepareMethod(method.MethodHandle));
    }

    [Theory]
    [InlineData(typeof(Weather))]
    [InlineData(typeof(Coins))]
    [InlineData(typeof(Dense))]
    [InlineData(typeof(Stages))]
    [InlineData(typeof(Cycle))]
    public void A_categorical_model_agrees_with_the_dynamic_class(Type type)
    {
        var model = (CategoricalHmm)Activator.CreateInstance(type)!;
        AssertAgrees(model, Chain, CategoricalHmm.Parse, random => random.Next(model.Symbols));
    }

    [Fact]
    public void Every_other_family_agrees_with_its_dynamic_class()
    {
        AssertAgrees(new Gaussians(), ChainAndDensity, GaussianHmm.Parse, random => random.NextDouble());
        AssertAgrees(new Mixtures(), ChainAndDensity, GaussianMixtureHmm.Parse, random => random.NextDouble());
        AssertAgrees(new Counts(), ChainAndDensity, PoissonHmm.Parse, random => random.Next(9));
        AssertAgrees(new Bits(), ChainAndDensity, BernoulliHmm.Parse, random => random.Next(2));
        AssertAgrees(new LogDensities(), Chain, LogDensityHmm.Parse, random => -random.NextDouble());
        AssertAgrees(new Waits(), Chain, json => CustomHmm.Parse(new Exponential(), json), random => random.NextDouble());
    }

    [Theory]
    [InlineData(typeof(Driven))]
    [InlineData(typeof(Trend))]
    public void A_linear_system_agrees_with_the_dynamic_class(Type type)
    {
        var model = (LinearDynamicalSystem)Activator.CreateInstance(type)!;
        double[][] data = Draw(model.Dimensions + model.Controls, random => random.NextDouble());
        if (!model.HasParameters)
        {
            model.Initialize(data);
        }

        LinearDynamicalSystem dynamic = LinearDynamicalSystem.Parse(model.ToJson());

        Assert.True(model.IsSpecialized);
        Assert.Equal(["KalmanKernels"], GeneratedParts.Of(model));
        AssertClose(dynamic.LogLikelihood(data), model.LogLikelihood(data));
        AssertClose(dynamic.Filter(data[0]).Covariances, model.Filter(data[0]).Covariances);
        AssertClose(dynamic.Smooth(data[0]).Means, model.Smooth(data[0]).Means);
        AssertClose(dynamic.Smooth(data[0]).Covariances, model.Smooth(data[0]).Covariances);
        AssertClose([dynamic.Fit(data, Options).LogLikelihood], [model.Fit(data, Options).LogLikelihood]);
    }

    [Fact]
    public void The_generated_members_work()
    {
        var weather = new Weather([0.5, 0.5], [[0.8, 0.2], [0.2, 0.8]], [[0.9, 0.1, 0], [0, 0.1, 0.9]]);
        Coat[][] coats = [[Coat.None, Coat.Heavy], [Coat.Heavy]];

        Assert.Equal([Sky.Clear, Sky.Cloudy, Sky.Cloudy], Weather.Parse(weather.ToJson()).Clone().Viterbi(coats).Paths);
        Assert.Equal(Math.Log(0.5 * ((0.9 * 0.5) + (0.1 * 0.9))), new Coins().LogLikelihood([0, 1]), 1e-12);
    }

    /// <summary>The most likely mean is the total time over the number of waits that ended.</summary>
    [Fact]
    public void A_model_of_its_own_trains()
    {
        var model = new CensoredWaits();
        model.Fit([0.25, 0.5, 0.75, 1]);
        Assert.Equal(2.5 / 3, model.Mean, 1e-6);
    }

    private static void AssertAgrees<T>(
        HiddenMarkovModel<T> model, string[] kernels, Func<string, HiddenMarkovModel<T>> parse, Func<Random, T> draw)
        where T : unmanaged
    {
        T[][] data = Draw(model.Dimensions, draw);
        model.Initialize(data);
        HiddenMarkovModel<T> dynamic = parse(model.ToJson());

        Assert.True(model.IsSpecialized);
        Assert.Equal(kernels, GeneratedParts.Of(model));
        AssertClose(dynamic.LogLikelihood(data), model.LogLikelihood(data));
        AssertClose(dynamic.Viterbi(data).LogProbabilities, model.Viterbi(data).LogProbabilities);
        AssertClose(dynamic.Smooth(data[0]).Smoothed, model.Smooth(data[0]).Smoothed);
        AssertClose(Follow(dynamic, data[0]), Follow(model, data[0]));
        AssertClose([dynamic.Fit(data, Options).LogLikelihood], [model.Fit(data, Options).LogLikelihood]);
        AssertClose(dynamic.Transitions.ToArray(), model.Transitions.ToArray());
    }

    private static double[] Follow<T>(HiddenMarkovModel<T> model, T[] sequence)
        where T : unmanaged
    {
        OnlineFilter<T> filter = model.CreateFilter();
        return [.. sequence.Chunk(model.Dimensions).Select(step => filter.Update(step))];
    }

    /// <summary>More sequences than a vector has lanes, of different lengths.</summary>
    private static T[][] Draw<T>(int width, Func<Random, T> draw)
    {
        var random = new Random(1);
        return [.. Enumerable.Range(30, 19).Select(Sequence)];

        T[] Sequence(int steps) => [.. Enumerable.Range(0, steps * width).Select(_ => draw(random))];
    }

    private static void AssertClose(double[] expected, double[] actual) =>
        Assert.Equal(expected, actual, (x, y) => Math.Abs(x - y) <= 1e-9 * Math.Max(1, Math.Abs(x)));
}
