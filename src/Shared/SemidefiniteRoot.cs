namespace Hmm.Rules;

/// <summary>A square root of a covariance that may be singular, by Cholesky's method with pivoting.</summary>
internal static class SemidefiniteRoot
{
    /// <summary>Finds vectors whose outer products add up to the matrix, if it is positive semi-definite.</summary>
    /// <param name="matrix">Flat and symmetric. Only its lower triangle is read.</param>
    /// <param name="vectors">Receives the vectors end to end, as many as the rank.</param>
    /// <param name="left">Room for the variance that each dimension has left.</param>
    /// <returns>The rank.</returns>
    public static int Factor(ReadOnlySpan<double> matrix, Span<double> vectors, Span<double> left)
    {
        const double Taken = double.NegativeInfinity;
        int size = left.Length;
        for (int i = 0; i < size; i++)
        {
            left[i] = matrix[i * (size + 1)];
        }

        for (int rank = 0; ; rank++)
        {
            // The pivot has the largest share of its variance left, so that the units of a dimension do not matter.
            (int pivot, double best) = (-1, Cholesky.Singular);
            for (int i = 0; i < size; i++)
            {
                double share = left[i] > 0 ? left[i] / matrix[i * (size + 1)] : 0;
                if (share > best)
                {
                    (pivot, best) = (i, share);
                }
            }

            if (pivot < 0)
            {
                return rank;
            }

            Span<double> vector = vectors.Slice(rank * size, size);
            double deviation = Math.Sqrt(left[pivot]);
            left[pivot] = Taken;
            for (int i = 0; i < size; i++)
            {
                vector[i] = left[i] == Taken ? 0 : Remainder(matrix, vectors, size, rank, i, pivot) / deviation;
                left[i] -= vector[i] * vector[i];
            }

            vector[pivot] = deviation;
        }
    }

    /// <summary>What the first <paramref name="rank"/> vectors leave unexplained of one cell of the matrix.</summary>
    public static double Remainder(ReadOnlySpan<double> matrix, ReadOnlySpan<double> vectors, int size, int rank, int i, int j)
    {
        double rest = matrix[(Math.Max(i, j) * size) + Math.Min(i, j)];
        for (int k = 0; k < rank; k++)
        {
            rest -= vectors[(k * size) + i] * vectors[(k * size) + j];
        }

        return rest;
    }

    /// <summary>Returns a dimension at which the matrix is not positive semi-definite to rounding, or −1.</summary>
    public static int FindFault(ReadOnlySpan<double> matrix, Span<double> vectors, Span<double> left)
    {
        int size = left.Length, rank = Factor(matrix, vectors, left);
        if (rank == size)
        {
            return -1;
        }

        for (int i = 0; i < size; i++)
        {
            for (int j = 0; j <= i; j++)
            {
                double scale = Math.Sqrt(matrix[i * (size + 1)]) * Math.Sqrt(matrix[j * (size + 1)]);
                if (!(Math.Abs(Remainder(matrix, vectors, size, rank, i, j)) <= 1e-9 * scale))
                {
                    return i;
                }
            }
        }

        return -1;
    }
}
