using Hmm.Data;
using Hmm.Families;
using Hmm.Memory;
using Hmm.Models;
using Hmm.Training;

namespace Hmm.Inference;

/// <summary>Predictions from a filtered row, given that the sequence has not ended by then.</summary>
internal static unsafe class Forecast
{
    /// <summary>Gives the probability of each state some steps on.</summary>
    /// <param name="stepper">The model.</param>
    /// <param name="now">The row of the last step.</param>
    /// <param name="next">The row of the step after it.</param>
    /// <param name="steps">How far to look.</param>
    /// <param name="states">Receives N values.</param>
    public static void States<T>(Stepper<T> stepper, StateRow now, StateRow next, int steps, Span<double> states)
        where T : unmanaged
    {
        HiddenChain chain = stepper.Chain;
        int count = chain.States;
        ArgumentOutOfRangeException.ThrowIfNegative(steps);
        Require.Room(states.Length, count, nameof(states));
        using Scratch scratch = Scratch.Of<double>(3 * StateRow.Length(count));
        StateRow row = new((double*)scratch.Pointer, count), other = row[1], alpha = row[2];
        (steps == 0 ? now : next).CopyTo(row);
        if (steps > 1 && (double)steps * (chain.Edges + count) > 8 * Math.Pow(count, 3) * Math.Log2(steps) + 1e4)
        {
            row.CopyTo(other.Extended);
            Leap(chain, other.Extended, steps - 1);
            row.Set(other.Extended);
        }
        else
        {
            for (int t = 1; t < steps; t++, (row, other) = (other, row))
            {
                stepper.Step([], row, alpha, other);
            }
        }

        if (!row.Normalized(alpha.Values))
        {
            throw new InvalidOperationException(
                $"Every path has reached the end state within {steps} steps, so there is nothing to predict.");
        }

        alpha.Values.CopyTo(states);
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

        // The spread is taken about the mean, in a second round, so that nothing cancels.
        for (int round = 0; round < (covariance.IsEmpty ? 1 : 2); round++)
        {
            for (int j = 0; j < states.Length; j++)
            {
                if (states[j] > 0)
                {
                    family.AddMoments(j, states[j], mean, round == 0 ? mean : unused, round == 0 ? default : covariance);
                }
            }
        }
    }

    /// <summary>Multiplies a row by a power of the transition matrix, by repeated squaring in logarithms.</summary>
    /// <remarks>
    /// Each row of a power sums to 1, and its chance of not having ended is kept beside it. That logarithm grows with the steps,
    /// and inside the row it would round the differences between states away.
    /// </remarks>
    private static void Leap(HiddenChain chain, Span<ExtendedDouble> row, int steps)
    {
        int count = chain.States, cells = count * count, length = cells + count;
        using Scratch scratch = Scratch.Of<double>((2L * length) + (2 * count));
        Span<double> power = new(scratch.Pointer, length), square = new((double*)scratch.Pointer + length, length);
        var weights = new Span<double>((double*)scratch.Pointer + (2L * length), count);
        var logs = new Span<double>((double*)scratch.Pointer + (2L * length) + count, count);
        chain.Logs.Transitions.CopyTo(power);
        for (int i = 0; i < count; i++)
        {
            // Without an end state the sum is 1, and its rounding must not be raised to the power.
            double sum = LogRows.Normalize(power.Slice(i * count, count));
            power[cells + i] = chain.Final is null ? 0 : sum;
        }

        for (int j = 0; j < count; j++)
        {
            logs[j] = row[j].Log();
        }

        for (; steps > 0; steps >>= 1)
        {
            if (int.IsOddInteger(steps))
            {
                Advance(chain, logs, power, weights, logs);
            }

            for (int i = 0; i < count && steps > 1; i++)
            {
                double further = Advance(chain, power.Slice(i * count, count), power, weights, square.Slice(i * count, count));
                square[cells + i] = chain.Final is null ? 0 : power[cells + i] + further;
            }

            square.CopyTo(power);
        }

        for (int j = 0; j < count; j++)
        {
            row[j] = ExtendedDouble.Exp(logs[j]);
        }
    }

    /// <summary>
    /// Takes a row through a power, given that it does not end there, and returns the logarithm of that chance.
    /// </summary>
    private static double Advance(
        HiddenChain chain, ReadOnlySpan<double> row, ReadOnlySpan<double> power, Span<double> weights, Span<double> result)
    {
        ReadOnlySpan<double> survival = power[^row.Length..];
        LogRows.Add(row, survival, weights);
        int heaviest = Distribution.Mode(weights);
        double origin = double.IsFinite(weights[heaviest]) ? survival[heaviest] : 0;
        for (int k = 0; k < row.Length; k++)
        {
            weights[k] = row[k] + (survival[k] - origin);
        }

        LogRows.Multiply(chain.AllSources, power, weights, result);
        return origin + LogRows.Normalize(result);
    }
}
