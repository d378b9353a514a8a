using Hmm.Core;
using Hmm.Data;
using Hmm.Emissions;
using Hmm.Inference;
using Hmm.Transitions;

namespace Hmm.Models;

/// <summary>Predictions from a filtered row, given that the sequence has not ended by then.</summary>
internal static unsafe class Forecast
{
    /// <summary>Gives the probability of each state some steps on.</summary>
    /// <param name="chain">The model's transitions.</param>
    /// <param name="stepper">The model's recurrence.</param>
    /// <param name="now">The row of the last step.</param>
    /// <param name="next">The row of the step after it.</param>
    /// <param name="steps">How far to look.</param>
    /// <param name="states">Receives N values.</param>
    public static void States<T>(
        TransitionModel chain, Stepper<T> stepper, StateRow now, StateRow next, int steps, Span<double> states)
        where T : unmanaged
    {
        int count = chain.States;
        ArgumentOutOfRangeException.ThrowIfNegative(steps);
        Require.Room(states.Length, chain.ModelStates, nameof(states));
        if (steps > 0 && chain.Varies)
        {
            throw new InvalidOperationException(
                "The transitions depend on inputs or times that are still to come, so a filter cannot predict the state. " +
                "Call the model's Forecast(history, future).");
        }

        using Scratch scratch = Scratch.Of<double>(3 * StateRow.Length(count));
        StateRow row = new((double*)scratch.Pointer, count), other = row[1], alpha = row[2];
        (steps == 0 ? now : next).CopyTo(row);
        if (steps > 1 && chain is HiddenChain matrix && MatrixPower.IsCheaper(chain.Structure, steps))
        {
            row.CopyTo(other.Extended);
            MatrixPower.Apply(matrix, other.Extended, steps - 1);
            row.Set(other.Extended);
        }
        else
        {
            for (int t = 1; t < steps; t++, (row, other) = (other, row))
            {
                stepper.Step([], chain.StepWeights([], t, room: null), row, alpha, other);
            }
        }

        if (!row.Normalized(alpha.Values))
        {
            throw new InvalidOperationException(
                $"Every path has reached the end state within {steps} steps, so there is nothing to predict.");
        }

        chain.Fold(alpha.Values, states);
    }

    /// <summary>Gives the mean of an observation and, unless that is empty, its covariance, from those of the states.</summary>
    public static void Observation(Family family, ReadOnlySpan<double> states, Span<double> mean, Span<double> covariance)
    {
        int size = family.Recipe.Shape.Size;
        Require.Room(mean.Length, size, nameof(mean));
        Require.Room(covariance.Length, covariance.IsEmpty ? 0 : (long)size * size, nameof(covariance));
        mean = mean[..size];
        covariance = covariance.IsEmpty ? default : covariance[..(size * size)];
        using Scratch scratch = Scratch.Of<double>(size);
        var unused = new Span<double>(scratch.Pointer, size);
        mean.Clear();
        covariance.Clear();
        AddMoments(family, states, centre: mean, mean, covariance: default);

        // The spread is taken about the finished mean, so that nothing cancels.
        if (!covariance.IsEmpty)
        {
            AddMoments(family, states, centre: mean, unused, covariance);
        }
    }

    private static void AddMoments(
        Family family, ReadOnlySpan<double> states, ReadOnlySpan<double> centre, Span<double> mean, Span<double> covariance)
    {
        for (int j = 0; j < states.Length; j++)
        {
            if (states[j] > 0)
            {
                family.AddMoments(j, states[j], centre, mean, covariance);
            }
        }
    }
}
