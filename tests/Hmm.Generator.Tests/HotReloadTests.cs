namespace Hmm.Generator.Tests;

/// <summary>
/// Hot reload patches the methods of a type that keeps its name, and runs no static initializer again. It cannot remove a type,
/// and asks for a restart. So no generated type may outlive a change to its declaration.
/// </summary>
public sealed class HotReloadTests
{
    private const string Chain = """
        { "format": 1, "model": "categorical-hmm",
          "initial": [1, 0], "transitions": [[0.5, 0.5], [0, 1]], "emissions": [[0.25, 0.75], [1, 0]] }
        """;

    private const string Level = """
        { "format": 1, "model": "linear-dynamical-system", "initialMean": [0], "initialCovariance": [[1]],
          "transition": [[0.5]], "transitionCovariance": [[1]], "observation": [[1]], "observationCovariance": [[2]] }
        """;

    [Theory]
    [InlineData("HiddenMarkovModel(States = 3, Symbols = 2)", "3", "4")]
    [InlineData("HiddenMarkovModel(States = 3, Symbols = 2)", "2", "5")]
    [InlineData("HiddenMarkovModel(States = 3, Symbols = 2)", ")", ", Topology = Topology.LeftToRight)")]
    [InlineData("HiddenMarkovModel(States = 3, Symbols = 2)", ")", ", EndState = true)")]
    [InlineData("HiddenMarkovModel(States = 3, Symbols = 2, Topology = Topology.LeftToRight)", ")", ", MaxJump = 2)")]
    [InlineData("HiddenMarkovModel(States = 2, Symbols = 2), Transitions(0, To = [1]), Transitions(1, To = [0])", "[0]", "[1]")]
    [InlineData("HiddenMarkovModel(States = 3, Dimensions = 2)", "2", "4")]
    [InlineData("HiddenMarkovModel(States = 3, Dimensions = 2)", ")", ", Covariance = CovarianceType.Diagonal)")]
    [InlineData("HiddenMarkovModel(States = 3, Dimensions = 1, Components = 2)", "2", "4")]
    [InlineData("HiddenMarkovModel(States = 3, Emission = EmissionType.Poisson)", "Poisson", "Bernoulli")]
    [InlineData("HiddenMarkovModel<S, X>", "A, B", "B, A")]
    [InlineData("LinearDynamicalSystem(States = 3, Dimensions = 2)", "3", "4")]
    [InlineData("LinearDynamicalSystem(States = 3, Dimensions = 2)", "2", "1")]
    [InlineData("LinearDynamicalSystem(States = 3, Dimensions = 2)", ")", ", Controls = 1)")]
    [InlineData("LinearDynamicalSystem(States = 3, Dimensions = 2)", ")", ", ObservationOffset = true)")]
    public void An_edit_to_the_declaration_replaces_every_generated_type(string attributes, string old, string edited)
    {
        string source = $"using Hmm; enum S {{ A, B }} enum X {{ P }} [{attributes}] partial class M;";
        Assert.Empty(GeneratedTypes(source).Intersect(GeneratedTypes(source.Replace(old, edited, StringComparison.Ordinal))));
    }

    [Theory]
    [InlineData("HiddenMarkovModel", Chain, "[0, 1]]", "[0.5, 0.5]]")]
    [InlineData("HiddenMarkovModel", Chain, "0.25, 0.75", "0.75, 0.25")]
    [InlineData("LinearDynamicalSystem", Level, "0.5", "0")]
    [InlineData("LinearDynamicalSystem", Level, "0.5", "0.6")]
    public void An_edit_to_the_model_file_replaces_every_generated_type(string attribute, string file, string old, string edited)
    {
        string source = $"""[Hmm.{attribute}(ModelFile = "m.hmm.json")] partial class M;""";
        Assert.Empty(
            GeneratedTypes(source, file).Intersect(GeneratedTypes(source, file.Replace(old, edited, StringComparison.Ordinal))));
    }

    [Fact]
    public void Any_other_edit_keeps_them_and_needs_no_restart()
    {
        const string Model = """[Hmm.HiddenMarkovModel(ModelFile = "m.hmm.json")] partial class M""";
        Assert.Equal(
            GeneratedTypes($"{Model};", Chain),
            GeneratedTypes($"class Other; {Model} {{ public static new M Parse(string s) => new(); }}", $"// A note.\n{Chain}"));
    }

    private static string[] GeneratedTypes(string source, string modelFile = "")
    {
        string[] names =
        [
            .. new UserProject(source, modelFile).LoadUnchecked().GetTypes().Select(type => type.FullName!)
                .Where(name => name.StartsWith("Hmm.Generated.", StringComparison.Ordinal)),
        ];
        Assert.NotEmpty(names);
        return names;
    }
}
