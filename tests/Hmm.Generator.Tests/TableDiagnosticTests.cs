using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;

namespace Hmm.Generator.Tests;

/// <summary>To save time, the cases of a test are the files of one project.</summary>
public sealed class TableDiagnosticTests
{
    private const string Model = "[TabularHmm<R>(States = 2)] partial class M";
    private const string Water = "record R([Gaussian] double X, [Input] double W);";

    private static readonly (string Members, string Id, string Place)[] InRows =
    [
        ("[Categorical] double X", "HMM016", "X"),
        ("[Gaussian] string X", "HMM016", "X"),
        ("[Poisson] double? X", "HMM016", "X"),
        ("[Beta] int X", "HMM016", "X"),
        ("[Gaussian(On = [\"W\"])] double X, [Input] DayOfWeek W", "HMM016", "W"),
        ("[Categorical] ConsoleKey X", "HMM016", "X"),
        ("[Gaussian, Gamma] double X", "HMM016", "Gamma"),
        ("[Gaussian][property: Gamma] double X", "HMM016", "Gamma"),
        ("[field: Gaussian] double X", "HMM016", "X"),
        ("[Gaussian] double X, [Tied(0, 1)] double Y", "HMM016", "Y"),
        ("[Gaussian(On = [\"W\", \"Wet\"])] double X, [Input] double W", "HMM017", "\"Wet\""),
        ("[Gaussian(On = new[] { nameof(Y) })] double X, [Gaussian] double Y", "HMM017", "nameof(Y)"),
        ("[Binomial(Trials = nameof(N))] int X, int N", "HMM017", "Trials = nameof(N)"),
        ("[Binomial] int X", "HMM018", "Binomial"),
        ("[Gaussian(On = [\"W\", nameof(W)])] double X, [Input] double W", "HMM018", "nameof(W)"),
        ("[Poisson(Shared = Shared.Deviation)] int X", "HMM018", "Shared = Shared.Deviation"),
        ("[Gamma(Shared = Shared.ZeroMass)] double X", "HMM018", "Shared = Shared.ZeroMass"),
        ("[Gaussian(Shared = Shared.Slopes)] double X", "HMM018", "Shared = Shared.Slopes"),
        ("[Gaussian(Lags = -1)] double X", "HMM018", "Lags = -1"),
        ("[Gaussian(LagsAboutMean = true)] double X", "HMM018", "LagsAboutMean = true"),
        ("[Categorical] int X", "HMM018", "Categorical"),
        ("[Categorical(Symbols = 3)] DayOfWeek X", "HMM018", "Symbols = 3"),
        ("[Multinomial(\"V\")] int X", "HMM018", "Multinomial(\"V\")"),
        ("[Gaussian, Tied(0, 2)] double X", "HMM018", "Tied(0, 2)"),
        ("[Gaussian, Tied(0, 1), Tied(1, 0)] double X", "HMM018", "Tied(1, 0)"),
        ("[Gaussian] double X, [Input, Tied(0, 1)] double W", "HMM018", "Tied(0, 1)"),
        ("[Gaussian] double X, [Time] DateTime T", "HMM018", "Time"),
        ("[Gaussian] double X, [Time(Unit = TimeUnit.Days)] double T", "HMM018", "Unit = TimeUnit.Days"),
        ("[Gaussian] double X, [Time(Unit = TimeUnit.Days, Origin = \"1/2/03\")] DateOnly T", "HMM018", "Origin = \"1/2/03\""),
        ("[Gaussian] double X, [Time] double T, [Time()] double U", "HMM019", "Time()"),
        ("[Input] double W", "HMM019", "TabularHmm<R>(States = 2)"),
        ("[Multinomial(\"Y\")] int X, [Multinomial(nameof(Y))] int Y", "HMM019", "Multinomial(\"Y\")"),
        ("[Gaussian(Lags = 10, LagsAboutMean = true)] double X", "HMM019", "Lags = 10"),
        ("[VonMises(Lags = 1)] double X", "CS0246", "Lags"),
        ("[Gausian] double X", "CS0246", "Gausian"),
        ("[Categorical] Grad X", "CS0246", "Grad"),
    ];

    private static readonly (string Source, string Id, string Place)[] InDeclarations =
    [
        ($"{Water} [TabularHmm<R>(States = 2, TransitionsOn = [nameof(R.X)])] partial class M;", "HMM017", "nameof(R.X)"),
        ($"{Water} [TabularHmm<R>(States = 2, TransitionsOn = [\"W\"], EndState = true)] partial class M;",
            "HMM019", "EndState = true"),
        ($"{Water} [TabularHmm<R>(States = 13, TransitionsOn = [\"W\"])] partial class M;", "HMM005", "States = 13"),
        ($"{Water} [TabularHmm<R>(States = 49)] partial class M;", "HMM005", "States = 49"),
        ($"{Water} [TabularHmm<R>] partial class M;", "HMM004", "TabularHmm<R>"),
        ($"{Water} [TabularHmm<R>(States = 2)] class M;", "HMM001", "M"),
        ($"{Water} {Model} : TabularHmm;", "HMM003", "TabularHmm<R>(States = 2)"),
        ($"{Water} [Transitions(0, To = [1])] {Model};", "HMM007", "TabularHmm<R>(States = 2)"),
        ($"{Water} /** <summary/> */ [TabularHmm<R>(States = 2)] public partial class M;", "HMM019", "TabularHmm<R>(States = 2)"),
        ($"file {Water} {Model};", "HMM019", "TabularHmm<R>(States = 2)"),
        ($"class R {{ [Gaussian] double X {{ get; set; }} }} {Model};", "HMM016", "X"),
        ($"class R {{ [Gaussian] public static double X {{ get; set; }} }} {Model};", "HMM016", "X"),
        ($"class R([Gaussian] double x) {{ public double Y => x; }} {Model};", "HMM016", "x"),
    ];

    [Fact]
    public async Task A_mistake_is_reported_at_its_member_or_argument_and_nowhere_else()
    {
        (string Source, string Id, string Place)[] cases =
        [
            .. InRows.Select(each =>
                ($"record R({each.Members}); {Model} {{ double F(R[] rows) => LogLikelihood(rows); }}", each.Id, each.Place)),
            .. InDeclarations,
        ];
        Diagnostic[][] found = await DiagnoseEachAsync(cases.Select(each => each.Source));

        // The compiler may say one thing twice, as it does of an attribute with and without its suffix.
        Assert.All(cases, (each, i) => Assert.Equal([(each.Id, each.Place)], found[i].Select(IdAndPlace).Distinct()));

        static (string, string) IdAndPlace(Diagnostic found) =>
            (found.Id, found.Location.SourceTree!.GetText().ToString(found.Location.SourceSpan));
    }

    [Fact]
    public async Task The_generator_and_the_package_have_the_same_limits()
    {
        (int Most, Func<int, string> Declare, Func<int, TabularHmm> Create)[] limits =
        [
            (256, n => Declare(49, $"[Gaussian(Lags = {n})] double X"), n => new(1, [Column.Gaussian("X", lags: n)])),
            (65536, n => Declare(49, $"[Categorical(Symbols = {n})] int X"), n => new(1, [Column.Categorical("X", n)])),
            (32, n => Declare(n, "[Gaussian(Lags = 1, LagsAboutMean = true)] double X"),
                n => new(n, [Column.Gaussian("X", lags: 1, lagsAboutMean: true)])),
            (64, n => Declare(n, "[Gaussian] double X, [Time] double T"), n => new(n, [Column.Gaussian("X"), Column.Time("T")])),
        ];
        Diagnostic[][] found =
            await DiagnoseEachAsync(limits.SelectMany(each => new[] { each.Declare(each.Most), each.Declare(each.Most + 1) }));
        Assert.Equal([0, 1, 0, 1, 0, 1, 0, 1], found.Select(each => each.Count(one => one.Severity == DiagnosticSeverity.Error)));
        Assert.All(limits, limit => limit.Create(limit.Most));
        Assert.All(limits, limit => Assert.ThrowsAny<ArgumentException>(() => limit.Create(limit.Most + 1)));

        static string Declare(int states, string members) =>
            $"record R({members}); [TabularHmm<R>(States = {states})] partial class M;";
    }

    [Fact]
    public async Task A_mistake_in_the_row_of_another_project_is_reported_at_the_model()
    {
        CompilationReference library = new UserProject("public record R([Hmm.Gaussian] string X);").Input
            .WithAssemblyName("Library").ToMetadataReference();
        var project = new UserProject([$"using Hmm; {Model};"], [], input => input.AddReferences(library));
        Diagnostic error = Assert.Single(await project.DiagnoseAsync());
        Assert.Equal(("HMM016", project.Input.SyntaxTrees.Single()), (error.Id, error.Location.SourceTree));
    }

    [Fact]
    public async Task No_missing_word_throws_or_breaks_the_generated_code()
    {
        const string Source = """
            record R([Gamma(On = ["W"], Shared = Shared.Mean), Tied(0, 1)] int? X, [Input] bool W, [Multinomial("V")] int A,
                [Time(Unit = TimeUnit.Days)] System.DateOnly T);
            [TabularHmm<R>(States = 13, TransitionsOn = [nameof(R.W)])] partial class M;
            """;
        await DiagnoseEachAsync(SyntaxFactory.ParseTokens(Source).Where(token => token.Text is [_, ..] and not ("(" or ")"))
            .Select(token => Source.Remove(token.SpanStart, token.Span.Length)));
    }

    /// <summary>What is reported in each file. Nothing may be reported elsewhere, as a crash or a fault in our code is.</summary>
    private static async Task<Diagnostic[][]> DiagnoseEachAsync(IEnumerable<string> sources)
    {
        var project =
            new UserProject([.. sources.Select((source, i) => $"using System; using Hmm; namespace N{i}; {source}")], []);
        Diagnostic[] found = await project.DiagnoseAsync();
        Assert.DoesNotContain(found, each => !project.Input.SyntaxTrees.Contains(each.Location.SourceTree));
        return [.. project.Input.SyntaxTrees.Select(tree => Array.FindAll(found, each => each.Location.SourceTree == tree))];
    }
}
