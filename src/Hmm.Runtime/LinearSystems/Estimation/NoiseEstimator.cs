using Hmm.CompilerServices;
using Hmm.Core;
using Hmm.Emissions;
using Hmm.Training;

namespace Hmm.LinearSystems;

/// <summary>
/// The update of a covariance that may be singular. EM cannot raise its rank, so only the dimensions with noise of their own (a
/// nonzero diagonal in the root) are estimated. The others stay the same linear combinations of those.
/// </summary>
internal static unsafe class NoiseEstimator
{
    /// <param name="covariance">The covariance to replace.</param>
    /// <param name="root">Its root.</param>
    /// <param name="estimate">The mean outer product of the residuals.</param>
    /// <param name="floors">The least conditional variance of each dimension.</param>
    public static void Update(Span<double> covariance, Panel root, ReadOnlySpan<double> estimate, ReadOnlySpan<double> floors)
    {
        int size = root.Rows, cells = size * size;
        using Scratch scratch = Scratch.Of<double>((4 * cells) + size);
        double* memory = (double*)scratch.Pointer;
        Span<double> factor = new(memory, cells), own = new(memory + cells, cells);
        Span<double> ownEstimate = new(memory + (2 * cells), cells);
        Span<double> slopes = new(memory + (3 * cells), cells), ownFloors = new(memory + (4 * cells), size);
        int rank = OwnFactor(root, factor);
        KeepOwn(root, covariance, own);
        KeepOwn(root, estimate, ownEstimate);
        for (int i = 0, k = 0; i < size; i++)
        {
            if (root[i, i] != 0)
            {
                ownFloors[k++] = floors[i];
            }
        }

        CovarianceFloor.Update(own, factor, ownEstimate[..(rank * rank)], ownFloors[..rank]);
        if (rank == size)
        {
            own.CopyTo(covariance);
            return;
        }

        // covariance = slopes × own × slopesᵀ
        FindSlopes(root, factor, rank, slopes);
        for (int i = 0; i < size; i++)
        {
            Span<double> row = ownFloors[..rank];
            for (int k = 0; k < rank; k++)
            {
                row[k] = Distribution.Dot(own.Slice(k * rank, rank), slopes.Slice(i * rank, rank));
            }

            for (int j = 0; j <= i; j++)
            {
                covariance[(i * size) + j] = covariance[(j * size) + i] = Distribution.Dot(row, slopes.Slice(j * rank, rank));
            }
        }
    }

    /// <summary>The log-likelihood, up to a constant, of a scatter in the dimensions that have noise of their own.</summary>
    public static double LogDensity(Panel root, ReadOnlySpan<double> scatter, double weight)
    {
        double[] factor = new double[scatter.Length], own = new double[scatter.Length];
        KeepOwn(root, scatter, own);
        return -CovarianceFloor.Cost(factor, own, OwnFactor(root, factor), weight) / 2;
    }

    /// <summary>Writes the Cholesky factor of the dimensions that have noise of their own, and returns their number.</summary>
    private static int OwnFactor(Panel root, Span<double> factor)
    {
        for (int i = 0; i < root.Rows; i++)
        {
            for (int j = 0; j < root.Rows; j++)
            {
                factor[(i * root.Rows) + j] = root[i, j];
            }
        }

        KeepOwn(root, factor, factor);
        return Roots.Rank(root);
    }

    private static void KeepOwn(Panel root, ReadOnlySpan<double> matrix, Span<double> kept)
    {
        for (int cell = 0, size = root.Rows, count = 0; cell < size * size; cell++)
        {
            (int i, int j) = Math.DivRem(cell, size);
            if (root[i, i] != 0 && root[j, j] != 0)
            {
                kept[count++] = matrix[cell];
            }
        }
    }

    /// <summary>
    /// Expresses each dimension in those that have noise of their own, by solving <c>slopes × factor = root</c>.
    /// </summary>
    private static void FindSlopes(Panel root, ReadOnlySpan<double> factor, int rank, Span<double> slopes)
    {
        for (int i = 0; i < root.Rows; i++)
        {
            Span<double> row = slopes.Slice(i * rank, rank);
            for (int j = root.Rows - 1, k = rank; j >= 0; j--)
            {
                if (root[j, j] == 0)
                {
                    continue;
                }

                double rest = root[i, j];
                k--;
                for (int later = k + 1; later < rank; later++)
                {
                    rest -= row[later] * factor[(later * rank) + k];
                }

                row[k] = rest / root[j, j];
            }
        }
    }
}
