using System.Reflection;
using System.Runtime.Loader;
using Microsoft.CodeAnalysis;

namespace Hmm.Generator.Tests;

public sealed class TableTests
{
    private const string Elk = """
        using Hmm;
        namespace Shop;
        readonly record struct Move([Gamma(ZeroMass = true)] double Step, [VonMises] double Angle, [Input] double Water);
        [TabularHmm<Move>(States = 2, TransitionsOn = [nameof(Move.Water)])] partial class Elk;
        """;

    /// <summary>It is too large for kernels, which would take most of the time to compile.</summary>
    private const string Model = "[Hmm.TabularHmm<R>(States = 49)] partial class M;";

    /// <summary>Turns values into rows and back, so that any row type can be tried without naming it.</summary>
    private const string RoundTrip = """
        static class Trip { static double[] Run(double[] values) => new M().ToValues(new M().ToRows(values)); }
        """;

    private static readonly string[] Rows =
    [
        "record R([Gaussian] double X, string Id, [Poisson] int N);",
        "record struct R([property: Gaussian] float? X, [Poisson] ulong? N, int Id = 3);",
        "struct R { [Gaussian] public decimal X; [Poisson] public byte N; }",
        "class R { public required string Id { get; init; } [Gaussian] public int X { get; init; } "
            + "[Poisson] public required long N { get; set; } }",
        "class R([Gaussian] double x, [Poisson] short n) { public double X => x; public short N { get; } = n; }",
        "abstract record B([Gaussian] double X); record R(double X, [Poisson] nint N) : B(X);",
        "class B { [Gamma] public virtual double X { get; set; } } "
            + "class R : B { [Poisson] public int? N { get; set; } [Gaussian] public override double X { get; set; } }",
    ];

    [Fact]
    public async Task A_table_matches_its_snapshot_and_makes_a_model()
    {
        var project = new UserProject(Elk);
        var elk = (TabularHmm)Activator.CreateInstance((await LoadAsync(project)).GetType("Shop.Elk")!)!;
        Assert.Equal(["Step (gamma)", "Angle (von-mises)", "Water (input)"], elk.Columns.Select(column => column.ToString()));
        Assert.Equal((true, true, "Water"), (elk.IsSpecialized, elk.Columns[0].ZeroMass, elk.TransitionsOn.Single()));
        await Verify(project.Driver).UseDirectory("Snapshots").UseFileName("Elk");
    }

    [Fact]
    public async Task Any_kind_of_row_gives_its_columns_in_order_and_converts_both_ways() =>
        Assert.All(await CreateEachAsync(Rows.Select(row => $"{row} {Model} {RoundTrip}")), model =>
        {
            Assert.Equal(["X (gaussian)", "N (poisson)"], model.Columns.Select(column => column.ToString()));
            Assert.Equal([-3, 7, 5, 0], RunTrip(model, [-3, 7, 5, 0]));
        });

    [Fact]
    public void A_row_of_another_assembly_is_read_like_one_in_source()
    {
        (string Row, bool HasOnlyDoubles)[] cases =
        [
            ("public readonly record struct R([Gaussian] double X, [Input] double W);", true),
            ("public struct R { [Gaussian] public double X { get; set; } [Input] public double W { get; set; } }", true),
            ("public struct R { [Gaussian] public double X; [Input] public double W; }", true),
            ("public struct R { [Gaussian] public double X { get => field < 0 ? 0 : field; set; } "
                + "[Input] public double W { get; set; } }", false),
            ("public record R([Gaussian] double X, [Input] double W);", false),
        ];
        (string[] rows, string[] models) = (Files(cases.Select(each => each.Row)), Files(cases.Select(_ => Model)));
        using var image = new MemoryStream();
        Assert.True(new UserProject(rows, []).Input.WithAssemblyName("Library").Emit(image).Success);
        var project =
            new UserProject(models, [], input => input.AddReferences(MetadataReference.CreateFromImage(image.ToArray())));
        Assert.Equal(new UserProject([.. rows, .. models], []).GeneratedText, project.GeneratedText);
        Assert.Equal(
            cases.Select(each => each.HasOnlyDoubles),
            project.Driver.GetRunResult().GeneratedTrees
                .Select(tree => $"{tree}".Contains("HasOnlyDoubles", StringComparison.Ordinal)));
    }

    [Fact]
    public async Task Every_argument_reaches_its_column_and_a_name_stays_text()
    {
        const string Name = "a\"); */ {0}\n\u2028\\";
        TabularHmm model = Assert.Single(await CreateEachAsync($$"""
            enum Grade : ulong { B = 1, A = 0, Best = A, C = 2 }
            record R(
                [StudentT(On = ["class", "values"], Lags = 2, Shared = Shared.Degrees | Shared.Slopes),
                    Tied(3, 0), Tied(1, 2)] double row,
                [Multinomial("a\"); */ {0}\n\u2028\\")] int Yes, [Input] bool @class, [Categorical] Grade? Größe,
                [Multinomial("a\"); */ {0}\n\u2028\\", Shared = Shared.Probabilities)] int No, [Input] uint values,
                [Binomial(Trials = "values")] int given, [Categorical(Symbols = 5)] sbyte S, [Bernoulli] bool? B,
                [LogNormal] float L, [Exponential] decimal? E, [NegativeBinomial] ushort C, [Beta] double? P);
            [TabularHmm<R>(States = 129, Topology = Topology.LeftToRight, MaxJump = 2, EndState = true)] partial class M;
            {{RoundTrip}}
            """));
        var expected = new TabularHmm(
            states: 129,
            [
                Column.StudentT("row", ["class", "values"], 2, Shared.Degrees | Shared.Slopes).Tie(0, 3).Tie(1, 2),
                Column.Multinomial(Name, ["Yes", "No"], Shared.Probabilities), Column.Input("class"),
                Column.Categorical("Größe", 3),
                Column.Input("values"), Column.Binomial("given", "values"), Column.Categorical("S", 5), Column.Bernoulli("B"),
                Column.LogNormal("L"), Column.Exponential("E"), Column.NegativeBinomial("C"), Column.Beta("P"),
            ],
            topology: Topology.LeftToRight, maxJump: 2, endState: true);
        Assert.Equivalent(expected.Columns, model.Columns, strict: true);
        Assert.Equal(expected.ToDot(), model.ToDot());
        double[] values = [0.1, 2, 3, 1, 2, 9, 4, 3, 1, 0.5, 0.25, 8, 0.3];
        double[] gaps = [0.1, double.NaN, double.NaN, 0, double.NaN, 9, 4, 3, double.NaN, 0.5, double.NaN, 8, double.NaN];
        Assert.Equal([.. values, .. gaps], RunTrip(model, [.. values, .. gaps]));
    }

    [Fact]
    public async Task A_time_is_counted_in_its_unit_from_its_origin()
    {
        (string Type, string Unit, string Time, double Value)[] cases =
        [
            ("DateTime", "Days", "new DateTime(2020, 1, 2, 12, 0, 0)", 1.5),
            ("DateTime?", "Milliseconds", "new DateTime(2020, 1, 1).AddTicks(-1)", -1e-4),
            ("DateTime", "Microseconds, Origin = \"1900-01-01\"", "new DateTime(1900, 1, 1).AddTicks(25)", 2.5),
            ("DateTimeOffset", "Hours, Origin = \"2024-03-01T00:00:00+02:00\"",
                "new(2024, 3, 1, 3, 0, 0, TimeSpan.FromHours(-1))", 6),
            ("DateOnly", "Years", "new DateOnly(2024, 1, 1)", 4),
            ("TimeSpan?", "Weeks", "TimeSpan.FromDays(21)", 3),
        ];
        TabularHmm[] models = await CreateEachAsync(cases.Select(each => $$"""
            record R([Time(Unit = TimeUnit.{{each.Unit}})] {{each.Type}} T, [Gaussian] double X); {{Model}} {{RoundTrip}}
            partial class M { public override string ToString() => $"{ToValues([new({{each.Time}}, 0)])[0]:R}"; }
            """));
        Assert.Equal(cases.Select(each => $"{each.Value:R}"), models.Select(model => model.ToString()));
        Assert.All(cases, (each, i) => Assert.Equal([each.Value, 0], RunTrip(models[i], [each.Value, 0])));
    }

    [Fact]
    public async Task Any_declaration_compiles_without_a_warning()
    {
        TabularHmm[] models = await CreateEachAsync(
            $"partial class O<T> {{ [TabularHmm<R>(States = 49)] partial class Inner; }} record R([Gaussian] double X); {Model}",
            "[TabularHmm<M.R>(States = 49)] partial class M : TabularHmm<M.R> { internal record R([Gaussian] double X); }",
            "record R<T>([Gaussian] T X); [TabularHmm<R<float>>(States = 49)] partial class M;",
            $"interface R {{ [Gaussian] double X {{ get; }} }} {Model} {RoundTrip}",
            "class Column; class Shared; class TableDeclaration; class RowValues; "
                + $"record R([Poisson(Shared = Hmm.Shared.Mean)] int X); {Model}",
            "record R([Gaussian] double X, [Time] int T); "
                + "[Transitions(0, To = [1]), TabularHmm<R>(States = 2)] partial class M;");
        Assert.All(models, model => Assert.Equal("X", model.Columns[0].Name));
        Assert.IsType<NotSupportedException>(Assert.ThrowsAny<Exception>(() => RunTrip(models[3], [1])).InnerException);
    }

    [Fact]
    public void Only_an_edit_to_the_declaration_or_the_row_regenerates()
    {
        var project = new UserProject(Elk);
        Assert.Equal(IncrementalStepRunReason.Cached, project.Edit($"\n\n{Elk} class Other;"));
        Assert.Equal(IncrementalStepRunReason.Cached, project.Edit(Edited("Water);", "Water) { public double Km => Step; }")));
        Assert.Equal(IncrementalStepRunReason.Modified, project.Edit(Edited("double Angle", "float Angle")));
        Assert.Equal(IncrementalStepRunReason.Modified, project.Edit(Edited("true", "false")));

        static string Edited(string old, string edited) => Elk.Replace(old, edited, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("Gaussian", "Gamma")]
    [InlineData("X", "Y")]
    [InlineData("Days", "Hours")]
    [InlineData("49)", "49, TransitionsOn = [\"T\"])")]
    public void An_edit_to_a_column_replaces_every_generated_type_so_that_hot_reload_restarts(string old, string edited)
    {
        const string Source =
            $"using Hmm; record R([Gaussian] double X, [Time(Unit = TimeUnit.Days)] System.DateOnly T); {Model}";
        Assert.NotEqual(NamespaceOf(Source), NamespaceOf(Source.Replace(old, edited, StringComparison.Ordinal)));

        static string NamespaceOf(string source) => new UserProject(source).GeneratedText.Split('\n')
            .Single(line => line.StartsWith("namespace Hmm.Generated", StringComparison.Ordinal));
    }

    private static string[] Files(IEnumerable<string> sources) =>
        [.. sources.Select((source, i) => $"#pragma warning disable HMM005\nusing System; using Hmm; namespace N{i}; {source}")];

    /// <summary>Compiles the sources as one project, each in a namespace of its own, and creates the model M of each.</summary>
    private static async Task<TabularHmm[]> CreateEachAsync(params IEnumerable<string> sources)
    {
        string[] files = Files(sources);
        Assembly assembly = await LoadAsync(new UserProject(files, []));
        return [.. files.Select((_, i) => (TabularHmm)Activator.CreateInstance(assembly.GetType($"N{i}.M")!)!)];
    }

    private static async Task<Assembly> LoadAsync(UserProject project)
    {
        using var image = new MemoryStream(await project.CompileAsync());
        return new AssemblyLoadContext(null).LoadFromStream(image);
    }

    private static double[] RunTrip(TabularHmm model, double[] values) => (double[])model.GetType().Assembly
        .GetType($"{model.GetType().Namespace}.Trip")!.GetMethod("Run", BindingFlags.Static | BindingFlags.NonPublic)!
        .Invoke(null, [values])!;
}
