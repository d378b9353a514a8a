using System.Text;
using System.Text.Unicode;
using nietras.SeparatedValues;

namespace RegimeDetection.Csv;

/// <summary>The trimmed cells of a row, and the line of the file on which it starts.</summary>
internal sealed record Row(int Line, string[] Cells)
{
    public int Filled => Cells.Count(cell => cell.Length > 0);

    /// <summary>A cell. Spreadsheets may leave out the empty ones at the end of a row.</summary>
    public string this[int column] => column < Cells.Length ? Cells[column] : "";

    public static InvalidDataException Fault(int line, string cause) => new($"line {line}: {cause}.");
}

/// <summary>Turns bytes into the rows that hold anything, whatever the encoding and the separator.</summary>
internal static class Rows
{
    /// <summary>The comma is last because it also turns up inside numbers, and so splits the rows of any file.</summary>
    private const string Separators = "\t;|,";
    private const int RowsToJudge = 200;

    /// <summary>As in a spreadsheet.</summary>
    private const int MostColumns = 16_384;

    /// <param name="bytes">The file.</param>
    /// <param name="codePage">The encoding to assume if the file is not Unicode.</param>
    public static (List<Row> Rows, char Separator) Read(byte[] bytes, Encoding? codePage)
    {
        string text = Decode(bytes, codePage);
        try
        {
            char separator = Separators.FirstOrDefault(candidate => Splits(text, candidate), Separators[0]);
            List<Row> rows = [.. Split(text, separator, checkQuotes: true)];
            return rows.Find(row => row.Cells.Length > MostColumns) is { } wide
                ? throw Row.Fault(wide.Line, $"there are {wide.Cells.Length} cells; a table has at most {MostColumns} columns")
                : (rows, separator);
        }
        catch (NotSupportedException e)
        {
            throw new InvalidDataException("a row is too long to read; look for a quote that is not closed.", e);
        }
    }

    private static string Decode(byte[] bytes, Encoding? codePage)
    {
        // Without a byte-order mark, UTF-16 shows in the zero byte of an ASCII first character.
        string text = (bytes switch
        {
            [(byte)'P', (byte)'K', 3, 4, ..] or [0xD0, 0xCF, 0x11, 0xE0, ..] =>
                throw new InvalidDataException("this is a workbook or an archive; save the sheet as CSV."),
            [0xFF, 0xFE, 0, 0, ..] => Encoding.UTF32,
            [0xFF, 0xFE, ..] or [_, 0, ..] => Encoding.Unicode,
            [0xFE, 0xFF, ..] or [0, ..] => Encoding.BigEndianUnicode,
            _ when Utf8.IsValid(bytes) => Encoding.UTF8,
            _ => codePage ?? throw NotUnicode(bytes),
        }).GetString(bytes);

        // Files that were joined end to end have a byte-order mark before each part, and DOS ends a file with Ctrl-Z.
        return text.Replace("\uFEFF", "", StringComparison.Ordinal).TrimEnd('\u001A');
    }

    private static InvalidDataException NotUnicode(byte[] bytes)
    {
        Utf8.ToUtf16(bytes, new char[bytes.Length], out int valid, out _, replaceInvalidSequences: false);
        return Row.Fault(
            bytes.AsSpan(0, valid).Count((byte)'\n') + 1,
            $"byte 0x{bytes[valid]:X2} is not UTF-8; name the file's code page, as in --encoding windows-1252");
    }

    /// <summary>Whether most rows have several cells, and so does a header.</summary>
    private static bool Splits(string text, char separator)
    {
        Row[] rows = [.. Split(text, separator, checkQuotes: false).Take(RowsToJudge)];
        Row[] split = [.. rows.Where(row => row.Cells.Length > 1)];

        // One name over rows like 1,5 is one column with decimal commas.
        bool isOneColumn = separator == ',' && split.Length > 0 && rows[0].Cells.Length == 1
            && split.All(row => DecimalMark.Comma.Parse(string.Join(',', row.Cells)) is not null);
        return 2 * split.Length >= rows.Length && !isOneColumn;
    }

    private static IEnumerable<Row> Split(string text, char separator, bool checkQuotes)
    {
        using SepReader reader = Sep.New(separator)
            .Reader(usual => usual with { HasHeader = false, DisableColCountCheck = true, Unescape = true, Trim = SepTrim.All })
            .FromText(text);
        while (reader.MoveNext())
        {
            Row row = Copy(reader.Current, checkQuotes);
            if (row.Filled > 0 && !(row.Line == 1 && row[0].StartsWith("sep=", StringComparison.OrdinalIgnoreCase)))
            {
                yield return row;
            }
        }
    }

    private static Row Copy(SepReader.Row row, bool checkQuotes)
    {
        // Reading a cell unescapes it in place, so the raw text is taken first.
        string raw = checkQuotes && row.Span.Contains('"') ? row.Span.ToString() : "";
        var cells = new string[row.ColCount];
        for (int i = 0; i < cells.Length; i++)
        {
            cells[i] = row[i].Span.Trim().ToString();
        }

        // A stray quote swallows the rows up to the next one, into a cell that unescaping leaves as it was.
        bool isStray = raw.Count('"') % 2 == 1 || cells.Any(cell =>
            cell.Contains('"') && cell.ContainsAny('\r', '\n') && raw.Contains(cell, StringComparison.Ordinal));
        return isStray
            ? throw Row.Fault(row.LineNumberFrom, "a quote is not closed; put the cell in quotes, and double those inside it")
            : new Row(row.LineNumberFrom, cells);
    }
}
