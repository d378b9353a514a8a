using Hmm.Rules;

namespace Hmm.Tabular;

/// <summary>A number that can take any real value, and is 0 at the model's own parameters.</summary>
/// <param name="Cell">The cell that is on its boundary, or unknown, if this is.</param>
/// <param name="Range">That of the cell. Unless it is <c>Real</c> or <c>Angle</c>, this is a logarithm or a log-odds.</param>
/// <param name="Offset">What this is added to, if it has the units of its cell; otherwise 0.</param>
internal readonly record struct Coordinate(int Cell, ParameterRange Range, double Offset = 0)
{
    /// <summary>Whether the cell is the intercept of a regression, whose size says nothing of a boundary.</summary>
    public bool IsIntercept { get; init; }

    public bool IsLogarithm => Range is not (ParameterRange.Real or ParameterRange.Angle);

    /// <summary>Too short rather than too long: a state that is moved far off the data shows no curvature.</summary>
    public double FirstStep => PowerOfTwo(IsLogarithm ? 1e-3 : 1e-13 * (Offset == 0 ? 1 : Math.Max(Math.Abs(Offset), 1e-200)));

    /// <summary>Steps are powers of two, so that adding one to a large value does not round it.</summary>
    public static double PowerOfTwo(double value) => Math.ScaleB(1, Math.ILogB(value));

    public static double LeastStepAt(double value) => PowerOfTwo(Math.Max(1e-15 * Math.Abs(value), 1e-300));
}

/// <summary>Cells that some coordinates determine together.</summary>
internal abstract class CellGroup
{
    public required Coordinate[] Coordinates { get; init; }

    /// <summary>Moves its cells from the model's own values to those of a point.</summary>
    public abstract void Move(ReadOnlySpan<double> point, double[] cells);

    /// <summary>The chain rule: turns derivatives by the cells, which are at the point, into those by the coordinates.</summary>
    public abstract void Differentiate(ReadOnlySpan<double> point, double[] cells, double[] byCell, Span<double> byCoordinate);
}

/// <summary>One cell. A probability's coordinate is the log-odds of the less likely outcome.</summary>
internal sealed class SingleCell(int cell, ParameterRange range, double origin) : CellGroup
{
    private readonly bool _isProbability = range is ParameterRange.Probability or ParameterRange.Proportion;
    private readonly double _sign = origin > 0.5 ? -1 : 1;

    public override void Move(ReadOnlySpan<double> point, double[] cells)
    {
        if (_isProbability)
        {
            cells[cell] = origin / (origin + ((1 - origin) * Math.Exp(-_sign * point[0])));
        }
        else
        {
            cells[cell] = Coordinates[0].IsLogarithm ? origin * Math.Exp(point[0]) : origin + point[0];
        }
    }

    public override void Differentiate(ReadOnlySpan<double> point, double[] cells, double[] byCell, Span<double> byCoordinate)
    {
        double value = cells[cell];
        byCoordinate[0] = byCell[cell] * (_isProbability ? _sign * value * (1 - value) : Coordinates[0].IsLogarithm ? value : 1);
    }
}

/// <summary>A distribution's free cells above 0, with the log-odds of each against the first, the largest.</summary>
internal sealed class DistributionCells(int[] members, double total) : CellGroup
{
    /// <summary>The derivative by a member, less this, is that with the members scaled back to their total.</summary>
    public double MeanDerivative(double[] cells, double[] byCell) => members.Sum(cell => cells[cell] * byCell[cell]) / total;

    public IEnumerable<int> Members => members;

    public override void Move(ReadOnlySpan<double> point, double[] cells)
    {
        for (int k = 0; k < point.Length; k++)
        {
            cells[members[k + 1]] *= Math.Exp(point[k]);
        }

        double factor = total / members.Sum(cell => cells[cell]);
        Array.ForEach(members, cell => cells[cell] *= factor);
    }

    public override void Differentiate(ReadOnlySpan<double> point, double[] cells, double[] byCell, Span<double> byCoordinate)
    {
        double mean = MeanDerivative(cells, byCell);
        for (int k = 0; k < point.Length; k++)
        {
            byCoordinate[k] = cells[members[k + 1]] * (byCell[members[k + 1]] - mean);
        }
    }
}

/// <summary>
/// A covariance (L M)(L M)ᵀ, where L is the model's own Cholesky factor. The coordinates are the lower triangle of M, row by row,
/// with the logarithms of its diagonal, so they have no units.
/// </summary>
internal sealed class CovarianceCells(int first, int size, double[] factor) : CellGroup
{
    public static CovarianceCells At(int first, int size, double[] cells)
    {
        double[] factor = new double[size * size];
        Cholesky.Factor(cells.AsSpan(first), factor, size);
        return new(first, size, factor)
        {
            Coordinates =
            [
                .. Triangle(size).Select(at =>
                    new Coordinate(first + (at.J * size) + at.I, at.I == at.J ? ParameterRange.Positive : ParameterRange.Real)),
            ],
        };
    }

    public override void Move(ReadOnlySpan<double> point, double[] cells)
    {
        double[] root = Squares.Product(factor, Multiplier(point), size);
        Squares.Product(root, Squares.Transpose(root, size), size).CopyTo(cells, first);
    }

    /// <summary>With G the symmetric derivative by the covariance, that by M is 2 Lᵀ G L M.</summary>
    public override void Differentiate(ReadOnlySpan<double> point, double[] cells, double[] byCell, Span<double> byCoordinate)
    {
        double[] multiplier = Multiplier(point), twice = new double[size * size];
        foreach ((int i, int j) in Triangle(size))
        {
            twice[(i * size) + j] = twice[(j * size) + i] = (i == j ? 2 : 1) * byCell[first + (j * size) + i];
        }

        double[] byMultiplier = Squares.Product(
            Squares.Product(Squares.Transpose(factor, size), twice, size), Squares.Product(factor, multiplier, size), size);
        foreach ((int k, (int i, int j)) in Triangle(size).Index())
        {
            byCoordinate[k] = byMultiplier[(i * size) + j] * (i == j ? multiplier[(i * size) + j] : 1);
        }
    }

    private static IEnumerable<(int I, int J)> Triangle(int size) =>
        Enumerable.Range(0, size).SelectMany(i => Enumerable.Range(0, i + 1).Select(j => (i, j)));

    private double[] Multiplier(ReadOnlySpan<double> point)
    {
        double[] multiplier = new double[size * size];
        foreach ((int k, (int i, int j)) in Triangle(size).Index())
        {
            multiplier[(i * size) + j] = i == j ? Math.Exp(point[k]) : point[k];
        }

        return multiplier;
    }
}
