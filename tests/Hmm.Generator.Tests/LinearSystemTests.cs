using System.Globalization;
using System.Runtime.Loader;
using Microsoft.CodeAnalysis;

namespace Hmm.Generator.Tests;

public sealed class LinearSystemTests
{
    private const string Attribute = "LinearDynamicalSystem(States = 2, Dimensions = 1)";
    private const string Model = $"[global::Hmm.{Attribute}]";
    private const string FromFile = """[Hmm.LinearDynamicalSystem(ModelFile = "m.hmm.json")] partial class M;""";

    private const string Trend = """
        { "format": 1, "model": "linear-dynamical-system",
          "initialMean": [-0.1, 0], "initialCovariance": [[1e7, 0], [0, 1e7]],
          "transition": [[1, 1], [0, 1]], "transitionCovariance": [[0, 0], [0, 0.1]],
          "observation": [[1, 0]], "observationCovariance": [[0.30000000000000004]],
          "observationOffset": [2.5], "control": [[0], [1]] }
        """;

    [Fact]
    public async Task A_model_file_matches_its_snapshot_and_keeps_its_bits_in_any_culture()
    {
        CultureInfo.CurrentCulture = CultureInfo.GetCultureInfo("fi-FI");
        var project = new UserProject(FromFile, Trend);
        Assert.Equal(LinearDynamicalSystem.Parse(Trend).ToJson(), Assert.Single(await CreateAsync(project)).ToJson());
        await AssertRunsAsync(project);
        await Verify(project.Driver).UseDirectory("Snapshots").UseFileName("Trend");
    }

    [Theory]
    [InlineData($"/// <summary>Documented.</summary>\n{Model} public partial class M : global::Hmm.LinearDynamicalSystem;")]
    [InlineData($"partial struct A {{ partial interface IB {{ partial record C<T> {{ {Model} sealed partial class M; }} }} }}")]
    [InlineData(
        $"namespace @class {{ {Model} partial class Größe; {Model} partial class Kernels; {Model} partial class Load; }}")]
    [InlineData($"class Unsafe; class Panel; namespace A.System.Hmm {{ class Math; class Hmm; {Model} partial class M; }}")]
    [InlineData($"{Model} partial class M {{ public M() {{ }} public static new M Parse(string s) => new(); }}")]
    [InlineData("using Lds = Hmm.LinearDynamicalSystemAttribute; [Lds(States = N, Dimensions = N + 1)] "
        + "partial class M { const int N = 3; }")]
    [InlineData(
        "[Hmm.LinearDynamicalSystem(States = 1, Dimensions = 1, Controls = 2, TransitionOffset = true)] partial class M;")]
    [InlineData("[Hmm.LinearDynamicalSystem(States = 12, Dimensions = 12)] partial class M;")]
    public Task Any_declaration_compiles_without_a_warning_and_runs(string source) => AssertRunsAsync(new UserProject(source));

    [Theory]
    [InlineData("[[1, 1], [0, 1]]", "[[0, 0], [0, 0]]")]
    [InlineData("[[1, 0]]", "[[0, 0]]")]
    [InlineData("[[0, 0], [0, 0.1]]", "[[0, 0], [0, 0]]")]
    [InlineData("[[0.30000000000000004]]", "[[0]]")]
    public Task A_matrix_of_zeros_leaves_code_that_runs(string matrix, string zeros) =>
        AssertRunsAsync(new UserProject(FromFile, Trend.Replace(matrix, zeros, StringComparison.Ordinal)));

    [Fact]
    public Task A_system_that_falls_back_still_runs() => AssertRunsAsync(
        new UserProject(
            "#pragma warning disable HMM005\n[Hmm.LinearDynamicalSystem(States = 13, Dimensions = 2)] partial class M;"),
        specialized: false);

    [Theory]
    [InlineData($"[{Attribute}] class M;", "HMM001", "M")]
    [InlineData($"[{Attribute}] partial class M();", "HMM002", Attribute)]
    [InlineData($"[{Attribute}] partial class M : GaussianHmm;", "HMM003", Attribute)]
    [InlineData("[LinearDynamicalSystem(States = 2)] partial class M { int N => States; }", "HMM004",
        "LinearDynamicalSystem(States = 2)")]
    [InlineData("[LinearDynamicalSystem(States = 1_000_000, Dimensions = 1)] partial class M;", "HMM004", "States = 1_000_000")]
    [InlineData("[LinearDynamicalSystem(States = 1, Dimensions = 1, Controls = -1)] partial class M;", "HMM004", "Controls = -1")]
    [InlineData("[LinearDynamicalSystem(States = 1024, Dimensions = 1)] partial class M;", "HMM005", "States = 1024")]
    [InlineData("[LinearDynamicalSystem(States = Unknown, Dimensions = 1)] partial class M;", "CS0103", "Unknown")]
    [InlineData($"[{Attribute}, HiddenMarkovModel(States = 2, Symbols = 2)] partial class M;", "HMM006", Attribute)]
    [InlineData($"[{Attribute}, Transitions(0, To = [1])] partial class M;", "HMM006", "Transitions(0, To = [1])")]
    [InlineData("""[LinearDynamicalSystem(ModelFile = "m.hmm.json", Controls = 1)] partial class M;""", "HMM006", "Controls = 1")]
    [InlineData("""[LinearDynamicalSystem(ModelFile = "other.json")] partial class M;""", "HMM009", "ModelFile = \"other.json\"")]
    public async Task One_mistake_gets_one_diagnostic_at_its_place(string source, string id, string place)
    {
        source = "using Hmm; " + source;
        Diagnostic found = Assert.Single(await new UserProject(source).DiagnoseAsync());
        Assert.Equal(
            (id, place), (found.Id, source.Substring(found.Location.SourceSpan.Start, found.Location.SourceSpan.Length)));
    }

    [Theory]
    [InlineData("linear-dynamical-system", "kalman-filter", 1)]
    [InlineData("[0, 0.1]", "[0, -0.1]", 3)]
    [InlineData("[[1, 0]]", "[[1]]", 4)]
    [InlineData("observationOffset", "observationOfset", 5)]
    public async Task A_fault_in_the_file_is_reported_as_the_runtime_reports_it(string right, string wrong, int line)
    {
        string file = Trend.Replace(right, wrong, StringComparison.Ordinal);
        Diagnostic found = Assert.Single(await new UserProject(FromFile, file).DiagnoseAsync());
        Assert.Equal(("HMM010", line), (found.Id, found.Location.GetLineSpan().StartLinePosition.Line + 1));
        string message = Assert.Throws<InvalidDataException>(() => LinearDynamicalSystem.Parse(file)).Message;
        Assert.EndsWith(found.GetMessage(CultureInfo.InvariantCulture), message, StringComparison.Ordinal);
    }

    [Fact]
    public void Only_an_edit_that_matters_regenerates()
    {
        var project = new UserProject(FromFile, Trend);
        Assert.Equal(IncrementalStepRunReason.Cached, project.Edit(FromFile + " class Other;"));
        Assert.Equal(
            IncrementalStepRunReason.Modified, project.Edit(FromFile, Trend.Replace("2.5", "3", StringComparison.Ordinal)));
    }

    private static async Task<LinearDynamicalSystem[]> CreateAsync(UserProject project) =>
    [
        .. new AssemblyLoadContext(null).LoadFromStream(new MemoryStream(await project.CompileAsync())).GetTypes()
            .Where(type => type.BaseType == typeof(LinearDynamicalSystem))
            .Select(type => type.ContainsGenericParameters ? type.MakeGenericType(typeof(int)) : type)
            .Select(type => (LinearDynamicalSystem)Activator.CreateInstance(type)!),
    ];

    /// <summary>Checks that each model in the project filters, smooths and trains as a dynamic one does.</summary>
    private static async Task AssertRunsAsync(UserProject project, bool specialized = true)
    {
        LinearDynamicalSystem[] models = await CreateAsync(project);
        Assert.NotEmpty(models);
        foreach (LinearDynamicalSystem model in models)
        {
            var random = new Random(1);
            double[] data = [.. Enumerable.Range(0, 100 * (model.Dimensions + model.Controls)).Select(_ => random.NextDouble())];
            data[0] = double.NaN;
            if (!model.HasParameters)
            {
                model.Initialize(data);
            }

            LinearDynamicalSystem dynamic = LinearDynamicalSystem.Parse(model.ToJson());
            Assert.Equal(specialized, model.IsSpecialized);
            Assert.IsType(model.GetType(), model.Clone());
            Assert.All(
                Results(dynamic).Zip(Results(model)),
                pair => Assert.Equal(pair.First, pair.Second, 1e-7 * (1 + Math.Abs(pair.First))));

            double[] Results(LinearDynamicalSystem each) =>
            [
                .. each.Filter(data).Covariances, .. each.Smooth(data).Means, .. each.Smooth(data).Covariances,
                .. each.Fit(data, new FitOptions { MaxIterations = 2 }).Objectives,
            ];
        }
    }
}
