using System.Globalization;
using static System.FormattableString;

namespace Hmm.Rules;

/// <summary>
/// The named members of a model, from a file or from a constructor's arguments, so that one set of rules can check both.
/// </summary>
/// <remarks>
/// A fault is an <see cref="ArgumentException"/> whose message starts with the member and its indices, from which
/// <see cref="Locate"/> finds its line. A name with a dot is a member of a nested object.
/// </remarks>
internal sealed class ModelMembers(string model)
{
    public const int Format = 1;

    private readonly List<(string Name, object Value)> _values = [];

    public string Model { get; } = model;

    /// <summary>The file that the members come from, if they do.</summary>
    public JsonValue? File { get; private init; }

    /// <summary>The members that were added, or that have been taken from the file so far.</summary>
    public IReadOnlyList<(string Name, object Value)> Values => _values;

    /// <exception cref="ModelFileException">The text is not a model file.</exception>
    public static ModelMembers Read(string text)
    {
        JsonValue file = JsonReader.Read(text);
        if (file.Kind != JsonKind.Object)
        {
            throw file.Fault("The model file must be a JSON object, in { }.");
        }

        // The format comes first, since a newer one may differ in anything else.
        JsonValue format = Required("format");
        if (format is not { Kind: JsonKind.Number, Number: Format })
        {
            string advice = format is { Kind: JsonKind.Number, Number: > Format } ? " Load it with a newer version." : "";
            throw format.Fault(
                Invariant($"format is {format.Describe()}; this version of Hmm reads only the number {Format}.{advice}"));
        }

        JsonValue model = Required("model");
        return model.Kind == JsonKind.String
            ? new ModelMembers(model.Text) { File = file }
            : throw model.Fault($"model is {model.Describe()}; it must be a string.");

        JsonValue Required(string name) => file.Member(name) ?? throw file.Fault($"The model file has no member \"{name}\".");
    }

    public void Add(string name, object? value)
    {
        if (value is not null)
        {
            _values.Add((name, value));
        }
    }

    /// <summary>Gives a member that was added another value.</summary>
    public void Set(string name, object value) => _values[_values.FindIndex(member => member.Name == name)] = (name, value);

    /// <summary>The members that were added. In place of a list of named objects come theirs, as in <c>rate.mean</c>.</summary>
    public IEnumerable<(string Path, ModelMembers Owner, string Name, object Value)> Flattened() => _values.SelectMany(member =>
        member.Value is ModelMembers[] children
            ? from child in children
              where child.Has("name")
              from own in child.Values.Skip(1)
              select ($"{child.Text("name")}.{own.Name}", child, own.Name, own.Value)
            : [(member.Name, this, member.Name, member.Value)]);

    public bool Is(string kind) => string.Equals(Model, kind, StringComparison.OrdinalIgnoreCase);

    public void RequireKind(string kind)
    {
        if (!Is(kind))
        {
            string advice = ModelKinds.ClassOf(this) is { } reader ? $" Load this file with the class {reader}." : "";
            ParameterRules.Require($"model is \"{Model}\"; it must be \"{kind}\".{advice}", "model");
        }

        ModelKinds.RequireOwnMembers(this);
    }

    public bool Has(string name) => Known(name) is not null || Source(name) is not null;

    /// <summary>A member as it was written in the file.</summary>
    public JsonValue? Source(string name)
    {
        JsonValue? value = File;
        foreach (string part in name.Split('.'))
        {
            value = value is null or { Kind: JsonKind.Object }
                ? value?.Member(part)
                : throw Mismatch(value, value.Name, "an object");
        }

        return value;
    }

    public double Number(string name) => Get(name, ToNumber);

    public string Text(string name) => Get(name, ToText);

    public bool Boolean(string name) => Get(name, ToBoolean);

    public JsonValue[] Objects(string name) => Get(name, (value, path) => ToArray(value, path, ToObject));

    /// <summary>The members of each object in a list. Their faults do not say which object they are in.</summary>
    public ModelMembers[] Children(string name) =>
        Get(name, (value, path) => ToArray(value, path, (item, at) => new ModelMembers(Model) { File = ToObject(item, at) }));

    public double[] Vector(string name) => Get(name, ToVector);

    public double[][] Matrix(string name) => Get(name, ToMatrix);

    public double[][][] Matrices(string name) => Get(name, (value, path) => ToArray(value, path, ToMatrix));

    public string[] Names(string name) => Get(name, (value, path) => ToArray(value, path, ToText));

    /// <summary>A fault's message, without the name of the parameter that the runtime appends.</summary>
    public static string TextOf(ArgumentException fault)
    {
        string suffix = new ArgumentException("?", fault.ParamName).Message.Substring(1), message = fault.Message;
        return message.EndsWith(suffix, StringComparison.Ordinal) ? message.Remove(message.Length - suffix.Length) : message;
    }

    /// <summary>Places a fault at the value that its message starts with, or else at the member that it names.</summary>
    public ModelFileException Locate(ArgumentException fault)
    {
        string message = TextOf(fault);
        JsonValue place = Child(File!, fault.ParamName ?? "") ?? File!, value = File!;
        foreach (string part in message.Split(' ')[0].Split(['.', '[', ']'], StringSplitOptions.RemoveEmptyEntries))
        {
            if (Child(value, part) is not { } child)
            {
                break;
            }

            place = value = child;
        }

        return place.Fault(message);

        static JsonValue? Child(JsonValue parent, string key) =>
            int.TryParse(key, NumberStyles.None, CultureInfo.InvariantCulture, out int index)
                ? parent.Items.ElementAtOrDefault(index)
                : parent.Items.FirstOrDefault(item => string.Equals(item.Name, key, StringComparison.OrdinalIgnoreCase));
    }

    private static ArgumentException Mismatch(JsonValue value, string path, string expected) =>
        new($"{path} is {value.Describe()}; it must be {expected}.");

    private static double ToNumber(JsonValue value, string path) =>
        value.Kind == JsonKind.Number ? value.Number : throw Mismatch(value, path, "a number");

    private static string ToText(JsonValue value, string path) =>
        value.Kind == JsonKind.String ? value.Text : throw Mismatch(value, path, "a string");

    private static bool ToBoolean(JsonValue value, string path) =>
        value.Kind == JsonKind.Boolean ? value.Text == "true" : throw Mismatch(value, path, "true or false");

    private static JsonValue ToObject(JsonValue value, string path) =>
        value.Kind == JsonKind.Object ? value : throw Mismatch(value, path, "an object");

    private static double[] ToVector(JsonValue value, string path) => value.Packed?.Numbers ?? ToArray(value, path, ToNumber);

    private static double[][] ToMatrix(JsonValue value, string path) => ToArray(value, path, ToVector);

    private static TItem[] ToArray<TItem>(JsonValue value, string path, Func<JsonValue, string, TItem> convert) =>
        value.Kind == JsonKind.Array
            ? [.. value.Items.Select((item, i) => convert(item, ParameterRules.Element(path, i)))]
            : throw Mismatch(value, path, "an array");

    private object? Known(string name) =>
        _values.Find(member => string.Equals(member.Name, name, StringComparison.OrdinalIgnoreCase)).Value;

    private TValue Get<TValue>(string name, Func<JsonValue, string, TValue> convert)
        where TValue : notnull
    {
        if (Known(name) is { } known)
        {
            return known is TValue typed ? typed : throw new ArgumentException($"{name} is not a {typeof(TValue).Name}.", name);
        }

        TValue value = convert(Source(name) ?? throw new ArgumentNullException(name, $"The model has no \"{name}\"."), name);
        _values.Add((name, value));
        return value;
    }
}
