using Hmm.CodeFixes;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CodeActions;
using Microsoft.CodeAnalysis.CodeFixes;

namespace Hmm.Generator.Tests;

public sealed class DiagnosticTests
{
    private const string Attribute = "HiddenMarkovModel(States = 2, Symbols = 3)";

    [Theory]
    [InlineData($"[{Attribute}] class M;", "HMM001", "M")]
    [InlineData($"class Outer {{ [{Attribute}] partial class M; }}", "HMM001", "Outer")]
    [InlineData($"[{Attribute}] static partial class M;", "HMM002", Attribute)]
    [InlineData($"[{Attribute}] abstract partial class M;", "HMM002", Attribute)]
    [InlineData($"[{Attribute}] file partial class M;", "HMM002", Attribute)]
    [InlineData($"[{Attribute}] partial record M;", "HMM002", Attribute)]
    [InlineData($"[{Attribute}] partial class M();", "HMM002", Attribute)]
    [InlineData($"[{Attribute}] partial class M : System.Random;", "HMM003", Attribute)]
    [InlineData("[HiddenMarkovModel] partial class M;", "HMM004", "HiddenMarkovModel")]
    [InlineData("[HiddenMarkovModel(States = 0, Symbols = 0)] partial class M { int N => States; }", "HMM004", "States = 0")]
    [InlineData("[HiddenMarkovModel(States = 1_000_000, Symbols = 2)] partial class M;", "HMM004", "States = 1_000_000")]
    [InlineData("[HiddenMarkovModel(States = 2, Symbols = int.MaxValue)] partial class M;", "HMM004", "Symbols = int.MaxValue")]
    [InlineData("[HiddenMarkovModel(States = 49, Symbols = 2)] partial class M;", "HMM005", "States = 49")]
    [InlineData("[HiddenMarkovModel(States = Unknown, Symbols = 2)] partial class M { int N => States; }", "CS0103", "Unknown")]
    [InlineData("[HiddenMarkovModel(States = 2, Symbols = 2, MaxJump = 2)] partial class M;", "HMM006", "MaxJump = 2")]
    [InlineData("[HiddenMarkovModel(States = 2, Symbols = 2, Topology = Topology.LeftToRight, MaxJump = 0)] partial class M;", "HMM006", "MaxJump = 0")]
    [InlineData("""[HiddenMarkovModel(ModelFile = "m.hmm.json", States = 2)] partial class M;""", "HMM006", "States = 2")]
    [InlineData($"[{Attribute}, Transitions(0, To = [1]), Transitions(1, To = [2])] partial class M;", "HMM006", "Transitions(1, To = [2])")]
    [InlineData($"[{Attribute}, Transitions(0, To = [1])] partial class M;", "HMM007", Attribute)]
    [InlineData($"[{Attribute}, Transitions(0, To = [0]), Transitions(1, To = [0])] partial class M;", "HMM008", Attribute)]
    [InlineData("""[HiddenMarkovModel(ModelFile = "other.json")] partial class M;""", "HMM009", "ModelFile = \"other.json\"")]
    [InlineData("enum A { X } enum B { X, Y = 2 } [HiddenMarkovModel<A, B>] partial class M;", "HMM011", "HiddenMarkovModel<A, B>")]
    [InlineData("enum A { X, Y = 0 } [HiddenMarkovModel<A, A>] partial class M;", "HMM011", "HiddenMarkovModel<A, A>")]
    [InlineData("enum A : byte { X } [HiddenMarkovModel<A, A>] partial class M;", "HMM011", "HiddenMarkovModel<A, A>")]
    [InlineData("enum A { X } enum B : short { X } [HiddenMarkovModel<A, B>] partial class M;", "HMM011",
        "HiddenMarkovModel<A, B>")]
    [InlineData("[HiddenMarkovModel(States = 2, Symbols = 2, Dimensions = 3)] partial class M;", "HMM006", "Dimensions = 3")]
    [InlineData("[HiddenMarkovModel(States = 2, Emission = EmissionType.Poisson, Covariance = CovarianceType.Tied)] partial class M;", "HMM006", "Covariance = CovarianceType.Tied")]
    [InlineData("[HiddenMarkovModel(States = 2, Dimensions = 2, Components = 0)] partial class M;", "HMM004", "Components = 0")]
    [InlineData("[HiddenMarkovModel(States = 2, Dimensions = 1_000_000)] partial class M;", "HMM004", "Dimensions = 1_000_000")]
    [InlineData("[HiddenMarkovModel(States = 2, Emission = EmissionType.Custom)] partial class M;", "HMM006", "Emission = EmissionType.Custom")]
    [InlineData("[HiddenMarkovModel(States = 2, Family = typeof(string))] partial class M;", "HMM006", "Family = typeof(string)")]
    [InlineData("[HiddenMarkovModel(States = 2, Family = typeof(Unknown))] partial class M;", "CS0246", "Unknown")]
    [InlineData($"[{Attribute}] partial class M : PoissonHmm;", "HMM003", Attribute)]
    [InlineData($"[{Attribute}] partial class M {{ public required int Id {{ get; init; }} }}", "HMM002", Attribute)]
    [InlineData($"[{Attribute}, Transitions(0, To = [0]), Transitions(1, To = [0, 1])] partial class M;", "HMM008", Attribute)]
    [InlineData("file enum A { X } [HiddenMarkovModel<A, A>] partial class M;", "HMM011", "HiddenMarkovModel<A, A>")]
    [InlineData($"[{Attribute}] partial class M<T, T>;", "CS0692", "T")]
    public async Task One_mistake_gets_one_diagnostic_at_its_place(string source, string id, string place)
    {
        source = "using Hmm; " + source;
        Diagnostic diagnostic = Assert.Single(await new UserProject(source).DiagnoseAsync());
        Assert.Equal((id, place),
            (diagnostic.Id, source.Substring(diagnostic.Location.SourceSpan.Start, diagnostic.Location.SourceSpan.Length)));
    }

    [Fact]
    public void Each_diagnostic_links_to_its_section_of_the_manual()
    {
        string[] page = File.ReadAllLines(Path.Combine(AppContext.BaseDirectory, "docs", "attributes.md"));
        DiagnosticDescriptor[] all = [.. UserProject.Analyzers.SelectMany(analyzer => analyzer.SupportedDiagnostics)];
        Assert.Equal(
            page.Where(line => line.StartsWith("## HMM", StringComparison.Ordinal)), all.Select(each => $"## {each.Id}").Order());
        Assert.All(all, each =>
            Assert.EndsWith($"attributes.md#{each.Id.ToLowerInvariant()}", each.HelpLinkUri, StringComparison.Ordinal));
    }

    [Theory]
    [InlineData("HiddenMarkovModel(States = 2)", "or set Dimensions for real values")]
    [InlineData("""HiddenMarkovModel(ModelFile = "a.json")""", """add <AdditionalFiles Include="a.json" /> to""")]
    [InlineData("""HiddenMarkovModel(ModelFile = "m.json")""", "/p/hmm/m.json and /p/system/m.json; give more of the path")]
    [InlineData("""HiddenMarkovModel(ModelFile = "system/m.json")""", "use [LinearDynamicalSystem]")]
    [InlineData("""LinearDynamicalSystem(ModelFile = "hmm/m.json")""", "use [HiddenMarkovModel]")]
    public async Task A_message_says_what_to_do(string attribute, string advice)
    {
        var project = new UserProject([$"[Hmm.{attribute}] partial class M;"],
        [
            new ModelText("/p/hmm/m.json", """{ "format": 1, "model": "poisson-hmm" }"""),
            new ModelText("/p/system/m.json", """{ "format": 1, "model": "linear-dynamical-system" }"""),
        ]);
        Assert.Contains(advice, Assert.Single(await project.DiagnoseAsync()).GetMessage(null), StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("HiddenMarkovModel(States = 2)", "HMM004")]
    [InlineData("""HiddenMarkovModel(ModelFile = "a.json")""", "HMM009")]
    [InlineData("LinearDynamicalSystem(States = 2)", "HMM004")]
    public void A_faulty_model_cannot_be_created_when_its_error_is_not_reported(string attribute, string id)
    {
        Type model = new UserProject($"[Hmm.{attribute}] partial class M;").LoadUnchecked().GetType("M")!;
        Exception thrown = Assert.ThrowsAny<Exception>(() => Activator.CreateInstance(model)).GetBaseException();
        Assert.Contains(id, Assert.IsType<InvalidOperationException>(thrown).Message, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData($"[{Attribute}]\n// Kept.\n|class M;")]
    [InlineData($"internal readonly |record struct Outer {{ [{Attribute}] partial class M; }}")]
    public async Task The_code_fix_adds_partial(string marked)
    {
        string source = "using Hmm; " + marked.Replace("|", "", StringComparison.Ordinal);
        using var workspace = new AdhocWorkspace();
        Document document = workspace.AddProject("User", LanguageNames.CSharp).AddDocument("M.cs", source);
        List<CodeAction> fixes = [];
        Diagnostic diagnostic = Assert.Single(await new UserProject(source).DiagnoseAsync());
        await new AddPartialFix()
            .RegisterCodeFixesAsync(new CodeFixContext(document, diagnostic, (fix, _) => fixes.Add(fix), default));
        var change = (ApplyChangesOperation)(await Assert.Single(fixes).GetOperationsAsync(default)).Single();
        string mended = (await change.ChangedSolution.GetDocument(document.Id)!.GetTextAsync()).ToString();
        Assert.Equal("using Hmm; " + marked.Replace("|", "partial ", StringComparison.Ordinal), mended);
    }

    [Fact]
    public Task A_model_that_falls_back_still_runs_and_its_warning_obeys_a_pragma() =>
        new UserProject("#pragma warning disable HMM005\n[Hmm.HiddenMarkovModel(States = 49, Symbols = 2)] partial class M;")
            .AssertRunsAsync(specialized: false);
}
