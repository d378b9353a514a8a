using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;

namespace Hmm.Generator.Tests;

public sealed class TableDiagnosticTests
{
    private const string Model = "[TabularHmm<R>(States = 2)] partial class M";
    private const string Water = "record R([Gaussian] double X, [Input] double W);";

    [Theory]
    [InlineData("[Categorical] double X", "HMM016", "X")]
    [InlineData("[Gaussian] string X", "HMM016", "X")]
    [InlineData("[Poisson] double? X", "HMM016", "X")]
    [InlineData("[Beta] int X", "HMM016", "X")]
    [InlineData("[Gaussian(On = [\"W\"])] double X, [Input] DayOfWeek W", "HMM016", "W")]
    [InlineData("[Categorical] ConsoleKey X", "HMM016", "X")]
    [InlineData("[Gaussian, Gamma] double X", "HMM016", "Gamma")]
    [InlineData("[Gaussian][property: Gamma] double X", "HMM016", "Gamma")]
    [InlineData("[field: Gaussian] double X", "HMM016", "X")]
    [InlineData("[Gaussian] double X, [Tied(0, 1)] double Y", "HMM016", "Y")]
    [InlineData("[Gaussian(On = [\"W\", \"Wet\"])] double X, [Input] double W", "HMM017", "\"Wet\"")]
    [InlineData("[Gaussian(On = new[] { nameof(Y) })] double X, [Gaussian] double Y", "HMM017", "nameof(Y)")]
    [InlineData("[Binomial(Trials = nameof(N))] int X, int N", "HMM017", "Trials = nameof(N)")]
    [InlineData("[Binomial] int X", "HMM018", "Binomial")]
    [InlineData("[Gaussian(On = [\"W\", nameof(W)])] double X, [Input] double W", "HMM018", "nameof(W)")]
    [InlineData("[Poisson(Shared = Shared.Deviation)] int X", "HMM018", "Shared = Shared.Deviation")]
    [InlineData("[Gamma(Shared = Shared.ZeroMass)] double X", "HMM018", "Shared = Shared.ZeroMass")]
    [InlineData("[Gaussian(Shared = Shared.Slopes)] double X", "HMM018", "Shared = Shared.Slopes")]
    [InlineData("[Gaussian(Lags = -1)] double X", "HMM018", "Lags = -1")]
    [InlineData("[Gaussian(LagsAboutMean = true)] double X", "HMM018", "LagsAboutMean = true")]
    [InlineData("[Categorical] int X", "HMM018", "Categorical")]
    [InlineData("[Categorical(Symbols = 3)] DayOfWeek X", "HMM018", "Symbols = 3")]
    [InlineData("[Multinomial(\"V\")] int X", "HMM018", "Multinomial(\"V\")")]
    [InlineData("[Gaussian, Tied(0, 2)] double X", "HMM018", "Tied(0, 2)")]
    [InlineData("[Gaussian, Tied(0, 1), Tied(1, 0)] double X", "HMM018", "Tied(1, 0)")]
    [InlineData("[Gaussian] double X, [Input, Tied(0, 1)] double W", "HMM018", "Tied(0, 1)")]
    [InlineData("[Gaussian] double X, [Time] DateTime T", "HMM018", "Time")]
    [InlineData("[Gaussian] double X, [Time(Unit = TimeUnit.Days)] double T", "HMM018", "Unit = TimeUnit.Days")]
    [InlineData("[Gaussian] double X, [Time(Unit = TimeUnit.Days, Origin = \"1/2/03\")] DateOnly T", "HMM018", "Origin = \"1/2/03\"")]
    [InlineData("[Gaussian] double X, [Time] double T, [Time()] double U", "HMM019", "Time()")]
    [InlineData("[Input] double W", "HMM019", "TabularHmm<R>(States = 2)")]
    [InlineData("[Multinomial(\"Y\")] int X, [Multinomial(nameof(Y))] int Y", "HMM019", "Multinomial(\"Y\")")]
    [InlineData("[Gaussian(Lags = 10, LagsAboutMean = true)] double X", "HMM019", "Lags = 10")]
    [InlineData("[VonMises(Lags = 1)] double X", "CS0246", "Lags")]
    [InlineData("[Gausian] double X", "CS0246", "Gausian")]
    [InlineData("[Categorical] Grad X", "CS0246", "Grad")]
    [InlineData("[Gaussian(On = [nameof(Wet)])] double X", "CS0103", "Wet")]
    public Task A_mistake_in_a_row_is_reported_at_its_member_or_argument(string members, string id, string place) =>
        AssertReportedAsync($"record R({members}); {Model} {{ double F(R[] rows) => LogLikelihood(rows); }}", id, place);

    [Theory]
    [InlineData($"{Water} [TabularHmm<R>(States = 2, TransitionsOn = [nameof(R.X)])] partial class M;", "HMM017", "nameof(R.X)")]
    [InlineData($"{Water} [TabularHmm<R>(States = 2, TransitionsOn = [\"W\"], EndState = true)] partial class M;", "HMM019", "EndState = true")]
    [InlineData($"{Water} [TabularHmm<R>(States = 13, TransitionsOn = [\"W\"])] partial class M;", "HMM005", "States = 13")]
    [InlineData($"{Water} [TabularHmm<R>(States = 49)] partial class M;", "HMM005", "States = 49")]
    [InlineData($"{Water} [TabularHmm<R>] partial class M;", "HMM004", "TabularHmm<R>")]
    [InlineData($"{Water} [TabularHmm<R>(States = 2)] class M;", "HMM001", "M")]
    [InlineData($"{Water} {Model} : TabularHmm;", "HMM003", "TabularHmm<R>(States = 2)")]
    [InlineData($"{Water} [Transitions(0, To = [1])] {Model};", "HMM007", "TabularHmm<R>(States = 2)")]
    [InlineData($"{Water} /** <summary/> */ [TabularHmm<R>(States = 2)] public partial class M;", "HMM019", "TabularHmm<R>(States = 2)")]
    [InlineData($"file {Water} {Model};", "HMM019", "TabularHmm<R>(States = 2)")]
    [InlineData($"class R {{ [Gaussian] double X {{ get; set; }} }} {Model};", "HMM016", "X")]
    [InlineData($"class R {{ [Gaussian] public static double X {{ get; set; }} }} {Model};", "HMM016", "X")]
    [InlineData($"class R([Gaussian] double x) {{ public double Y => x; }} {Model};", "HMM016", "x")]
    public Task A_mistake_in_a_declaration_is_reported_at_its_place(string source, string id, string place) =>
        AssertReportedAsync(source, id, place);

    [Theory]
    [InlineData("States = 2", "[Gaussian(Lags = #)] double X", 256)]
    [InlineData("States = 2", "[Categorical(Symbols = #)] int X", 65536)]
    [InlineData("States = 2", "[Gaussian(Lags = #, LagsAboutMean = true)] double X", 9)]
    [InlineData("States = #", "[Gaussian] double X, [Time] double T", 64)]
    public async Task The_generator_and_the_package_have_the_same_limits(string arguments, string members, int most)
    {
        Func<int, TabularHmm> create = most switch
        {
            256 => size => new(2, [Column.Gaussian("X", lags: size)]),
            65536 => size => new(2, [Column.Categorical("X", size)]),
            9 => size => new(2, [Column.Gaussian("X", lags: size, lagsAboutMean: true)]),
            _ => size => new(size, [Column.Gaussian("X"), Column.Time("T")]),
        };
        create(most);
        Assert.ThrowsAny<ArgumentException>(() => create(most + 1));
        Assert.Empty(await ErrorsAsync(most));
        Assert.Single(await ErrorsAsync(most + 1));

        Task<Diagnostic[]> ErrorsAsync(int size) => new UserProject(
            $"using Hmm; record R({members}); [TabularHmm<R>({arguments})] partial class M;"
                .Replace("#", $"{size}", StringComparison.Ordinal)).DiagnoseAsync(DiagnosticSeverity.Error);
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
        foreach (SyntaxToken token in SyntaxFactory.ParseTokens(Source).Where(token => token.Text is [_, ..] and not ("(" or ")")))
        {
            string source = $"using Hmm; {Source.Remove(token.SpanStart, token.Span.Length)}";
            Diagnostic[] found = await new UserProject(source).DiagnoseAsync();
            Assert.False(
                found.Any(each => each.Id == "AD0001" || each.Location.SourceTree?.FilePath.Length > 0),
                string.Join('\n', [source, .. found.Select(each => each.ToString())]));
        }
    }

    /// <summary>The compiler may say one thing twice, as it does of an attribute with and without its suffix.</summary>
    private static async Task AssertReportedAsync(string declarations, string id, string place)
    {
        string source = $"using System; using Hmm; {declarations}";
        Diagnostic[] found = await new UserProject(source).DiagnoseAsync();
        Assert.Equal(
            [(id, place)],
            found.Select(each => (each.Id, each.Location.SourceTree!.GetText().ToString(each.Location.SourceSpan))).Distinct());
    }
}
