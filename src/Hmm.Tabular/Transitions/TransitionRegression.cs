using Hmm.Rules;
using Hmm.Training;

namespace Hmm.Tabular;

/// <summary>The gradient and the curvature of what EM maximises, for the moves out of one state.</summary>
/// <remarks>
/// Each live move has a coordinate for its predictor at the mean of the state's inputs, and one for its slope on each input, in
/// standard deviations. So nothing depends on the inputs' units or offsets.
/// </remarks>
internal sealed partial class TransitionRegression
{
    /// <summary>An input with less than this share of its variance left by the others adds nothing to them.</summary>
    private const double Collinear = 1e-9;

    private readonly VaryingChain _chain;
    private readonly int[] _live;
    private readonly int _inputs, _width, _size;

    // Of the inputs: the mean less the origin, in units of the scale; the standard deviation; and the correlations. A constant
    // input has a scale of 1, and correlations of 0.
    private readonly double[] _offsets, _scales, _correlations;
    private readonly double[] _gradient, _curvature, _counts;

    public TransitionRegression(VaryingChain chain, int state, Span<double> statistics)
    {
        (_chain, State, _live, _inputs) = (chain, state, chain.Live[state], chain.Inputs);
        (_width, _size) = (_inputs + 1, _live.Length * (_inputs + 1));
        (_offsets, _scales, _correlations) = (new double[_inputs], new double[_inputs], new double[_inputs * _inputs]);
        (_gradient, _curvature) = (new double[_size], new double[_size * _size]);
        var own = new TransitionStatistics(chain.Shape, statistics);
        Span<double> counts = chain.IsContinuous ? own.Jumps : statistics[(2 * chain.States)..];
        _counts = counts.Slice(state * chain.States, chain.States).ToArray();
        Moments visits = own.Visits(state);
        Visits = visits.Weight;
        if (!(Visits > 1e-280))
        {
            Visits = 0;
            return;
        }

        Standardize(visits);
        foreach (Contrast contrast in chain.Contrasts[state])
        {
            Add(contrast, own.Regression(state, contrast), visits.Shift);
        }
    }

    public int State { get; }

    /// <summary>The expected number of steps that leave from the state.</summary>
    public double Visits { get; }

    /// <summary>Writes the derivatives by the state's cells of the matrix and of the slopes.</summary>
    public void Gradient(double[] matrix, double[] slopes)
    {
        for (int move = 0; move < _live.Length; move++)
        {
            double level = _gradient[move * _width];
            matrix[Cell(move)] = level / _chain.Matrix.Values[Cell(move)];
            for (int k = 0; k < _inputs; k++)
            {
                slopes[(Cell(move) * _inputs) + k] = (_gradient[(move * _width) + 1 + k] + (level * _offsets[k])) * _scales[k];
            }
        }
    }

    private static double[]? Factor(double[] matrix, int size)
    {
        double[] factor = new double[matrix.Length];
        return Cholesky.Factor(matrix, factor, size) < 0 ? factor : null;
    }

    /// <summary>Solves L Lᵀ x = right.</summary>
    private static double[] Solve(double[] factor, double[] right)
    {
        int size = right.Length;
        double[] x = [.. right];
        for (int i = 0; i < size; i++)
        {
            x[i] = (x[i] - Distribution.Dot(factor.AsSpan(i * size, i), x)) / factor[i * (size + 1)];
        }

        for (int i = size - 1; i >= 0; i--)
        {
            x[i] /= factor[i * (size + 1)];
            Distribution.AddScaled(factor.AsSpan(i * size, i), -x[i], x);
        }

        return x;
    }

    private int Cell(int move) => (State * _chain.States) + _live[move];

    private bool IsFree(int move, int input) => !_chain.Parameters[2].IsFixed[(Cell(move) * _inputs) + input];

    private double[] Unit(int coordinate)
    {
        double[] direction = new double[_size];
        direction[coordinate] = 1;
        return direction;
    }

    private double[] Correlations(int[] inputs) => [.. from k in inputs from l in inputs select _correlations[(k * _inputs) + l]];

    private void Standardize(Moments visits)
    {
        bool[] varies = new bool[_inputs];
        for (int k = 0; k < _inputs; k++)
        {
            double deviation = Math.Sqrt(visits.Scatter(k, k) / Visits);
            varies[k] = deviation > Math.Max(1e-14 * Math.Abs(visits.Shift[k]), 1e-140);
            _scales[k] = varies[k] ? deviation : 1;
            _offsets[k] = (visits.Shift[k] - _chain.Origin[k]) / _scales[k];
            for (int l = 0; l <= k; l++)
            {
                _correlations[(k * _inputs) + l] = _correlations[(l * _inputs) + k] =
                    varies[k] && varies[l] ? visits.Scatter(k, l) / Visits / _scales[k] / _scales[l] : 0;
            }
        }
    }

    /// <summary>Adds the gradient and the curvature of −Σ w (response − predictor)² / 2.</summary>
    private void Add(Contrast contrast, Moments moments, ReadOnlySpan<double> centre)
    {
        double weight = moments.Weight;
        if (!(weight > 0))
        {
            return;
        }

        (int Move, double Sign)[] sides = contrast.Against < 0
            ? [(Array.IndexOf(_live, contrast.Move), 1)]
            : [(Array.IndexOf(_live, contrast.Move), 1), (Array.IndexOf(_live, contrast.Against), -1)];
        double[] slopes = new double[_inputs], mean = new double[_width], gradient = new double[_width];
        double[] curvature = new double[_width * _width];
        double intercept = 0;
        foreach ((int move, double sign) in sides)
        {
            intercept += sign * _chain.Intercepts[Cell(move)];
            Distribution.AddScaled(_chain.Slopes.AsSpan(Cell(move) * _inputs, _inputs), sign, slopes);
        }

        double residual = moments.MeanFrom(_inputs, intercept);
        mean[0] = 1;
        for (int k = 0; k < _inputs; k++)
        {
            residual -= slopes[k] * moments.MeanFrom(k, _chain.Origin[k]);
            mean[1 + k] = moments.MeanFrom(k, centre[k]) / _scales[k];
            gradient[1 + k] = moments.Scatter(_inputs, k) / _scales[k];
            for (int l = 0; l < _inputs; l++)
            {
                double scatter = moments.Scatter(Math.Max(k, l), Math.Min(k, l)) / _scales[k];
                gradient[1 + k] -= scatter * slopes[l];
                curvature[((1 + k) * _width) + 1 + l] = scatter / _scales[l];
            }
        }

        Distribution.AddScaled(mean, weight * residual, gradient);
        AddOuter(mean, weight, curvature);
        foreach ((int move, double sign) in sides)
        {
            Distribution.AddScaled(gradient, sign, _gradient.AsSpan(move * _width));
            Array.ForEach(sides, other => AddCurvature(move, other.Move, sign * other.Sign, curvature));
        }
    }

    private void AddOuter(double[] vector, double factor, double[] block)
    {
        for (int k = 0; k < _width; k++)
        {
            Distribution.AddScaled(vector, factor * vector[k], block.AsSpan(k * _width));
        }
    }

    private void AddCurvature(int move, int other, double factor, double[] block)
    {
        for (int k = 0; k < _width; k++)
        {
            Distribution.AddScaled(
                block.AsSpan(k * _width, _width), factor, _curvature.AsSpan((((move * _width) + k) * _size) + (other * _width)));
        }
    }

    /// <summary>
    /// The inputs with a free slope in a move that are neither constant nor a combination of earlier such ones.
    /// </summary>
    private int[] IndependentInputs(int move)
    {
        int[] chosen = [];
        foreach (int k in Enumerable.Range(0, _inputs).Where(k => IsFree(move, k)))
        {
            int[] trial = [.. chosen, k];
            chosen = Factor(Correlations(trial), trial.Length) is [.., var left] && left * left > Collinear ? trial : chosen;
        }

        return chosen;
    }

    private IEnumerable<(int Move, int Input)> FreeSlopes(Func<int, bool> isWanted) =>
        from move in Enumerable.Range(0, _live.Length).Where(isWanted) from input in IndependentInputs(move) select (move, input);

    /// <summary>Tᵀ M T, where the directions are the columns of T. Without a matrix, Tᵀ T.</summary>
    private double[] Project(List<double[]> directions, double[]? matrix)
    {
        double[] projected = new double[directions.Count * directions.Count];
        foreach ((int i, double[] direction) in directions.Index())
        {
            double[] image = matrix is null ? direction : new double[_size];
            for (int k = 0; k < _size && matrix is not null; k++)
            {
                Distribution.AddScaled(matrix.AsSpan(k * _size, _size), direction[k], image);
            }

            for (int j = 0; j <= i; j++)
            {
                projected[(i * directions.Count) + j] = Distribution.Dot(image, directions[j]);
            }
        }

        return projected;
    }
}
