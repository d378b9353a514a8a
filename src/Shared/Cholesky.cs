namespace Hmm.Rules;

/// <summary>
/// The factor L of a covariance L Lᵀ. Matrices are flat and row-major, and only their lower triangles are read.
/// </summary>
internal static class Cholesky
{
    /// <summary>A conditional variance below this share of its variance is rounding, and the matrix is singular.</summary>
    public const double Singular = 1e-14;

    /// <summary>Returns the first row at which the matrix is not positive definite, or −1.</summary>
    public static int Factor(ReadOnlySpan<double> matrix, Span<double> factor, int size)
    {
        for (int i = 0; i < size; i++)
        {
            double pivot = Row(matrix, factor, size, i);
            if (!(pivot > Singular * matrix[i * (size + 1)] && pivot > 0))
            {
                return i;
            }

            factor[i * (size + 1)] = Math.Sqrt(pivot);
        }

        return -1;
    }

    /// <summary>
    /// Fills row <paramref name="i"/> of the factor but for its diagonal, and returns the square of that: the variance of
    /// dimension <paramref name="i"/> given those before it.
    /// </summary>
    public static double Row(ReadOnlySpan<double> matrix, Span<double> factor, int size, int i)
    {
        Span<double> row = factor.Slice(i * size, size);
        row.Clear();
        for (int j = 0; ; j++)
        {
            double rest = matrix[(i * size) + j];
            ReadOnlySpan<double> other = factor.Slice(j * size, j);
            for (int k = 0; k < other.Length; k++)
            {
                rest -= row[k] * other[k];
            }

            if (j == i)
            {
                return rest;
            }

            row[j] = rest / factor[j * (size + 1)];
        }
    }

    /// <summary>xᵀ Σ⁻¹ x, by forward substitution, which overwrites <paramref name="x"/>.</summary>
    public static double Distance(ReadOnlySpan<double> factor, Span<double> x)
    {
        double sum = 0;
        for (int i = 0; i < x.Length; i++)
        {
            ReadOnlySpan<double> row = factor.Slice(i * x.Length, i + 1);
            for (int j = 0; j < i; j++)
            {
                x[i] -= row[j] * x[j];
            }

            x[i] /= row[i];
            sum += x[i] * x[i];
        }

        return sum;
    }

    /// <summary>Inverts a factor. The inverse turns deviations from the mean into independent standard normals.</summary>
    public static void Invert(ReadOnlySpan<double> factor, Span<double> inverse, int size)
    {
        for (int i = 0; i < size; i++)
        {
            Span<double> row = inverse.Slice(i * size, size);
            double reciprocal = 1 / factor[i * (size + 1)];
            row.Clear();
            row[i] = reciprocal;
            for (int k = 0; k < i; k++)
            {
                double weight = factor[(i * size) + k] * reciprocal;
                ReadOnlySpan<double> other = inverse.Slice(k * size, k + 1);
                for (int j = 0; j < other.Length; j++)
                {
                    row[j] -= weight * other[j];
                }
            }
        }
    }
}
