using System.ComponentModel;
using System.Text.Json;
using System.Text.Json.Serialization;

namespace Hmm.CompilerServices;

/// <summary>
/// Converts a <see cref="Vocabulary"/> to and from <c>{"tokens": ["a", "?"], "unknown": "?"}</c>, without reflection. That type
/// names it itself; it is public so that a generated <see cref="JsonSerializerContext"/> can create it.
/// </summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public sealed class VocabularyJsonConverter : JsonConverter<Vocabulary>
{
    /// <inheritdoc/>
    public override Vocabulary Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options)
    {
        JsonElement json = JsonElement.ParseValue(ref reader);
        if (json.ValueKind != JsonValueKind.Object || Member("tokens") is not { ValueKind: JsonValueKind.Array } tokens
            || tokens.EnumerateArray().Any(token => token.ValueKind != JsonValueKind.String))
        {
            throw new JsonException("A vocabulary must be an object whose \"tokens\" is an array of strings.");
        }

        string[] names = [.. tokens.EnumerateArray().Select(token => token.GetString()!)];
        return Member("unknown") switch
        {
            { ValueKind: JsonValueKind.Undefined or JsonValueKind.Null } => Vocabulary.OfNames(names),
            { ValueKind: JsonValueKind.String } unknown when names.Contains(unknown.GetString()) =>
                Vocabulary.OfNames(names, unknown.GetString()),
            _ => throw new JsonException("A vocabulary's \"unknown\" must be one of its \"tokens\"."),
        };

        JsonElement Member(string name) =>
            json.EnumerateObject().LastOrDefault(member => member.Name.Equals(name, StringComparison.OrdinalIgnoreCase)).Value;
    }

    /// <inheritdoc/>
    public override void Write(Utf8JsonWriter writer, Vocabulary value, JsonSerializerOptions options)
    {
        writer.WriteStartObject();
        writer.WriteStartArray("tokens");
        foreach (string token in value)
        {
            writer.WriteStringValue(token);
        }

        writer.WriteEndArray();
        writer.WriteString("unknown", value.Unknown);
        writer.WriteEndObject();
    }
}
