using System.ComponentModel;
using System.Runtime.InteropServices;
using Hmm.Files;
using Hmm.Training;

namespace Hmm;

/// <summary>
/// All that one update of EM needs to know about the data. Statistics of parts of the data add up to those of the whole.
/// </summary>
/// <remarks>An instance must not be changed from two threads at once: give each thread its own, and merge them.</remarks>
public sealed class SufficientStatistics
{
    private const int LongestShape = 256;
    private const int MostValues = 1 << 28;
    private const int MostRuns = 16;

    private static readonly BinaryFormat Format = new("HMMSTATS", "The statistics");

    private readonly StatisticsLayout _layout;
    private readonly double[] _values;

    /// <summary>Creates empty statistics for a model of your own.</summary>
    /// <param name="shape">Describes the model and its sizes, in at most 256 characters. Only equal shapes merge.</param>
    /// <param name="length">The number of sums, at most 2^28.</param>
    public SufficientStatistics(string shape, int length)
        : this(RequireShape(shape), new StatisticsLayout(RequireLength(length)))
    {
    }

    /// <summary>Creates empty statistics that also have blocks of <see cref="Moments"/>, for means and covariances.</summary>
    /// <param name="shape">Describes the model and its sizes, in at most 256 characters. Only equal shapes merge.</param>
    /// <param name="length">The number of plain sums.</param>
    /// <param name="blocks">The number of blocks. All values together are at most 2^28.</param>
    /// <param name="dimensions">The length of the vectors in a block.</param>
    /// <param name="rows">How many rows of their outer products to keep, counted from the last.</param>
    public SufficientStatistics(string shape, int length, int blocks, int dimensions, int rows)
        : this(RequireShape(shape), LayOut(RequireLength(length), blocks, dimensions, rows))
    {
    }

    internal SufficientStatistics(string shape, StatisticsLayout layout, double[]? values = null) =>
        (Shape, _layout, _values) = (shape, layout, values ?? new double[layout.Length]);

    /// <summary>Gets a description of the models that these statistics fit.</summary>
    public string Shape { get; }

    /// <summary>
    /// Gets or sets the log-likelihood of the data so far, with its weights, under the parameters that it was gathered with.
    /// </summary>
    public double LogLikelihood { get; set; }

    /// <summary>Gets or sets the number of steps or rows so far, with their weights.</summary>
    public double Observations { get; set; }

    /// <summary>Gets the sums of a model of your own. What they hold for the library's models is not documented.</summary>
    public Span<double> Sums => _values.AsSpan(0, _layout.Sums);

    /// <summary>The sums, followed by the moments and the roots.</summary>
    internal Span<double> Values => _values;

    /// <summary>Reads statistics that <see cref="Save"/> wrote, and leaves the stream just after them.</summary>
    /// <param name="stream">The stream to read.</param>
    /// <returns>The statistics, bit for bit.</returns>
    /// <exception cref="InvalidDataException">The stream does not hold whole, valid statistics.</exception>
    public static SufficientStatistics Load(Stream stream) => Format.Read(stream, (shape, reader) =>
    {
        (int sums, int count, int rootCount) = (reader.ReadInt32(), reader.ReadInt32(), reader.ReadInt32());
        Format.Require(sums >= 0 && (uint)count <= MostRuns && (uint)rootCount <= MostRuns, "the sizes are impossible");
        MomentRun[] runs = [.. Enumerable.Range(0, count)
            .Select(_ => new MomentRun(reader.ReadInt32(), reader.ReadInt32(), reader.ReadInt32()))];
        int[] roots = [.. Enumerable.Range(0, rootCount).Select(_ => reader.ReadInt32())];
        double length = sums + runs.Sum(run => run.Size) + roots.Sum(size => Math.Pow(size, 2));
        Format.Require(
            runs.All(run => run.IsValid) && roots.All(size => size > 0) && length <= MostValues, "the sizes are impossible");
        var layout = new StatisticsLayout(sums, runs) { Roots = roots };
        double[] totals = Format.ReadValues(reader, 2, double.IsFinite);
        return new SufficientStatistics(shape, layout, Format.ReadValues(reader, layout.Length, double.IsFinite))
        {
            LogLikelihood = totals[0],
            Observations = totals[1],
        };
    });

    /// <summary>Writes the statistics in a portable binary form.</summary>
    /// <param name="stream">The stream to write to, which stays open.</param>
    /// <exception cref="InvalidOperationException">A value is not finite. Nothing has been written.</exception>
    public void Save(Stream stream)
    {
        double[] totals = [LogLikelihood, Observations];
        if (!Array.TrueForAll(totals, double.IsFinite) || !Array.TrueForAll(_values, double.IsFinite))
        {
            throw new InvalidOperationException(
                "The statistics have overflowed, so they cannot be saved. Scale down the data or its weights.");
        }

        Format.Write(stream, Shape, writer =>
        {
            Array.ForEach([_layout.Sums, _layout.Runs.Length, _layout.Roots.Length], writer.Write);
            Array.ForEach([.. _layout.Runs.SelectMany(run => new[] { run.Dimensions, run.Count, run.Thin })], writer.Write);
            Array.ForEach(_layout.Roots, writer.Write);
            BinaryFormat.WriteValues(writer, totals);
            BinaryFormat.WriteValues(writer, _values);
        });
    }

    /// <summary>Gets a block of moments of a model of your own.</summary>
    /// <param name="block">Its index.</param>
    /// <returns>A view, through which the block can be read and added to.</returns>
    [EditorBrowsable(EditorBrowsableState.Never)]
    public Moments GetMoments(int block)
    {
        MomentRun run = _layout.Runs is [var first, ..] ? first : default;
        ArgumentOutOfRangeException.ThrowIfNegative(block);
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual(block, run.Count);
        return Moments.At(_values.AsSpan(_layout.Sums), run.Dimensions, block, run.Thin);
    }

    /// <summary>Forgets all data.</summary>
    public void Clear()
    {
        Array.Clear(_values);
        LogLikelihood = Observations = 0;
    }

    /// <summary>Adds the statistics of other data.</summary>
    /// <param name="other">Statistics of a model of the same shape.</param>
    public void Merge(SufficientStatistics other)
    {
        Require(other, Shape, _layout, nameof(other));
        if (other == this)
        {
            Scale(2);
            return;
        }

        _layout.Add(_values, other._values);
        LogLikelihood += other.LogLikelihood;
        Observations += other.Observations;
    }

    /// <summary>Multiplies the weight of all data so far, as forgetting old data does.</summary>
    /// <param name="factor">A finite factor that is not negative.</param>
    public void Scale(double factor)
    {
        _layout.Scale(_values, FitOptions.NotNegative(factor, nameof(factor)));
        LogLikelihood *= factor;
        Observations *= factor;
    }

    /// <summary>Takes the values of statistics of the same shape.</summary>
    internal void CopyFrom(SufficientStatistics other)
    {
        other._values.CopyTo(_values, 0);
        (LogLikelihood, Observations) = (other.LogLikelihood, other.Observations);
    }

    /// <summary>Replaces these with an <see cref="Extrapolation"/> of them and the next two, if there is one.</summary>
    internal bool Extrapolate(SufficientStatistics next, SufficientStatistics latest, double step)
    {
        (LogLikelihood, Observations) = (latest.LogLikelihood, latest.Observations);
        return new Extrapolation(step).Apply(_layout, _values, next._values, latest._values);
    }

    /// <summary>Checks that an argument is statistics of this shape.</summary>
    internal static void Require(SufficientStatistics statistics, string shape, StatisticsLayout layout, string parameter)
    {
        ArgumentNullException.ThrowIfNull(statistics, parameter);
        if (statistics.Shape != shape || !statistics._layout.Matches(layout))
        {
            throw new ArgumentException(
                $"The statistics are for {statistics.Shape}, but those of {shape} are needed.", parameter);
        }
    }

    /// <summary>Checks that an update can use the statistics, whose first values are counts.</summary>
    internal void RequireUsable(int counts, string parameter)
    {
        // The bits of a finite number without a sign are at most those of the largest one, so a large table is searched fast.
        int first = MemoryMarshal.Cast<double, ulong>(_values.AsSpan())
            .IndexOfAnyExceptInRange(0UL, BitConverter.DoubleToUInt64Bits(double.MaxValue));
        for (int k = first < 0 ? _values.Length : first; k < _values.Length; k++)
        {
            if (!double.IsFinite(_values[k]) || (k < counts && _values[k] < 0))
            {
                throw new ArgumentException(
                    "The statistics have overflowed, or hold a negative count. Scale down the data or its weights.", parameter);
            }
        }
    }

    private static string RequireShape(string shape)
    {
        ArgumentException.ThrowIfNullOrEmpty(shape);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(shape.Length, LongestShape);
        return shape;
    }

    private static int RequireLength(int length)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(length);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(length, MostValues);
        return length;
    }

    private static StatisticsLayout LayOut(int length, int blocks, int dimensions, int rows)
    {
        var run = new MomentRun(dimensions, blocks, dimensions - rows);
        return run.IsValid && length + run.Size <= MostValues
            ? new StatisticsLayout(length, run)
            : throw new ArgumentException(
                $"There are {blocks} blocks of {dimensions} dimensions that keep {rows} rows; there must be at least one block "
                + $"and one dimension, from 0 rows to as many as dimensions, and at most {MostValues} values.");
    }
}
