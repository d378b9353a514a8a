using Hmm.Release.Tests.Support;
using Microsoft.CodeAnalysis;

namespace Hmm.Generator.Tests;

/// <summary>Which kernels a model takes up. The switch belongs to the whole process, so these tests run alone.</summary>
[Collection(nameof(DebugBuildTests))]
[CollectionDefinition(nameof(DebugBuildTests), DisableParallelization = true)]
public sealed class DebugBuildTests : IDisposable
{
    private const string Switch = "Hmm.RunUnoptimizedKernels";

    public void Dispose() => AppContext.SetSwitch(Switch, true);

    [Theory]
    [InlineData("HiddenMarkovModel(States = 2, Symbols = 3)", "HmmKernels")]
    [InlineData("HiddenMarkovModel(States = 2, Dimensions = 2)", "DensityKernels", "HmmKernels")]
    [InlineData("HiddenMarkovModel(States = 2, Dimensions = 2, Components = 2)", "DensityKernels", "HmmKernels")]
    [InlineData("HiddenMarkovModel(States = 2, Emission = EmissionType.Poisson)", "DensityKernels", "HmmKernels")]
    [InlineData("HiddenMarkovModel(States = 2, Emission = EmissionType.Bernoulli)", "DensityKernels", "HmmKernels")]
    [InlineData("HiddenMarkovModel(States = 200, Dimensions = 2)", "DensityKernels")]
    [InlineData("LinearDynamicalSystem(States = 2, Dimensions = 1)", "KalmanKernels")]
    public void Generated_kernels_run_only_if_they_are_optimised_or_asked_for(string attribute, params string[] kernels)
    {
        Type debug = Compile(attribute, OptimizationLevel.Debug), release = Compile(attribute, OptimizationLevel.Release);

        AppContext.SetSwitch(Switch, false);
        AssertUses([], debug);
        AssertUses(kernels, release);

        AppContext.SetSwitch(Switch, true);
        AssertUses(kernels, debug);
    }

    [Fact]
    public async Task An_unoptimised_model_keeps_its_shape_and_its_results()
    {
        AppContext.SetSwitch(Switch, false);
        var project = new UserProject(
            "[Hmm.HiddenMarkovModel(States = 3, Symbols = 2, Topology = Hmm.Topology.LeftToRight)] partial class M;");
        await project.AssertRunsAsync(specialized: false);

        CategoricalHmm model = Assert.Single(await project.CreateModelsAsync());
        model.Initialize([0, 1, 1, 0]);
        Assert.Equal(4, model.Transitions.Count(0));
    }

    private static Type Compile(string attribute, OptimizationLevel level) => new UserProject(
        [$"using Hmm; [{attribute}] partial class M;"],
        [],
        project => project.WithOptions(project.Options.WithOptimizationLevel(level))).LoadUnchecked().GetType("M")!;

    private static void AssertUses(string[] kernels, Type type)
    {
        object model = Activator.CreateInstance(type)!;
        Assert.Equal(kernels, GeneratedParts.Of(model));
        Assert.Equal(kernels.Any(name => name != "DensityKernels"), type.GetProperty("IsSpecialized")!.GetValue(model));
    }
}
