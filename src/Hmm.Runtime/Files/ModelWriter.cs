using System.Buffers;
using System.Globalization;
using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Unicode;
using Hmm.Rules;

namespace Hmm.Files;

/// <summary>Writes a model file with a matrix row to a line, and each number in the shortest form that keeps its bits.</summary>
internal static class ModelWriter
{
    private static readonly JsonWriterOptions Options = new()
    {
        Indented = true,
        NewLine = "\n",
        Encoder = JavaScriptEncoder.Create(UnicodeRanges.All),
    };

    /// <summary>Returns a whole file in UTF-8.</summary>
    /// <exception cref="InvalidOperationException">It could not be read back.</exception>
    public static ReadOnlySpan<byte> Write(ModelMembers members)
    {
        var buffer = new ArrayBufferWriter<byte>();
        using (var json = new Utf8JsonWriter(buffer, Options))
        {
            (string, object)[] header = [("format", (double)ModelMembers.Format), ("model", members.Model)];
            WriteValue(json, members.File ?? (object)Nest([.. header, .. members.Values]));
        }

        buffer.Write("\n"u8);
        RequireSize(buffer.WrittenCount);
        return buffer.WrittenSpan;
    }

    /// <summary>Returns a value as JSON on one line.</summary>
    public static string Line(object? value) => value switch
    {
        double number when double.IsFinite(number) => number.ToString(CultureInfo.InvariantCulture),
        bool flag => flag ? "true" : "false",
        string text => $"\"{JsonEncodedText.Encode(text, Options.Encoder)}\"",
        Array items => $"[{string.Join(", ", items.Cast<object>().Select(Line))}]",
        ModelMembers child =>
            $"{{{string.Join(", ", child.Values.Select(member => $"{Line(member.Name)}: {Line(member.Value)}"))}}}",
        JsonValue { Kind: JsonKind.Object } read =>
            $"{{{string.Join(", ", read.Items.Select(member => $"{Line(member.Name)}: {Line(member)}"))}}}",
        JsonValue { Kind: JsonKind.Array } read => Line(read.Items.ToArray()),
        JsonValue read => read.Kind == JsonKind.String ? Line(read.Text) : read.Text,
        _ => throw new InvalidOperationException($"A model file cannot hold the value {value ?? "null"}."),
    };

    /// <summary>Gathers the members whose names have a dot into objects.</summary>
    private static (string Name, object Value)[] Nest(IEnumerable<(string Name, object Value)> members) =>
    [
        .. members.GroupBy(member => member.Name.Split('.')[0], StringComparer.OrdinalIgnoreCase)
            .Select(group => group.First().Name == group.Key
                ? group.First()
                : (group.Key, Nest(group.Select(member => (member.Name[(group.Key.Length + 1)..], member.Value))))),
    ];

    private static void RequireSize(long bytes)
    {
        if (bytes > TextDecoder.MostBytes)
        {
            throw new InvalidOperationException(FormattableString.Invariant(
                $"The model is too large to save: a model file has at most {TextDecoder.MostBytes:N0} bytes."));
        }
    }

    private static void WriteValue(Utf8JsonWriter json, object value)
    {
        switch (value)
        {
            case JsonValue { Kind: JsonKind.Object } read:
                WriteValue(json, read.Items.Select(member => (member.Name, (object)member)).ToArray());
                break;
            case (string Name, object Value)[] members:
                json.WriteStartObject();
                foreach ((string name, object member) in members)
                {
                    json.WritePropertyName(name);
                    WriteValue(json, member);
                }

                json.WriteEndObject();
                break;
            case Array[] { Length: > 0 } or ModelMembers[] { Length: > 0 }:
                WriteItems(json, ((object[])value).Select(Line));
                break;
            case NestedFiles files:
                WriteItems(json, files.Texts.Select(text => text.TrimEnd()));
                break;
            default:
                json.WriteRawValue(Line(value), skipInputValidation: true);
                break;
        }
    }

    /// <summary>Writes an array in which each item starts a line.</summary>
    private static void WriteItems(Utf8JsonWriter json, IEnumerable<string> items)
    {
        json.WriteStartArray();
        string newLine = $"\n{new string(' ', 2 * json.CurrentDepth)}";
        foreach (string item in items)
        {
            json.WriteRawValue(newLine + item.Replace("\n", newLine, StringComparison.Ordinal), skipInputValidation: true);
            RequireSize(json.BytesCommitted + json.BytesPending);
        }

        json.WriteEndArray();
    }

    /// <summary>The texts of whole model files, which keep their layout inside another.</summary>
    public sealed record NestedFiles(string[] Texts);
}
