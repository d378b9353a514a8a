using System.Numerics.Tensors;

namespace Hmm.Latent.Algebra;

/// <summary>Small triangular factors, all of them lower: the entries above the diagonal are 0.</summary>
internal static class Factors
{
    /// <summary>A pivot below this share of its diagonal entry is only rounding.</summary>
    private const double SmallestPivot = 1e-14;

    /// <summary>Replaces a symmetric positive semi-definite matrix with L, where L Lᵀ is that matrix to rounding.</summary>
    public static void Cholesky(Matrix matrix)
    {
        for (int i = 0; i < matrix.Rows; i++)
        {
            Span<double> row = matrix[i];
            for (int j = 0; j < i; j++)
            {
                row[j] = (row[j] - TensorPrimitives.Dot<double>(row[..j], matrix[j][..j])) / matrix[j, j];
            }

            double pivot = row[i] - TensorPrimitives.SumOfSquares<double>(row[..i]);
            row[i] = Math.Sqrt(Math.Max(pivot, Math.Max(SmallestPivot * row[i], double.Epsilon)));
            row[(i + 1)..].Clear();
        }
    }

    /// <summary>Replaces b with L⁻¹ b.</summary>
    public static void Solve(Matrix lower, Matrix b)
    {
        for (int i = 0; i < b.Rows; i++)
        {
            Products.AddCombination(-1, lower[i], b.Top(i), b[i]);
            TensorPrimitives.Divide(b[i], lower[i, i], b[i]);
        }
    }

    /// <summary>
    /// Replaces the rows A with the orthonormal rows L⁻¹ A, where L Lᵀ = A Aᵀ, by modified Gram-Schmidt, and returns ln det L.
    /// A row of which nothing is left stays 0.
    /// </summary>
    public static double Orthonormalize(Matrix rows)
    {
        double logDeterminant = 0;
        for (int i = 0; i < rows.Rows; i++)
        {
            Span<double> row = rows[i];
            double norm = TensorPrimitives.Norm<double>(row);
            TensorPrimitives.Multiply(row, norm > 0 ? 1 / norm : 0, row);
            logDeterminant += Math.Log(norm);
            for (int j = i + 1; j < rows.Rows; j++)
            {
                Products.AddScaled(-TensorPrimitives.Dot<double>(row, rows[j]), row, rows[j]);
            }
        }

        return logDeterminant;
    }

    /// <summary>result = Lᵀ L, which is symmetric to the bit.</summary>
    public static void Square(Matrix lower, Matrix result)
    {
        result.Values.Clear();
        Products.AddTransposed(lower, lower, result);
        for (int i = 1; i < result.Rows; i++)
        {
            for (int j = 0; j < i; j++)
            {
                result[j, i] = result[i, j];
            }
        }
    }

    /// <summary>Replaces x with Lᵀ L x. The two steps keep the accuracy that the product Lᵀ L would lose.</summary>
    public static void MultiplyBySquare(Matrix lower, Span<double> x)
    {
        for (int i = x.Length - 1; i >= 0; i--)
        {
            x[i] = TensorPrimitives.Dot<double>(lower[i][..(i + 1)], x[..(i + 1)]);
        }

        for (int i = 0; i < x.Length; i++)
        {
            double factor = x[i];
            x[i] = 0;
            Products.AddScaled(factor, lower[i][..(i + 1)], x[..(i + 1)]);
        }
    }
}
