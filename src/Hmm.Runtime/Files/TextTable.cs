using System.Globalization;
using System.Text;
using static System.FormattableString;

namespace Hmm.Files;

/// <summary>A plain-text table, filled a row at a time, with notes below it. A column takes its first cell's heading.</summary>
internal sealed class TextTable
{
    public const int MostRows = 50;
    public const int MostColumns = 10;

    /// <summary>The most items that are shown where each is wide, or where each row has a list of its own.</summary>
    public const int MostListed = 6;

    private readonly List<(string Heading, bool IsText)> _columns = [];
    private readonly List<List<string>> _rows = [];
    private readonly List<string> _notes = [];

    /// <summary>The cells in the current row so far.</summary>
    public int Filled => _rows.Count == 0 ? 0 : _rows[^1].Count;

    /// <summary>Joins headings and tables, with an empty line between them.</summary>
    public static string Join(params IEnumerable<object> parts) => string.Join(
        Environment.NewLine + Environment.NewLine, parts.Select(part => part.ToString()).Where(text => text != ""));

    /// <summary>Starts a row, whose first <paramref name="blanks"/> cells are empty.</summary>
    public TextTable Row(int blanks = 0)
    {
        _rows.Add([.. Enumerable.Repeat("", blanks)]);
        return this;
    }

    /// <summary>Adds a cell that is aligned on the left.</summary>
    public TextTable Text(string heading, string cell) => Add(heading, cell, isText: true);

    /// <summary>Adds a cell that is aligned on its ± or else its decimal point. A word is aligned on the right.</summary>
    public TextTable Number(string heading, string cell) => Add(heading, cell, isText: false);

    /// <summary>Adds a line below the table, unless it is there already.</summary>
    public void Note(string note)
    {
        if (!_notes.Contains(note))
        {
            _notes.Add(note);
        }
    }

    /// <summary>Says what was left out, if anything was: "Only the first 6 of 784 dimensions are shown."</summary>
    public void NoteOmitted(string which, int shown, int count, string things)
    {
        if (shown < count)
        {
            Note(Invariant($"Only the {which} {shown} of {count} {things} are shown."));
        }
    }

    public override string ToString()
    {
        string[][] columns = [.. Enumerable.Range(0, _columns.Count).Select(Align).Where(column => column[0] != "")];
        IEnumerable<string> lines = Enumerable.Range(0, columns is [] ? 0 : _rows.Count + 1)
            .Select(line => string.Join("  ", columns.Select(column => column[line])).TrimEnd(' '));
        return string.Join(Environment.NewLine, lines.Concat(_notes));
    }

    /// <summary>The places that a terminal gives to some text: none to an accent, and two to an ideograph or emoji.</summary>
    private static int Width(string text) => text.EnumerateRunes().Sum(rune => rune.Value switch
    {
        _ when Rune.GetUnicodeCategory(rune) is UnicodeCategory.NonSpacingMark or UnicodeCategory.Format => 0,
        (>= 0x1100 and <= 0x115F) or (>= 0x2E80 and <= 0xA4CF) or (>= 0xAC00 and <= 0xD7A3) or (>= 0xF900 and <= 0xFAFF)
            or (>= 0xFF01 and <= 0xFF60) or (>= 0x1F300 and <= 0x1FAFF) or (>= 0x20000 and <= 0x3FFFD) => 2,
        _ => 1,
    });

    /// <summary>The characters before the place that a number is aligned on; 0 for a word.</summary>
    private static int Lead(string cell) => cell.Contains('±')
        ? cell.IndexOf('±')
        : cell.Length - cell.AsSpan().TrimStart("-?0123456789").Length;

    private TextTable Add(string heading, string cell, bool isText)
    {
        if (Filled == _columns.Count)
        {
            _columns.Add((heading, isText));
        }

        _rows[^1].Add(cell);
        return this;
    }

    /// <summary>Returns a column's heading and cells, all of one width.</summary>
    private string[] Align(int column)
    {
        (string heading, bool isText) = _columns[column];
        string[] cells = [.. _rows.Select(row => row.ElementAtOrDefault(column) ?? "")];
        if (!isText)
        {
            int lead = cells.Max(Lead), rest = cells.Max(cell => Lead(cell) > 0 ? cell.Length - Lead(cell) : 0);
            cells = Array.ConvertAll(
                cells, cell => Lead(cell) > 0 ? (new string(' ', lead - Lead(cell)) + cell).PadRight(lead + rest) : cell);
        }

        int width = cells.Append(heading).Max(Width);
        return [.. cells.Prepend(heading).Select(cell => cell.Insert(isText ? cell.Length : 0, new(' ', width - Width(cell))))];
    }
}
