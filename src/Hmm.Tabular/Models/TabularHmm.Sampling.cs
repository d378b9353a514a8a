using Hmm.Core;
using Hmm.Tabular;
using Hmm.Training;

namespace Hmm;

public unsafe partial class TabularHmm
{
    /// <summary>Draws the observed values of some rows and their states, given the inputs and times in those rows.</summary>
    /// <param name="rows">
    /// The rows, with their inputs and times. A multinomial column's counts give its total, and a lagged column keeps any values
    /// in its first <c>lags</c> rows. Other observed values are ignored.
    /// </param>
    /// <param name="seed">The same seed gives the same sequence.</param>
    /// <returns>A copy of the rows with the values drawn, and their states. With an end state, there may be fewer.</returns>
    /// <remarks>
    /// A value whose input is missing is missing. Where a lag is missing, as at the start, a Gaussian or Student's t column
    /// takes the level at which the current state would settle in its place. Any other lag that is missing has no effect.
    /// </remarks>
    /// <exception cref="ArgumentException">A given value is wrong.</exception>
    /// <exception cref="InvalidOperationException">The model has no parameters, or a regression explodes.</exception>
    /// <example>
    /// <code>
    /// (double[] rows, int[] states) = model.Sample(data, seed: 1);   // new values for the inputs of the data
    /// </code>
    /// </example>
    public (double[] Observations, int[] States) Sample(ReadOnlySpan<double> rows, int seed)
    {
        double[] observations = rows.ToArray();
        int[] states = new int[CountRows(rows, nameof(rows))];
        int drawn = Sample(observations, states, new SeededRandom(seed));
        return drawn == states.Length ? (observations, states) : (observations[..(drawn * Dimensions)], states[..drawn]);
    }

    private protected override int Draw(Span<double> observations, Span<int> states, Random random)
    {
        CheckGiven(observations);
        int width = Dimensions, most = observations.Length / width, cells = Table.TransitionsVary ? States * States : 0;
        using Scratch scratch = Scratch.Of<double>(cells);
        Span<double> matrix = Table.TransitionsVary ? new Span<double>(scratch.Pointer, cells) : Chain.Transitions;
        int state = Draws.Outcome(random, Chain.Initial), substate = 0;

        // Before the first row, the chain is taken to have been in its first state.
        for (int lag = 0; lag < Table.StateLags; lag++)
        {
            substate = Engine.Successor(substate, state);
        }

        for (int t = 0; t < most; t++)
        {
            Span<double> rows = observations[..((t + 1) * width)];
            if (t > 0)
            {
                if (Table.TransitionsVary)
                {
                    TableChain.MatrixInto(rows, matrix);
                }

                state = Draws.Outcome(random, matrix.Slice(state * States, States), rest: Chain.Final?[state] ?? 0);
                if (state == States)
                {
                    return t;
                }
            }

            substate = Engine.Successor(substate, state);
            foreach (ColumnModel column in TableFamily.Columns)
            {
                if (t >= column.Column.Lags || double.IsNaN(rows[(t * width) + column.Place]))
                {
                    RowSampler.DrawOrRestart(column, rows, substate, random);
                }
            }

            if (!states.IsEmpty)
            {
                states[t] = state;
            }
        }

        return most;
    }

    private int CountRows(ReadOnlySpan<double> rows, string name) => rows.Length % Dimensions == 0
        ? rows.Length / Dimensions
        : throw new ArgumentException($"{name} has {rows.Length} values; it must have {Dimensions} for each row.", name);

    /// <summary>Checks the values that a draw reads, and none of those that it overwrites.</summary>
    private void CheckGiven(ReadOnlySpan<double> rows)
    {
        RowSampler.RequireGiven(Table, rows, hasTransition: rows.Length > Dimensions, "Sample(rows, seed)");
        using Scratch scratch = Scratch.Of<double>(rows.Length);
        var given = new Span<double>(scratch.Pointer, rows.Length);
        rows.CopyTo(given);
        RowSampler.ClearDrawn(TableFamily, given, keepsStart: true);
        Emission.Validate(given, sequence: 0);
    }
}
