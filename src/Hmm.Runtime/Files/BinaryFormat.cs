using System.Buffers.Binary;
using System.Runtime.InteropServices;
using System.Text;
using System.Text.Unicode;
using static System.FormattableString;

namespace Hmm.Files;

/// <summary>
/// A portable binary record: a signature, a version, the shape that it belongs to, little-endian values, and a checksum.
/// </summary>
/// <remarks>Saved records must load for good, so the wording of a shape is as fixed as the order of the values.</remarks>
/// <param name="signature">Eight ASCII letters.</param>
/// <param name="subject">What the record holds, to start a message with.</param>
/// <param name="newestVersion">The highest format of this kind of record.</param>
internal sealed class BinaryFormat(string signature, string subject, int newestVersion = 1)
{
    private const int LongestShape = 1 << 16;

    /// <summary>The most values that go to or from the stream at once.</summary>
    private const int Block = 1 << 13;

    private readonly byte[] _signature = Encoding.ASCII.GetBytes(signature);

    public static void WriteValues(BinaryWriter writer, ReadOnlySpan<double> values)
    {
        double[] block = new double[Math.Min(values.Length, Block)];
        while (!values.IsEmpty)
        {
            int count = Math.Min(values.Length, Block);
            values[..count].CopyTo(block);
            writer.Write(MemoryMarshal.AsBytes(LittleEndian(block.AsSpan(0, count))));
            values = values[count..];
        }
    }

    public void Write(Stream stream, string shape, Action<BinaryWriter> writeValues, int version = 1)
    {
        ArgumentNullException.ThrowIfNull(stream);
        byte[] text = Encoding.UTF8.GetBytes(shape);
        if (text.Length > LongestShape)
        {
            throw new InvalidOperationException($"{subject} cannot be saved: give the emission family a shorter name.");
        }

        var record = new ChecksumStream(stream);
        using var writer = new BinaryWriter(record);
        writer.Write(_signature);
        writer.Write(version);
        writer.Write(text.Length);
        writer.Write(text);
        writeValues(writer);
        writer.Write(record.Checksum);
        writer.Flush();
    }

    /// <summary>Reads one record, and leaves the stream just after it.</summary>
    /// <remarks><paramref name="readValues"/> must change nothing, since the checksum comes after it.</remarks>
    public TResult Read<TResult>(Stream stream, Func<string, BinaryReader, TResult> readValues)
    {
        ArgumentNullException.ThrowIfNull(stream);
        var record = new ChecksumStream(stream);
        using var reader = new BinaryReader(record);
        try
        {
            Require(
                ReadBytes(_signature.Length).AsSpan().SequenceEqual(_signature),
                $"the stream does not start with {Encoding.ASCII.GetString(_signature)}, so it holds something else");
            int version = reader.ReadInt32();
            Require(
                version >= 1 && version <= newestVersion,
                Invariant($"the format is {version}, and this Hmm reads up to {newestVersion}; a higher one needs a newer Hmm"));
            int length = reader.ReadInt32();
            Require(length is > 0 and <= LongestShape, "the sizes are impossible");
            byte[] shape = ReadBytes(length);
            Require(Utf8.IsValid(shape), "the shape is not text");
            TResult result = readValues(Encoding.UTF8.GetString(shape), reader);
            Require(record.Checksum == reader.ReadUInt32(), "the checksum is wrong, so the bytes have been damaged");
            return result;
        }
        catch (EndOfStreamException e)
        {
            throw new InvalidDataException($"{subject} cannot be read: the stream is cut short.", e);
        }

        byte[] ReadBytes(int count)
        {
            byte[] bytes = new byte[count];
            record.ReadExactly(bytes);
            return bytes;
        }
    }

    /// <summary>Reads values into an array that grows as they arrive, so that a false length cannot claim memory.</summary>
    public double[] ReadValues(BinaryReader reader, int length, Predicate<double> isValid)
    {
        double[] values = new double[Math.Min(length, Block)];
        for (int at = 0; at < length; at += Block)
        {
            if (at == values.Length)
            {
                Array.Resize(ref values, (int)Math.Min(length, 4L * at));
            }

            Span<double> block = values.AsSpan(at, Math.Min(Block, length - at));
            reader.BaseStream.ReadExactly(MemoryMarshal.AsBytes(block));
            foreach (double value in LittleEndian(block))
            {
                Require(isValid(value), "a value is out of range");
            }
        }

        return values;
    }

    public void Require(bool condition, string fault)
    {
        if (!condition)
        {
            throw new InvalidDataException($"{subject} cannot be read: {fault}.");
        }
    }

    /// <summary>Converts in place between this machine's byte order and that of a record.</summary>
    private static Span<double> LittleEndian(Span<double> values)
    {
        if (!BitConverter.IsLittleEndian)
        {
            Span<long> bits = MemoryMarshal.Cast<double, long>(values);
            BinaryPrimitives.ReverseEndianness(bits, bits);
        }

        return values;
    }
}
