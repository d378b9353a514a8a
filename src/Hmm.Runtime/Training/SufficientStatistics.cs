using System.Text;

namespace Hmm;

/// <summary>
/// All that one update of EM needs to know about the data. Statistics of parts of the data add up to those of the whole.
/// </summary>
/// <remarks>An instance must not be changed from two threads at once: give each thread its own, and merge them.</remarks>
public sealed class SufficientStatistics
{
    private const int Format = 1;
    private const int LongestShape = 256;
    private const int MostSums = 1 << 28;
    private static ReadOnlySpan<byte> Signature => "HMMSTATS"u8;

    private readonly string _shape;
    private readonly int _states;
    private readonly double[] _sums;

    internal SufficientStatistics(string shape, int states, double[] sums) => (_shape, _states, _sums) = (shape, states, sums);

    /// <summary>
    /// Gets the log-likelihood of the data so far, with its weights, under the parameters that it was gathered with.
    /// </summary>
    public double LogLikelihood { get; internal set; }

    /// <summary>The expected starts, stops and transitions, one after another.</summary>
    internal Span<double> Chain => _sums.AsSpan(0, _states * (_states + 2));

    internal Span<double> Emissions => _sums.AsSpan(Chain.Length);

    /// <summary>Reads statistics that <see cref="Save"/> wrote, and leaves the stream just after them.</summary>
    /// <param name="stream">The stream to read.</param>
    /// <returns>The statistics, bit for bit.</returns>
    /// <exception cref="InvalidDataException">The stream does not hold whole, valid statistics.</exception>
    public static SufficientStatistics Load(Stream stream)
    {
        using var reader = new BinaryReader(stream, Encoding.UTF8, leaveOpen: true);
        try
        {
            Require(reader.ReadBytes(Signature.Length).AsSpan().SequenceEqual(Signature), "do not start with their signature");
            Require(reader.ReadInt32() == Format, "are in a format that this version does not know");
            (int shapeBytes, int states, int length) = (reader.ReadInt32(), reader.ReadInt32(), reader.ReadInt32());
            Require(shapeBytes is > 0 and <= LongestShape && states > 0 && states * (states + 2L) <= length
                && length <= MostSums, "have impossible sizes");
            string shape = Encoding.UTF8.GetString(reader.ReadBytes(shapeBytes));
            double logLikelihood = reader.ReadDouble();
            Require(double.IsFinite(logLikelihood), "have a log-likelihood that is not finite");

            // The list grows as values arrive, so a false length cannot claim memory.
            List<double> sums = [];
            while (sums.Count < length)
            {
                sums.Add(reader.ReadDouble());
                Require(double.IsFinite(sums[^1]) && sums[^1] >= 0, "have a count that is negative or not finite");
            }

            return new SufficientStatistics(shape, states, [.. sums]) { LogLikelihood = logLikelihood };
        }
        catch (EndOfStreamException e)
        {
            throw new InvalidDataException("The statistics are cut short.", e);
        }

        static void Require(bool condition, string fault) =>
            _ = condition ? 0 : throw new InvalidDataException($"The statistics {fault}.");
    }

    /// <summary>Writes the statistics in a portable binary form.</summary>
    /// <param name="stream">The stream to write to, which stays open.</param>
    public void Save(Stream stream)
    {
        using var writer = new BinaryWriter(stream, Encoding.UTF8, leaveOpen: true);
        byte[] shape = Encoding.UTF8.GetBytes(_shape);
        writer.Write(Signature);
        Array.ForEach([Format, shape.Length, _states, _sums.Length], writer.Write);
        writer.Write(shape);
        writer.Write(LogLikelihood);
        Array.ForEach(_sums, writer.Write);
    }

    /// <summary>Forgets all data.</summary>
    public void Clear()
    {
        Array.Clear(_sums);
        LogLikelihood = 0;
    }

    /// <summary>Adds the statistics of other data.</summary>
    /// <param name="other">Statistics of a model of the same shape.</param>
    public void Merge(SufficientStatistics other)
    {
        ArgumentNullException.ThrowIfNull(other);
        other.RequireShape(_shape, _states, _sums.Length, nameof(other));
        for (int k = 0; k < _sums.Length; k++)
        {
            _sums[k] += other._sums[k];
        }

        LogLikelihood += other.LogLikelihood;
    }

    internal void RequireShape(string shape, int states, int length, string parameter)
    {
        if (shape != _shape || states != _states || length != _sums.Length)
        {
            throw new ArgumentException($"The statistics are for {_shape}, but those of {shape} are needed.", parameter);
        }
    }
}
