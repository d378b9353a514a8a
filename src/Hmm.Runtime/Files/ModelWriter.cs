using System.Buffers;
using System.Globalization;
using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Unicode;
using Hmm.Models;
using Hmm.Shared;

namespace Hmm.Files;

/// <summary>Writes a model file with a matrix row to a line, and each number in the shortest form that keeps its bits.</summary>
internal sealed class ModelWriter(Utf8JsonWriter json)
{
    private static readonly JsonWriterOptions Options = new()
    {
        Indented = true,
        NewLine = "\n",
        Encoder = JavaScriptEncoder.Create(UnicodeRanges.All),
    };

    /// <summary>Returns a whole file in UTF-8.</summary>
    public static ReadOnlySpan<byte> Write(string model, Action<ModelWriter> writeMembers)
    {
        var buffer = new ArrayBufferWriter<byte>();
        using (var json = new Utf8JsonWriter(buffer, Options))
        {
            json.WriteStartObject();
            json.WriteNumber("format", ModelFile.Format);
            json.WriteString("model", model);
            writeMembers(new ModelWriter(json));
            json.WriteEndObject();
        }

        buffer.Write("\n"u8);
        return buffer.WrittenSpan;
    }

    public void Names(string member, IReadOnlyList<string>? names)
    {
        if (names is not null)
        {
            Raw(member, List(names.Select(name => $"\"{JsonEncodedText.Encode(name, Options.Encoder)}\"")));
        }
    }

    public void Matrix(string member, double[] values, int columns)
    {
        json.WriteStartArray(member);
        foreach (double[] row in values.Chunk(columns))
        {
            json.WriteRawValue($"\n    {Numbers(row)}", skipInputValidation: true);
        }

        json.WriteEndArray();
    }

    public void Chain(HiddenChain chain)
    {
        Raw("initial", Numbers(chain.Initial));
        Matrix("transitions", chain.Transitions, chain.States);
        if (chain.Final is not null)
        {
            Raw("final", Numbers(chain.Final));
        }

        int[] initial = LearnedZeros(chain.Initial, chain.Structure.Initial);
        int[] transitions = LearnedZeros(chain.Transitions, chain.Structure.Transitions);
        int[] final = LearnedZeros(chain.Final ?? [], chain.Structure.Final ?? []);
        if (initial.Length + transitions.Length + final.Length > 0)
        {
            json.WriteStartObject("learnedZeros");
            Raw("initial", Numbers(initial));
            Raw("transitions", List(transitions.Select(cell => Numbers([cell / chain.States, cell % chain.States]))));
            Raw("final", Numbers(final));
            json.WriteEndObject();
        }
    }

    private static int[] LearnedZeros(double[] values, bool[] exists) =>
        [.. Enumerable.Range(0, values.Length).Where(i => exists[i] && values[i] == 0)];

    private static string Numbers<TNumber>(TNumber[] numbers)
        where TNumber : IFormattable => List(numbers.Select(number => number.ToString(null, CultureInfo.InvariantCulture)));

    private static string List(IEnumerable<string> items) => $"[{string.Join(", ", items)}]";

    private void Raw(string member, string value)
    {
        json.WritePropertyName(member);
        json.WriteRawValue(value, skipInputValidation: true);
    }
}
