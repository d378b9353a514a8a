using Hmm.Training;

namespace Hmm.Tabular;

// The update: a damped Newton step in the directions that are free.
internal sealed partial class TransitionRegression
{
    /// <summary>
    /// The least curvature in any direction, for each visit. A move that never occurs fades until it has about this.
    /// </summary>
    private const double LeastDamping = 1e-12;

    /// <summary>
    /// A step may change a predictor by this, and by half of its spread, as a root mean square over the visits.
    /// </summary>
    private const double Radius = 2;

    /// <summary>
    /// Adds Newton's step to all intercepts and slopes, damped as far as it takes to keep it in the trust region.
    /// </summary>
    public void AddStep(PriorValues prior, double[] intercepts, double[] slopes)
    {
        if (Visits == 0)
        {
            return;
        }

        AddPrior(prior);
        List<double[]> directions =
            [.. LevelDirections(), .. FreeSlopes(_ => true).Select(each => SlopeDirection(each.Move, each.Input))];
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

    /// <summary>Whether a move's intercept cannot offset a change in its slopes, which must then turn about the origin.</summary>
    private bool IsPinned(int move) => _chain.IsContinuous
        ? _chain.IsHeld(Cell(move))
        : Enumerable.Range(0, _live.Length).Any(other => _chain.IsHeld(Cell(other)));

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
