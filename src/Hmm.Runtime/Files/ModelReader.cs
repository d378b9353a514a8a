using System.Text.Json;

namespace Hmm.Files;

/// <summary>The members of an object in a model file, in any letter case. A member that is never asked for is a mistake.</summary>
internal sealed class ModelReader
{
    public const int Format = 1;

    private readonly Dictionary<string, JsonElement> _unread = new(StringComparer.OrdinalIgnoreCase);

    private ModelReader(JsonElement element, string name)
    {
        foreach (JsonProperty member in Expect(element, JsonValueKind.Object, name, "an object").EnumerateObject())
        {
            if (!_unread.TryAdd(Text(() => member.Name, name), member.Value))
            {
                throw new InvalidDataException($"{name} has the member \"{member.Name}\" twice.");
            }
        }
    }

    /// <summary>Opens a file, which must be of the known format and of this kind of model.</summary>
    public static ModelReader Open(JsonElement root, string kind)
    {
        var reader = new ModelReader(root, "The model file");
        double format = reader.Required("format", Number);
        if (format != Format)
        {
            throw new InvalidDataException(FormattableString.Invariant($"format is {format}; this version reads format {Format}."));
        }

        string model = reader.Required("model", String);
        return model.Equals(kind, StringComparison.OrdinalIgnoreCase)
            ? reader
            : throw new InvalidDataException($"model is \"{model}\"; expected \"{kind}\".");
    }

    public static ModelReader Object(JsonElement element, string name) => new(element, name);

    public static double[] Vector(JsonElement element, string name) => Items(element, name, Number);

    public static double[][] Matrix(JsonElement element, string name) => Items(element, name, Vector);

    public static string[] Names(JsonElement element, string name) => Items(element, name, String);

    public TValue Required<TValue>(string name, Func<JsonElement, string, TValue> read) =>
        _unread.Remove(name, out JsonElement element) ? read(element, name) : throw new InvalidDataException($"The model file has no \"{name}\".");

    public TValue? Optional<TValue>(string name, Func<JsonElement, string, TValue> read)
        where TValue : class =>
        _unread.Remove(name, out JsonElement element) && element.ValueKind != JsonValueKind.Null ? read(element, name) : null;

    /// <summary>Refuses members that were not read, since a misspelt one would otherwise be lost in silence.</summary>
    public void Close()
    {
        if (_unread.Keys.FirstOrDefault(name => !name.StartsWith('$')) is string unknown)
        {
            throw new InvalidDataException($"The model file has the unknown member \"{unknown}\"; correct it, or make it a // comment.");
        }
    }

    private static double Number(JsonElement element, string name) => Expect(element, JsonValueKind.Number, name, "a number").GetDouble();

    private static string String(JsonElement element, string name) =>
        Text(Expect(element, JsonValueKind.String, name, "a string").GetString, name);

    private static string Text(Func<string?> read, string name)
    {
        try
        {
            return read()!;
        }
        catch (InvalidOperationException e)
        {
            throw new InvalidDataException($"{name} holds an escape that is not valid Unicode.", e);
        }
    }

    private static TItem[] Items<TItem>(JsonElement element, string name, Func<JsonElement, string, TItem> read) =>
        [.. Expect(element, JsonValueKind.Array, name, "an array").EnumerateArray().Select((item, i) => read(item, $"{name}[{i}]"))];

    private static JsonElement Expect(JsonElement element, JsonValueKind kind, string name, string expected)
    {
        if (element.ValueKind == kind)
        {
            return element;
        }

        string text = element.GetRawText();
        throw new InvalidDataException($"{name} is {(text.Length > 40 ? text[..40] + "…" : text)}; expected {expected}.");
    }
}
