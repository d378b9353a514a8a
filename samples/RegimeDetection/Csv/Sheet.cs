using System.Text;

namespace RegimeDetection.Csv;

/// <summary>The table in a CSV file, without the title above it and the notes below.</summary>
internal sealed class Sheet
{
    private readonly bool[] _isNumeric;
    private readonly DecimalMark? _mark;

    /// <param name="bytes">The file.</param>
    /// <param name="codePage">The encoding to assume if the file is not Unicode.</param>
    /// <param name="mark">The decimal mark; by default, the one that the numbers show.</param>
    /// <exception cref="InvalidDataException">There is no table of numbers. The message gives the line.</exception>
    public Sheet(byte[] bytes, Encoding? codePage = null, DecimalMark? mark = null)
    {
        (List<Row> rows, char separator) = Csv.Rows.Read(bytes, codePage);
        _isNumeric = NumericColumns(rows);
        int first = rows.FindIndex(IsData);
        if (first < 0)
        {
            throw new InvalidDataException("there is no column of numbers; expected a row of names, and a row for each step.");
        }

        // The header is the fullest row of names above the numbers, and of several such, the nearest.
        Row? header = rows.Take(first).Where(row => HasNames(row) && !IsUnits(row)).Reverse().MaxBy(row => row.Filled);
        int start = header is null ? first : rows.IndexOf(header) + 1;
        int end = rows.FindLastIndex(row => !IsFooter(row)) + 1;
        Rows =
            [.. rows.Take(start..end).SkipWhile(IsUnits).Where(row => header is null || !row.Cells.SequenceEqual(header.Cells))];
        Footer = rows[Math.Max(start, end)..];

        int width = (header ?? rows[first]).Cells.Length;
        Names = [.. Enumerable.Range(0, width).Select(column => header?[column] ?? $"column {column + 1}")];
        if (Rows.Find(row => row.Cells.Skip(width).Any(cell => cell.Length > 0)) is { } wide)
        {
            throw Row.Fault(wide.Line, $"there are {wide.Cells.Length} cells for {width} columns; put a cell in quotes if it "
                + "holds the separator");
        }

        // Where commas separate the cells, a decimal comma would have to show.
        _mark = mark ?? DecimalMark.Of(Rows.SelectMany(NumericCells)) ?? (separator == ',' ? DecimalMark.Point : null);
    }

    public string[] Names { get; }

    public List<Row> Rows { get; }

    /// <summary>The notes and totals below the table, which are not steps.</summary>
    public List<Row> Footer { get; }

    public bool IsNumeric(int column) => _isNumeric[column];

    /// <summary>The column of a name, in any letter case.</summary>
    public int Find(string name) =>
        Names.Index().Where(x => x.Item.Equals(name.Trim(), StringComparison.OrdinalIgnoreCase)).ToArray() switch
        {
            [var only] => only.Index,
            [] => throw new InvalidDataException($"there is no column '{name}'; the columns are {string.Join(", ", Names)}."),
            _ => throw new InvalidDataException($"several columns are named '{name}'; give each a name of its own."),
        };

    /// <summary>A cell's number, or NaN if it is empty or says that it is missing.</summary>
    public double Number(Row row, int column)
    {
        string cell = row[column];
        if (DecimalMark.IsMissing(cell))
        {
            return double.NaN;
        }

        if (_mark is null && (DecimalMark.Point.Parse(cell), DecimalMark.Comma.Parse(cell)) is ({ } a, { } b) && a != b)
        {
            throw Fault(row, column, $"could be {a} or {b}; say which with --decimal point or --decimal comma");
        }

        DecimalMark mark = _mark ?? DecimalMark.Point;
        return mark.Parse(cell) ?? throw Fault(row, column, DecimalMark.IsNumber(cell)
            ? $"is not a number with a decimal {mark.Name}; write all numbers alike"
            : "is not a finite number; leave the cell empty if the value is missing");
    }

    public InvalidDataException Fault(Row row, int column, string cause) =>
        Row.Fault(row.Line, $"'{row[column].ReplaceLineEndings(" ")}' in column '{Names[column]}' {cause}");

    /// <summary>A majority decides, so that a mistyped cell is reported instead of making its column text.</summary>
    private static bool[] NumericColumns(List<Row> rows)
    {
        ILookup<int, string> columns = rows.SkipWhile(row => !row.Cells.Any(DecimalMark.IsNumber))
            .SelectMany(row => row.Cells.Index()).ToLookup(cell => cell.Index, cell => cell.Item);
        return
        [
            .. from column in Enumerable.Range(0, rows.Count == 0 ? 0 : rows.Max(row => row.Cells.Length))
               let cells = columns[column].Where(cell => !DecimalMark.IsMissing(cell)).ToArray()
               select cells.Length > 0 && 2 * cells.Count(DecimalMark.IsNumber) >= cells.Length,
        ];
    }

    private static bool IsText(string cell) => !DecimalMark.IsMissing(cell) && !DecimalMark.IsNumber(cell);

    private static bool IsUnits(Row row) =>
        row.Cells.All(cell => DecimalMark.IsMissing(cell) || (cell is "%" or ['(', .., ')'] or ['[', .., ']'] && IsText(cell)));

    private IEnumerable<string> NumericCells(Row row) => row.Cells.Where((_, column) => _isNumeric[column]);

    private bool IsData(Row row) =>
        NumericCells(row).Count(DecimalMark.IsNumber) >= Math.Max(1, NumericCells(row).Count(IsText));

    /// <summary>Tells a header from the title of a table that has none.</summary>
    private bool HasNames(Row row) => 2 * NumericCells(row).Count(IsText) >= _isNumeric.Count(true);

    /// <summary>A note is words alone in a row of a wider table. A date alone is a step whose values are missing.</summary>
    private bool IsFooter(Row row) =>
        row[0].TrimEnd(':').ToUpperInvariant() is "TOTAL" or "TOTALS" or "GRAND TOTAL" or "SUM" or "AVERAGE" or "MEAN"
        || (_isNumeric.Length > 1 && row.Filled == 1 && IsText(row[0]) && !char.IsDigit(row[0][0]));
}
