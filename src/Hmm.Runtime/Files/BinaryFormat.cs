using System.Text;

namespace Hmm.Files;

/// <summary>
/// A portable binary record: a signature, a version, the shape that it belongs to, and then little-endian values.
/// </summary>
/// <param name="signature">Eight ASCII letters.</param>
/// <param name="subject">What the record holds, to start a message with.</param>
internal sealed class BinaryFormat(string signature, string subject)
{
    private const int Version = 1;
    private const int LongestShape = 1024;

    private readonly byte[] _signature = Encoding.ASCII.GetBytes(signature);

    public void Write(Stream stream, string shape, Action<BinaryWriter> writeValues)
    {
        using var writer = new BinaryWriter(stream, Encoding.UTF8, leaveOpen: true);
        byte[] text = Encoding.UTF8.GetBytes(shape);
        writer.Write(_signature);
        writer.Write(Version);
        writer.Write(text.Length);
        writer.Write(text);
        writeValues(writer);
    }

    /// <summary>Reads one record, and leaves the stream just after it.</summary>
    public TResult Read<TResult>(Stream stream, Func<string, BinaryReader, TResult> readValues)
    {
        using var reader = new BinaryReader(stream, Encoding.UTF8, leaveOpen: true);
        try
        {
            Require(reader.ReadBytes(_signature.Length).AsSpan().SequenceEqual(_signature), "the signature is wrong");
            Require(reader.ReadInt32() == Version, "the format is one that this version does not know");
            int length = reader.ReadInt32();
            Require(length is > 0 and <= LongestShape, "the sizes are impossible");
            return readValues(Encoding.UTF8.GetString(reader.ReadBytes(length)), reader);
        }
        catch (EndOfStreamException e)
        {
            throw new InvalidDataException($"{subject} cannot be read: the stream is cut short.", e);
        }
    }

    /// <summary>Reads values into a list that grows as they arrive, so that a false length cannot claim memory.</summary>
    public double[] ReadValues(BinaryReader reader, long length, Predicate<double> isValid)
    {
        List<double> values = [];
        while (values.Count < length)
        {
            values.Add(reader.ReadDouble());
            Require(isValid(values[^1]), "a value is out of range");
        }

        return [.. values];
    }

    public void Require(bool condition, string fault)
    {
        if (!condition)
        {
            throw new InvalidDataException($"{subject} cannot be read: {fault}.");
        }
    }
}
