using System.Globalization;
using System.Text.RegularExpressions;

namespace RegimeDetection.Csv;

/// <summary>One of the two ways to write a number: 1,234.5 or 1.234,5.</summary>
internal sealed partial class DecimalMark
{
    private static readonly HashSet<string> s_missing =
        new(["", ".", "..", "-", "–", "—", "?", "NA", "N/A", "#N/A", "NaN", "null", "None"], StringComparer.OrdinalIgnoreCase);

    private readonly char _mark;

    private DecimalMark(char mark, string name) => (_mark, Name) = (mark, name);

    public static DecimalMark Point { get; } = new('.', "point");

    public static DecimalMark Comma { get; } = new(',', "comma");

    public string Name { get; }

    /// <summary>Group separators count only between groups of the right size, or 1,5 would pass for 15.</summary>
    [GeneratedRegex(@"^[+-]?([0-9]*|[1-9][0-9]{0,2}([,'’\s][0-9]{2,3})*[,'’\s][0-9]{3})(\.[0-9]*)?([eE][+-]?[0-9]+)?$")]
    private static partial Regex Number { get; }

    [GeneratedRegex(@"\s*[\p{Sc}%]\s*")]
    private static partial Regex Unit { get; }

    public static bool IsMissing(string cell) => s_missing.Contains(cell);

    public static bool IsNumber(string cell) => (Point.Parse(cell) ?? Comma.Parse(cell)) is not null;

    /// <summary>The mark that more cells can be read with, or <see langword="null"/> if they do not tell.</summary>
    public static DecimalMark? Of(IEnumerable<string> cells) =>
        cells.Sum(cell => (Point.Parse(cell) is null ? 0 : 1) - (Comma.Parse(cell) is null ? 0 : 1)) switch
        {
            > 0 => Point,
            < 0 => Comma,
            _ => null,
        };

    /// <summary>Reads a finite number. Currency and percent signs are dropped, and accountants' brackets are a minus.</summary>
    public double? Parse(string cell)
    {
        string text = Unit.Replace(cell, "", count: 1).Replace('\u2212', '-');
        text = text is ['(', .. var debit, ')'] ? "-" + debit : text;
        text = _mark == '.' ? text : string.Concat(text.Select(c => c switch { ',' => '.', '.' => ',', _ => c }));
        if (!Number.IsMatch(text))
        {
            return null;
        }

        string plain = string.Concat(text.Where(c => c is not (',' or '\'' or '’') && !char.IsWhiteSpace(c)));
        return double.TryParse(plain, CultureInfo.InvariantCulture, out double value) && double.IsFinite(value) ? value : null;
    }
}
