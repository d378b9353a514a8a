namespace GenomeSegmentation;

/// <summary>Tells whether a reader went on to the end of a stream, or to the zeros that pad it.</summary>
internal sealed class WatchedStream(Stream inner) : Stream
{
    private readonly long _end = EndOfContent(inner);

    public bool HasEnded { get; private set; }

    public override bool CanRead => true;

    public override bool CanSeek => false;

    public override bool CanWrite => false;

    public override long Length => throw new NotSupportedException();

    public override long Position { get => throw new NotSupportedException(); set => throw new NotSupportedException(); }

    public override int Read(byte[] buffer, int offset, int count)
    {
        // A read stops before the last zeros, so a reader asks for them only once it has used all that came before.
        long left = _end - inner.Position;
        HasEnded |= left <= 0 && count > 0;
        return inner.Read(buffer, offset, left > 0 ? (int)Math.Min(count, left) : count);
    }

    public override void Flush() => inner.Flush();

    public override long Seek(long offset, SeekOrigin origin) => throw new NotSupportedException();

    public override void SetLength(long value) => throw new NotSupportedException();

    public override void Write(byte[] buffer, int offset, int count) => throw new NotSupportedException();

    /// <summary>Finds the position after the last byte that is not zero.</summary>
    private static long EndOfContent(Stream stream)
    {
        long start = stream.Position, end = stream.Length;
        byte[] buffer = new byte[4096];
        int last = -1;
        while (last < 0 && end > start)
        {
            Span<byte> block = buffer.AsSpan(0, (int)Math.Min(buffer.Length, end - start));
            stream.Position = end - block.Length;
            stream.ReadExactly(block);
            last = block.LastIndexOfAnyExcept((byte)0);
            end -= block.Length - (last + 1);
        }

        stream.Position = start;
        return end;
    }
}
