namespace Hmm.Release.Tests.Support;

internal static class Streams
{
    public static byte[] Bytes(Action<Stream> save)
    {
        using var stream = new MemoryStream();
        save(stream);
        return stream.ToArray();
    }

    /// <summary>A stream like a slow socket's: it cannot seek, and gives one byte at a time.</summary>
    public static Stream Trickle(byte[] bytes) => new TrickleStream(bytes);

    /// <summary>Ends a binary record with its CRC-32C, worked out a bit at a time from the polynomial.</summary>
    public static byte[] Signed(ReadOnlySpan<byte> record)
    {
        uint crc = uint.MaxValue;
        foreach (byte value in record)
        {
            crc ^= value;
            for (int bit = 0; bit < 8; bit++)
            {
                crc = (crc >> 1) ^ ((crc & 1) * 0x82F63B78);
            }
        }

        return [.. record, .. BitConverter.GetBytes(~crc)];
    }

    private sealed class TrickleStream(byte[] bytes) : MemoryStream(bytes)
    {
        public override bool CanSeek => false;

        public override long Length => throw new NotSupportedException();

        public override long Position { get => throw new NotSupportedException(); set => throw new NotSupportedException(); }

        // A class that derives from MemoryStream reads spans through this too.
        public override int Read(byte[] buffer, int offset, int count) => base.Read(buffer, offset, Math.Min(count, 1));
    }
}
