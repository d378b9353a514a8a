namespace Hmm.Tests.LinearSystems;

/// <summary>Plain dense algebra for the oracles, which shares nothing with the library's.</summary>
internal sealed class Matrix(int rows, int columns, double[] cells)
{
    public int Rows => rows;

    public int Columns => columns;

    /// <summary>Row-major.</summary>
    public double[] Cells => cells;

    public Matrix T => Of(columns, rows, (i, j) => this[j, i]);

    public double this[int i, int j] => cells[(i * columns) + j];

    public static implicit operator Matrix(double[][] values) => Of(values.Length, values[0].Length, (i, j) => values[i][j]);

    public static Matrix operator +(Matrix a, Matrix b) => Of(a.Rows, a.Columns, (i, j) => a[i, j] + b[i, j]);

    public static Matrix operator -(Matrix a, Matrix b) => a + (-1 * b);

    public static Matrix operator *(double factor, Matrix a) => Of(a.Rows, a.Columns, (i, j) => factor * a[i, j]);

    public static Matrix operator *(Matrix a, Matrix b) => Of(a.Rows, b.Columns, (i, j) =>
    {
        double sum = 0;
        for (int k = 0; k < a.Columns; k++)
        {
            sum += a[i, k] * b[k, j];
        }

        return sum;
    });

    public static Matrix Of(int rows, int columns, Func<int, int, double> cell)
    {
        double[] cells = new double[rows * columns];
        for (int k = 0; k < cells.Length; k++)
        {
            cells[k] = cell(k / columns, k % columns);
        }

        return new Matrix(rows, columns, cells);
    }

    public static Matrix Vector(params double[] values) => new(values.Length, 1, values);

    public static Matrix Zero(int rows, int columns) => Of(rows, columns, (_, _) => 0);

    public static Matrix Identity(int size) => Of(size, size, (i, j) => i == j ? 1 : 0);

    public static Matrix Random(int rows, int columns, Random random) =>
        Of(rows, columns, (_, _) => (2 * random.NextDouble()) - 1);

    public static int[] Range(int start, int count) => [.. Enumerable.Range(start, count)];

    public Matrix Pick(int[] someRows, int[]? someColumns = null) =>
        Of(someRows.Length, someColumns?.Length ?? columns, (i, j) => this[someRows[i], someColumns?[j] ?? j]);

    public double[][] ToRows() => [.. cells.Chunk(columns)];

    /// <summary>Gauss-Jordan elimination, for a positive definite matrix.</summary>
    public (Matrix Inverse, double LogDeterminant) Invert()
    {
        double[][] both = [.. Range(0, rows).Select(i => (double[])[.. Pick([i]).Cells, .. Identity(rows).Pick([i]).Cells])];
        double logDeterminant = 0;
        for (int k = 0; k < rows; k++)
        {
            double pivot = both[k][k];
            logDeterminant += Math.Log(pivot);
            double[] unit = Array.ConvertAll(both[k], cell => cell / pivot);
            both = [.. both.Select((row, i) => i == k ? unit : row.Select((cell, j) => cell - (row[k] * unit[j])).ToArray())];
        }

        return (Of(rows, rows, (i, j) => both[i][rows + j]), logDeterminant);
    }
}
