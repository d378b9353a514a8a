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

    public string Describe() => Kind switch
    {
        JsonKind.Array => "an array",
        JsonKind.Object => "an object",
        JsonKind.String => $"\"{Text}\"",
        _ => Text,
    };

    /// <summary>
    /// Finds a member of an object in any letter case. One that is null counts as absent. Members that nobody asks for are the
    /// user's own, but one that is a slip of the pen away from this name is refused, or it would be lost in silence.
    /// </summary>
    public JsonValue? Member(string name)
    {
        JsonValue[] present = [.. Items.Where(member => member.Kind != JsonKind.Null)];
        JsonValue[] found = [.. present.Where(member => string.Equals(member.Name, name, StringComparison.OrdinalIgnoreCase))];
        return found.Length > 1 ? throw found[1].Fault($"The member \"{found[1].Name}\" appears twice; keep one.")
            : found.Length == 1 ? found[0]
            : Array.Find(present, member => IsSlip(member.Name.ToUpperInvariant(), name.ToUpperInvariant())) is { } slip
                ? throw slip.Fault($"There is no member \"{slip.Name}\"; write \"{name}\", or a name less like it.")
            : null;
    }

    /// <summary>Whether two names differ by one letter more, less or other, or by two letters that changed places.</summary>
    private static bool IsSlip(string typed, string name)
    {
        int start = typed.Zip(name, Equals).TakeWhile(same => same).Count();
        int end = typed.Skip(start).Reverse().Zip(name.Skip(start).Reverse(), Equals).TakeWhile(same => same).Count();
        (int inTyped, int inName) = (typed.Length - start - end, name.Length - start - end);
        return Math.Max(inTyped, inName) <= 1
            || (inTyped == 2 && inName == 2 && typed[start] == name[start + 1] && typed[start + 1] == name[start]);

        static bool Equals(char left, char right) => left == right;
    }
}
