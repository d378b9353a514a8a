using System.Globalization;

namespace Hmm.Rules;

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
    public IReadOnlyList<JsonValue> Items { get => field ??= Packed?.ReadItems() ?? []; init; }

    /// <summary>
    /// An array of nothing but numbers, as most of a file is. An object for each would take ten times the memory, so
    /// <see cref="Items"/> reads them again if it is asked.
    /// </summary>
    public (double[] Numbers, Func<IReadOnlyList<JsonValue>> ReadItems)? Packed { get; init; }

    /// <summary>The name of a member.</summary>
    public string Name { get; set; } = "";

    /// <summary>
    /// The value of a number. On .NET Framework it may be off in the last bit, so the generator emits the text.
    /// </summary>
    public double Number => ParseNumber(Text);

    /// <summary>Whether a number is written as zero, which no parser can disagree about.</summary>
    public bool IsZero => Text.TakeWhile(c => c is not ('e' or 'E')).All(c => c is < '1' or > '9');

    public static double ParseNumber(string text) =>
        double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double number)
            ? number
            : double.PositiveInfinity;

    public ModelFileException Fault(string message) => new(message, Line, Column);

    /// <summary>Finds the part of this value that lies at a given place in a copy of it with another layout.</summary>
    public JsonValue? Counterpart(JsonValue copy, int line, int column)
    {
        if (copy.Line == line && copy.Column == column)
        {
            return this;
        }

        int before = copy.Items.Count(item => item.Line < line || (item.Line == line && item.Column <= column));
        return before == 0 ? null : Items[before - 1].Counterpart(copy.Items[before - 1], line, column);
    }

    public string Describe() => Kind switch
    {
        JsonKind.Array => "an array",
        JsonKind.Object => "an object",
        JsonKind.String => $"\"{Text}\"",
        _ => Text,
    };

    /// <summary>Finds a member of an object in any letter case. One that is null counts as absent.</summary>
    public JsonValue? Exactly(string name) =>
        Items.Where(member => string.Equals(member.Name, name, StringComparison.OrdinalIgnoreCase)).ToArray() switch
        {
            [_, var second, ..] => throw second.Fault($"The member \"{second.Name}\" appears twice; keep one."),
            [{ Kind: not JsonKind.Null } only] => only,
            _ => null,
        };

    /// <summary>
    /// Finds a member as <see cref="Exactly"/> does. Unknown members are allowed, but one that looks like a misspelling of a
    /// missing member is refused, since it would otherwise be ignored without a word.
    /// </summary>
    public JsonValue? Member(string name)
    {
        if (Exactly(name) is { } member)
        {
            return member;
        }

        JsonValue? typo = Items.FirstOrDefault(item => item.Kind != JsonKind.Null && IsTypo(Letters(item.Name), Letters(name)));
        return typo is null
            ? null
            : throw typo.Fault($"There is no member \"{typo.Name}\"; write \"{name}\", or a name less like it.");
    }

    private static string Letters(string name) => string.Concat(name.Split('_', '-', ' ')).ToUpperInvariant();

    /// <summary>Whether two names differ by at most one insertion, deletion, substitution or swap of adjacent letters.</summary>
    private static bool IsTypo(string typed, string name)
    {
        int start = typed.Zip(name, Equals).TakeWhile(same => same).Count();
        int end = typed.Skip(start).Reverse().Zip(name.Skip(start).Reverse(), Equals).TakeWhile(same => same).Count();
        (int inTyped, int inName) = (typed.Length - start - end, name.Length - start - end);
        return Math.Max(inTyped, inName) <= 1
            || (inTyped == 2 && inName == 2 && typed[start] == name[start + 1] && typed[start + 1] == name[start]);

        static bool Equals(char left, char right) => left == right;
    }
}
