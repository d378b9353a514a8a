using Hmm.Core;
using Hmm.Training;
using Hmm.Transitions;

namespace Hmm.Inference;

/// <summary>The state probabilities of a model whose states have <see cref="TransitionModel.Substates"/>.</summary>
internal static unsafe class FoldedRows<T>
    where T : unmanaged
{
    public static void Compute(StateProbabilities<T> output, in InferenceContext<T> context, double* results)
    {
        TransitionModel chain = context.Transitions;
        int states = chain.ModelStates;
        if (output.Window is { } window)
        {
            Unfolded(output with { Window = Folding(chain, window) }, context, results);
            return;
        }

        long steps = context.Data.TotalSteps, cells = steps * chain.States;
        using Scratch scratch = Scratch.Of<double>(output.Kind == RowKind.Beta ? 2 * cells : cells);
        double* rows = (double*)scratch.Pointer, filtered = rows + cells;
        Unfolded(output with { Rows = rows, Modes = null }, context, results);
        if (output.Kind == RowKind.Beta)
        {
            Unfolded(new StateProbabilities<T>(RowKind.Filtered) { Rows = filtered }, context, results);
        }

        for (long t = 0; t < steps; t++)
        {
            Span<double> row = new(rows + (t * chain.States), chain.States), folded = row[..states];
            if (output.Kind == RowKind.Beta)
            {
                double scale = AverageBeta(chain, new Span<double>(filtered + (t * chain.States), chain.States), row);
                if (output.LogScales is not null)
                {
                    output.LogScales[t] += Math.Log(scale);
                }
            }
            else
            {
                chain.Fold(row, folded);
            }

            if (output.Modes is null)
            {
                folded.CopyTo(new Span<double>(output.Rows + (t * states), states));
            }
            else
            {
                output.Modes[t] = Distribution.Mode(folded);
            }
        }
    }

    private static void Unfolded(StateProbabilities<T> output, in InferenceContext<T> context, double* results)
    {
        output = output with { KeepsSubstates = true };
        if (context.Data.Count == 1)
        {
            *results = output.Compute(context);
        }
        else
        {
            output.ComputeEach(context, results);
        }
    }

    private static PosteriorWindow Folding(TransitionModel chain, PosteriorWindow window) => (start, posteriors) =>
    {
        using Scratch room = Scratch.Of<double>(posteriors.Length / chain.Substates);
        var folded = new Span<double>(room.Pointer, posteriors.Length / chain.Substates);
        chain.Fold(posteriors, folded);
        window(start, folded);
    };

    /// <summary>
    /// Gives each state the mean beta of its substates, weighted by their filtered probabilities, so that filtered × beta is
    /// still in proportion to the posterior. It scales the row to sum to 1, and returns what that divided it by.
    /// </summary>
    private static double AverageBeta(TransitionModel chain, ReadOnlySpan<double> filtered, Span<double> beta)
    {
        int count = chain.Substates;
        for (int state = 0; state < chain.ModelStates; state++)
        {
            ReadOnlySpan<double> weights = filtered.Slice(state * count, count), own = beta.Slice(state * count, count);
            double total = Distribution.Total(weights);
            beta[state] = total > 0 ? Distribution.Dot(weights, own) / total : Distribution.Total(own) / count;
        }

        return Distribution.FromCounts(beta[..chain.ModelStates], beta[..chain.ModelStates]);
    }
}
