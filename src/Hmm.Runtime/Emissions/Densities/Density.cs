using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Hmm.CompilerServices;
using Hmm.Core;
using Hmm.Data;
using Hmm.Files;

namespace Hmm.Emissions;

/// <summary>
/// A family whose observations are points with coordinates, which it takes a <see cref="Tiles">tile</see> at a time.
/// </summary>
/// <remarks>A row holds a vector for each distribution, and belongs to one tile; rows are <c>stride</c> values apart.</remarks>
internal abstract unsafe class Density(FamilyRecipe recipe) : Family(recipe)
{
    /// <summary>In a start, this share of each point goes to all distributions alike, so that none is degenerate.</summary>
    private const double SharedWeight = 0.02;

    /// <summary>The tiles of a sample that are taken at a time.</summary>
    private const int SampleTiles = 16;

    /// <summary>Sums with less weight than this have lost their digits to underflow, and count as no data.</summary>
    public const double NoWeight = 1e-280;

    /// <summary>Says what a value must be, at the end of the message for one that is refused.</summary>
    public virtual string Expected => "a value must be finite, or NaN if it is missing";

    /// <summary>The integers that a coordinate may be.</summary>
    public virtual (int Least, int Most) Range => (int.MinValue, int.MaxValue);

    /// <summary>The position of the first real value that is refused, or −1.</summary>
    public abstract int FirstInvalid(ReadOnlySpan<double> values);

    /// <summary>
    /// Throws an <see cref="ArgumentException"/> for the first bad value; a sequence of −1 means rows of a table.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Validate<T>(ReadOnlySpan<T> values, int sequence)
        where T : unmanaged
    {
        int bad = typeof(T) == typeof(int)
            ? FirstInvalid(MemoryMarshal.Cast<T, int>(values))
            : FirstInvalid(MemoryMarshal.Cast<T, double>(values));
        if (bad >= 0)
        {
            throw Refusal(Coordinates.From(values[bad]), bad, sequence);
        }
    }

    /// <summary>Fills the last vector of each tile with what all distributions need of a point, such as −ln x!.</summary>
    public abstract void Annotate(double* tiles, int count);

    /// <summary>Fills a row for each tile. A missing value is marginalised out.</summary>
    public abstract void LogDensities(double* tiles, int count, double* rows, int stride);

    /// <summary>
    /// Fills a row for each tile with densities, divided by a factor that keeps a point's at or below 1. The logarithm of the
    /// factor goes to the point's offset.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public virtual void Probabilities(double* tiles, int count, double* rows, int stride, double* offsets)
    {
        LogDensities(tiles, count, rows, stride);
        Exponentiate(rows, count, stride, offsets);
    }

    /// <summary>Turns rows of logarithms into probabilities relative to each point's largest, which goes to its offset.</summary>
    public abstract void Exponentiate(double* rows, int count, int stride, double* offsets);

    /// <summary>Makes rows of logarithms relative to each point's largest, which goes to its offset.</summary>
    public abstract void SubtractLargest(double* rows, int count, int stride, double* offsets);

    /// <summary>Adds to statistics of this family's layout, given each distribution's weight at each point.</summary>
    public abstract void Accumulate(double* tiles, int count, double* gamma, int stride, Span<double> statistics);

    public override void Initialize(PointSample sample, int[] labels, Random random, FitOptions options)
    {
        int width = Lanes.Widest, stride = Count * width;
        double shared = SharedWeight / Count / Overdispersion(sample, labels);
        double[] statistics = new double[Layout.Length];
        using Scratch tiles = Scratch.Of<double>(SampleTiles * Tiles.Length(Dimensions));
        using Scratch weights = Scratch.Of<double>(SampleTiles * stride);
        var gamma = new Span<double>(weights.Pointer, SampleTiles * stride);
        Reset(sample, options);
        for (int first = 0; first < sample.Count; first += SampleTiles * width)
        {
            int points = Math.Min(SampleTiles * width, sample.Count - first);
            ReadOnlySpan<double> values = sample.Values.AsSpan(first * Dimensions, points * Dimensions);
            int count = Tiles.Load(this, (double*)tiles.Pointer, values);
            gamma.Clear();
            for (int point = 0; point < points; point++)
            {
                int cell = (point / width * stride) + (point % width);
                for (int k = 0; k < Count; k++)
                {
                    // Drawn point by point, so that a seed means the same at any vector width.
                    gamma[cell + (k * width)] = shared * (0.5 + random.NextDouble());
                }

                gamma[cell + (labels[first + point] * width)] += 1;
            }

            Accumulate((double*)tiles.Pointer, count, (double*)weights.Pointer, stride, statistics);
        }

        // A pseudo-count keeps possible what the sample happens to lack.
        Maximize(statistics, new FitOptions
        {
            Frozen = options.Frozen,
            CovarianceFloor = options.CovarianceFloor,
            Priors = new Priors { Emissions = shared * Count },
        });
    }

    public override double[] LogDensities(PointSample sample)
    {
        int width = Lanes.Widest;
        double[] table = new double[sample.Count * Count];
        using Scratch tile = Scratch.Of<double>(Tiles.Length(Dimensions)), row = Scratch.Of<double>(Count * width);
        for (int first = 0; first < sample.Count; first += width)
        {
            int points = Math.Min(width, sample.Count - first);
            Tiles.Load<double>(this, (double*)tile.Pointer, sample.Values.AsSpan(first * Dimensions, points * Dimensions));
            LogDensities((double*)tile.Pointer, 1, (double*)row.Pointer, Count * width);
            for (int cell = 0; cell < points * Count; cell++)
            {
                (int lane, int k) = Math.DivRem(cell, Count);
                table[(first * Count) + cell] = ((double*)row.Pointer)[(k * width) + lane];
            }
        }

        return table;
    }

    public override IEnumerable<string> Describe(int index, IReadOnlyList<string>? symbolNames) =>
        Tables.Take(1).Select(table => $"{table.Name}: {ShortText.Numbers(table[index])}");

    /// <summary>Sets every distribution to fit the whole of a sample.</summary>
    public void StartAlike(PointSample sample, FitOptions options)
    {
        Reset(sample, options);
        double[] statistics = new double[Layout.Length];
        int count = Tiles.For(sample.Count), stride = Count * Lanes.Widest;
        using Scratch tiles = Scratch.Of<double>((long)count * Tiles.Length(Dimensions)), ones = Scratch.Of<double>(stride);
        new Span<double>(ones.Pointer, stride).Fill(1);
        Tiles.Load<double>(this, (double*)tiles.Pointer, sample.Values);
        Accumulate((double*)tiles.Pointer, count, (double*)ones.Pointer, stride: 0, statistics);

        // Gaussians have the sample's moments already. Half a count keeps possible what it happens to lack.
        Maximize(statistics, new FitOptions { Frozen = ParameterGroups.EmissionNoise, Priors = new Priors { Emissions = 0.5 } });
    }

    /// <summary>Replaces the parameters of every distribution with ones that suit the sample as a whole.</summary>
    protected virtual void Reset(PointSample sample, FitOptions options)
    {
    }

    /// <summary>
    /// How many times wider the sample is than one distribution can be. <see cref="SharedWeight"/> is divided by this, or
    /// distant clusters would pull a distribution away from its own cluster.
    /// </summary>
    protected virtual double Overdispersion(PointSample sample, int[] labels) => 1;

    /// <summary>Fills the rows with the generated kernel, if there is one, and tells whether it did.</summary>
    [MethodImpl(Lanes.Hot)]
    protected bool TryGeneratedKernel(double* tiles, int count, double* rows, int stride, double* constants, int pitch)
    {
        if (Recipe.Kernels is not { } kernels || Lanes.Widest == 1)
        {
            return false;
        }

        // Every distribution reads the same tiles and writes to the same rows, so those should stay in the first-level cache.
        int length = Tiles.Length(Dimensions), chunk = Math.Max(16, 2048 / (length + stride));
        var block = new DensityBlock { Lanes = Lanes.Widest, Stride = stride };
        for (nint first = 0; first < count; first += chunk)
        {
            block.PointTiles = tiles + (first * length);
            block.Tiles = Math.Min(chunk, count - (int)first);
            for (nint k = 0; k < Count; k++)
            {
                block.ConstantRow = constants + (k * pitch);
                block.OutputRows = rows + (first * stride) + (k * Lanes.Widest);
                kernels.LogDensity(block);
            }
        }

        return true;
    }

    private int FirstInvalid(ReadOnlySpan<int> values)
    {
        (int least, int most) = Range;
        if (least == 0 && SymbolCheck.AllAreValid(values, unchecked(most + 1)))
        {
            return -1;
        }

        for (int at = 0; values[at..].IndexOfAnyExceptInRange(least, most) is >= 0 and var next; at += next + 1)
        {
            if (values[at + next] != Observation.Missing)
            {
                return at + next;
            }
        }

        return -1;
    }

    private ArgumentException Refusal(double value, int position, int sequence)
    {
        (int step, int dimension) = Math.DivRem(position, Dimensions);
        string detail = Dimensions > 1 ? $" (step {step}, dimension {dimension})" : "";
        string place = sequence < 0 ? $"(row {step}, column {dimension})" : $"of sequence {sequence}{detail}";
        return new(FormattableString.Invariant($"The value at position {position} {place} is {value}; {Expected}."));
    }
}
