namespace Hmm.Tabular;

/// <summary>
/// Linear least squares by Givens rotations, a row at a time. It never squares the rows, so inputs that are far from 0 stay
/// accurate. An unknown that no row has is 0; for the shortest of many solutions, add a small row for each unknown.
/// </summary>
internal sealed class LeastSquares(int unknowns)
{
    /// <summary>The upper triangle of R, with the rotated targets as a last column.</summary>
    private readonly double[] _triangle = new double[unknowns * (unknowns + 1)];

    /// <summary>Adds a coefficient for each unknown and then the target, and overwrites them.</summary>
    public void Add(Span<double> row)
    {
        for (int i = 0; i < unknowns; i++)
        {
            if (row[i] == 0)
            {
                continue;
            }

            Span<double> own = _triangle.AsSpan(i * (unknowns + 1), unknowns + 1);
            double square = (own[i] * own[i]) + (row[i] * row[i]);
            double length = double.IsNormal(square) ? Math.Sqrt(square) : double.Hypot(own[i], row[i]);
            (double cos, double sin) = (own[i] / length, row[i] / length);
            own[i] = length;
            for (int j = i + 1; j < own.Length; j++)
            {
                (own[j], row[j]) = ((cos * own[j]) + (sin * row[j]), (cos * row[j]) - (sin * own[j]));
            }
        }
    }

    public double[] Solve()
    {
        double[] solution = new double[unknowns];
        for (int i = unknowns - 1; i >= 0; i--)
        {
            ReadOnlySpan<double> row = _triangle.AsSpan(i * (unknowns + 1), unknowns + 1);
            double rest = row[unknowns] - Training.Distribution.Dot(row[(i + 1)..unknowns], solution.AsSpan(i + 1));
            solution[i] = row[i] > 0 ? rest / row[i] : 0;
        }

        return solution;
    }
}
