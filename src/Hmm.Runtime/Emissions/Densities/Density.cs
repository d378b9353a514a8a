using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Hmm.CompilerServices;
using Hmm.Core;
using Hmm.Files;

namespace Hmm.Emissions;

/// <summary>
/// A family whose observations are points with coordinates, which it takes a <see cref="Tiles">tile</see> at a time.
/// </summary>
/// <remarks>A row holds a vector for each distribution, and belongs to one tile; rows are <c>stride</c> values apart.</remarks>
internal abstract unsafe class Density(FamilyRecipe recipe) : Family(recipe)
{
    /// <summary>The share of a point that a start spreads over all distributions, so that none starts out degenerate.</summary>
    private const double Spread = 0.02;

    /// <summary>Sums with less weight than this have lost their digits to underflow, and count as no data.</summary>
    public const double NoWeight = 1e-280;

    /// <summary>Finishes a sentence on a value that was refused.</summary>
    public virtual string Expected => "a value must be finite, or NaN if it is missing";

    /// <summary>The integers that a coordinate may be.</summary>
    public virtual (int Least, int Most) Range => (int.MinValue, int.MaxValue);

    /// <summary>The position of the first real value that is refused, or −1.</summary>
    public virtual int FirstBad(ReadOnlySpan<double> values) => MemoryMarshal.Cast<double, long>(values).IndexOfAny(
        BitConverter.DoubleToInt64Bits(double.PositiveInfinity), BitConverter.DoubleToInt64Bits(double.NegativeInfinity));

    /// <summary>
    /// Throws an <see cref="ArgumentException"/> for the first bad value; a sequence of −1 means rows of a table.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Validate<T>(ReadOnlySpan<T> values, int sequence)
        where T : unmanaged
    {
        int bad = typeof(T) == typeof(int)
            ? FirstBad(MemoryMarshal.Cast<T, int>(values))
            : FirstBad(MemoryMarshal.Cast<T, double>(values));
        if (bad >= 0)
        {
            throw Refusal(Tiles.ToDouble(values[bad]), bad, sequence);
        }
    }

    /// <summary>
    /// Fills tiles from a run of points for each lane. The runs are <paramref name="pitch"/> apart, and padded.
    /// </summary>
    public abstract void Interleave(double* runs, nint pitch, int count, double* tiles);

    /// <summary>Fills the last vector of each tile, with whatever about its points is the same for all distributions.</summary>
    public abstract void Annotate(double* tiles, int count);

    public abstract void Logs(double* tiles, int count, double* rows, int stride);

    /// <summary>Turns rows of logarithms into probabilities relative to each point's largest, which goes to its offset.</summary>
    public abstract void Exponentiate(double* rows, int count, int stride, double* offsets);

    /// <summary>Makes rows of logarithms relative to each point's largest, which goes to its offset.</summary>
    public abstract void SubtractLargest(double* rows, int count, int stride, double* offsets);

    /// <summary>Adds to statistics of this family's layout, given each distribution's weight at each point.</summary>
    public abstract void Accumulate(double* tiles, int count, double* gamma, int stride, Span<double> statistics);

    /// <summary>Sets each distribution to fit one cluster of a sample.</summary>
    /// <param name="sample">The points.</param>
    /// <param name="labels">A distribution for each point.</param>
    /// <param name="random">The source of randomness.</param>
    /// <param name="options">Gives the frozen groups.</param>
    public virtual void Initialize(PointSample sample, int[] labels, Random random, FitOptions options)
    {
        int width = Lanes.Widest, stride = Count * width;
        double spread = Spread / Count / Overdispersion(sample);
        double[] statistics = new double[Layout.Length];
        using Scratch tile = Scratch.Of<double>(Tiles.Length(Dimensions)), weights = Scratch.Of<double>(stride);
        var gamma = (double*)weights.Pointer;
        Reset(sample, options);
        for (int first = 0; first < sample.Count; first += width)
        {
            int points = Math.Min(width, sample.Count - first);
            Tiles.Load<double>(this, (double*)tile.Pointer, sample.Values.AsSpan(first * Dimensions, points * Dimensions));
            for (int cell = 0; cell < stride; cell++)
            {
                // Drawn point by point, so that a seed means the same at any vector width.
                (int lane, int k) = Math.DivRem(cell, Count);
                gamma[(k * width) + lane] =
                    lane >= points ? 0 : (labels[first + lane] == k ? 1 : 0) + (spread * (0.5 + random.NextDouble()));
            }

            Accumulate((double*)tile.Pointer, 1, gamma, stride, statistics);
        }

        // A pseudo-count keeps possible what the sample happens to lack.
        Maximize(statistics, new FitOptions
        {
            Frozen = options.Frozen,
            CovarianceFloor = options.CovarianceFloor,
            Priors = new Priors { Emissions = spread * Count },
        });
    }

    public override IEnumerable<string> Describe(int index, IReadOnlyList<string>? symbolNames) =>
        Tables.Take(1).Select(table => $"{table.Name}: {ShortText.Numbers(table[index])}");

    /// <summary>
    /// Gives every distribution parameters that suit the sample as a whole, and owe nothing to its earlier ones.
    /// </summary>
    protected virtual void Reset(PointSample sample, FitOptions options)
    {
    }

    /// <summary>
    /// How many times wider the sample is than one distribution can be. A start spreads that much less of each point, or far
    /// clusters would pull a distribution clear off its own.
    /// </summary>
    protected virtual double Overdispersion(PointSample sample) => 1;

    /// <summary>Runs the generated density for each distribution, if there is one.</summary>
    protected bool RunGenerated(double* tiles, int count, double* rows, int stride, double* constants, int pitch)
    {
        if (Recipe.Kernels is not { } kernels || Lanes.Widest == 1)
        {
            return false;
        }

        var block = new DensityBlock { PointTiles = tiles, Lanes = Lanes.Widest, Tiles = count, Stride = stride };
        for (nint k = 0; k < Count; k++)
        {
            block.ConstantRow = constants + (k * pitch);
            block.OutputRows = rows + (k * Lanes.Widest);
            kernels.LogDensity(block);
        }

        return true;
    }

    private int FirstBad(ReadOnlySpan<int> values)
    {
        (int least, int most) = Range;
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
        string place = sequence < 0 ? $"(row {step}, column {dimension})"
            : $"of sequence {sequence}{(Dimensions > 1 ? $" (step {step}, dimension {dimension})" : "")}";
        return new(FormattableString.Invariant($"The value at position {position} {place} is {value}; {Expected}."));
    }
}

/// <summary>A density at the hardware's vector width.</summary>
internal abstract unsafe class Density<TLanes>(FamilyRecipe recipe) : Density(recipe)
    where TLanes : unmanaged, ILanes<TLanes>
{
    [MethodImpl(Lanes.Hot)]
    public sealed override void Interleave(double* runs, nint pitch, int count, double* tiles)
    {
        TLanes* turned = stackalloc TLanes[TLanes.Count], next = (TLanes*)tiles;
        for (nint at = 0, size = Dimensions, end = count * size, left = size; at < end; at += TLanes.Count)
        {
            TLanes.Transpose(new StridedRows<TLanes>(runs + at, pitch), new StridedRows<TLanes>((double*)turned, TLanes.Count));
            for (nint i = 0; i < TLanes.Count && at + i < end; i++)
            {
                *next++ = turned[i];
                if (--left == 0)
                {
                    left = size;
                    next++;
                }
            }
        }
    }

    /// <summary>Zeroes the last vector.</summary>
    [MethodImpl(Lanes.Hot)]
    public override void Annotate(double* tiles, int count)
    {
        for (nint tile = 1; tile <= count; tile++)
        {
            ((TLanes*)tiles)[(tile * (Dimensions + 1)) - 1] = default;
        }
    }

    [MethodImpl(Lanes.Hot)]
    public sealed override void Exponentiate(double* rows, int count, int stride, double* offsets)
    {
        for (nint tile = 0; tile < count; tile++, rows += stride)
        {
            ((TLanes*)offsets)[tile] = Exponential<TLanes>.Relative((TLanes*)rows, Count);
        }
    }

    [MethodImpl(Lanes.Hot)]
    public sealed override void SubtractLargest(double* rows, int count, int stride, double* offsets)
    {
        nint states = Count;
        for (nint tile = 0; tile < count; tile++, rows += stride)
        {
            var row = (TLanes*)rows;
            TLanes largest = ((TLanes*)offsets)[tile] = Exponential<TLanes>.Largest(row, states);
            for (nint k = 0; k < states; k++)
            {
                row[k] -= largest;
            }
        }
    }

    /// <summary>In each lane, <paramref name="then"/> unless <paramref name="x"/> is NaN or −∞.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    protected static TLanes IfPresent(TLanes x, TLanes then, TLanes otherwise = default) =>
        TLanes.IfLess(TLanes.Broadcast(double.NegativeInfinity), x, then, otherwise);
}
