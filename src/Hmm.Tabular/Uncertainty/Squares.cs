namespace Hmm.Tabular;

/// <summary>Small square matrices, flat and row-major, as a model keeps its covariances.</summary>
internal static class Squares
{
    public static double[] Transpose(double[] matrix, int size) =>
        [.. Enumerable.Range(0, matrix.Length).Select(cell => matrix[(cell % size * size) + (cell / size)])];

    public static double[] Product(double[] left, double[] right, int size)
    {
        double[] product = new double[size * size];
        for (int cell = 0; cell < product.Length; cell++)
        {
            (int i, int k) = Math.DivRem(cell, size);
            Training.Distribution.AddScaled(right.AsSpan(k * size, size), left[cell], product.AsSpan(i * size, size));
        }

        return product;
    }
}
