using Hmm.Memory;

namespace Hmm.Training;

/// <summary>
/// A view of weighted sums about a shift c: Σw, then c, then Σw(x − c), then Σw(x − c)(x − c)ᵀ, which is D×D with only its lower
/// triangle in use. While the shift is near the mean, nothing cancels however far both are from 0.
/// </summary>
internal readonly ref struct Moments(Span<double> values, int dimensions)
{
    private readonly Span<double> _values = values[..Length(dimensions)];

    public ref double Weight => ref _values[0];

    public Span<double> Shift => _values.Slice(1, dimensions);

    public Span<double> Sums => _values.Slice(1 + dimensions, dimensions);

    public Span<double> Squares => _values[(1 + (2 * dimensions))..];

    public static int Length(int dimensions) => (dimensions + 1) * (dimensions + 1);

    /// <summary>The block at an index, in a run of equal ones.</summary>
    public static Moments At(Span<double> blocks, int dimensions, int index) => new(blocks[(index * Length(dimensions))..], dimensions);

    /// <summary>The mean less <paramref name="origin"/>, without rounding the mean first.</summary>
    public double MeanFrom(int i, double origin) => Shift[i] - origin + (Sums[i] / Weight);

    /// <summary>Σw(x − mean)(x − mean)ᵀ at row <paramref name="i"/> and column <paramref name="j"/> ≤ i.</summary>
    public double Scatter(int i, int j) => Squares[(i * dimensions) + j] - (Sums[i] * (Sums[j] / Weight));

    public void Scale(double factor)
    {
        Weight *= factor;
        foreach (ref double sum in _values[(1 + dimensions)..])
        {
            sum *= factor;
        }
    }

    /// <summary>Adds <paramref name="factor"/> times other moments, and moves the shift to the mean of both.</summary>
    public unsafe void Add(Moments other, double factor = 1)
    {
        double own = Weight, added = factor * other.Weight;
        if (added == 0)
        {
            return;
        }

        if (own == 0)
        {
            other._values.CopyTo(_values);
            Scale(factor);
            return;
        }

        using Scratch scratch = Scratch.Of<double>(2 * dimensions);
        double* ownGap = (double*)scratch.Pointer, otherGap = ownGap + dimensions;
        Span<double> shift = Shift, sums = Sums, squares = Squares, otherSums = other.Sums, otherSquares = other.Squares;
        for (int i = 0; i < dimensions; i++)
        {
            // Measured from the heavier side, the rounding of a far and light one does not reach the result.
            double origin = own >= added ? shift[i] : other.Shift[i];
            double centre = origin + (((own * MeanFrom(i, origin)) + (added * other.MeanFrom(i, origin))) / (own + added));
            (ownGap[i], otherGap[i], shift[i]) = (shift[i] - centre, other.Shift[i] - centre, centre);
        }

        for (int i = dimensions - 1; i >= 0; i--)
        {
            double ownSum = sums[i] + (own * ownGap[i]), otherSum = otherSums[i] + (other.Weight * otherGap[i]);
            for (int j = 0, cell = i * dimensions; j <= i; j++, cell++)
            {
                squares[cell] += (ownGap[i] * sums[j]) + (ownSum * ownGap[j])
                    + (factor * (otherSquares[cell] + (otherGap[i] * otherSums[j]) + (otherSum * otherGap[j])));
            }

            sums[i] = ownSum + (factor * otherSum);
        }

        Weight = own + added;
    }
}
