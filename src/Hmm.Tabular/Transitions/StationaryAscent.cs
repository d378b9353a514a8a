using Hmm.Training;
using Hmm.Transitions;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.Optimization;

namespace Hmm.Tabular;

/// <summary>
/// The update under a stationary start δ, for intensities, and for a constant matrix with fixed cells. It maximises
/// F = Σ n[i, j] ln a[i, j] + Σ g[i] ln δ[i], less Σ time[i] a[i, j] in continuous time, by BFGS on the free cells' logarithms.
/// </summary>
/// <remarks>
/// With Q the intensities, or A − I, raising a[i, j] at the expense of the diagonal raises the second sum by δ[i] (h[j] − h[i]),
/// where (c 1δ − Q) h = g / δ for any c above 0.
/// </remarks>
internal sealed class StationaryAscent
{
    /// <summary>The most that one update changes a logarithm. It keeps the chain connected.</summary>
    private const double LongestStep = 30;

    private readonly TabularChain _chain;
    private readonly int _states;
    private readonly int[] _free;
    private readonly double[] _starts, _moves, _from, _scales;
    private (double Value, double[] Matrix) _best;

    private StationaryAscent(TabularChain chain, Span<double> statistics, Priors priors)
    {
        (_chain, _states, _from) = (chain, chain.States, [.. chain.Matrix.Values]);
        Span<double> moves = chain.IsContinuous
            ? new TransitionStatistics(chain.Shape, statistics).Jumps
            : statistics.Slice(2 * _states, _states * _states);
        _starts = [.. statistics[.._states].ToArray().Select((count, state) => count + priors.Initial[state])];
        _moves = [.. moves.ToArray().Select((count, cell) => count + priors.Transitions[cell])];
        _free = [.. Enumerable.Range(0, _from.Length).Where(cell => _from[cell] > 0 && !chain.Matrix.IsFixed[cell])];

        // In these units the curvature is near 1 in every direction.
        double spread = (Distribution.Total(_starts) / _from.Length) + (1e-12 * _free.Sum(cell => _moves[cell]));
        _scales = [.. _free.Select(cell => 1 / Math.Sqrt(_moves[cell] + spread))];
        _best = (double.NegativeInfinity, _from);
    }

    /// <summary>Replaces the matrix of a connected chain with one whose F is no lower.</summary>
    public static void Improve(TabularChain chain, Span<double> statistics, Priors priors)
    {
        var ascent = new StationaryAscent(chain, statistics, priors);
        if (ascent._free is [] || !ascent._scales.All(double.IsFinite))
        {
            return;
        }

        Vector<double> start = Vector<double>.Build.Dense(ascent._free.Length);
        double first = ascent.Evaluate(start).Value;
        IObjectiveFunction loss = ObjectiveFunction.Gradient(point =>
        {
            (double value, Vector<double> gradient) = ascent.Evaluate(point);
            return (first - value, -gradient);
        });
        try
        {
            new BfgsMinimizer(gradientTolerance: 1e-5, parameterTolerance: 0, functionProgressTolerance: 0, 100)
                .FindMinimum(loss, start);
        }
        catch (OptimizationException)
        {
            // The search has run out of steps or of digits. The best point so far stands, and the next update goes on from it.
        }

        ascent._best.Matrix.CopyTo(chain.Matrix.Values, 0);
    }

    private (double Value, Vector<double> Gradient) Evaluate(Vector<double> point)
    {
        int n = _states;
        double[] matrix = MatrixAt(point), delta = StateReduction.Stationary(() => [.. matrix], n), h = Potential(matrix, delta);
        double value = Distribution.LogLikelihood(_starts, delta);

        // The derivative by the logarithm of each free cell, as though no other moved with it.
        double[] pulls = new double[n * n];
        foreach (int cell in _free)
        {
            (int i, int j) = Math.DivRem(cell, n);
            double expected = _chain.IsContinuous ? _moves[i * (n + 1)] * matrix[cell] : 0;
            value += Distribution.TimesLog(_moves[cell], matrix[cell] / _from[cell]) - expected;
            pulls[cell] = _moves[cell] - expected + (matrix[cell] * delta[i] * (h[j] - h[i]));
        }

        if (value > _best.Value)
        {
            _best = (value, matrix);
        }

        (double[] rowPulls, double[] rowSums) = (RowTotals(pulls), RowTotals(matrix));
        return (value, Vector<double>.Build.Dense(_free.Length, k =>
        {
            int cell = _free[k];
            double pull = pulls[cell] - (_chain.IsContinuous ? 0 : rowPulls[cell / n] * matrix[cell] / rowSums[cell / n]);
            return Math.Abs(point[k] * _scales[k]) < LongestStep ? pull * _scales[k] : 0;
        }));
    }

    private double[] MatrixAt(Vector<double> point)
    {
        double[] matrix = [.. _from];
        foreach ((int k, int cell) in _free.Index())
        {
            matrix[cell] =
                Math.Max(matrix[cell] * Math.Exp(Math.Clamp(point[k] * _scales[k], -LongestStep, LongestStep)), 1e-280);
        }

        (double[] before, double[] after) = (RowTotals(_from), RowTotals(matrix));
        Array.ForEach(_chain.IsContinuous ? [] : _free, cell => matrix[cell] *= before[cell / _states] / after[cell / _states]);
        return matrix;
    }

    /// <summary>The sum of the free cells of each row.</summary>
    private double[] RowTotals(double[] values)
    {
        double[] totals = new double[_states];
        Array.ForEach(_free, cell => totals[cell / _states] += values[cell]);
        return totals;
    }

    /// <summary>h, with c the largest rate of leaving a state, which keeps the system well scaled.</summary>
    private double[] Potential(double[] matrix, double[] delta)
    {
        double[] leaving = [.. matrix.Chunk(_states).Select((row, i) => row.Where((_, j) => j != i).Sum())];
        double fastest = leaving.Max() > 0 ? leaving.Max() : 1;
        Matrix<double> system = Matrix<double>.Build.Dense(
            _states, _states, (i, j) => (fastest * delta[j]) + (i == j ? leaving[i] : -matrix[(i * _states) + j]));
        return [.. system.LU().Solve(Vector<double>.Build.Dense(_states, i => _starts[i] > 0 ? _starts[i] / delta[i] : 0))];
    }
}
