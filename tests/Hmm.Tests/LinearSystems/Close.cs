using Hmm.Tests.Support;

namespace Hmm.Tests.LinearSystems;

/// <summary>Comparisons of estimates.</summary>
internal static class Close
{
    public static void To(ReadOnlySpan<double> expected, ReadOnlySpan<double> actual, string what, double error = 1e-9) =>
        Agree.Within(expected, actual, what, value => error * Math.Max(1, Math.Abs(value)));

    public static void To(IEnumerable<Matrix> expected, ReadOnlySpan<double> actual, string what) =>
        To([.. expected.SelectMany(matrix => matrix.Cells)], actual, what);

    /// <summary>
    /// Checks that each matrix is symmetric to the bit, and has a Cholesky factor once its rounding is allowed for.
    /// </summary>
    public static void Semidefinite(ReadOnlySpan<double> matrices, int size)
    {
        double[] left = new double[size * size];
        for (int step = 0; step < matrices.Length / left.Length; step++)
        {
            matrices.Slice(step * left.Length, left.Length).CopyTo(left);
            bool isSound = true;
            for (int cell = 0; cell < left.Length; cell++)
            {
                isSound &= left[cell] == left[(cell % size * size) + (cell / size)];
                left[cell] *= cell % (size + 1) == 0 ? 1 + 1e-14 : 1;
            }

            for (int k = 0; k < size; k++)
            {
                double pivot = left[k * (size + 1)];
                isSound &= pivot >= 0;
                for (int cell = (k + 1) * size; cell < left.Length && pivot > 0; cell++)
                {
                    (int i, int j) = Math.DivRem(cell, size);
                    left[cell] -= j > k ? left[(k * size) + i] * left[(k * size) + j] / pivot : 0;
                }
            }

            if (!isSound)
            {
                Assert.Fail($"The covariance of step {step} is not symmetric and positive semi-definite.");
            }
        }
    }

    public static void NeverFalls(FitResult fit)
    {
        Assert.NotEqual(StopReason.ObjectiveFell, fit.StopReason);
        Assert.All(fit.Objectives.Zip(fit.Objectives.Skip(1)), pair =>
            Assert.InRange(pair.Second, pair.First - (1e-9 * Math.Max(1, Math.Abs(pair.First))), double.MaxValue));
    }
}
