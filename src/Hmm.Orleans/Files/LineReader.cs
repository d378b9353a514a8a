namespace Hmm.Files;

/// <summary>Reads lines as <see cref="TextReader.ReadLine"/> does, but into one buffer, which grows only up to a limit.</summary>
internal sealed class LineReader(TextReader text, SizeLimit limit)
{
    private char[] _buffer = new char[Math.Min(1 << 14, limit.Items(sizeof(char)))];

    // What has been read but not yet returned.
    private int _start;
    private int _end;
    private bool _endedInReturn;

    /// <summary>Reads a line, which is valid until the next call.</summary>
    public bool TryRead(out ReadOnlySpan<char> line)
    {
        if (_endedInReturn && (_start < _end || Fill()) && _buffer[_start] == '\n')
        {
            _start++;
        }

        int length = 0;
        do
        {
            ReadOnlySpan<char> rest = _buffer.AsSpan(_start.._end);
            if (rest[length..].IndexOfAny('\r', '\n') is >= 0 and int found)
            {
                line = rest[..(length + found)];
                (_start, _endedInReturn) = (_start + line.Length + 1, rest[line.Length] == '\r');
                return true;
            }

            length = rest.Length;
        }
        while (Fill());

        line = _buffer.AsSpan(_start.._end);
        (_start, _endedInReturn) = (_end, false);
        return !line.IsEmpty;
    }

    private bool Fill()
    {
        if (_start > 0)
        {
            _buffer.AsSpan(_start.._end).CopyTo(_buffer);
            (_start, _end) = (0, _end - _start);
        }
        else if (_end == _buffer.Length)
        {
            int size = (int)Math.Min(2L * _end, limit.Items(sizeof(char)));
            Array.Resize(ref _buffer, size > _end ? size : throw limit.Exceeded("one of its lines"));
        }

        int read = text.Read(_buffer.AsSpan(_end));
        _end += read;
        return read > 0;
    }
}
