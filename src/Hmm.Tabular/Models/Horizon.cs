using Hmm.Training;

namespace Hmm.Tabular;

/// <summary>The rows that follow a history: what is given of them, and how the chain moves through them.</summary>
/// <remarks>A state is one of the engine's, and step 0 is the first after the history.</remarks>
internal sealed class Horizon
{
    private readonly TabularChain _chain;
    private readonly bool _hasHistory;
    private readonly double[][] _matrices;

    // The values of the history's last rows, which come before the steps. Those before its start are missing.
    private readonly int _lead;

    public Horizon(TabularHmm model, ReadOnlySpan<double> history, ReadOnlySpan<double> future)
    {
        (_chain, Family, _hasHistory) = (model.TableChain, model.TableFamily, !history.IsEmpty);
        (Steps, Belief) = (future.Length / model.Dimensions, new double[model.Engine.States]);
        model.CreateFilterAfter(history).GetEngineBelief(Belief);

        _lead = Math.Max(Shape.History, 1) * Shape.Width;
        int known = Math.Min(_lead, history.Length), before = _hasHistory ? Shape.Width : 0;
        Rows = [.. Enumerable.Repeat(double.NaN, _lead - known), .. history[^known..], .. future];
        RowSampler.ClearDrawn(Family, Rows.AsSpan(_lead), keepsStart: false);
        new RowCheck(Shape).Require(Rows.AsSpan(_lead - before), sequence: 0, firstRow: (history.Length - before) / Shape.Width);

        _matrices = [.. Enumerable.Repeat(_chain.Transitions, Steps)];
        for (int step = _hasHistory ? 0 : 1; step < Steps && Shape.TransitionsVary; step++)
        {
            _chain.MatrixInto(UpTo(Rows, step), _matrices[step] = new double[_chain.Transitions.Length]);
        }
    }

    public TabularFamily Family { get; }

    public TableShape Shape => Family.Shape;

    public int Steps { get; }

    /// <summary>The probability of each state at the history's last row.</summary>
    public double[] Belief { get; }

    /// <summary>The end of the history, and then the steps with only their given values.</summary>
    public double[] Rows { get; }

    /// <summary>Cuts a copy of <see cref="Rows"/> off after a step.</summary>
    public Span<double> UpTo(double[] rows, int step) => rows.AsSpan(0, _lead + ((step + 1) * Shape.Width));

    /// <summary>The probability of each of the model's states at a step, given the state before. The rest is a stop.</summary>
    public ReadOnlySpan<double> Moves(int step, int from) =>
        step == 0 && !_hasHistory ? _chain.Initial : _matrices[step].AsSpan(from / Shape.Substates * Shape.States, Shape.States);

    public int Successor(int from, int next) => _chain.Engine.Successor(from, next);

    /// <summary>Draws the steps and the model's states at them, up to any stop.</summary>
    public (double[] Observations, int[] States) Draw(Random random)
    {
        (double[] rows, int[] states) = ([.. Rows], new int[Steps]);
        int step = 0;
        for (int state = Draws.Outcome(random, Belief); step < Steps; step++)
        {
            double stop = step > 0 || _hasHistory ? _chain.Final?[state / Shape.Substates] ?? 0 : 0;
            states[step] = Draws.Outcome(random, Moves(step, state), rest: stop);
            if (states[step] == Shape.States)
            {
                break;
            }

            state = Successor(state, states[step]);
            foreach (ColumnModel column in Family.Columns)
            {
                RowSampler.Draw(column, UpTo(rows, step), state, random);
            }
        }

        return (rows[_lead..(_lead + (step * Shape.Width))], states[..step]);
    }
}
