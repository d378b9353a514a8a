using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Hmm.CompilerServices;
using Hmm.Rules;
using Quad = System.Runtime.Intrinsics.Vector256<double>;

namespace Hmm.Core;

/// <summary>
/// Square roots of covariances. They are computed from arrays, in which each row is a variable and each column holds its weights
/// on one source: an independent standard normal. The covariance is the array times its transpose, so no rounding can make it
/// indefinite.
/// </summary>
internal static unsafe class Roots
{
    /// <summary>A variable with less than this share of its variance left is a function of the others, up to rounding.</summary>
    public const double Dependent = 1e-26;

    /// <summary>Roots agree if each value differs by at most this share of its row's largest, which is eight roundings.</summary>
    private const double RowTolerance = 1.0 / (1L << 49);

    /// <summary>A value must also differ by at most this share of its own size.</summary>
    private const double RelativeTolerance = 1e-12;

    /// <summary>Conditions the later rows on one row: a step of modified Gram-Schmidt.</summary>
    /// <param name="array">
    /// The variables. Later rows keep only what the pivot does not explain, and earlier ones are spoilt.
    /// </param>
    /// <param name="pivot">The row to condition on.</param>
    /// <param name="column">Receives the covariance of each row with the standardised pivot; 0 for the rows before it.</param>
    /// <param name="least">The variance below which the pivot counts as a constant, which explains nothing.</param>
    /// <returns>The reciprocal of the pivot's standard deviation, or 0 for a constant.</returns>
    [MethodImpl(Lanes.Hot)]
    public static double Eliminate(in Panel array, int pivot, double* column, double least = SystemShape.LeastVariance)
    {
        nint stride = array.Stride, columns = array.Columns, first = pivot & -4, end = SystemShape.Pad(array.Rows);
        double* values = array.Values, weights = values + pivot;
        for (nint i = 0; i < end; i += 4)
        {
            (i < first ? default : PanelMath.Dot(values + i, stride, weights, stride, columns, default)).Store(column + i);
        }

        double variance = column[pivot];
        if (variance < least)
        {
            new Span<double>(column, (int)end).Clear();
            return 0;
        }

        // The vector that holds the pivot is updated last, since all others need the pivot as it was.
        double inverse = 1 / variance, precision = Math.Sqrt(inverse);
        for (nint i = end - 4; i >= first; i -= 4)
        {
            Quad rows = Vector256.Create((double)i) + Vector256.Create(0.0, 1, 2, 3);
            Quad covariances = Vector256.Load(column + i) & Vector256.GreaterThanOrEqual(rows, Vector256.Create((double)pivot));
            Quad slopes = covariances * -inverse;
            (covariances * precision).Store(column + i);
            for (nint at = 0, last = columns * stride; at < last; at += stride)
            {
                PanelMath.AddTimes(Vector256.Load(values + i + at), slopes, weights[at]).Store(values + i + at);
            }
        }

        return precision;
    }

    /// <summary>Eliminates as many rows as the root has columns. This uses up the array.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Triangularize(in Panel array, in Panel root)
    {
        GramSchmidt arithmetic = default;
        Triangularize(array, root, ref arithmetic);
    }

    /// <inheritdoc cref="Triangularize(in Panel, in Panel)"/>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Triangularize<TElimination>(in Panel array, in Panel root, ref TElimination arithmetic)
        where TElimination : struct, IElimination
    {
        for (int j = 0; j < root.Columns; j++)
        {
            arithmetic.Eliminate(array, j, root.Column(j));
        }
    }

    /// <summary>
    /// Finds the lower-triangular root of a flat covariance. A dimension that earlier ones determine gets a column of 0.
    /// </summary>
    public static void Factor(ReadOnlySpan<double> covariance, in Panel root)
    {
        int size = root.Rows;
        using Scratch scratch = Scratch.Of<double>((root.Stride + size + 1) * size);
        var vectors = new Span<double>((double*)scratch.Pointer + (root.Stride * size), (size + 1) * size);
        int rank = SemidefiniteRoot.Factor(covariance, vectors, vectors[^size..]);
        var array = new Panel((double*)scratch.Pointer, size, rank);
        array.Clear();
        for (int k = 0; k < rank; k++)
        {
            vectors.Slice(k * size, size).CopyTo(array.ColumnSpan(k));
        }

        for (int j = 0; j < size; j++)
        {
            Eliminate(array, j, root.Column(j), Negligible(covariance[j * (size + 1)]));
        }
    }

    /// <summary>Writes the variance of each row of a root, and returns the target.</summary>
    public static double* Variances(in Panel root, double* target)
    {
        for (int i = 0; i < root.Rows; i++)
        {
            target[i] = root.Squares(i);
        }

        return target;
    }

    /// <summary>The size below which a conditional variance is only rounding, given the unconditional one.</summary>
    public static double Negligible(double variance) => Math.Max(Dependent * variance, SystemShape.LeastVariance);

    /// <summary>The rank of a root from <see cref="Factor"/>.</summary>
    public static int Rank(in Panel root)
    {
        int rank = 0;
        for (int j = 0; j < root.Rows; j++)
        {
            rank += root[j, j] == 0 ? 0 : 1;
        }

        return rank;
    }

    /// <summary>Whether two triangular roots differ by no more than computing either would have rounded it.</summary>
    /// <param name="root">One root.</param>
    /// <param name="other">The other.</param>
    /// <param name="isRotated">Whether they come from Givens rotations, so that even their smallest weights count.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool Agree(Panel root, Panel other, bool isRotated = false)
    {
        for (int i = 0; i < root.Rows; i++)
        {
            double noise = 0;
            for (int j = 0; j <= i; j++)
            {
                noise = double.MaxNative(noise, RowTolerance * Math.Abs(root[i, j]));
            }

            for (int j = i; j >= 0; j--)
            {
                // A variance that is never observed can be so large that its rounding hides a small value's convergence.
                double change = Math.Abs(root[i, j] - other[i, j]), size = double.MaxNative(Math.Abs(root[i, j]), root[i, i]);
                if (change > noise || (change > RelativeTolerance * size && (size > noise || isRotated)))
                {
                    return false;
                }
            }
        }

        return true;
    }
}
