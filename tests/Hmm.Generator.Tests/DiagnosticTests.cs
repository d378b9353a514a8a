using Microsoft.CodeAnalysis;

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
    public async Task One_mistake_gets_one_diagnostic_at_its_place(string source, string id, string place)
    {
        source = "using Hmm; " + source;
        Diagnostic diagnostic = Assert.Single(await new UserProject(source).DiagnoseAsync());
        Assert.Equal((id, place), (diagnostic.Id, source.Substring(diagnostic.Location.SourceSpan.Start, diagnostic.Location.SourceSpan.Length)));
    }

    [Fact]
    public Task A_model_that_falls_back_still_runs_and_its_warning_obeys_a_pragma() =>
        new UserProject("#pragma warning disable HMM005\n[Hmm.HiddenMarkovModel(States = 49, Symbols = 2)] partial class M;").AssertRunsAsync(specialized: false);
}
