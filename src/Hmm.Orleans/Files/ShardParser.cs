using System.Globalization;
using System.Numerics;
using System.Runtime.CompilerServices;

namespace Hmm.Files;

/// <summary>Turns the lines of a shard's file into a batch. Where a line could mean two things, it refuses the line.</summary>
internal sealed class ShardParser<T>(ShardLayout layout, int? valuesPerStep, SizeLimit limit)
    where T : unmanaged, INumberBase<T>
{
    private const int LongestQuote = 24;
    private const string Separators = ",;\t ";

    private static readonly T Missing = T.CreateChecked(typeof(T) == typeof(int) ? Observation.Missing : double.NaN);

    private readonly int _mostValues = limit.Items(Unsafe.SizeOf<T>());
    private readonly List<T> _values = [];
    private readonly List<int> _lengths = [];
    private int _line;

    // With a step to a line: the values of every step, and the steps of the sequence that is still open.
    private int _width;
    private int _steps;

    public void Add(ReadOnlySpan<char> line)
    {
        _line++;

        // A comment needs its space, or a row that starts with a spreadsheet's #DIV/0! would vanish.
        if (line.TrimStart() is ['#'] or ['#', ' ' or '\t', ..])
        {
            return;
        }

        // Parsing ignores trailing nulls, which are what a write that never finished leaves of a number.
        if (line.ContainsAny('\0', '\uFFFD'))
        {
            throw Fault("this is not text in UTF-8, nor in UTF-16 with a byte order mark; save the file as UTF-8");
        }

        if (layout == ShardLayout.SequencePerLine)
        {
            AddSequence(line);
        }
        else if (line.Trim(' ').IsEmpty)
        {
            EndSequence();
        }
        else
        {
            AddStep(line);
        }
    }

    public SequenceBatch<T> Finish()
    {
        EndSequence();
        return _values.Count > 0
            ? new SequenceBatch<T>(_values.ToArray(), _lengths.ToArray())
            : throw new InvalidDataException("The file has no values. If it is meant to be empty, leave its key out.");
    }

    private void AddSequence(ReadOnlySpan<char> line)
    {
        // A spreadsheet pads short rows with empty fields, which are not steps.
        line = line.TrimEnd(Separators);
        while (line.EndsWith("\"\""))
        {
            line = line[..^2].TrimEnd(Separators);
        }

        if (!line.IsEmpty)
        {
            int count = AddValues(line);
            _lengths.Add(count % (valuesPerStep ?? 1) == 0
                ? count
                : throw Fault($"there are {count} values, which is no whole number of steps of {valuesPerStep}"));
        }
    }

    private void AddStep(ReadOnlySpan<char> line)
    {
        if (line.Trim(Separators).IsEmpty)
        {
            throw Fault("every field is empty; write NA for a missing step, or leave the line blank to end a sequence");
        }

        int width = AddValues(line);
        if (_width == 0 && width != (valuesPerStep ?? width))
        {
            throw Fault(
                $"there are {width} values, but a step of the model has {valuesPerStep}; give each dimension and control one " +
                "column, add no others, and write a decimal point");
        }

        _width = _width == 0 || _width == width
            ? width
            : throw Fault($"there are {width} values, but earlier lines have {_width}; every step must have the same number");
        _steps++;
    }

    private void EndSequence()
    {
        if (_steps > 0)
        {
            _lengths.Add(_steps);
            _steps = 0;
        }
    }

    /// <summary>Adds the values of a line, and returns how many there were.</summary>
    private int AddValues(ReadOnlySpan<char> line)
    {
        // A line has one separator. The comma comes late, so that a decimal comma stays in its field and is refused there.
        char separator = line.Contains(';') ? ';' : line.Contains('\t') ? '\t' : line.Contains(',') ? ',' : ' ';
        int before = _values.Count;
        foreach (Range field in line.Split(separator))
        {
            // Empty fields past the end of a step are a spreadsheet's padding.
            bool isPadding = separator == ' ' || (layout == ShardLayout.StepPerLine && _values.Count - before >= valuesPerStep);
            if (!isPadding || !line[field].Trim(' ').IsEmpty)
            {
                _values.Add(_values.Count + _lengths.Count < _mostValues
                    ? Parse(line[field], _values.Count - before + 1)
                    : throw limit.Exceeded("its values"));
            }
        }

        return _values.Count - before;
    }

    private T Parse(ReadOnlySpan<char> field, int position)
    {
        field = field.Trim();
        field = field is ['"', .. var quoted, '"'] ? quoted.Trim() : field;
        if (T.TryParse(field, NumberStyles.Float, CultureInfo.InvariantCulture, out T value) && T.IsFinite(value))
        {
            return value;
        }

        return field is "" or "?" or "NA" or "N/A" or "NaN" or "na" or "n/a" or "nan"
            ? Missing
            : throw NotANumber(field, position);
    }

    private InvalidDataException NotANumber(ReadOnlySpan<char> field, int position)
    {
        string shown = field.Length > LongestQuote ? $"{field[..LongestQuote]}..." : field.ToString();
        string expected = typeof(T) == typeof(int) ? "a 32-bit whole number" : "a finite number";
        string advice =
            field.ContainsAny(',', '"') ? "; write a decimal point, do not group digits, and use one kind of separator"
            : field[0] != '#' && !char.IsLetter(field[0]) && field.ContainsAnyInRange('0', '9')
                ? "; write it plainly, as in -1234, and within the range of its type"
            : _values.Count == position - 1 ? "; if this line is a heading, start it with # and a space"
            : "; write NA for a missing value";
        return Fault($"value {position} is '{shown}', which is not {expected}{advice}");
    }

    private InvalidDataException Fault(string fault) => new($"Line {_line}: {fault}.");
}
