using System.Globalization;

namespace Hmm.Shared;

internal enum JsonKind
{
    Null,
    Boolean,
    Number,
    String,
    Array,
    Object,
}

/// <summary>A JSON value and its place in the text. Lines and columns count from 1.</summary>
internal sealed class JsonValue(JsonKind kind, int line, int column)
{
    public JsonKind Kind { get; } = kind;

    public int Line { get; } = line;

    public int Column { get; } = column;

    /// <summary>
    /// The content of a string, or any other scalar as it was written. A number with a D after it is a C# literal.
    /// </summary>
    public string Text { get; init; } = "";

    /// <summary>The elements of an array, or the members of an object.</summary>
    public IReadOnlyList<JsonValue> Items { get; init; } = [];

    /// <summary>The name of a member.</summary>
    public string Name { get; set; } = "";

    /// <summary>
    /// The value of a number. On .NET Framework it may be off in the last bit, so the generator emits the text.
    /// </summary>
    public double Number => double.TryParse(Text, NumberStyles.Float, CultureInfo.InvariantCulture, out double number)
        ? number
        : double.PositiveInfinity;

    /// <summary>Whether a number is written as zero, which no parser can disagree about.</summary>
    public bool IsZero => Text.TakeWhile(c => c is not ('e' or 'E')).All(c => c is < '1' or > '9');

    public ModelFileException Fault(string message) => new(message, Line, Column);
}
