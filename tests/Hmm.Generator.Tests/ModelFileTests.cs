using Microsoft.CodeAnalysis;

namespace Hmm.Generator.Tests;

public sealed class ModelFileTests
{
    private const string Source = """[Hmm.HiddenMarkovModel(ModelFile = "./models/m.hmm.json")] partial class M;""";

    private const string Edited = """
        { // Typed by hand.
          "Format": 1, "model": "categorical-hmm",
          "stateNames": ["a \"b\"\n*/ \u2028", "<c> \\ {d}"],
          "initial": [1, 0], "transitions": [[0.30000000000000004, 0.7], [0, 1E0],],
          "emissions": [[0.333, 0.333, 0.333], [5e-324, 1e-400, 1.0]],
          "learnedZeros": { "transitions": [[1, 0]] },
        }
        """;

    [Fact]
    public async Task A_compiled_file_is_the_model_that_the_runtime_reads()
    {
        var project = new UserProject(Source, Edited);
        Assert.Equal(CategoricalHmm.Parse(Edited).ToJson(), Assert.Single(await project.CreateModelsAsync()).ToJson());
        await project.AssertRunsAsync();
    }

    [Fact]
    public async Task A_compiled_file_keeps_its_vocabulary()
    {
        const string Words = """ "symbolNames": ["a", "?", "b"], "unknownSymbol": "?", "learnedZeros" """;
        var project = new UserProject(Source, Edited.Replace("\"learnedZeros\"", Words, StringComparison.Ordinal));
        CategoricalHmm model = Assert.Single(await project.CreateModelsAsync());
        Assert.Equal([2, 1], model.Vocabulary!.Encode(["b", "new"]));
    }

    [Fact]
    public async Task A_compiled_file_keeps_its_unknown_state()
    {
        var model = CategoricalHmm.Parse(Edited);
        model.StateNames = new Vocabulary(["a"], unknown: "other");
        CategoricalHmm compiled = Assert.Single(await new UserProject(Source, model.ToJson()).CreateModelsAsync());
        Assert.Equal("other", ModelDocument.Parse(compiled.ToJson()).Text("unknownState"));
    }

    [Fact]
    public async Task A_mistake_is_reported_at_its_line_in_the_words_of_the_runtime()
    {
        string broken = Edited.Replace("0.7", "0.6", StringComparison.Ordinal);
        Diagnostic diagnostic = Assert.Single(await new UserProject(Source, broken).DiagnoseAsync());
        FileLinePositionSpan place = diagnostic.Location.GetLineSpan();
        Assert.Equal(("HMM010", "/project/models/m.hmm.json", 3), (diagnostic.Id, place.Path, place.StartLinePosition.Line));
        string message = Assert.Throws<InvalidDataException>(() => CategoricalHmm.Parse(broken)).Message;
        Assert.EndsWith(diagnostic.GetMessage(null), message, StringComparison.Ordinal);
    }

    [Fact]
    public void An_edit_to_the_file_regenerates_and_one_elsewhere_does_not()
    {
        var project = new UserProject(Source, Edited);
        Assert.Equal(IncrementalStepRunReason.Cached, project.Edit(Source + " class Other;"));
        Assert.Equal(IncrementalStepRunReason.Modified,
            project.Edit(Source, Edited.Replace("[1, 0], \"t", "[0.5, 0.5], \"t", StringComparison.Ordinal)));
    }
}
