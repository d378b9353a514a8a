using System.ComponentModel;
using System.Runtime.CompilerServices;
using Hmm.Core;

namespace Hmm;

/// <summary>
/// A view of weighted sums of D-vectors about a shift c, inside <see cref="SufficientStatistics"/>. While the shift is near the
/// mean, nothing cancels however far both are from 0. Moments about different shifts merge exactly.
/// </summary>
/// <remarks>
/// Of Σw(x − c)(x − c)ᵀ, the last rows are kept in <see cref="Squares"/>, and of any others only the <see cref="Diagonal"/>.
/// </remarks>
[EditorBrowsable(EditorBrowsableState.Never)]
public readonly ref struct Moments
{
    private readonly Span<double> _values;
    private readonly int _dimensions;
    private readonly int _thin;

    /// <summary>Views the start of some values. The first <paramref name="thin"/> rows keep only their diagonal.</summary>
    internal Moments(Span<double> values, int dimensions, int thin = 0)
    {
        _values = values[..Length(dimensions, thin)];
        (_dimensions, _thin) = (dimensions, thin);
    }

    /// <summary>Gets Σw.</summary>
    public ref double Weight => ref _values[0];

    /// <summary>Gets c. Set it while the weight is 0.</summary>
    public Span<double> Shift => _values.Slice(1, _dimensions);

    /// <summary>Gets Σw(x − c).</summary>
    public Span<double> Sums => _values.Slice(1 + _dimensions, _dimensions);

    /// <summary>Gets Σw(x − c)² for the leading coordinates, whose rows are not kept.</summary>
    public Span<double> Diagonal => _values.Slice(1 + (2 * _dimensions), _thin);

    /// <summary>
    /// Gets the rows of Σw(x − c)(x − c)ᵀ that are kept, of D values each. Only those up to the diagonal count.
    /// </summary>
    public Span<double> Squares => _values[(1 + (2 * _dimensions) + _thin)..];

    /// <summary>Returns one coordinate of the mean less an origin, without rounding the mean first.</summary>
    /// <param name="i">The coordinate.</param>
    /// <param name="origin">What to subtract.</param>
    /// <returns>The difference.</returns>
    public double MeanFrom(int i, double origin) => Shift[i] - origin + (Sums[i] / Weight);

    /// <summary>Returns one entry of Σw(x − mean)(x − mean)ᵀ.</summary>
    /// <param name="i">The row.</param>
    /// <param name="j">The column: at most <paramref name="i"/>, and equal to it in a row that is not kept.</param>
    /// <returns>The entry.</returns>
    public double Scatter(int i, int j) =>
        (i == j && i < _thin ? Diagonal[i] : Squares[((i - _thin) * _dimensions) + j]) - (Sums[i] * (Sums[j] / Weight));

    internal static int Length(int dimensions, int thin = 0) => 1 + thin + ((2 + dimensions - thin) * dimensions);

    /// <summary>The block at an index, in a run of equal ones.</summary>
    internal static Moments At(Span<double> blocks, int dimensions, int index, int thin = 0) =>
        new(blocks[(index * Length(dimensions, thin))..], dimensions, thin);

    internal void CopyTo(Moments other) => _values.CopyTo(other._values);

    internal void Scale(double factor)
    {
        Weight *= factor;
        foreach (ref double sum in _values[(1 + _dimensions)..])
        {
            sum *= factor;
        }
    }

    /// <summary>As <see cref="Add(Moments, double)"/> in one dimension, where its loops would cost more than its sums.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal void Add(double added, double otherShift, double otherSum, double otherSquares)
    {
        (double own, double shift, double sum, double squares) = (_values[0], _values[1], _values[2], _values[3]);
        if (added == 0)
        {
            return;
        }

        if (own == 0)
        {
            (_values[0], _values[1], _values[2], _values[3]) = (added, otherShift, otherSum, otherSquares);
            return;
        }

        double origin = own >= added ? shift : otherShift;
        double centre = origin + (((own * (shift - origin)) + sum + (added * (otherShift - origin)) + otherSum) / (own + added));
        double ownGap = shift - centre, otherGap = otherShift - centre;
        double ownMoved = sum + (own * ownGap), otherMoved = otherSum + (added * otherGap);
        (_values[0], _values[1], _values[2]) = (own + added, centre, ownMoved + otherMoved);
        _values[3] = squares + ((ownGap * (sum + ownMoved)) + otherSquares + (otherGap * (otherSum + otherMoved)));
    }

    /// <summary>Adds <paramref name="factor"/> times other moments, and moves the shift to the mean of both.</summary>
    internal unsafe void Add(Moments other, double factor = 1)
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

        int dimensions = _dimensions;
        using Scratch scratch = Scratch.Of<double>(2 * dimensions);
        double* ownGap = (double*)scratch.Pointer, otherGap = ownGap + dimensions;
        Span<double> shift = Shift, sums = Sums, otherSums = other.Sums;
        Span<double> squares = _values[(1 + (2 * dimensions))..], otherSquares = other._values[^squares.Length..];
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
            (int j, int cell) = i < _thin ? (i, i) : (0, _thin + ((i - _thin) * dimensions));
            for (; j <= i; j++, cell++)
            {
                squares[cell] += (ownGap[i] * sums[j]) + (ownSum * ownGap[j])
                    + (factor * (otherSquares[cell] + (otherGap[i] * otherSums[j]) + (otherSum * otherGap[j])));
            }

            sums[i] = ownSum + (factor * otherSum);
        }

        Weight = own + added;
    }
}
