using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra.Factorization;
using Vector = MathNet.Numerics.LinearAlgebra.Vector<double>;

namespace Hmm.Tabular;

/// <summary>The curvature of an objective around the origin, from central differences of its gradient.</summary>
/// <remarks>
/// A curvature is minus a second derivative, and a coordinate's scale is its standard error if all others were known. In those
/// scales, an eigenvector with little curvature is measured again along its own length. That tells nearly collinear inputs, such
/// as a Unix time and an intercept, from a ridge that the data does not identify.
/// </remarks>
internal sealed class ObservedInformation
{
    /// <summary>A step, in standard errors, and the range that will do.</summary>
    private const double Step = 1e-3, LeastStep = 1e-4, MostStep = 2e-2;

    /// <summary>An eigenvalue below this is measured again.</summary>
    private const double Weak = 1e-2;

    /// <summary>The curvature by the logarithm of a probability is about its expected count. This little is none.</summary>
    private const double NoCount = 1e-3;

    private readonly Func<double[], double[]?> _gradientAt;
    private readonly Coordinate[] _coordinates;
    private readonly Vector _gradient;

    // For each coordinate, a column of the information; null if it is held.
    private readonly Vector?[] _columns;

    public ObservedInformation(Coordinate[] coordinates, double[] gradient, Func<double[], double[]?> gradientAt, int threads)
    {
        (_coordinates, _gradient, _gradientAt) = (coordinates, Vector.Build.DenseOfArray(gradient), gradientAt);
        _columns = Items.Compute(coordinates.Length, threads, MeasureColumn);
        for (int k = 0; k < _columns.Length; k++)
        {
            if (_columns.Any(column => column is not null && !double.IsFinite(column[k])))
            {
                _columns[k] = null;
            }
        }

        do
        {
            FindAxes();
        }
        while (Gain <= MostGain && HoldThoseBoundForZero());
    }

    /// <summary>The <see cref="Gain"/> of a model that is one standard error from the maximum.</summary>
    public static double MostGain => 0.5;

    /// <summary>Directions one standard error long, whose outer products add up to the covariance.</summary>
    public List<Vector> Axes { get; } = [];

    /// <summary>Directions in which the objective has no maximum, each no longer than the uncertainty along it.</summary>
    public List<Vector> Ridges { get; } = [];

    /// <summary>About how much the objective could still rise.</summary>
    public double Gain { get; private set; }

    /// <summary>Whether a coordinate is left where it is, because it is on its boundary or has no effect.</summary>
    public bool IsHeld(int coordinate) => _columns[coordinate] is null;

    private Vector Zero() => Vector.Build.Dense(_coordinates.Length);

    /// <summary>The gradient's part along a direction, in which held coordinates have no part even if they are NaN.</summary>
    private static double Along(Vector direction, Vector gradient)
    {
        double sum = 0;
        for (int k = 0; k < direction.Count; k++)
        {
            sum += direction[k] == 0 ? 0 : direction[k] * gradient[k];
        }

        return sum;
    }

    /// <summary>The information times a direction, and the mean of the two gradients that it comes from.</summary>
    private (Vector Product, Vector Mean)? Difference(Vector centre, Vector direction, double step)
    {
        if (_gradientAt((centre + (step * direction)).ToArray()) is not { } ahead
            || _gradientAt((centre - (step * direction)).ToArray()) is not { } behind)
        {
            return null;
        }

        (Vector first, Vector second) = (Vector.Build.Dense(behind), Vector.Build.Dense(ahead));
        return ((first - second) / (2 * step), (first + second) / 2);
    }

    /// <summary>Looks for a step that suits a coordinate's scale, and returns its column unless it is to be held.</summary>
    private Vector? MeasureColumn(int k)
    {
        (Coordinate coordinate, Vector unit) = (_coordinates[k], Zero());
        (double step, double least) = (coordinate.FirstStep, Coordinate.LeastStepAt(coordinate.Offset));
        unit[k] = 1;
        for (int attempt = 0; attempt < 12 && double.IsFinite(_gradient[k]); attempt++)
        {
            double factor = 1e-3;
            if (Difference(Zero(), unit, step) is var (column, mean) && double.IsFinite(column[k]))
            {
                double errors = step * Math.Sqrt(Math.Abs(column[k]));
                if (coordinate.IsLogarithm && errors <= MostStep)
                {
                    return IsOnBoundary(coordinate, _gradient[k], column[k]) ? null : column;
                }

                if (errors >= LeastStep && (errors <= MostStep || step == least))
                {
                    // A gradient that bends within so small a part of a standard error has none.
                    return Math.Abs(mean[k] - _gradient[k]) < step * Math.Abs(column[k]) / 4 ? column : null;
                }

                factor = errors == 0 ? 1e4 : Math.Clamp(2 * Step / errors, 1e-3, 1e12);
            }

            step = Math.Max(step * Coordinate.PowerOfTwo(factor), least);
        }

        return null;
    }

    /// <summary>
    /// Near a maximum at p = 0 the objective is −a p, whose slope and curvature by ln p are both a p in size, however near EM has
    /// come. Inside the range the slope is far the smaller. A spread that has collapsed onto its floor has only a slope.
    /// </summary>
    private static bool IsOnBoundary(Coordinate coordinate, double slope, double curvature) =>
        (Math.Abs(slope) < 1 && curvature > -1 && curvature < Math.Max(NoCount, 2 * Math.Abs(slope)))
        || (coordinate.Range == ParameterRange.Positive && Math.Abs(curvature) < NoCount * -slope);

    /// <summary>Holds the cells that reach 0 only as others move too: a Newton step takes about 1 off their logarithm.</summary>
    private bool HoldThoseBoundForZero()
    {
        Vector step = NewtonStep();
        int[] bound =
        [
            .. Enumerable.Range(0, step.Count).Where(k => step[k] < -0.5
                && _coordinates[k] is { IsLogarithm: true, IsIntercept: false, Range: not ParameterRange.Positive }),
        ];
        Array.ForEach(bound, k => _columns[k] = null);
        return bound.Length > 0;
    }

    private Vector NewtonStep() => Axes.Aggregate(Zero(), (step, axis) => step + (Along(axis, _gradient) * axis));

    private void FindAxes()
    {
        Axes.Clear();
        Ridges.Clear();
        Gain = 0;
        Vector? crest = null;
        foreach ((double curvature, Vector direction) in Eigenvectors())
        {
            double rise = Along(direction, _gradient) / Math.Sqrt(Math.Max(Math.Abs(curvature), Weak));
            Vector axis = direction / Math.Sqrt(Math.Max(Math.Abs(curvature), 1e-6));
            if (curvature <= -Weak)
            {
                Ridges.Add(1e3 * axis);
            }
            else if (curvature >= Weak || Refine(ref axis, crest ??= NewtonStep()))
            {
                Axes.Add(axis);
                rise = Along(axis, _gradient);
            }
            else
            {
                Ridges.Add(axis);
            }

            Gain += rise * rise / 2;
        }
    }

    /// <summary>Those of the information in the coordinates' scales, from the largest eigenvalue down.</summary>
    private IEnumerable<(double Curvature, Vector Direction)> Eigenvectors()
    {
        int[] free = [.. Enumerable.Range(0, _columns.Length).Where(k => !IsHeld(k))];
        if (free is [])
        {
            yield break;
        }

        double[] scales = Array.ConvertAll(
            free, k => 1 / Math.Sqrt(Math.Max(Math.Abs(_columns[k]![k]), _coordinates[k].IsLogarithm ? NoCount : 0)));
        Matrix<double> scaled = Matrix<double>.Build.Dense(
            free.Length, free.Length, (i, j) => _columns[free[j]]![free[i]] * scales[i] * scales[j]);
        Evd<double> eigen = ((scaled + scaled.Transpose()) / 2).Evd(Symmetricity.Symmetric);
        foreach (int j in Enumerable.Range(0, free.Length).OrderByDescending(j => eigen.EigenValues[j].Real))
        {
            Vector direction = Zero();
            for (int i = 0; i < free.Length; i++)
            {
                direction[free[i]] = eigen.EigenVectors[i, j] * scales[i];
            }

            yield return (eigen.EigenValues[j].Real, direction);
        }
    }

    /// <summary>Makes a weak direction conjugate to the axes and one standard error long, and tells if it is an axis.</summary>
    /// <param name="direction">If it is a ridge, it ends up as long as it could be made before rounding turned it.</param>
    /// <param name="crest">The maximum along the strong axes.</param>
    private bool Refine(ref Vector direction, Vector crest)
    {
        (Vector axis, double stretch) = (direction, 1);
        for (int round = 0; round < 8 && stretch < 1e9; round++)
        {
            double logarithms = axis.Select((part, k) => _coordinates[k].IsLogarithm ? Math.Abs(part) : 0).Max();
            double step = Math.Min(Step, 0.5 / logarithms);
            if (!(logarithms < 1e4) || Difference(Zero(), axis, step) is not var (product, _))
            {
                return false;
            }

            (double curvature, double shared) = (Along(axis, product), 0);
            foreach (Vector other in Axes)
            {
                double part = Along(other, product);
                (axis, shared) = (axis - (part * other), shared + (part * part));
            }

            curvature -= shared;
            direction = double.IsFinite(curvature) && (round == 0 || shared < 0.01) ? axis : direction;
            double factor = Math.Min(1 / Math.Sqrt(Math.Abs(curvature)), 100);
            (axis, stretch) = (factor * axis, factor * stretch);
            if (factor is > 0.5 and < 2 && shared < 0.1)
            {
                // What a ridge has of curvature comes from rounding, from its bend, or from standing beside its crest. None of
                // those stays the same on the crest and with a shorter step.
                bool isAxis = curvature > 0
                    && Difference(crest, axis, step / 4) is var (again, _) && Along(axis, again) is > 0.5 and < 2;
                direction = isAxis ? axis : direction;
                return isAxis;
            }
        }

        return false;
    }
}
