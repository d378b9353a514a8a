using System.Text;
using System.Text.Json;
using Hmm.Tests.Models;

namespace Hmm.Tests.Files;

public class ModelFileTests
{
    private const string Typed = """
        { // Typed by hand.
          "Format": 1, "MODEL": "categorical-hmm", "stateNames": ["Größe", "b\n\u0022"],
          "initial": [1, 0], /* a structural zero */
          "transitions": [[0.75, 0.25], [0, 1],],
          "emissions": [[0.5, 0.5], [1e-1, 0.9]],
          "learnedZeros": { "transitions": [[1, 0]] },
        }
        """;

    [Theory, InlineData("utf-8"), InlineData("utf-16"), InlineData("utf-16BE"), InlineData("utf-32")]
    public void Edited_files_are_read(string name)
    {
        Encoding encoding = Encoding.GetEncoding(name);
        byte[] text = encoding.GetBytes(Typed.ReplaceLineEndings("\r\n"));
        foreach (byte[] bytes in new byte[][] { text, [.. encoding.Preamble, .. text] })
        {
            CategoricalHmm model = CategoricalHmm.Load(new MemoryStream(bytes));
            Assert.Equal(["Größe", "b\n\""], model.StateNames);
            Assert.Equal([0.5, 0.5, 0.1, 0.9], model.Emissions.ToArray());
        }
    }

    [Theory]
    [InlineData("0.75", "0.65", 4, "transitions[0] sums to 0.9")]
    [InlineData("1e-1", "-1", 5, "emissions[1][0] is -1")]
    [InlineData("1e-1", "NaN", 5, "must be a finite number")]
    [InlineData("stateNames", "stateName", 2, "write \"stateNames\"")]
    [InlineData("Größe", "\\ud800", 2, "half of a surrogate pair")]
    [InlineData("[[1, 0]]", "[[1, 2]]", 6, "learnedZeros.transitions[0][1] is 2")]
    [InlineData("\"Format\": 1", "\"format\": 2", 2, "format is 2")]
    public void A_mistake_is_reported_at_its_line(string right, string wrong, int line, string cause)
    {
        string message = Assert.Throws<InvalidDataException>(() => CategoricalHmm.Parse(Typed.Replace(right, wrong))).Message;
        Assert.Contains($"line {line},", message);
        Assert.Contains(cause, message);
    }

    [Fact]
    public void A_code_page_is_not_guessed() => Assert.Contains(
        "line 2: byte 0xF6 is not UTF-8",
        Assert.Throws<InvalidDataException>(() => CategoricalHmm.Load(new MemoryStream(Encoding.Latin1.GetBytes(Typed))))
            .Message);

    [Fact]
    public void A_truncated_file_is_refused() => Assert.All(
        Enumerable.Range(0, Typed.Length),
        length => Assert.Throws<InvalidDataException>(() => CategoricalHmm.Parse(Typed[..length])));

    [Theory, InlineData(false), InlineData(true)]
    public void Learned_zeros_stay_apart_from_structural_ones(bool generated)
    {
        Func<string, CategoricalHmm> parse = generated ? TwoCoins.Parse : CategoricalHmm.Parse;
        CategoricalHmm model = parse(parse(Typed).ToJson());
        Assert.Equal([true, false], model.Chain.Structure.Initial);
        Assert.Equal([true, true, true, true], model.Chain.Structure.Transitions);
    }

    [Fact]
    public void Saving_replaces_a_file_and_keeps_every_bit()
    {
        double p = new Random(1).NextDouble();
        var model = new CategoricalHmm([1], [[p]], [[double.Epsilon, p, 1 - p]], final: [1 - p]);
        DirectoryInfo directory = Directory.CreateTempSubdirectory();
        string path = Path.Join(directory.FullName, "model.hmm.json");
        File.WriteAllText(path, "old");
        model.Save(path);
        using JsonDocument saved = JsonDocument.Parse(File.ReadAllText(path));
        CategoricalHmm loaded = CategoricalHmm.Load(path);
        int files = directory.GetFiles().Length;
        directory.Delete(recursive: true);

        Assert.Equal(1, files);
        Assert.Equal(1 - p, saved.RootElement.GetProperty("final")[0].GetDouble());
        Assert.Equal([double.Epsilon, p, 1 - p], loaded.Emissions.ToArray());
    }
}
