using System.Text.Json;

namespace Hmm.Files;

/// <summary>A model file as one value of a larger JSON text, which System.Text.Json is reading or writing.</summary>
internal static class EmbeddedFile
{
    public static TModel Read<TModel>(ref Utf8JsonReader reader, Func<string, TModel> parse)
    {
        using JsonDocument file = JsonDocument.ParseValue(ref reader);
        try
        {
            return parse(file.RootElement.GetRawText());
        }
        catch (InvalidDataException fault)
        {
            throw new JsonException(fault.Message, fault);
        }
    }

    /// <summary>The file goes through a document, and so takes the writer's indentation and escaping.</summary>
    public static void Write(Utf8JsonWriter writer, string json)
    {
        using JsonDocument file = JsonDocument.Parse(json);
        file.WriteTo(writer);
    }
}
