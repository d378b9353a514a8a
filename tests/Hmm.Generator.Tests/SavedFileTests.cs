using System.Text;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.Text;

namespace Hmm.Generator.Tests;

/// <summary>The generator finds the file that was meant, and takes the same bytes as the runtime does.</summary>
public sealed class SavedFileTests : IDisposable
{
    private readonly string _path = Path.Join(Directory.CreateTempSubdirectory().FullName, "m.hmm.json");

    public static IEnumerable<object[]> Encodings =>
        from encoding in (string[])["utf-8", "utf-16", "utf-16BE", "utf-32", "utf-32BE"]
        from hasMark in (bool[])[false, true]
        select new object[] { encoding, hasMark };

    public void Dispose() => Directory.Delete(Path.GetDirectoryName(_path)!, recursive: true);

    [Theory]
    [MemberData(nameof(Encodings))]
    public async Task Any_unicode_file_is_read_alike(string name, bool hasMark)
    {
        // In UTF-16 the first is not valid UTF-8, the second is, and the third has two zero bytes in a row.
        const string State = "Größe Дом a一a 🎲";
        Encoding encoding = Encoding.GetEncoding(name);
        UserProject project = Save([.. hasMark ? encoding.GetPreamble() : [], .. encoding.GetBytes(Json(State))]);

        Assert.Equal([State], Assert.Single(await project.CreateModelsAsync()).StateNames);
        Assert.Equal([State], CategoricalHmm.Load(_path).StateNames);
    }

    [Theory]
    [InlineData("utf-8", false, new byte[] { 0xF6 })]
    [InlineData("utf-8", true, new byte[] { 0xE2, 0x82 })]
    [InlineData("utf-16", true, new byte[] { 0x3C, 0xD8 })]
    [InlineData("utf-16BE", false, new byte[] { 0xDF, 0xB2 })]
    [InlineData("utf-32", true, new byte[] { 0, 0, 0x11, 0 })]
    public async Task Bytes_that_are_not_unicode_are_refused_alike_at_their_line(string name, bool hasMark, byte[] bad)
    {
        Encoding encoding = Encoding.GetEncoding(name);
        byte[][] halves = [.. Json("|").Split('|').Select(encoding.GetBytes)];
        UserProject project = Save([.. hasMark ? encoding.GetPreamble() : [], .. halves[0], .. bad, .. halves[1]]);

        Diagnostic diagnostic = Assert.Single(await project.DiagnoseAsync());
        Assert.Equal(("HMM010", 2), (diagnostic.Id, diagnostic.Location.GetLineSpan().StartLinePosition.Line));
        Assert.Contains($"is not {name.ToUpperInvariant()}", diagnostic.GetMessage(null), StringComparison.Ordinal);
        string message = Assert.Throws<InvalidDataException>(() => CategoricalHmm.Load(_path)).Message;
        Assert.EndsWith($"line 3: {diagnostic.GetMessage(null)}", message, StringComparison.Ordinal);
    }

    [Fact]
    public async Task The_code_page_of_the_project_does_not_apply()
    {
        UserProject project = Save(Encoding.UTF8.GetBytes(Json("Größe")), Encoding.Latin1);
        Assert.Equal(["Größe"], Assert.Single(await project.CreateModelsAsync()).StateNames);
    }

    [Fact]
    public async Task An_edit_counts_before_it_is_saved()
    {
        File.WriteAllText(_path, Json("saved"));
        var project = new UserProject([Source("m.hmm.json")], [new ModelText(_path, Json("edited"))]);
        Assert.Equal(["edited"], Assert.Single(await project.CreateModelsAsync()).StateNames);
    }

    [Theory]
    [InlineData("m.json", "/p/m.json", "/p/hmm.json")]
    [InlineData("m.json", "/p/m.json", "/p/m.json")]
    [InlineData("m.json", "/p/m.json", "/p/M.json")]
    [InlineData("M.JSON", "/p/m.json", "/p/n.json")]
    [InlineData(@"..\new\m.json", "/p/new/m.json", "/p/old/m.json")]
    public async Task The_file_that_was_meant_is_found(string name, string meant, string other)
    {
        var project = new UserProject([Source(name)], [new ModelText(meant, Json("meant")), new ModelText(other, Json("other"))]);
        Assert.Equal(["meant"], Assert.Single(await project.CreateModelsAsync()).StateNames);
    }

    [Theory]
    [InlineData("", "/p/m.json")]
    [InlineData("m.json", "/p/new/m.json", "/p/old/m.json")]
    public async Task No_file_is_guessed(string name, params string[] paths)
    {
        var project = new UserProject([Source(name)], [.. paths.Select(path => new ModelText(path, Json("any")))]);
        Assert.Equal("HMM009", Assert.Single(await project.DiagnoseAsync()).Id);
    }

    private static string Source(string file) => $"""[Hmm.HiddenMarkovModel(ModelFile = @"{file}")] partial class M;""";

    private static string Json(string state) => $$"""
        {
          "format": 1, "model": "categorical-hmm",
          "stateNames": ["{{state}}"],
          "initial": [1], "transitions": [[1]], "emissions": [[1]]
        }
        """.ReplaceLineEndings("\r\n");

    private UserProject Save(byte[] bytes, Encoding? codePage = null)
    {
        File.WriteAllBytes(_path, bytes);
        return new UserProject([Source("m.hmm.json")], [new SavedFile(_path, codePage)]);
    }

    /// <summary>Decodes as the compiler does: by a byte order mark or else leniently, refusing what looks binary.</summary>
    private sealed class SavedFile(string path, Encoding? codePage) : AdditionalText
    {
        public override string Path => path;

        public override SourceText GetText(CancellationToken cancellationToken = default) =>
            SourceText.From(new MemoryStream(File.ReadAllBytes(path)), codePage, throwIfBinaryDetected: true);
    }
}
