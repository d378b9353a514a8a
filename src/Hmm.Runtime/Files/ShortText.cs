using System.Buffers;
using System.Globalization;
using System.Text;
using static System.FormattableString;

namespace Hmm.Files;

/// <summary>Numbers and names as people read them, in a diagram or a table.</summary>
internal static class ShortText
{
    private const int MostNumbers = 6;
    private const int LongestName = 28;

    /// <summary>A number in a diagram's label, which has four digits.</summary>
    public static string Number(double value) => value.ToString("G4", CultureInfo.InvariantCulture);

    public static string Numbers(ReadOnlySpan<double> values) =>
        string.Join(", ", values[..Math.Min(values.Length, MostNumbers)].ToArray().Select(Number))
            + (values.Length > MostNumbers ? " ..." : "");

    /// <summary>
    /// A number in a table. It has four digits, or more to keep those before the point, or to reach the second digit of
    /// <paramref name="scale"/>, which is a difference that matters. NaN stands for a value that is not known.
    /// </summary>
    public static string Value(double value, double scale = 0)
    {
        if (value == 0 || !double.IsFinite(value))
        {
            return value == 0 ? "0" : double.IsNaN(value) ? "?" : "over 1e308";
        }

        double magnitude = Math.Floor(Math.Log10(Math.Abs(value)));
        double whole = magnitude < 15 ? magnitude + 1 : 0;
        double resolved = scale > 0 ? magnitude - Math.Floor(Math.Log10(scale)) + 2 : 0;
        double digits = Math.Max(4, Math.Max(whole, resolved));
        string[] parts = value.ToString(digits > 15 ? "R" : Invariant($"G{digits}"), CultureInfo.InvariantCulture).Split('E');
        return parts is [var mantissa, var exponent]
            ? Invariant($"{mantissa}e{int.Parse(exponent, CultureInfo.InvariantCulture)}")
            : parts[0];
    }

    /// <summary>A <see cref="Value"/> whose distance from ±1 matters, as that of a probability or a correlation does.</summary>
    public static string Ratio(double value) => Value(value, Math.Abs(1 - Math.Abs(value)));

    /// <summary>"1 state", or "2 states".</summary>
    public static string Count(int count, string unit) => Invariant($"{count} {unit}{(count == 1 ? "" : "s")}");

    /// <summary>The name of a class, without the mark of its type parameters.</summary>
    public static string ClassOf(object instance) => instance.GetType().Name.Split('`')[0];

    /// <summary>A model in one line: "GaussianHmm: 3 states, 1 dimension, not trained".</summary>
    /// <param name="model">The model.</param>
    /// <param name="shape">Its sizes.</param>
    /// <param name="hasParameters">Whether it is trained.</param>
    /// <param name="kind">The library's class, to be named too if the model's own derives from it.</param>
    public static string Heading(object model, IEnumerable<string> shape, bool hasParameters, string? kind = null)
    {
        string name = ClassOf(model), basis = kind is null || kind == name ? "" : $" ({kind})";
        return $"{name}{basis}: {string.Join(", ", shape)}{(hasParameters ? "" : ", not trained")}";
    }

    /// <summary>The name of a state or symbol, or else its number.</summary>
    public static string Name(IReadOnlyList<string>? names, int index) =>
        names is null ? index.ToString(CultureInfo.InvariantCulture) : Name(names[index]);

    /// <summary>A user's text, made visible and kept to one line. A long one keeps its end, which may set it apart.</summary>
    public static string Name(string name)
    {
        if (name.Length > LongestName)
        {
            int head = LongestName - 11, tail = name.Length - 8;
            name = $"{name[..Boundary(head)]}...{name[Boundary(tail)..]}";
        }

        string text = Escape(name);
        return text is "" || char.IsWhiteSpace(text[0]) || char.IsWhiteSpace(text[^1]) ? $"\"{text}\"" : text;

        int Boundary(int at) => char.IsLowSurrogate(name[at]) ? at - 1 : at;
    }

    private static string Escape(ReadOnlySpan<char> name)
    {
        var text = new StringBuilder();
        while (!name.IsEmpty)
        {
            bool isValid = Rune.DecodeFromUtf16(name, out Rune rune, out int length) == OperationStatus.Done;
            foreach (char unit in name[..length])
            {
                text.Append(unit switch
                {
                    '\n' => @"\n",
                    '\r' => @"\r",
                    '\t' => @"\t",
                    _ => isValid && IsPrintable(rune) ? unit.ToString() : Invariant($@"\u{(int)unit:X4}"),
                });
            }

            name = name[length..];
        }

        return text.ToString();
    }

    /// <summary>The two joiners are format characters, like the bidirectional controls, but are part of some words.</summary>
    private static bool IsPrintable(Rune rune) => rune.Value is 0x200C or 0x200D
        || Rune.GetUnicodeCategory(rune) is not (UnicodeCategory.Control or UnicodeCategory.Format
            or UnicodeCategory.LineSeparator or UnicodeCategory.ParagraphSeparator);
}
