using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.Text;

namespace Hmm.Generator.Tests;

/// <summary>A model file is read once for each version of it.</summary>
public sealed class FileReadingTests : IDisposable
{
    private const string Source = """
        [Hmm.HiddenMarkovModel(ModelFile = "a.hmm.json")] partial class A;
        [Hmm.HiddenMarkovModel(ModelFile = "b.hmm.json")] partial class B;
        """;

    private const string Json = """
        { "format": 1, "model": "categorical-hmm", "initial": [1], "transitions": [[1]], "emissions": [[0.5, 0.5]] }
        """;

    private readonly string _folder = Directory.CreateTempSubdirectory().FullName;

    public void Dispose() => Directory.Delete(_folder, recursive: true);

    [Fact]
    public void The_generator_reads_only_the_file_that_changed()
    {
        (WatchedFile a, WatchedFile b, WatchedFile notes) = (Save("a.hmm.json"), Save("b.hmm.json"), Save("notes.txt"));
        var project = new UserProject([Source], [a, b, notes]);

        GeneratorDriver driver = project.Driver.ReplaceAdditionalText(notes, Save("notes.txt")).RunGenerators(project.Input);
        Assert.Equal((1, 1, 0), (a.Reads, b.Reads, notes.Reads));

        WatchedFile edited = Save("b.hmm.json", Json.Replace("0.5, 0.5", "0.125, 0.875", StringComparison.Ordinal));
        driver = driver.ReplaceAdditionalText(b, edited).RunGenerators(project.Input);
        Assert.Equal((1, 1), (a.Reads, edited.Reads));
        Assert.Contains("0.875", string.Concat(driver.GetRunResult().GeneratedTrees), StringComparison.Ordinal);
    }

    [Fact]
    public async Task The_analyzer_does_not_read_an_unchanged_file_again()
    {
        (WatchedFile a, WatchedFile b) = (Save("a.hmm.json"), Save("b.hmm.json", "{"));
        var project = new UserProject([Source], [a, b]);

        Assert.Equal("HMM010", Assert.Single(await project.DiagnoseAsync()).Id);
        Assert.Equal("HMM010", Assert.Single(await project.DiagnoseAsync()).Id);
        Assert.Equal((1, 1), (a.Reads, b.Reads));
    }

    /// <summary>An editor keeps its text when it saves it, although the bytes may be new.</summary>
    [Fact]
    public async Task Saving_a_file_in_a_better_encoding_clears_its_error()
    {
        WatchedFile a = Save("a.hmm.json");
        File.WriteAllBytes(a.Path, [.. "// "u8, 0xF6, .. "\n{}"u8]);
        File.SetLastWriteTimeUtc(a.Path, DateTime.UtcNow.AddMinutes(-1));
        var project = new UserProject([Source], [a, Save("b.hmm.json")]);
        Assert.Equal("HMM010", Assert.Single(await project.DiagnoseAsync()).Id);

        File.WriteAllText(a.Path, Json);
        Assert.Empty(await project.DiagnoseAsync());
    }

    [Fact]
    public void A_cancelled_run_stops_reading_and_spoils_no_later_one()
    {
        using var cancellation = new CancellationTokenSource();
        (WatchedFile a, WatchedFile b) = (Save("a.hmm.json"), Save("b.hmm.json"));
        Compilation input = new UserProject([Source], []).Input;
        GeneratorDriver driver = CSharpGeneratorDriver.Create(
            [new HmmGenerator().AsSourceGenerator()], [a, b], (CSharpParseOptions)input.SyntaxTrees.First().Options);

        a.OnPath = cancellation.Cancel;
        Assert.ThrowsAny<OperationCanceledException>(() => driver.RunGenerators(input, cancellation.Token));
        Assert.Equal((0, 0), (a.Reads, b.Reads));

        Assert.Equal(2, driver.RunGenerators(input).GetRunResult().GeneratedTrees.Length);
        Assert.Equal((1, 1), (a.Reads, b.Reads));
    }

    private WatchedFile Save(string name, string text = Json)
    {
        string path = Path.Join(_folder, name);
        File.WriteAllText(path, text);
        return new WatchedFile(path, text);
    }

    private sealed class WatchedFile(string path, string text) : AdditionalText
    {
        public int Reads { get; private set; }

        /// <summary>Runs when the file is looked for, which is just before it is read.</summary>
        public Action? OnPath { get; set; }

        public override string Path
        {
            get
            {
                OnPath?.Invoke();
                return path;
            }
        }

        public override SourceText GetText(CancellationToken cancellationToken = default)
        {
            Reads++;
            return SourceText.From(text);
        }
    }
}
