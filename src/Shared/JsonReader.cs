using System.Globalization;
using System.Text;

namespace Hmm.Rules;

/// <summary>Reads JSON as people write it, with comments and trailing commas.</summary>
internal sealed class JsonReader
{
    private const int MaxDepth = 64;

    private readonly string _text;
    private readonly List<double> _numbers = [];
    private int _position;
    private int _line = 1;
    private int _lineStart;

    private JsonReader(string text) => _text = text;

    private bool AtEnd => _position >= _text.Length;

    private char Next => AtEnd ? '\0' : _text[_position];

    private int Column => _position - _lineStart + 1;

    private (int Position, int Line, int LineStart) Place
    {
        get => (_position, _line, _lineStart);
        set => (_position, _line, _lineStart) = value;
    }

    /// <exception cref="ModelFileException">The text is not one JSON value.</exception>
    public static JsonValue Read(string text)
    {
        var reader = new JsonReader(text);
        JsonValue value = reader.ReadValue(depth: 0);
        reader.SkipTrivia();
        return reader.AtEnd ? value : throw reader.Expected("the end of the file");
    }

    private JsonValue ReadValue(int depth)
    {
        SkipTrivia();
        (int line, int column) = (_line, Column);
        return Next switch
        {
            '{' or '[' when depth == MaxDepth => throw new ModelFileException("The values are nested too deeply.", line, column),
            '{' => new JsonValue(JsonKind.Object, line, column) { Items = ReadItems('}', depth + 1) },
            '[' => ReadArray(depth + 1),
            '"' => new JsonValue(JsonKind.String, line, column) { Text = ReadString() },
            '-' or (>= '0' and <= '9') => new JsonValue(JsonKind.Number, line, column) { Text = ReadNumber() },
            _ when Take("null") => new JsonValue(JsonKind.Null, line, column) { Text = "null" },
            _ when Take("true") => new JsonValue(JsonKind.Boolean, line, column) { Text = "true" },
            _ when Take("false") => new JsonValue(JsonKind.Boolean, line, column) { Text = "false" },
            _ when AtEnd && depth == 0 => throw new ModelFileException("The file is empty.", line, column),
            _ when Take("NaN") || Take("Infinity") =>
                throw new ModelFileException("A parameter must be a finite number.", line, column),
            _ => throw Expected("a number, a string in double quotes, '[' or '{'"),
        };
    }

    /// <summary>Tries to read an array as packed numbers, and goes back to read it item by item if it is not one.</summary>
    private JsonValue ReadArray(int depth)
    {
        ((int, int, int) start, int line, int column) = (Place, _line, Column);
        _numbers.Clear();
        Open();
        while (Next is '-' or (>= '0' and <= '9'))
        {
            _numbers.Add(JsonValue.ParseNumber(ReadNumber()));
            EndItem(']');
        }

        if (_numbers.Count > 0 && Take(']'))
        {
            return new JsonValue(JsonKind.Array, line, column)
            {
                Packed = ([.. _numbers], () => new JsonReader(_text) { Place = start }.ReadItems(']', depth)),
            };
        }

        Place = start;
        return new JsonValue(JsonKind.Array, line, column) { Items = ReadItems(']', depth) };
    }

    private List<JsonValue> ReadItems(char close, int depth)
    {
        List<JsonValue> items = [];
        Open();
        while (!Take(close))
        {
            items.Add(close == '}' ? ReadMember(depth) : ReadValue(depth));
            EndItem(close);
        }

        return items;
    }

    private void Open()
    {
        _position++;
        SkipTrivia();
    }

    private void EndItem(char close)
    {
        SkipTrivia();
        if (Next != close && !Take(','))
        {
            throw Expected($"',' or '{close}'");
        }

        SkipTrivia();
    }

    private JsonValue ReadMember(int depth)
    {
        string name = Next == '"' ? ReadString() : throw Expected("a member's name in double quotes");
        SkipTrivia();
        JsonValue value = Take(':') ? ReadValue(depth) : throw Expected("':'");
        value.Name = name;
        return value;
    }

    private string ReadString()
    {
        var content = new StringBuilder();
        int column = Column;
        _position++;
        while (!Take('"'))
        {
            if (AtEnd || Next is '\r' or '\n')
            {
                throw Expected("a closing double quote");
            }

            content.Append(Take('\\') ? ReadEscape() : _text[_position++]);
        }

        string text = content.ToString();
        return UnicodeText.IsValid(text)
            ? text
            : throw new ModelFileException("The string has half of a surrogate pair, which is no character.", _line, column);
    }

    private char ReadEscape()
    {
        if (Take('u'))
        {
            string digits = _text.Substring(_position, Math.Min(4, _text.Length - _position));
            if (digits.Length < 4 || !digits.All(Uri.IsHexDigit))
            {
                throw Expected("four hexadecimal digits");
            }

            _position += 4;
            return (char)int.Parse(digits, NumberStyles.AllowHexSpecifier, CultureInfo.InvariantCulture);
        }

        char escaped = Next switch
        {
            '"' or '\\' or '/' => Next,
            'b' => '\b',
            'f' => '\f',
            'n' => '\n',
            'r' => '\r',
            't' => '\t',
            _ => throw Expected(@"an escape such as \n or \\"),
        };
        _position++;
        return escaped;
    }

    private string ReadNumber()
    {
        // A leading zero ends the whole part, so that the decimal comma of 0,05 cannot pass for two numbers.
        int start = _position;
        Take('-');
        if (!Take('0'))
        {
            SkipDigits();
        }

        if (Take('.'))
        {
            SkipDigits();
        }

        if (Take('e') || Take('E'))
        {
            if (Next is '+' or '-')
            {
                _position++;
            }

            SkipDigits();
        }

        return _text.Substring(start, _position - start);
    }

    private void SkipDigits()
    {
        int start = _position;
        while (Next is >= '0' and <= '9')
        {
            _position++;
        }

        if (_position == start)
        {
            throw Expected("a digit");
        }
    }

    private void SkipTrivia()
    {
        while (true)
        {
            if (char.IsWhiteSpace(Next) || Next == '\uFEFF')
            {
                Advance();
            }
            else if (Take("//"))
            {
                while (!AtEnd && Next is not ('\r' or '\n'))
                {
                    Advance();
                }
            }
            else if (Take("/*"))
            {
                SkipBlockComment();
            }
            else
            {
                return;
            }
        }
    }

    private void SkipBlockComment()
    {
        (int line, int column) = (_line, Column - 2);
        while (!Take("*/"))
        {
            if (AtEnd)
            {
                throw new ModelFileException("The comment is never closed; end it with */.", line, column);
            }

            Advance();
        }
    }

    private void Advance()
    {
        char passed = _text[_position++];
        if (passed == '\n' || (passed == '\r' && Next != '\n'))
        {
            _line++;
            _lineStart = _position;
        }
    }

    private bool Take(char expected)
    {
        bool found = Next == expected;
        _position += found ? 1 : 0;
        return found;
    }

    private bool Take(string expected)
    {
        bool found = Next == expected[0] && string.CompareOrdinal(_text, _position, expected, 0, expected.Length) == 0;
        _position += found ? expected.Length : 0;
        return found;
    }

    private ModelFileException Expected(string what)
    {
        string found = Next switch
        {
            _ when AtEnd => "the end of the file",
            char next when char.IsControl(next) || char.IsSurrogate(next) => FormattableString.Invariant($"U+{(int)next:X4}"),
            char next => $"'{next}'",
        };
        return new ModelFileException($"Expected {what}, but found {found}.", _line, Column);
    }
}
