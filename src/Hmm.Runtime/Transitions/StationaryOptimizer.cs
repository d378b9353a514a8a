using Hmm.Training;

namespace Hmm.Transitions;

/// <summary>
/// Maximises F(A) = Σ n[i, j] ln a[i, j] + Σ g[i] ln δ[i] over transitions A, where δ is their stationary distribution.
/// </summary>
/// <remarks>
/// It takes Gauss-Newton steps, each halved until it gains. A change dA moves δ by u Z, where u = δ dA and Z = (I − A + 1δ)⁻¹, so
/// the curvature of the second sum has rank N, and a step costs N³ rather than N⁶. That curvature matters: with many short
/// sequences it far exceeds that of the first sum, and steps along the gradient crawl.
/// </remarks>
/// <param name="starts">g, the counts of starts.</param>
/// <param name="moves">n, the counts of transitions.</param>
internal sealed class StationaryOptimizer(double[] starts, double[] moves)
{
    private const int MostSteps = 200;
    private const int MostHalvings = 30;

    /// <summary>A gain below this share of F is rounding.</summary>
    private const double Tolerance = 1e-14;

    /// <summary>A step leaves at least this share of a probability, so the chain stays connected and a cell can return.</summary>
    private const double LeastShare = 1e-3;

    /// <summary>A cell without counts has no curvature of its own, and gets this share of what its row's counts give.</summary>
    private const double Damping = 0.02;

    private readonly int _states = starts.Length;

    /// <summary>Replaces a connected chain and its stationary distribution with ones whose F is no lower.</summary>
    public void Improve(bool[] allowed, Span<double> initial, Span<double> transitions)
    {
        double total = Distribution.Total(starts) + Distribution.Total(moves);
        if (!(total > 0 && double.IsFinite(total)))
        {
            return;
        }

        // Only the counts' proportions matter, and these cannot overflow.
        starts = Array.ConvertAll(starts, count => count / total);
        moves = Array.ConvertAll(moves, count => count / total);

        // F is not concave, so the climb from the counts may end below the chain as it is.
        Point old = Evaluate(transitions.ToArray()), best = Climb(Evaluate(FromCounts(allowed)));
        if (!(best.Value >= old.Value))
        {
            best = Climb(old);
        }

        best.Stationary.CopyTo(initial);
        best.Transitions.CopyTo(transitions);
    }

    /// <summary>
    /// The frequencies of the moves, with the starts spread over all cells. A state that sequences start in must be returned to,
    /// so a move that was never counted can be above 0 at the maximum.
    /// </summary>
    private double[] FromCounts(bool[] allowed)
    {
        double spread = Math.Max(Distribution.Total(starts), Tolerance) / moves.Length;
        double[] transitions = [.. moves.Zip(allowed, (count, exists) => exists ? count + spread : 0)];
        Distribution.RowsFromCounts(transitions, transitions, _states, prior: default);
        return transitions;
    }

    private Point Climb(Point point)
    {
        for (int step = 0; step < MostSteps; step++)
        {
            Point next = Search(point, Direction(point));
            if (!(next.Value - point.Value > Tolerance * Math.Abs(point.Value)))
            {
                return next;
            }

            point = next;
        }

        return point;
    }

    /// <summary>Returns the first of ever shorter steps that does not lose, or else the point itself.</summary>
    private Point Search(Point point, double[] direction)
    {
        if (!double.IsFinite(Distribution.Total(direction)))
        {
            return point;
        }

        for (int halvings = 0; halvings < MostHalvings; halvings++)
        {
            double[] trial = [.. point.Transitions];
            for (int cell = 0; cell < trial.Length; cell++)
            {
                double least = trial[cell] < 1e-100 ? trial[cell] : LeastShare * trial[cell];
                trial[cell] = Math.Max(trial[cell] + Math.ScaleB(direction[cell], -halvings), least);
            }

            Distribution.RowsFromCounts(trial, trial, _states, prior: default);
            Point next = Evaluate(trial);
            if (next.Value > point.Value)
            {
                return next;
            }

            if (point.Value - next.Value <= Tolerance * Math.Abs(point.Value))
            {
                break;
            }
        }

        return point;
    }

    private Point Evaluate(double[] transitions)
    {
        double[] stationary = StateReduction.Stationary(() => [.. transitions], _states);
        double value = Distribution.LogLikelihood(moves, transitions) + Distribution.LogLikelihood(starts, stationary);
        return new Point(transitions, stationary, value);
    }

    /// <summary>The change in the transitions that maximises a quadratic model of F. Each of its rows sums to 0.</summary>
    private double[] Direction(Point point)
    {
        (int n, double[] a, double[] delta) = (_states, point.Transitions, point.Stationary);
        double[] z = Fundamental(point), ratios = [.. starts.Zip(delta, (count, share) => count > 0 ? count / share : 0)];

        // The gradient of F is n[i, j] / a[i, j] + δ[i] h[j], and the second sum's curvature in u is K = Z diag(g / δ²) Zᵀ.
        double[] h = Apply(z, ratios), curvature = new double[n * n];
        for (int i = 0; i < n; i++)
        {
            double[] weighted = [.. ratios.Select((ratio, k) => ratio > 0 ? z[(i * n) + k] * ratio / delta[k] : 0)];
            Apply(z, weighted).CopyTo(Row(curvature, i));
        }

        // Each row's step is first taken as if K were 0. That gives u, and its response S to a change in h.
        double[] step = new double[n * n], freedom = new double[n * n], u = new double[n], response = new double[n * n];
        double sequences = Distribution.Total(starts);
        for (int i = 0; i < n; i++)
        {
            double departures = Distribution.Total(Row(moves, i)), meanH = Distribution.Dot(Row(a, i), h);
            double[] gradient = new double[n];
            Span<double> free = Row(freedom, i);
            for (int j = 0; j < n; j++)
            {
                // At the maximum, count / a equals the price. The larger of the two never takes a cell below 0 on its own.
                double probability = a[(i * n) + j], pull = probability > 0 ? moves[(i * n) + j] / probability : 0;
                double price = departures - (delta[i] * (h[j] - meanH));
                double stiffness = Math.Max(Math.Max(pull, price), Damping * (departures + (sequences * delta[i])));
                (gradient[j], free[j]) = (pull - price, probability / Math.Max(stiffness, 1e-100));
            }

            AddRowStep(free, gradient, 1, Row(step, i));
            Distribution.AddScaled(Row(step, i), delta[i], u);
            double total = Distribution.Total(free);
            for (int j = 0; j < n; j++)
            {
                double weight = delta[i] * delta[i] * free[j];
                Distribution.AddScaled(free, -weight / total, Row(response, j));
                response[(j * n) + j] += weight;
            }
        }

        // The true u solves (I + S K) u = that u, and lowers h by K u.
        double[] system = Identity();
        for (int cell = 0; cell < n * n; cell++)
        {
            Distribution.AddScaled(Row(curvature, cell % n), response[cell], Row(system, cell / n));
        }

        double[] correction = Apply(curvature, Apply(Invert(system), u));
        for (int i = 0; i < n; i++)
        {
            AddRowStep(Row(freedom, i), correction, -delta[i], Row(step, i));
        }

        return step;
    }

    /// <summary>Adds the Newton step of one row for a gradient, given the inverse curvatures, so that its sum is kept.</summary>
    private static void AddRowStep(ReadOnlySpan<double> freedom, double[] gradient, double factor, Span<double> step)
    {
        double mean = Distribution.Dot(freedom, gradient) / Distribution.Total(freedom);
        for (int j = 0; j < step.Length; j++)
        {
            step[j] += factor * freedom[j] * (gradient[j] - mean);
        }
    }

    /// <summary>Z = (I − A + 1δ)⁻¹.</summary>
    private double[] Fundamental(Point point)
    {
        double[] matrix = Identity();
        for (int cell = 0; cell < matrix.Length; cell++)
        {
            matrix[cell] += point.Stationary[cell % _states] - point.Transitions[cell];
        }

        return Invert(matrix);
    }

    /// <summary>Gauss-Jordan elimination with partial pivoting, which overwrites the matrix.</summary>
    private double[] Invert(double[] matrix)
    {
        int n = _states;
        double[] inverse = Identity();
        for (int k = 0; k < n; k++)
        {
            int pivot = k;
            for (int i = k + 1; i < n; i++)
            {
                pivot = Math.Abs(matrix[(i * n) + k]) > Math.Abs(matrix[(pivot * n) + k]) ? i : pivot;
            }

            double scale = 1 / matrix[(pivot * n) + k];
            for (int j = 0, here = k * n, there = pivot * n; j < n; j++)
            {
                (matrix[there + j], matrix[here + j]) = (matrix[here + j], matrix[there + j] * scale);
                (inverse[there + j], inverse[here + j]) = (inverse[here + j], inverse[there + j] * scale);
            }

            for (int i = 0; i < n; i++)
            {
                double factor = i == k ? 0 : -matrix[(i * n) + k];
                Distribution.AddScaled(Row(matrix, k), factor, Row(matrix, i));
                Distribution.AddScaled(Row(inverse, k), factor, Row(inverse, i));
            }
        }

        return inverse;
    }

    private double[] Identity()
    {
        double[] identity = new double[_states * _states];
        for (int cell = 0; cell < identity.Length; cell += _states + 1)
        {
            identity[cell] = 1;
        }

        return identity;
    }

    private double[] Apply(double[] matrix, double[] vector) =>
        [.. Enumerable.Range(0, _states).Select(i => Distribution.Dot(Row(matrix, i), vector))];

    private Span<double> Row(double[] matrix, int i) => matrix.AsSpan(i * _states, _states);

    private sealed record Point(double[] Transitions, double[] Stationary, double Value);
}
