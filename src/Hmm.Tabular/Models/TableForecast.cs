using Hmm.Data;
using Hmm.Training;
using static System.FormattableString;

namespace Hmm.Tabular;

/// <summary>The states and the moments of each value at the steps of a horizon, given that the sequence has not ended.</summary>
internal sealed class TableForecast
{
    /// <summary>How many paths are simulated for a column whose mean is not linear in its lags.</summary>
    public const int Paths = 10_000;

    private readonly Horizon _horizon;
    private readonly TableShape _shape;

    // The probability of each of the engine's states at the history's last row, and then at each step.
    private readonly double[][] _beliefs;

    public TableForecast(Horizon horizon)
    {
        (_horizon, _shape, _beliefs) = (horizon, horizon.Shape, new double[horizon.Steps + 1][]);
        States = Require.Array<double>((long)horizon.Steps * _shape.States, "forecast fewer steps");
        Mean = [.. Enumerable.Repeat(double.NaN, horizon.Steps * _shape.Width)];
        Deviation = [.. Mean];
        _beliefs[0] = horizon.Belief;
        for (int step = 0; step < horizon.Steps; step++)
        {
            PredictStates(step);
        }

        foreach (ColumnModel column in horizon.Family.Columns)
        {
            if (column.Column.Lags == 0)
            {
                MixStates(column, horizon.Steps);
            }
            else if (RowSampler.IsLinear(column))
            {
                CarryLags(column);
            }
            else
            {
                Simulate(column);
                MixStates(column, Math.Min(horizon.Steps, 1));
            }
        }
    }

    public double[] States { get; }

    public double[] Mean { get; }

    public double[] Deviation { get; }

    /// <summary>Calls an action with each transition into a step that can happen, and its probability.</summary>
    private void ForEachMove(int step, Action<int, int, double> action)
    {
        foreach ((int from, double probability) in _beliefs[step].Index())
        {
            ReadOnlySpan<double> moves = _horizon.Moves(step, from);
            for (int next = 0; next < moves.Length; next++)
            {
                if (probability * moves[next] > 0)
                {
                    action(from, _horizon.Successor(from, next), probability * moves[next]);
                }
            }
        }
    }

    private void PredictStates(int step)
    {
        double[] belief = _beliefs[step + 1] = new double[_horizon.Belief.Length];
        ForEachMove(step, (_, to, probability) => belief[to] += probability);
        if (!(Distribution.FromCounts(belief, belief) > 0))
        {
            throw new InvalidOperationException(
                Invariant($"Every path has reached the end state within {step + 1} steps, so there is nothing to predict."));
        }

        foreach ((int state, double probability) in belief.Index())
        {
            States[(step * _shape.States) + (state / _shape.Substates)] += probability;
        }
    }

    /// <summary>Predicts the first steps of a column, at which all that it depends on is given.</summary>
    private void MixStates(ColumnModel column, int steps)
    {
        for (int step = 0; step < steps; step++)
        {
            for (int offset = 0; offset < column.Column.Width; offset++)
            {
                var value = new Blend(1);
                foreach ((int state, double probability) in _beliefs[step + 1].Index())
                {
                    value.Add(probability, RowSampler.Moments(column, _horizon.UpTo(_horizon.Rows, step), state, offset));
                }

                Put(step, column.Place + offset, value);
            }
        }
    }

    /// <summary>Predicts a linear autoregression from the mean and covariance of its lags in each state.</summary>
    /// <remarks>The transitions do not depend on the values, so those two moments are all that the next step needs.</remarks>
    private void CarryLags(ColumnModel column)
    {
        (int count, int width, int states) = (column.Column.Lags, _shape.Width, _horizon.Belief.Length);
        double[] rows = [.. _horizon.Rows];
        Blend[] before = Blend.Many(states, count);
        for (int k = 0; k < count && _horizon.Steps > 0; k++)
        {
            double given = _horizon.UpTo(rows, 0)[^(((k + 2) * width) - column.Place)];
            Array.ForEach(before, lags => lags.Mean[k] = given);
        }

        for (int step = 0; step < _horizon.Steps; step++)
        {
            (Blend[] after, Blend value) = (Blend.Many(states, count), new Blend(1));
            ForEachMove(step, (from, to, probability) => after[to].Add(probability, before[from].Mean, before[from].Covariance));
            foreach ((int state, Blend lags) in after.Index().Where(each => each.Item.Weight > 0))
            {
                Advance(column, _horizon.UpTo(rows, step), state, lags);
                value.Add(lags.Weight, (lags.Mean[0], lags.Covariance[0]));
            }

            Put(step, column.Place, value);
            before = after;
        }
    }

    /// <summary>Turns the moments of a row's lags, the latest first, into those of the next row's.</summary>
    private void Advance(ColumnModel column, Span<double> rows, int state, Blend lags)
    {
        int count = column.Column.Lags;
        for (int k = 0; k < count; k++)
        {
            rows[^(((k + 2) * _shape.Width) - column.Place)] = lags.Mean[k];
        }

        // With slopes φ and the lags' covariance C, the value has the covariances Cφ with them, and the variance φᵀCφ + σ².
        (double mean, double noise) = RowSampler.Moments(column, rows, state, offset: 0);
        ReadOnlySpan<double> slopes = RowSampler.Slopes(column, state / _shape.Substates)[..count];
        Span<double> covariance = lags.Covariance, withLags = stackalloc double[count];
        for (int k = 0; k < count; k++)
        {
            withLags[k] = Distribution.Dot(covariance.Slice(k * count, count), slopes);
        }

        for (int k = count - 1; k > 0; k--)
        {
            covariance.Slice((k - 1) * count, count - 1).CopyTo(covariance[((k * count) + 1)..]);
            (lags.Mean[k], covariance[k * count]) = (lags.Mean[k - 1], withLags[k - 1]);
        }

        withLags[..^1].CopyTo(covariance[1..]);
        (lags.Mean[0], covariance[0]) = (mean, Distribution.Dot(withLags, slopes) + noise);
    }

    /// <summary>Averages each step's moments over paths, which never stop but are weighted by the chance of going on.</summary>
    private void Simulate(ColumnModel column)
    {
        var random = new SeededRandom(0);
        (double[] rows, Blend[] values) = ([.. _horizon.Rows], Blend.Many(_horizon.Steps, 1));
        for (int path = 0; path < Paths; path++)
        {
            (int state, double weight) = (Draws.Outcome(random, _horizon.Belief), 1);
            for (int step = 0; step < _horizon.Steps; step++)
            {
                ReadOnlySpan<double> moves = _horizon.Moves(step, state);
                weight *= Distribution.Total(moves);
                if (weight == 0)
                {
                    break;
                }

                state = _horizon.Successor(state, Draws.Outcome(random, moves));
                values[step].Add(weight, RowSampler.Moments(column, _horizon.UpTo(rows, step), state, offset: 0));
                RowSampler.Draw(column, _horizon.UpTo(rows, step), state, random);
            }
        }

        foreach ((int step, Blend value) in values.Index())
        {
            Put(step, column.Place, value);
        }
    }

    private void Put(int step, int place, Blend value)
    {
        if (value.Weight > 0)
        {
            int cell = (step * _shape.Width) + place;
            (Mean[cell], Deviation[cell]) = (value.Mean[0], Math.Sqrt(value.Covariance[0]));
        }
    }
}
