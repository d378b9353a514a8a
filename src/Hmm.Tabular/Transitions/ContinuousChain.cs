using Hmm.CompilerServices;
using Hmm.Data;
using Hmm.Files;
using Hmm.Training;
using Hmm.Transitions;

namespace Hmm.Tabular;

/// <summary>A chain that jumps in continuous time, and is seen at the times of the rows. A step is exp(Q Δt).</summary>
internal sealed class ContinuousChain(TableShape shape, ChainStructure moves, HmmKernels? generated)
    : VaryingChain(
        shape, moves, new ChainStructure(moves.Initial, Closure(moves.Transitions, moves.States), Final: null), generated)
{
    /// <summary>
    /// A start expects at most this many jumps in the longest interval, so that staying through it is possible.
    /// </summary>
    private const double MostStartingJumps = 300;

    private bool[] _reaches = new bool[moves.Transitions.Length];

    /// <summary>Which states lead to which in any number of moves, or none.</summary>
    private static bool[] Closure(bool[] moves, int states)
    {
        bool[] reaches = [.. moves.Select((exists, cell) => exists || cell % (states + 1) == 0)];
        for (int via = 0; via < states; via++)
        {
            for (int from = 0; from < states; from++)
            {
                for (int to = 0; to < states && reaches[(from * states) + via]; to++)
                {
                    reaches[(from * states) + to] |= reaches[(via * states) + to];
                }
            }
        }

        return reaches;
    }

    public override bool CanOccur(int cell) => _reaches[cell];

    public override void Refresh()
    {
        ValueRules.CompleteDiagonal(Matrix);
        _reaches = Closure(Array.ConvertAll(Matrix.Values, rate => rate > 0), States);
        base.Refresh();
    }

    /// <summary>The frequency of each move becomes its rate for each step, which <see cref="FinishStart"/> scales.</summary>
    public override void Start(ReadOnlySpan<double> counts, ParameterGroups frozen)
    {
        for (int cell = 0; cell < States * States && !frozen.HasFlag(ParameterGroups.Transitions); cell++)
        {
            ReadOnlySpan<double> row = counts.Slice((2 + (cell / States)) * States, States);
            Matrix.Values[cell] = Moves.Transitions[cell] ? row[cell % States] / Distribution.Total(row) : 0;
        }

        base.Start(counts, frozen);
    }

    public override void FinishStart(in Dataset<double> data, FitOptions options)
    {
        double interval = options.Updates(ParameterGroups.Transitions) ? TypicalInterval(data) : 1;
        foreach (ref double rate in Matrix.Values.AsSpan())
        {
            rate /= interval;
        }

        base.FinishStart(data, options);
    }

    public override void Gradient(Span<double> statistics, double[][] gradient)
    {
        base.Gradient(statistics, gradient);
        ReadOnlySpan<double> jumps = new TransitionStatistics(Shape, statistics).Jumps;
        for (int cell = 0; cell < jumps.Length && Inputs == 0; cell++)
        {
            double rate = Matrix.Values[cell];
            gradient[1][cell] = rate > 0 ? (jumps[cell] / rate) - jumps[cell / States * (States + 1)] : 0;
        }
    }

    public override IEnumerable<TextTable> Tables(IReadOnlyList<string>? stateNames)
    {
        var table = new TextTable();
        for (int state = 0; state < Math.Min(States, TextTable.MostRows); state++)
        {
            double stay = 1 / Math.Abs(Matrix.Row(state)[state]);
            table.Row().Text("From", ShortText.Name(stateNames, state))
                .Number("Mean sojourn", double.IsFinite(stay) ? ShortText.Value(stay) : "for ever");
            for (int next = 0; next < Math.Min(States, TextTable.MostColumns); next++)
            {
                bool exists = next != state && Moves.Transitions[(state * States) + next];
                string rate = exists ? ShortText.Value(Matrix.Row(state)[next]) : "";
                table.Number($"Rate to {ShortText.Name(stateNames, next)}", rate);
            }
        }

        table.NoteOmitted("first", TextTable.MostRows, States, "states");
        table.NoteOmitted("first", TextTable.MostColumns, States, "targets");
        return [table, .. base.Tables(stateNames)];
    }

    /// <summary>Without inputs, a rate is its expected jumps over the expected time in its state.</summary>
    protected override void UpdateMoves(Span<double> statistics, PriorValues prior)
    {
        if (Inputs > 0)
        {
            base.UpdateMoves(statistics, prior);
            return;
        }

        ReadOnlySpan<double> jumps = new TransitionStatistics(Shape, statistics).Jumps;
        for (int cell = 0; cell < jumps.Length; cell++)
        {
            int stay = cell / States * (States + 1);
            double rate = (jumps[cell] + prior[cell]) / (jumps[stay] + prior[stay]);
            if (cell != stay && !Matrix.IsFixed[cell] && jumps[stay] > 0 && rate is >= 0 and <= MatrixExponential.LargestRate)
            {
                Matrix.Values[cell] = rate;
            }
        }
    }

    /// <summary>The geometric mean of the intervals above 0, on which a few long gaps have little effect.</summary>
    private double TypicalInterval(in Dataset<double> data)
    {
        (double logs, long count, double longest, int width) = (0, 0, 0, Shape.Width);
        for (int sequence = 0; sequence < data.Count; sequence++)
        {
            ReadOnlySpan<double> values = data.Weight(sequence) > 0 ? data[sequence] : [];
            for (int at = width + Shape.TimePlace!.Value; at < values.Length; at += width)
            {
                if (values[at] - values[at - width] is > 0 and var interval)
                {
                    (logs, count, longest) = (logs + Math.Log(interval), count + 1, Math.Max(longest, interval));
                }
            }
        }

        // Where every state can be returned to, no interval is too long.
        double least = Structure.Edges < States * States ? longest / MostStartingJumps : 0;
        return count == 0 ? 1 : Math.Max(Math.Max(Math.Exp(logs / count), least), 1e-250);
    }
}
