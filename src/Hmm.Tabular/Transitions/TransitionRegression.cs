using Hmm.Rules;
using Hmm.Training;

namespace Hmm.Tabular;

/// <summary>The gradient and the curvature of what EM maximises, for the moves out of one state.</summary>
/// <remarks>
/// Each live move has a coordinate for its predictor at the mean of the state's inputs, and one for its slope on each input, in
/// standard deviations. So nothing depends on the inputs' units or offsets.
/// </remarks>
internal sealed class TransitionRegression
{
    /// <summary>An input with less than this share of its variance left by the others adds nothing to them.</summary>
    private const double Collinear = 1e-9;

    /// <summary>The least curvature in any direction, for each visit. A move that never occurs fades until it has about this.</summary>
    private const double LeastDamping = 1e-12;

    /// <summary>A step may change a predictor by this, and by half of its spread, as a root mean square over the visits.</summary>
    private const double Radius = 2;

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

    /// <summary>Adds Newton's step to all intercepts and slopes, damped as far as it takes to keep it in the trust region.</summary>
    public void AddStep(PriorValues prior, double[] intercepts, double[] slopes)
    {
        if (Visits == 0)
        {
            return;
        }

        AddPrior(prior);
        List<double[]> directions = [.. LevelDirections(), .. FreeSlopes(_ => true).Select(each => SlopeDirection(each.Move, each.Input))];
        double[] curvature = Project(directions, _curvature), metric = Project(directions, matrix: null);
        double[] gradient = [.. directions.Select(direction => Distribution.Dot(direction, _gradient))];
        for (double damping = LeastDamping; damping < 1e30; damping *= 4)
        {
            double[] system = [.. curvature], step = new double[_size];
            Distribution.AddScaled(metric, damping * Visits, system);
            if (Factor(system, directions.Count) is not { } factor)
            {
                continue;
            }

            foreach ((double[] direction, double length) in directions.Zip(Solve(factor, gradient)))
            {
                Distribution.AddScaled(direction, length, step);
            }

            if (Enumerable.Range(0, _live.Length).All(move => IsTrusted(move, step.AsSpan(move * _width, _width))))
            {
                Apply(step, intercepts, slopes);
                return;
            }
        }
    }

    /// <summary>The inputs with a free slope that the data does not determine.</summary>
    public IEnumerable<int> CollinearInputs() => Enumerable.Range(0, _live.Length)
        .SelectMany(move => Enumerable.Range(0, _inputs).Where(k => IsFree(move, k)).Except(IndependentInputs(move))).Distinct();

    /// <summary>Whether inputs tell without fail, in some of the data or all, which of the moves that do occur is taken.</summary>
    /// <remarks>
    /// As a slope runs off, the curvature along it vanishes faster than it grows, so its standard error exceeds it. That error is
    /// also large for nearly collinear inputs, so it is compared with what their correlations alone would give.
    /// </remarks>
    public bool IsSeparated()
    {
        int[] occurring = [.. Enumerable.Range(0, _live.Length).Where(move => _counts[_live[move]] >= 0.5)];
        if (!_chain.IsContinuous && occurring.Length < 2)
        {
            return false;
        }

        // If the reference never occurs, the first move that does takes its place.
        int reference = Array.IndexOf(_live, _chain.ReferenceOf(State));
        reference = _chain.IsContinuous || occurring.Contains(reference) ? reference : occurring[0];
        int[] moves = [.. occurring.Where(move => move != reference)];
        (int Move, int Input)[] free = [.. FreeSlopes(moves.Contains)];
        List<double[]> directions = [.. free.Select(each => Unit((each.Move * _width) + 1 + each.Input))];
        directions.AddRange(moves.Select(move => Unit(move * _width)));
        double[] system = Project(directions, _curvature);
        Distribution.AddScaled(Project(directions, matrix: null), LeastDamping * Visits, system);
        if (Factor(system, directions.Count) is not { } factor)
        {
            return free is not [];
        }

        foreach ((int index, (int move, int input)) in free.Index())
        {
            int[] inputs = IndependentInputs(move);
            double variance = InverseDiagonal(factor, directions.Count, index);
            double inflation = InverseDiagonal(Factor(Correlations(inputs), inputs.Length)!, inputs.Length, Array.IndexOf(inputs, input));
            double slope = _chain.Slopes[(Cell(move) * _inputs) + input] * _scales[input];
            if (variance > 100 * inflation && variance > slope * slope / 25)
            {
                return true;
            }
        }

        return false;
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

    private static double InverseDiagonal(double[] factor, int size, int index) =>
        Solve(factor, [.. Enumerable.Range(0, size).Select(i => i == index ? 1.0 : 0)])[index];

    private int Cell(int move) => (State * _chain.States) + _live[move];

    private bool IsFree(int move, int input) => !_chain.Parameters[2].IsFixed[(Cell(move) * _inputs) + input];

    /// <summary>Whether a move's intercept cannot offset a change in its slopes, which must then turn about the origin.</summary>
    private bool IsPinned(int move) => _chain.IsContinuous
        ? _chain.IsHeld(Cell(move))
        : Enumerable.Range(0, _live.Length).Any(other => _chain.IsHeld(Cell(other)));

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

    /// <summary>The pseudo-counts are moves made at the origin.</summary>
    private void AddPrior(PriorValues prior)
    {
        if (prior.IsZero)
        {
            return;
        }

        double[] point = [1, .. _offsets.Select(offset => -offset)], square = new double[_width * _width];
        AddOuter(point, 1, square);
        double exposure = _chain.IsContinuous
            ? prior[State * (_chain.States + 1)]
            : Enumerable.Range(0, _live.Length).Sum(move => prior[Cell(move)]);
        double[] values = _chain.Matrix.Values;
        for (int move = 0; move < _live.Length; move++)
        {
            double expected = exposure * values[Cell(move)];
            Distribution.AddScaled(point, prior[Cell(move)] - expected, _gradient.AsSpan(move * _width));
            AddCurvature(move, move, expected, square);
            for (int other = 0; other < _live.Length && !_chain.IsContinuous; other++)
            {
                AddCurvature(move, other, -expected * values[Cell(other)], square);
            }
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

    /// <summary>The inputs with a free slope in a move that are neither constant nor a combination of earlier such ones.</summary>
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

    private double[] SlopeDirection(int move, int input)
    {
        double[] direction = Unit((move * _width) + 1 + input);
        direction[move * _width] = IsPinned(move) ? _offsets[input] : 0;
        return direction;
    }

    /// <summary>The ways in which the free cells of the matrix can change. Probabilities must keep their sum.</summary>
    private IEnumerable<double[]> LevelDirections()
    {
        int[] free = [.. Enumerable.Range(0, _live.Length).Where(move => !_chain.Matrix.IsFixed[Cell(move)])];
        if (_chain.IsContinuous || free is [])
        {
            return free.Select(move => Unit(move * _width));
        }

        double[] values = _chain.Matrix.Values;
        (int likeliest, double total) = (free.MaxBy(move => _counts[_live[move]]), free.Sum(move => values[Cell(move)]));
        return free.Where(move => move != likeliest).Select(move =>
        {
            double[] direction = Unit(move * _width);
            Array.ForEach(IsPinned(move) ? free : [], other => direction[other * _width] -= values[Cell(move)] / total);
            return direction;
        });
    }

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

    private bool IsTrusted(int move, ReadOnlySpan<double> step)
    {
        double[] slopes = [.. _scales.Select((scale, k) => scale * _chain.Slopes[(Cell(move) * _inputs) + k])];
        return Math.Sqrt((step[0] * step[0]) + Variance(step[1..])) <= Radius + (Math.Sqrt(Variance(slopes)) / 2);
    }

    /// <summary>The variance, over the visits, of a predictor with these standardised slopes.</summary>
    private double Variance(ReadOnlySpan<double> slopes)
    {
        double total = 0;
        for (int k = 0; k < _inputs; k++)
        {
            total += slopes[k] * Distribution.Dot(slopes, _correlations.AsSpan(k * _inputs));
        }

        return Math.Max(total, 0);
    }

    private void Apply(double[] step, double[] intercepts, double[] slopes)
    {
        for (int move = 0; move < _live.Length; move++)
        {
            intercepts[Cell(move)] += step[move * _width] - Distribution.Dot(_offsets, step.AsSpan((move * _width) + 1));
            for (int k = 0; k < _inputs; k++)
            {
                slopes[(Cell(move) * _inputs) + k] += step[(move * _width) + 1 + k] / _scales[k];
            }
        }
    }
}
